"""Ultralytics's `save_txt`: a file per frame, of class, cx, cy, width, height[, confidence][, id]."""

from __future__ import annotations

import re
import sys
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats, Ints, number_labels, repeated_rows

from .._files.sources import Content
from .._files.text import clean_bytes
from .._limits import Limits
from .._messages import Remedy, counted, quoted
from .._rows import Rows, SourceInfo
from .._shapes import BOX
from .columns import as_boxes
from .frame_files import frame_digits, read_frame_files
from .headers import BOX_FORMS
from .source import UNTRACKED_LABELS, Format, Source
from .yolo_tasks import read_long_rows

_HOW = "save tracks with `yolo track save_txt=True` or model.track(..., save_txt=True)"
_INFO = SourceInfo("yolo", BOX, normalised=True, rules="none")
_SHORTEST, _LONGEST = 5, 7  # numbers in a detection model's row
_LOW, _HIGH = -0.5, 1.5  # a tracker's box may reach beyond the image
_HEAD = 4096
_MANY_TWINS = 0.25  # of the rows; two tracks of one run seldom have the very same box
# In other formats the second column is an id, and never a fraction.
_ROW = re.compile(rb"^[ \t]*\d+(?:\.0*)?[ \t]+0?\.\d*[1-9]\d*(?:[ \t]+-?[01.][\d.e-]*){3}\s", re.MULTILINE)


def is_frame(content: Content, limits: Limits) -> bool:
    """Whether it has no header, and its first rows are mostly a class and fractions."""
    head = clean_bytes(content, limits)[:_HEAD].strip()
    lines = [line for line in head.split(b"\n") if line.strip()]
    return head[:1].isdigit() and 2 * len(_ROW.findall(head + b"\n")) >= len(lines)


def recognises(source: Source) -> bool:
    if source.content.parts:
        return True
    dialect = source.table.dialect
    row = " ".join(dialect.first_row).encode() + b"\n"
    return (dialect.header, dialect.separator) == (None, " ") and bool(_ROW.match(row))


def read(source: Source) -> Rows:
    rows, numbers, widths = read_frame_files(source, _INFO, range(_SHORTEST, sys.maxsize), _fault)
    is_long = widths > _LONGEST
    long = None
    form: tuple[str, ...]
    if 2 * is_long.sum() > len(rows):
        long = read_long_rows(rows, numbers, widths)
        values, has_confidence = long.values, long.has_confidence
        form = (*BOX_FORMS[2], long.kind) if long.kind == "key points" else (long.kind,)
    elif is_long.any():
        seen = f"the row has {widths[is_long][0]} numbers, like a polygon, key points or an oriented box, "
        raise rows.error(
            is_long.argmax(), seen, f"but the other rows are boxes; use a new folder, and {_HOW}"
        )
    else:
        values = np.full((len(rows), _LONGEST), np.nan)
        values[np.arange(_LONGEST) < widths[:, None]] = numbers
        has_confidence, form = bool((widths == _LONGEST).any()), BOX_FORMS[2]
    columns = ("class", *form, "confidence", "id") if has_confidence else ("class", *form, "id")
    rows = _with_numbering(replace(rows, states=values[:, 1:5]).with_info(columns=columns), source)
    _check_boxes(rows, values)
    ids = _ids(rows, values, has_confidence, source)
    rows = replace(rows, ids=ids, classes=values[:, 0].astype(np.int64))
    if has_confidence:
        rows = replace(rows, confidence=values[:, 5])
    elif source.needs_confidence and len(rows):
        raise source.lacks_confidence("; track with save_conf=True")
    if untracked := int((ids < 0).sum()):
        source.warn("rows-untracked", f"dropped {counted(untracked, 'row')} without an id")
    _check_one_run(rows.take(ids >= 0), source)
    rows = as_boxes(rows, BOX_FORMS[2])
    rows = rows if long is None else long.with_shape(rows, source)
    return rows.take(ids >= 0)


def _with_numbering(rows: Rows, source: Source) -> Rows:
    numbers = [*map(frame_digits, rows.parts)]
    of_images = any(len(number) > 1 and number[0] == "0" for number in numbers)
    is_like_cvat = source.side == "truth" and re.search(r"\bframe_\d{6}\.txt$", rows.parts[0])
    may_start_at_zero = of_images and int(numbers[0]) > (0 if is_like_cvat else 1)
    return rows.with_numbering(of_images=of_images, may_start_at_zero=may_start_at_zero)


def _fault(line: str) -> str:
    return (
        "a row must be class, cx, cy, width, height[, confidence] and id, as finite numbers between spaces, "
        f"not {quoted(line)}; {_HOW}"
    )


def _is_label(values: Floats) -> np.ndarray:
    return (values == np.floor(values)) & (np.abs(values) < 2**53)


def _check_boxes(rows: Rows, values: Floats) -> None:
    if not (whole := _is_label(values[:, 0])).all():
        raise rows.error(np.argmin(whole), f"the class must be a whole number, not {values[~whole][0, 0]:g}")
    if (beyond := ((rows.states < _LOW) | (rows.states > _HIGH)).any(axis=1)).any():
        seen = "cx, cy, width and height must follow the class, as fractions of the image"
        raise rows.error(np.argmax(beyond), f"{seen}; {_HOW}")


def _ids(rows: Rows, values: Floats, has_confidence: bool, source: Source) -> Ints:
    """−1 for a row that has none. The sixth column is a confidence if it has a fraction or a seventh."""
    sixth, ids = values[:, 5], values[:, 6 if has_confidence else 5]
    how = UNTRACKED_LABELS if source.side == "truth" else _HOW
    is_probability = (sixth >= 0) & (sixth <= 1)
    odd = ~np.isnan(ids) & ~_is_label(ids)
    if has_confidence:
        odd |= ~is_probability
    elif (odd.any() and is_probability.all()) or (len(rows) and not (ids >= 0).any()):
        raise rows.error(0, f"no row has an id, so these are detections, not tracks; {how}", code="no-ids")
    if odd.any():
        ending = "a confidence and an id" if has_confidence else "an id"
        seen = f"the row does not end in {ending}; it may be from another run"
        raise rows.error(np.argmax(odd), f"{seen}. Use a new folder, and {_HOW}")
    untracked = ~(ids >= 0)
    if untracked.any() and not source.settings.drop_negative_ids:
        if source.side == "truth":
            raise rows.error(np.argmax(untracked), f"the row has no id; {UNTRACKED_LABELS}")
        seen = f"the row has no id ({untracked.sum():,} of {len(rows):,} have none). "
        why = "Ultralytics writes plain detections in a frame where it has no track; "
        way_out = f" leaves them out. If they are from another run, use a new folder, and {_HOW}"
        raise rows.error(np.argmax(untracked), seen, why, Remedy(drop_negative_ids=True), way_out)
    if (ids >= 1e6).any() and any(b"e+" in part.data for part in source.content.parts or (source.content,)):
        seen = "Ultralytics writes six digits of an id, so tracks from 1,000,000 on may have merged"
        source.warn("ids-doubtful", seen)
    return np.where(untracked, -1, ids).astype(np.int64)


def _check_one_run(rows: Rows, source: Source) -> None:
    advice = "a second run into one folder can append to the first's files, so track again into a new one"
    if len(repeats := repeated_rows(rows.frames, rows.tracks(by_class=True))[1]):
        row = repeats.min()
        if len(rows.parts) == 1 or re.search(r"\bimage0\.txt$", rows.parts[0]):
            advice = (
                "all frames seem to be in one file, as when Ultralytics is called on arrays. Track the video "
                "itself, which saves a file per frame, or in Python give evaluate the list of Results"
            )
        raise rows.error(row, f"id {rows.ids[row]} appears twice in frame {rows.frames[row]}; {advice}")
    # A second run may have other ids, but its boxes are the same.
    places = number_labels(np.ascontiguousarray(rows.states).view(np.int64) @ np.array([1, 3, 7, 13]))[1]
    twins = len(repeated_rows(rows.frames, places)[1])
    if twins >= max(_MANY_TWINS * len(rows), 2):
        seen = f"{twins:,} of {len(rows):,} rows repeat a box of their frame"
        source.warn("rows-repeated", f"{seen}; {advice}")


FORMAT = Format("yolo", (".txt",), recognises, read)
