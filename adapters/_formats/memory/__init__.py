"""Tracks in memory, and which kind an object holds. Data frames and arrays become tables.

Other libraries' objects are known by their attributes, so none of those libraries is imported.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from tgospa_eval import Trajectories

from ..._files.held import HeldColumns, name_row
from ..._files.sources import BYTES_PER_ROW, Content, Reader
from ..._rows import Rows, SourceInfo
from ..._shapes import BOX, POINT
from ..columns import as_boxes
from ..headers import BOX_FORMS
from ..source import Format, Source
from .arrays import (
    KINDS,
    WrongKindError,
    as_array,
    plain_ids,
    table_of_array,
    table_of_data_frame,
    table_of_records,
)
from .frames import collect_videos, holds_detections, is_blank, is_detections, is_frame, read_video
from .masks import MaskVideo, collect_masks, is_mask_frame, is_mask_video, read_masks

# A path, a data frame, an array of MOTChallenge rows, Trajectories, Detections or Results for each frame, or
# a mapping from sequence names to these. No narrower type names them without importing their libraries.
Tracks: TypeAlias = Any


def is_path(given: Tracks) -> bool:
    return isinstance(given, str | os.PathLike)


def is_by_name(given: Tracks) -> bool:
    """Whether it maps names to tracks, and not frames to masks."""
    return isinstance(given, Mapping) and not is_mask_video(given)


def one_or_many(given: Tracks) -> tuple[bool, Tracks]:
    """Whether it is one tracker in memory, not a collection; and itself, with no item used up."""
    if is_path(given) or isinstance(given, Mapping):
        return is_mask_video(given), given
    is_table = hasattr(given, "columns") or hasattr(given, "ndim")
    if is_table or is_detections(given) or not isinstance(given, Iterable):
        return True, given
    first, given = _peek(given)
    return is_mask_frame(first) or _is_row(first) or _is_record(first) or is_frame(first), given


def _peek(given: Iterable[Any]) -> tuple[Any, Iterable[Any]]:
    """The first item that is not blank, or else None; and all the items."""
    items, seen = iter(given), []
    for item in items:
        seen.append(item)
        if not is_blank(item):
            return item, chain(seen, items) if items is given else given
    return None, seen


def _is_row(item: Any) -> bool:
    is_flat = isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim == 1)
    return is_flat and isinstance(item[0], Real)


def _is_record(item: Any) -> bool:
    return isinstance(item, Mapping) and any(isinstance(value, Real) for value in item.values())


def held_reader(given: Tracks, owner: str, sequence: str | None = None) -> Reader:
    """Messages will call it "OWNER array for SEQUENCE", and so on."""

    def label(kind: str) -> str:
        return f"{owner} {kind}" + ("" if sequence is None else f" for {sequence!r}")

    def reader(kind: str, held: Any, rows: int) -> Reader:
        format = None if isinstance(held, HeldColumns) else "memory"
        return Reader.of(Content(label(kind), held=held, format=format), rows * BYTES_PER_ROW)

    def masks_reader(frames: Any) -> Reader:
        video = collect_masks(frames, label("masks"))
        return reader("masks", video, sum(map(len, video.masks)) // BYTES_PER_ROW)

    if is_mask_video(given):
        return masks_reader(given)
    if isinstance(given, Trajectories):
        return reader("trajectories", given, len(given))
    if isinstance(given, Sized) and hasattr(given, "columns"):  # a lazy frame has no length
        return reader("data frame", table_of_data_frame(given, label("data frame")), len(given))
    is_stream = isinstance(given, Iterable) and not isinstance(given, Mapping | bytes | bytearray)
    if is_detections(given) or not is_stream:
        raise WrongKindError(f"{label('tracks')} must be {KINDS}, not one {type(given).__name__}")
    if not hasattr(given, "ndim"):
        first, items = _peek(given)
        if is_frame(first) or holds_detections(first):
            videos = collect_videos(items, label("detections"))
            return reader("detections", videos, sum(len(video.tracked.states) for video in videos))
        if is_mask_frame(first):
            return masks_reader(items)
        given = [] if first is None and all(item is not None for item in items) else [*items]
        if _is_record(first):
            return reader("records", table_of_records(given, label("records")), len(given))
    array = as_array(given, label("array"))
    return reader("array", table_of_array(array, label("array")), len(array))


def split(source: Source) -> dict[str, Content]:
    """A stream that ran over several videos."""
    videos = source.content.held
    if isinstance(videos, Trajectories | MaskVideo) or len(videos) == 1:
        return {}
    return {one.name: Content(f"{source.label} ({one.name})", held=[one], format="memory") for one in videos}


def read(source: Source) -> Rows:
    given = source.content.held
    if isinstance(given, MaskVideo):
        return read_masks(given, source)
    if not isinstance(given, Trajectories):
        return read_video(given[0], source)
    is_boxes = given.boxes or (source.expected == "boxes" and given.states.shape[1] == 4)
    info, lines = SourceInfo("trajectories", BOX if is_boxes else POINT), np.arange(1, len(given) + 1)
    frames, ids = given.frames.copy(), plain_ids(given.ids)
    rows = Rows(source.label, lines, frames, ids, given.states, info, line_name=name_row)
    rows = replace(rows, existence=given.existence, confidence=given.existence, covariances=given.covariances)
    return as_boxes(rows, BOX_FORMS[0]) if is_boxes else rows


# `held_reader` names it for whatever is no table.
FORMAT = Format("memory", (), lambda source: False, read, selectable=False, split=split)
