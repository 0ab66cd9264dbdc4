"""FairMOT's and JDE's labels_with_ids: a file per frame, of class, id, cx, cy, width and height."""

from __future__ import annotations

import math
import os
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from .._errors import InputError, quoted
from .._files.sources import Content, Reader, Tree, joint_reader
from .._files.text import clean_bytes
from .._limits import Limits
from .._rows import Numbering, Rows, SourceInfo
from .._shapes import BOX
from .columns import as_boxes
from .headers import BOX_FORMS
from .source import DataSet, Format, Side, Source

_NAME, _FOLDER, _IMAGES = "fairmot", "labels_with_ids", "img1"
_NUMBERED = re.compile(r"(.*?)[-_. ]?(\d{1,18})")
_ROW = re.compile(rb"\s*\d+\s+-?\d+(?:\s+-?[01]?\.\d+){4}\s")
_FARTHEST = 10  # image sizes; MOTChallenge's boxes reach beyond the image, but pixels go much further


def gather(tree: Tree, side: Side, stated: object, limits: Limits) -> DataSet | None:
    """The rows alone could be another format's, so their folder must speak for them too."""
    if stated not in ("auto", _NAME):
        return None
    above = Path(os.path.abspath(tree.label)).with_name(tree.name).parts if tree.name else ()
    videos: dict[tuple[tuple[str, ...], str], list[Reader]] = defaultdict(list)
    strays: list[PurePosixPath] = []
    for file, read in tree.files:
        folders = (*above, *file.parts[:-1])
        if file.suffix.lower() == ".txt" and (
            stated == _NAME or _FOLDER in folders or _IMAGES in folders[-1:]
        ):
            if found := _NUMBERED.fullmatch(file.stem):
                videos[folders, found[1]].append(read)
            else:
                strays.append(file)
    sequences: dict[str, Reader] = {}
    for (folders, start), readers in videos.items():
        if stated != _NAME and _FOLDER not in folders and not _has_its_rows(readers, limits):
            continue
        inside = folders[len(above) :]
        if stray := next(
            (file for file in strays if file.parts[:-1] == inside and file.stem[:1].isdigit()), None
        ):
            raise InputError(f"{tree.label}/{stray}: the name is no frame number; rename or remove the file")
        name = start if start.lower() not in ("", "img", "image", "frame") else ""
        name = name or next((folder for folder in reversed(folders) if folder != _IMAGES), tree.name)
        label = "/".join((tree.label.rstrip("/\\"), *inside, f"{start}*.txt"))
        if name in sequences:
            raise InputError(
                f"{label}: sequence {name} is there twice; give the folder that holds one of them"
            )
        sequences[name] = joint_reader(label, readers, limits, _NAME)
    return DataSet(sequences) if sequences else None


def _has_its_rows(readers: list[Reader], limits: Limits) -> bool:
    first = next((read for read in readers if read.size > 10), None)
    return first is not None and bool(_ROW.match(clean_bytes(first(), limits)))


def read(source: Source) -> Rows:
    by_frame: dict[int, Content] = {}
    for part in source.content.parts or (source.content,):
        if not (found := re.search(r"\d{1,18}$", os.path.splitext(part.label)[0])):
            raise InputError(
                f"{part.label}: FairMOT's labels need a file per frame, as in SEQ/img1/000001.txt"
            )
        if (first := by_frame.setdefault(int(found[0]), part)) is not part:
            raise InputError(f"{part.label}: is frame {int(found[0])}, and so is {first.label}")
    frames = sorted(by_frame)
    table = [
        (place, number, *_row(line, f"{by_frame[frame].label}, line {number}"))
        for place, frame in enumerate(frames)
        for number, line in enumerate(clean_bytes(by_frame[frame], source.limits).split(b"\n"), 1)
        if line.strip()[:1] not in (b"", b"#")
    ]
    values = np.array(table).reshape(-1, 8)
    places, lines, classes, ids = values[:, :4].T.astype(np.int64, order="C")
    info = SourceInfo(
        _NAME,
        BOX,
        ("class", "id", *BOX_FORMS[2]),
        numbering=Numbering(first=min(frames[0], 1)),
        normalised=True,
    )
    labels = tuple(by_frame[frame].label for frame in frames)
    rows = Rows(source.label, lines, np.array(frames)[places], ids, values[:, 4:], info, classes=classes)
    rows = replace(rows, parts=labels, part_numbers=places)
    return as_boxes(rows, BOX_FORMS[2])


def _row(line: bytes, where: str) -> list[float]:
    try:
        row = [*map(float, line.split())]
    except ValueError:
        row = []
    is_sound = len(row) == 6 and b"_" not in line and math.isfinite(sum(row))
    if not is_sound or not all(number.is_integer() and abs(number) < 2**53 for number in row[:2]):
        raise InputError(
            f"{where}: a row must be a whole class and id, then cx, cy, width and height, between spaces, "
            f"not {quoted(line.decode().strip())}"
        )
    if max(map(abs, row[2:])) > _FARTHEST:
        raise InputError(f"{where}: cx, cy, width and height must be fractions of the image")
    return row


# `gather` alone finds it, and names it in what it finds.
FORMAT = Format(_NAME, (".txt",), lambda source: False, read, gather=gather)
