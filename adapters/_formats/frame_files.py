"""A sequence that has a file of numbers for each frame, whose name ends in the frame's number."""

from __future__ import annotations

import math
import os
from array import array
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats, Ints

from .._files.sources import Content
from .._files.text import clean_bytes
from .._messages import refusal
from .._rows import Numbering, Rows, SourceInfo
from .source import Source

MOST_DIGITS = 18  # which 64 bits hold
_NAMING = (
    ". The rows have none, so they need a file per frame, named as in VIDEO_FRAME.txt; rename or remove "
    "any other"
)


def split_name(stem: str) -> tuple[str, str]:
    """What stands before the frame's number, and that number."""
    start = stem.rstrip("0123456789")
    return start, stem[len(start) :]


def read_frame_files(
    source: Source, info: SourceInfo, widths: range, fault: Callable[[str], str]
) -> tuple[Rows, Floats, Ints]:
    """Rows whose ids and states are yet to be set; all lines' numbers, end to end; and how many each has.

    `fault` says what is wrong with a line whose count of numbers is not among the `widths`.
    """
    parts = files_by_frame(source.content.parts or (source.content,), _NAMING)
    values, lines, lengths, counts = array("d"), array("q"), array("q"), []
    for part in parts.values():
        before, data = len(lines), clean_bytes(part, source.limits)
        is_odd = ord("#") in data or ord("_") in data  # a comment, or 1_0, which float would take
        for number, line in enumerate(data.split(b"\n"), 1):
            if not (fields := line.split()) or (is_odd and fields[0].startswith(b"#")):
                continue
            try:
                row = [*map(float, fields)]
            except ValueError:
                row = []
            if len(row) not in widths or not math.isfinite(sum(row)) or (is_odd and b"_" in line):
                cause = fault(line.decode().strip())
                raise refusal("bad-row", f"{part.label}, line {number}", cause)
            values.fromlist(row)
            lengths.append(len(row))
            lines.append(number)
        counts.append(len(lines) - before)
    places, numbers = np.repeat(np.arange(len(parts)), counts), np.array(lines, dtype=np.int64)
    rows = Rows(
        source.label,
        numbers,
        np.array([*parts], dtype=np.int64)[places],
        numbers,
        np.empty((len(numbers), 0)),
        replace(info, numbering=Numbering(first=min(*parts, 1))),
        parts=tuple(part.label for part in parts.values()),
        part_numbers=places,
    )
    return rows, np.array(values), np.array(lengths, dtype=np.int64)


def frame_digits(label: str) -> str:
    return split_name(os.path.splitext(label)[0])[1]


def files_by_frame(parts: Iterable[Content], way_out: str) -> dict[int, Content]:
    """In order. `way_out` ends the message on a name without a number."""
    by_frame: dict[int, Content] = {}
    for part in parts:
        if not 0 < len(digits := frame_digits(part.label)) <= MOST_DIGITS:
            raise refusal("bad-file", part.label, f"the name ends in no frame number{way_out}")
        if (first := by_frame.setdefault(int(digits), part)) is not part:
            raise refusal("bad-file", part.label, f"is frame {int(digits)}, and so is {first.label}")
    return dict(sorted(by_frame.items()))
