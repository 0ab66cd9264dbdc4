"""Why an id may appear twice in a frame: what the file's order and its other columns say."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Ints, number_labels, repeated_rows

from .._files.dialect import NUMBER
from .._files.table import Table
from .._messages import Flag, Remedy, Text, quoted
from .._rows import Rows

_ROWS_PER_GROUP = 3  # a video or a camera has at least so many on average, unlike a count of the rows
_MOST_COLUMNS = 40  # each one that is tried takes a pass over the text
_AICITY_WIDTH = 7  # its columns, up to the box's last
_CONSECUTIVE = 0.8  # the share of a track's rows that follow on the frame before
_MANY = 0.25  # where this share of the rows repeats an id, the file's layout is at fault, and no slip
_APART = "save each run in a file of its own, or tell the videos apart by a column named sequence"


def explain_repeats(rows: Rows, count: int, first: int, second: int, reopen: Callable[[], Table]) -> Text:
    """For rows in frame order, `count` of which repeat an id, as the `second` does that of the `first`."""
    if rows.classes is not None and not len(repeated_rows(rows.frames, rows.tracks(by_class=True))[1]):
        return "if each class has ids of its own, pass ", Remedy(per_class=True)
    if count > 1 and (advice := advise_on_order(rows) or _find_parting_column(rows, reopen)):
        return advice
    if count < max(2, _MANY * len(rows)):
        return ""
    # If the file starts again, its frames go back, and the two rows lie further apart than one frame's would.
    in_frame = len(rows) if rows.info.placed else (rows.frames == rows.frames[first]).sum()
    is_far = rows.lines[second] - rows.lines[first] >= min(_MANY * len(rows), in_frame)
    if is_far and (np.diff(rows.lines) < 0).any():
        return f"the file looks appended twice, or holds several videos: {_APART}"
    if rows.info.placed:
        return "if the columns are in another order, state it with ", Flag("format")
    one = "a track has one row at a time, so keep one, such as a filter's update and not its prediction"
    return f"{one}. But if the file holds several videos, {_APART}"


def _find_parting_column(rows: Rows, reopen: Callable[[], Table]) -> Text | None:
    if rows.info.format not in ("mot", "table") or rows.cameras is not None:
        return None
    table = reopen()
    table.load(range(min(table.width, _MOST_COLUMNS)))
    places = table.lines.searchsorted(rows.lines)
    column = next((k for k in _unused_columns(table, rows) if _tells_apart(table, k, rows, places)), None)
    if column is None:
        return None
    header = table.dialect.header
    if header is not None:
        return (
            f"the column {quoted(header.written[column])} tells such rows apart. If it stands for separate "
            "videos, name it sequence; if for cameras that share their ids, name it camera; and otherwise "
            "keep one row of each"
        )
    roles = [*rows.info.columns, *["_"] * (column - len(rows.info.columns))]
    videos, cameras = (
        Remedy(format=",".join([*roles[:column], role, *roles[column + 1 :]]))
        for role in ("sequence", "camera")
    )
    seen = f"column {column + 1} tells such rows apart. If it stands for separate videos, pass "
    return seen, videos, "; if for cameras that share their ids, ", cameras


def _unused_columns(table: Table, rows: Rows) -> list[int]:
    header, shown = table.dialect.header, rows.info.columns
    columns = range(min(table.width, _MOST_COLUMNS))
    if header is None:
        return [k for k in columns if k >= len(shown) or shown[k] == "_"]
    used = {entry.split("=", 1)[-1].lower() for entry in shown}
    if rows.info.assumed:  # any column of numbers was taken for a coordinate
        used -= {*(rows.info.coordinates or ())} - {"x", "y", "z"}
    names = zip(columns, header.written, header.names, strict=False)
    return [k for k, written, plain in names if written and not {written.lower(), plain} & used]


def _tells_apart(table: Table, column: int, rows: Rows, places: Ints) -> bool:
    values = table.loose(column)[places]
    if np.isnan(values).any():
        values = np.array([*table.texts(column)], dtype=object)[places]
        if any(not text or NUMBER.fullmatch(text) for text in {*values}):
            return False
    elif (values % 1).any():
        return False
    names, group = number_labels(values)
    if len(names) > max(len(rows) / _ROWS_PER_GROUP, 2):
        return False
    tracks = number_labels(rows.tracks())[1] * len(names) + group
    return not len(repeated_rows(rows.frames, tracks)[1])


def advise_on_order(rows: Rows) -> Text | None:
    """A left edge that counts up within one frame and track is the frame, in AI City's order."""
    if rows.info.format != "mot" or len(rows.info.columns) < _AICITY_WIDTH:
        return None
    left, key = rows.boxes[:, 0], replace(rows, cameras=rows.frames).tracks()
    order = np.lexsort((left, key))
    steps = np.diff(left[order])[np.diff(key[order]) == 0]
    if 2 * len(steps) < len(rows) or (steps == 1).mean() < _CONSECUTIVE:
        return None
    return "if the columns are camera, id, frame and the box, pass ", Remedy(format="aicity")
