"""Tracks in memory. Data frames and arrays become tables; the other kinds say themselves what they hold.

supervision's and Ultralytics' objects are known by their attributes, so neither library is imported.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from functools import partial
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tgospa_eval import Trajectories
from tgospa_eval._internal import Floats, Ints, Labels

from .._errors import InputError
from .._files.held import HeldColumns
from .._files.sources import Content, Reader
from .._rows import Rows, SourceInfo
from .._shapes import BOX, POINT
from .columns import as_boxes
from .headers import BOX_FORMS
from .source import Format, Source

# A path, a data frame, an array of MOTChallenge rows, Trajectories, Detections or Results for each frame, or
# a mapping from sequence names to these. No narrower type names them without importing their libraries.
Tracks: TypeAlias = Any

_BYTES_PER_ROW = 40  # as in a file, by whose size work is shared out
_KINDS = (
    "a path, a data frame, an array of MOTChallenge rows, Trajectories, or supervision's Detections or "
    "Ultralytics' Results for each frame"
)


class _PerFrame(NamedTuple):
    counts: Ints
    ids: Labels
    corners: Floats
    confidence: Floats
    classes: Floats
    image_size: tuple[float, float] | None


def is_path(given: Tracks) -> bool:
    return isinstance(given, str | os.PathLike)


def one_or_many(given: Tracks) -> tuple[bool, Tracks]:
    """Whether it is one sequence in memory, not a collection; and itself, with no item used up."""
    if isinstance(given, Mapping) or is_path(given):
        return False, given
    if hasattr(given, "columns") or hasattr(given, "ndim") or _is_frame(given):
        return True, given
    if not isinstance(given, Iterable):
        return True, given
    items = iter(given)
    for first in items:
        is_row = isinstance(first, list | tuple | np.ndarray) and len(first) and isinstance(first[0], Real)
        return bool(is_row) or _is_frame(first), given if items is not given else chain([first], items)
    return False, []


def _is_frame(item: Any) -> bool:
    return (hasattr(item, "tracker_id") and hasattr(item, "xyxy")) or hasattr(item, "orig_shape")


def held_reader(given: Tracks, owner: str, sequence: str | None = None) -> Reader:
    """Messages will call it "OWNER array for SEQUENCE", and so on."""

    def label(kind: str) -> str:
        return f"{owner} {kind}" + ("" if sequence is None else f" for {sequence!r}")

    held: Any
    if isinstance(given, Trajectories):
        kind, held, rows = "trajectories", given, len(given)
    elif isinstance(given, Sized) and hasattr(given, "columns"):  # a lazy frame has no length
        kind, held, rows = "data frame", _of_data_frame(given), len(given)
    elif _is_frame(given) or isinstance(given, Mapping | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"{label('tracks')} must be {_KINDS}, not one {type(given).__name__}")
    else:
        items = iter(()) if hasattr(given, "ndim") else iter(given)
        first = next(items, None)
        if _is_frame(first):
            held = _of_frames(chain([first], items), label("detections"))
            kind, rows = "detections", len(held.ids)
        else:
            array = _as_array(given if hasattr(given, "ndim") else [*[first] * (first is not None), *items])
            kind, held, rows = "array", _of_array(array, label("array")), len(array)
    return Reader.of(Content(label(kind), b"", held=held), rows * _BYTES_PER_ROW)


def _of_data_frame(given: Any) -> HeldColumns:
    """An index is a column only if it has a name. Columns that are merely numbered have no header."""
    names, index = [*map(str, given.columns)], getattr(given, "index", None)
    if index is None:  # polars
        series = [given[name] for name in names]
    else:
        levels = [k for k, name in enumerate(index.names) if name is not None and name not in given.columns]
        series = [*map(index.get_level_values, levels), *(column for _, column in given.items())]
        names = [*(str(index.names[k]) for k in levels), *names]
    has_header = not all(str(name).isdigit() for name in given.columns)
    return HeldColumns(names if has_header else None, [*map(_cells, series)], index)


def _cells(series: Any) -> Labels:
    cells = np.asarray(series.to_numpy())
    if cells.dtype.kind == "M":  # numpy's dates have no zone
        return np.array(series.to_list(), dtype=object)
    if cells.dtype == object and hasattr(series, "isna"):  # pandas's NA cannot be compared
        return np.where(series.isna(), np.array(None), cells)
    return cells


def _as_array(given: Any) -> Labels:
    if np.ma.isMaskedArray(given):
        return np.ma.filled(given.astype(np.float64), np.nan)
    if hasattr(given, "detach"):  # a tensor, perhaps on a GPU or in half precision
        given = given.detach().cpu()
        return (given.double() if given.is_floating_point() else given).numpy()
    if isinstance(given, list):
        try:
            array = np.array(given)
        except ValueError:
            return np.fromiter(given, dtype=object)
        # Beside floats or words, whole numbers would be rounded or turned into text.
        exact = array.dtype.kind in "iu" or (array.dtype.kind == "f" and not (np.abs(array) >= 2**53).any())
        return array if exact else np.array(given, dtype=object)
    return np.asarray(given)


def _of_array(array: Labels, label: str) -> HeldColumns:
    if array.dtype.names:
        return HeldColumns([*array.dtype.names], [array[name].ravel() for name in array.dtype.names])
    if array.ndim == 2 or (array.ndim == 1 and not len(array)):
        return HeldColumns(None, [*array.T])
    raise TypeError(
        f"{label} must have equally long rows of frame, id, left, top, width and height, not the shape "
        f"{array.shape}. Other tracks must be {_KINDS}; a tensor goes to Trajectories.from_tensor or to "
        "tgospa_eval.tgospa"
    )


def _of_frames(items: Iterable[Any], label: str) -> _PerFrame:
    """Each frame is copied as it comes, since a tracker may reuse its arrays, and its image is let go."""
    frames, size = [], None
    for place, item in enumerate(items):
        if not _is_frame(item):
            raise InputError(
                f"{label}, item {place}: is {type(item).__name__}, not Detections or Results; for a frame "
                "without any, give Detections.empty()"
            )
        if hasattr(item, "tracker_id"):
            corners, *others = item.xyxy, item.tracker_id, item.confidence, item.class_id
        elif item.boxes is None:
            raise InputError(f"{label}, item {place}: has no upright boxes; track with a detection model")
        else:
            corners, *others = item.boxes.xyxy, item.boxes.id, item.boxes.conf, item.boxes.cls
            size = size or (item.orig_shape[1], item.orig_shape[0])
        corners = _as_array(corners).astype(np.float64).reshape(-1, 4)
        columns = [
            np.full(len(corners), absent) if column is None else _as_array(column).copy()
            for column, absent in zip(others, (-1, np.nan, np.nan), strict=True)
        ]
        if any(column.shape != (len(corners),) for column in columns):
            raise InputError(
                f"{label}, item {place}: its ids, confidences or classes are not one for each box"
            )
        frames.append((columns[0], corners, *columns[1:]))
    filled = [frame for frame in frames if len(frame[0])] or frames[:1]
    counts = np.array([len(frame[0]) for frame in frames])
    ids, corners, confidence, classes = map(np.concatenate, zip(*filled, strict=True))
    return _PerFrame(counts, ids, corners, confidence.astype(np.float64), classes.astype(np.float64), size)


def read(source: Source) -> Rows:
    held = source.content.held
    return _trajectory_rows(held, source) if isinstance(held, Trajectories) else _frame_rows(held, source)


def _trajectory_rows(given: Trajectories, source: Source) -> Rows:
    is_boxes = given.boxes or (source.expected == "boxes" and given.states.shape[1] == 4)
    info = SourceInfo("trajectories", BOX if is_boxes else POINT)
    lines, frames, name = np.arange(1, len(given) + 1), given.frames.copy(), partial(_row_in_item, None)
    rows = Rows(source.label, lines, frames, _ids(given.ids), given.states, info, line_name=name)
    rows = replace(rows, existence=given.existence, confidence=given.existence, covariances=given.covariances)
    return as_boxes(rows, BOX_FORMS[0]) if is_boxes else rows


def _frame_rows(given: _PerFrame, source: Source) -> Rows:
    first = 1 if source.truth is None else source.truth.first_frame
    frames = np.arange(first, first + len(given.counts)).repeat(given.counts)
    info = SourceInfo("detections", BOX, ("xyxy", "id"), image_size=given.image_size)
    confidence = None if np.isnan(given.confidence).any() else given.confidence
    classes = None if np.isnan(given.classes).any() else given.classes.astype(np.int64)
    lines, name = np.arange(1, len(frames) + 1), partial(_row_in_item, np.cumsum(given.counts) - given.counts)
    rows = Rows(source.label, lines, frames, _ids(given.ids), given.corners, info, line_name=name)
    rows = replace(rows, confidence=confidence, classes=classes)
    if len(bad := np.flatnonzero(~np.isfinite(given.corners).all(axis=1) | (given.ids != given.ids))):
        raise rows.error(bad[0], "its box and its id must be finite numbers")
    if source.truth is None:
        rows = rows.with_numbering(first=first)
    return as_boxes(rows, BOX_FORMS[1])


def _ids(ids: Labels) -> Labels:
    """As a file's are: 64-bit whole numbers, or else objects."""
    if ids.dtype.kind in "iuf" and (np.abs(ids, dtype=np.float64) < 2**62).all() and (ids % 1 == 0).all():
        return ids.astype(np.int64)
    return ids.astype(object)


def _row_in_item(starts: Ints | None, line: int) -> str:
    if starts is None:
        return f"row {line - 1}"
    item = int(np.searchsorted(starts, line - 1, side="right")) - 1
    return f"row {line - 1 - starts[item]} of item {item}"


FORMAT = Format(
    "memory",
    (),
    lambda source: isinstance(source.content.held, Trajectories | _PerFrame),
    read,
    selectable=False,
)
