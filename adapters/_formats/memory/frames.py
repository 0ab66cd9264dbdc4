"""A tracker's frames as they come, as Detections, Results, Boxes or arrays; and each video's rows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PureWindowsPath
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from tgospa_eval._internal import Floats, Ints, Labels

from ..._messages import InputError, counted, refusal
from ..._rows import Rows, SourceInfo
from ..._shapes import BOX
from ..angles import as_oriented, with_four_corners
from ..columns import as_boxes
from ..headers import BOX_FORMS
from ..names import choose_classes, video_names
from ..source import Source
from .arrays import as_array, plain_ids
from .masks import FrameMasks, masks_with, with_masks

# By an array's width: that of its box, which the id follows, and then perhaps the confidence and the class.
# These are the outputs of SORT, of Ultralytics, and of boxmot for upright and for oriented boxes.
_BOX_WIDTHS = {5: 4, 7: 4, 8: 4, 9: 5}
_IMAGES = (".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp")
_IMAGE_FOLDERS = ("img1", "img", "imgs", "images", "frames")  # the folder above then names the video
_COLUMNS = {4: "xyxy", 5: "xywhr", 8: "xyxyxyxy"}  # by the width of a frame's states


class Frame(NamedTuple):
    """`states` are x1, y1, x2 and y2; or cx, cy, width, height and angle; or four corners' x and y."""

    states: Floats
    ids: Labels | None = None
    confidence: Floats | None = None
    classes: Floats | None = None
    class_names: Labels | None = None
    image_size: tuple[float, float] | None = None
    path: str | None = None  # of its video or image
    masks: FrameMasks | None = None


def is_blank(item: Any) -> bool:
    """An array or a list without rows, which does not show what kind the other frames are."""
    if isinstance(item, list | tuple | dict):
        return not item
    shape = getattr(item, "shape", None)
    is_array = hasattr(item, "ndim") and not hasattr(item, "columns")
    return is_array and isinstance(shape, tuple) and 0 in shape


def is_detections(item: Any) -> bool:
    return (hasattr(item, "tracker_id") and hasattr(item, "xyxy")) or hasattr(item, "orig_shape")


def holds_detections(item: Any) -> bool:
    return isinstance(item, list | tuple) and any(map(is_detections, item[:1]))


def is_frame(item: Any) -> bool:
    return is_detections(_unwrap(item)) or _is_array_of_tracks(item)


def _unwrap(item: Any) -> Any:
    """Called on one image, Ultralytics gives a list of one result."""
    is_wrapped = isinstance(item, list | tuple) and len(item) == 1 and hasattr(item[0], "orig_shape")
    return item[0] if is_wrapped else item


def _is_array_of_tracks(item: Any) -> bool:
    """By its values, since a list of arrays may also be a list of trackers, each in MOTChallenge's rows."""
    is_array = isinstance(item, list | tuple) or getattr(item, "ndim", None) == 2
    if not is_array or hasattr(item, "columns") or holds_detections(item):
        return False
    try:
        rows = _numbers(item, "")
    except InputError:
        return False
    if rows.ndim != 2 or rows.shape[1] not in _BOX_WIDTHS:
        return False
    boxes, ids, confidence, _ = _columns(rows)
    is_box = boxes[:, 2:] >= boxes[:, :2] if boxes.shape[1] == 4 else np.abs(boxes[:, 4]) <= 2 * math.pi
    are_ids = (ids == np.floor(ids)).all() and len(np.unique(ids[ids >= 0])) == (ids >= 0).sum()
    return bool(is_box.all() and are_ids and (confidence is None or (np.abs(confidence) <= 1).all()))


def _columns(rows: Floats) -> tuple[Floats, Floats, Floats | None, Floats | None]:
    width = _BOX_WIDTHS[rows.shape[1]]
    confidence, classes = rows.T[width + 1 : width + 3] if rows.shape[1] > width + 1 else (None, None)
    return rows[:, :width], rows[:, width], confidence, classes


def read_frame(item: Any, where: str) -> Frame:
    """A copy, since a tracker may reuse its arrays. It does not hold on to the image."""
    item = _unwrap(item)
    if is_blank(item):
        return Frame(np.empty((0, 4)))
    if is_detections(item):
        try:
            frame = _of_detections(item, where) if hasattr(item, "tracker_id") else _of_results(item, where)
            return frame._replace(masks=masks_with(item, len(frame.states), where))
        except (AttributeError, TypeError) as error:
            seen = f"{where}: its {type(item).__name__} is not as supervision's or Ultralytics' are"
            raise refusal("wrong-kind", seen, str(error)) from error
    if holds_detections(item):
        seen = f"{where}: holds {len(item)} frames, where one is expected"
        raise InputError(
            f"{seen}; join the lists into one, or name each video's in a mapping", code="wrong-kind"
        )
    if isinstance(item, list | tuple) or hasattr(item, "ndim"):
        rows = _numbers(item, where)
        if rows.ndim == 2 and rows.shape[1] in _BOX_WIDTHS:
            return Frame(*_columns(rows))
        seen = f"{where}: needs rows of x1, y1, x2, y2 and id, and perhaps the confidence and the class"
        raise InputError(f"{seen}, not the shape {rows.shape}", code="wrong-kind")
    seen = f"{where}: is {type(item).__name__}, not Detections, Results or an array"
    raise InputError(f"{seen}; for a frame without any, give Detections.empty() or []", code="wrong-kind")


def _of_detections(item: Any, where: str) -> Frame:
    data = getattr(item, "data", None) or {}
    states, width = (data["xyxyxyxy"], 8) if "xyxyxyxy" in data else (item.xyxy, 4)
    columns = getattr(item, "confidence", None), getattr(item, "class_id", None), data.get("class_name")
    return _checked_frame(where, states, width, item.tracker_id, *columns)


def _of_results(item: Any, where: str) -> Frame:
    """Or of their `boxes` or `obb` alone."""
    candidates = (item, getattr(item, "obb", None), getattr(item, "boxes", None))
    boxes = next((one for one in candidates if hasattr(type(one), "xyxy") or hasattr(one, "xyxy")), None)
    if boxes is None:
        seen = f"{where}: its {type(item).__name__} has no boxes"
        raise InputError(f"{seen}; give the Results of a model that detects objects", code="wrong-shape")
    states, width = (boxes.xywhr, 5) if hasattr(boxes, "xywhr") else (boxes.xyxy, 4)
    frame = _checked_frame(where, states, width, boxes.id, boxes.conf, boxes.cls, None)
    names, path = getattr(item, "names", None), getattr(item, "path", None)
    if isinstance(names, dict) and frame.classes is not None and {*frame.classes.tolist()} <= names.keys():
        frame = frame._replace(class_names=np.array([names[k] for k in frame.classes.tolist()], dtype=object))
    height, width = item.orig_shape[:2]
    return frame._replace(image_size=(width, height), path=str(path) if path else None)


def _checked_frame(
    where: str, states: Any, width: int, ids: Any, confidence: Any, classes: Any, names: Any
) -> Frame:
    states = _numbers(states, where)
    if states.size != width * len(np.atleast_1d(states)):
        raise refusal("bad-row", where, f"its boxes have the shape {states.shape}")
    ids, names = (None if column is None else as_array(column, where).copy() for column in (ids, names))
    confidence, classes = (
        None if column is None else _numbers(column, where) for column in (confidence, classes)
    )
    if any(
        column is not None and column.shape != (len(states),) for column in (ids, confidence, classes, names)
    ):
        raise refusal("bad-row", where, "its ids, confidences or classes are not one for each box")
    return Frame(states.reshape(-1, width), ids, confidence, classes, names)


def _numbers(given: Any, where: str) -> Floats:
    array = as_array(given, where)
    try:
        if array.dtype.kind in "iufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise refusal("bad-row", where, "needs real numbers, in rows of one length")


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
