"""From a tracker's frames, as they come, to the rows of each video."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PureWindowsPath
from typing import Any, TypeGuard

import numpy as np

from tgospa_eval._internal import Floats, Ints

from ..._messages import InputError, counted, refusal
from ..._rows import Rows, SourceInfo
from ..._shapes import BOX
from ..angles import as_oriented, with_four_corners
from ..columns import as_boxes
from ..headers import BOX_FORMS
from ..names import choose_classes, video_names
from ..source import Source
from .arrays import plain_ids
from .frames import Frame, read_frame
from .masks import FrameMasks, with_masks

_IMAGES = (".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp")
_IMAGE_FOLDERS = ("img1", "img", "imgs", "images", "frames")  # the folder above then names the video
_COLUMNS = {4: "xyxy", 5: "xywhr", 8: "xyxyxyxy"}  # by the width of a frame's states


@dataclass(frozen=True)
class Video:
    name: str
    items: Ints  # each frame's place in the stream
    counts: Ints  # of each frame's rows
    untracked: int  # the detections in frames without ids, which are left out
    tracked: Frame  # the other frames, end to end; a column is None unless each of them has it
    masks: list[FrameMasks | None]  # of each of those


def collect_videos(items: Iterable[Any], label: str) -> list[Video]:
    """Frames are told apart by their paths. One that has none belongs with the frame before it."""
    videos: dict[tuple[str, ...], dict[int, Frame]] = defaultdict(dict)
    video: tuple[str, ...] = ()
    for place, item in enumerate(items):
        frame = read_frame(item, f"{label}, item {place}")
        if frame.path is not None:
            video = _video_of(frame.path)
            if () in videos:
                videos[video] = videos.pop(())
        videos[video][place] = frame
    if all(len(frames) == 1 for frames in videos.values()):  # these paths name frames, not videos
        videos = {video: {place: one for frames in videos.values() for place, one in frames.items()}}
    names = video_names([*videos])
    found = [_join_frames(name, frames, label) for name, frames in zip(names, videos.values(), strict=True)]
    if any(video.untracked for video in found) and not any(video.counts.any() for video in found):
        seen = "no frame has an id, so these are detections, not tracks; with Ultralytics call model.track"
        way_out = ", not model.predict, and with supervision keep what the tracker's update returns"
        raise refusal("no-ids", label, seen, way_out)
    return found


def _video_of(path: str) -> tuple[str, ...]:
    """The parts of its path, which end in its name. Arrays are called image0.jpg, and so have the name ""."""
    file = PureWindowsPath(path)  # which takes either separator
    if file.suffix.lower() not in _IMAGES:
        return (*file.parts[:-1], file.stem)
    folder = file.parent.parent if file.parent.name.lower() in _IMAGE_FOLDERS else file.parent
    return folder.parts or ("",)


def _join_frames(name: str, frames: dict[int, Frame], label: str) -> Video:
    tracked = {place: one for place, one in frames.items() if one.ids is not None and len(one.states)}
    width = next((one.states.shape[1] for one in tracked.values()), 4)
    for place, one in tracked.items():
        if one.states.shape[1] != width:
            seen = f"{label}, item {place}: its boxes are {_COLUMNS[one.states.shape[1]]}"
            raise InputError(f"{seen}, but those before it are {_COLUMNS[width]}", code="wrong-shape")

    def column(field: str) -> Any:
        parts = [getattr(one, field) for one in tracked.values()]
        if not parts or any(part is None for part in parts):
            return None
        is_numeric = all(part.dtype.kind in "iuf" for part in parts)
        return np.concatenate(parts if is_numeric else [part.astype(object) for part in parts])

    states = column("states") if tracked else np.empty((0, width))
    ids = plain_ids(column("ids")) if tracked else np.empty(0, dtype=np.int64)
    size = next((one.image_size for one in frames.values() if one.image_size), None)
    joined = Frame(states, ids, column("confidence"), column("classes"), column("class_names"), size)
    counts = np.array([len(one.states) if place in tracked else 0 for place, one in frames.items()])
    untracked = sum(len(one.states) for one in frames.values() if one.ids is None)
    return Video(
        name, np.array([*frames]), counts, untracked, joined, [one.masks for one in tracked.values()]
    )


def read_video(video: Video, source: Source) -> Rows:
    """Its first item is the first frame of the ground truth's format."""
    states, ids, confidence, numbers, names, size, *_ = video.tracked
    assert ids is not None
    first, width = 1 if source.truth is None else source.truth.first_frame, states.shape[1]
    frames = np.arange(first, first + len(video.counts)).repeat(video.counts)
    info = SourceInfo("detections", BOX, (_COLUMNS[width], "id"), image_size=size)
    name = partial(_row_in_item, video.items, np.cumsum(video.counts) - video.counts)
    rows = Rows(source.label, np.arange(1, len(frames) + 1), frames, ids, states, info, line_name=name)
    is_sound = np.isfinite(states).all(axis=1)
    if ids.dtype == object:
        is_sound &= np.array([isinstance(one, str | int | float) and one == one for one in ids], dtype=bool)
    if not is_sound.all():
        raise rows.error(is_sound.argmin(), "its box and its id must be finite numbers")
    if video.untracked:
        seen = f"left out {counted(video.untracked, 'detection')} in frames that have no ids"
        source.warn("rows-untracked", f"{seen}, and so no tracks")

    classes = choose_classes(source, numbers.astype(np.int64) if _is_finite(numbers) else None, names)
    rows = replace(rows, confidence=confidence if _is_finite(confidence) else None, classes=classes)
    if source.truth is None:
        rows = rows.with_numbering(first=first)
    if width == 4:
        return with_masks(as_boxes(rows, BOX_FORMS[1]), video.masks, source)
    return as_oriented(rows, states) if width == 5 else with_four_corners(rows, states, source)


def _is_finite(column: Floats | None) -> TypeGuard[Floats]:
    return column is not None and bool(np.isfinite(column).all())


def _row_in_item(items: Ints, starts: Ints, line: int) -> str:
    frame = int(np.searchsorted(starts, line - 1, side="right")) - 1
    return f"row {line - 1 - starts[frame]} of item {items[frame]}"
