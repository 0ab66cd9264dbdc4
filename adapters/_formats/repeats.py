"""What a table's other columns say about an id that appears twice in a frame."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Ints, number_labels, repeated_rows

from .._errors import Remedy, Text, quoted
from .._files.dialect import NUMBER
from .._files.table import Table
from .._rows import Rows

_ROWS_PER_GROUP = 3  # a video or a camera has at least so many on average, unlike a count of the rows
_MOST_COLUMNS = 40  # each one that is tried takes a pass over the text
_AICITY_WIDTH = 7  # its columns, up to the box's last
_CONSECUTIVE = 0.8  # the share of a track's rows that follow on the frame before


def advise_on_repeats(rows: Rows, reopen: Callable[[], Table]) -> Text | None:
    """For rows in frame order, among which an id repeats."""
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
    return (
        f"column {column + 1} tells such rows apart. If it stands for separate videos, pass ",
        videos,
        "; if for cameras that share their ids, ",
        cameras,
    )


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
