"""Masks in memory: label images, SAM 2's masks by id, and those that come with Detections or Results.

Each is turned into runs as it comes, so a stream of frames is never held as images.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tgospa_eval._internal import (
    CodeError,
    Ints,
    Labels,
    Objects,
    as_masks,
    mask_areas,
    mask_sizes,
    masks_of_codes,
)

from ..._messages import InputError, refusal
from ..._rows import Numbering, Rows, SourceInfo
from ..._shapes import MASK
from ..masks import ANY_SIZE, Encoder, check_pixels, read_labels, with_one_size
from ..source import Source
from .arrays import WrongKindError, as_array, plain_ids

_WIDEST_TABLE = 20  # an array with more columns is an image, and no table of rows


@dataclass(frozen=True)
class MaskVideo:
    """`keys` number the frames: by their places, or as a mapping does. `rows` has each mask's key."""

    keys: Ints
    is_numbered: bool  # by the user
    are_labels: bool  # whether the ids are the labels of images
    size: tuple[int, int] | None
    rows: Ints
    ids: Labels
    masks: list[bytes]


def is_mask_frame(item: Any) -> bool:
    return _is_label_image(item) or _is_step(item) or _is_by_id(item)


def is_mask_video(given: Any) -> bool:
    """An array of frames, or a mapping from frame numbers to frames, as against one from sequences' names."""
    if not isinstance(given, Mapping):
        return getattr(given, "ndim", 0) == 3 and len(given) > 0 and _is_label_image(given[0])
    frames = (item for item in given.values() if not (isinstance(item, Mapping) and not item))
    first = next(frames, None)
    return (
        bool(given)
        and all(isinstance(key, Integral) for key in given)
        and (first is None or is_mask_frame(first))
    )


def _is_label_image(item: Any) -> bool:
    """Most of a table's numbers are not 0, and most of a small image's are."""
    if hasattr(item, "getpalette"):  # Pillow's
        return True
    if getattr(item, "ndim", 0) != 2 or not hasattr(type(item), "dtype") or 0 in item.shape:
        return False
    kind = str(item.dtype).removeprefix("torch.")
    if kind in ("bool", "uint8") or item.shape[1] > _WIDEST_TABLE:
        return True
    return "int" in kind and 2 * int((item == 0).sum()) > item.shape[0] * item.shape[1]


def _is_step(item: Any) -> bool:
    """What SAM 2's propagate_in_video yields: the frame, the ids, and their masks."""
    is_triple = isinstance(item, tuple | list) and len(item) == 3
    return is_triple and isinstance(item[0], Integral) and getattr(item[2], "ndim", 0) >= 3


def _is_by_id(item: Any) -> bool:
    masks = item.values() if isinstance(item, Mapping) else ()
    return bool(masks) and all(getattr(mask, "ndim", 0) >= 2 or _is_code(mask) for mask in masks)


def _is_code(mask: Any) -> bool:
    return isinstance(mask, Mapping) and {"size", "counts"} <= mask.keys()


def collect_masks(given: Iterable[Any], label: str) -> MaskVideo:
    encoder, frames = Encoder(), dict[int, tuple[list[Any], list[bytes]]]()
    is_numbered = are_labels = False
    for key, item in given.items() if isinstance(given, Mapping) else enumerate(given):
        if _is_step(item):
            key, item, is_numbered = item[0], _by_id(item, f"{label}, frame {item[0]}"), True
        where = f"{label}, frame {key}"
        if isinstance(item, Mapping):
            found = {own: _encode_one(mask, encoder, f"{where}, id {own}") for own, mask in item.items()}
            frames[int(key)] = [own for own, mask in found.items() if mask], [*filter(None, found.values())]
        elif isinstance(item, list | tuple) and not item:
            frames[int(key)] = [], []
        else:
            labels, masks = encoder.encode(_label_image(item, encoder, where), where)
            frames[int(key)], are_labels = (labels.tolist(), masks), True
    keys = np.array(sorted(frames), dtype=np.int64)
    ids, masks = ([one for key in keys.tolist() for one in frames[key][k]] for k in (0, 1))
    rows = keys.repeat([len(frames[key][0]) for key in keys.tolist()])
    is_numbered |= isinstance(given, Mapping)
    return MaskVideo(
        keys, is_numbered, are_labels, encoder.size, rows, plain_ids(as_array(ids, label)), masks
    )


def _by_id(step: Any, where: str) -> dict[Any, Any]:
    ids = as_array(step[1], where).ravel().tolist()
    if len(ids) != len(step[2]) or len({*ids}) < len(ids):
        raise refusal("bad-mask", where, f"needs a distinct id for each of its {len(step[2])} masks")
    return dict(zip(ids, step[2], strict=True))


def _label_image(item: Any, encoder: Encoder, where: str) -> NDArray[Any]:
    image = as_array(item, where)
    if image.ndim != 2 or image.dtype.kind not in "biuf":
        seen = f"{where}: must be an image of labels, (height, width), or a mapping from ids to masks"
        raise WrongKindError(f"{seen}, not {type(item).__name__} of the shape {image.shape}")
    encoder.admit(image.shape[1], image.shape[0], where)
    is_whole = image.dtype.kind != "f" or bool((image == np.floor(image)).all())
    if image.dtype.kind != "b" and not (is_whole and image.min() >= 0 and image.max() < 2**53):
        cause = "a label must be a whole number, with 0 for the background; apply a threshold or argmax first"
        raise refusal("bad-mask", where, cause)
    return image.astype(np.int64) if image.dtype.kind == "f" else image


def _encode_one(mask: Any, encoder: Encoder, where: str) -> bytes | None:
    """None for an empty mask, which is how a tracker says that the object is absent."""
    if _is_code(mask):
        return _decode(mask, encoder, where)
    shape = tuple(getattr(mask, "shape", ()))
    if len(shape) < 2 or {*shape[:-2]} - {1}:
        seen = f"{type(mask).__name__} of the shape {shape}"
        raise refusal("bad-mask", where, f"a mask must have the shape (height, width), not {seen}")
    encoder.admit(shape[-1], shape[-2], where)
    # Logits are cut where they lie, which may be a GPU.
    is_logits = "float" in str(mask.dtype) and bool(mask.min() < 0)
    image = as_array(mask > 0 if is_logits else mask, where).reshape(shape[-2:])
    if image.dtype.kind != "b":
        if image.dtype.kind not in "iuf" or not ((image == 0) | (image == image.max())).all():
            cause = "a mask must be true or false, or logits; apply a threshold to probabilities first"
            raise refusal("bad-mask", where, cause)
        image = image > 0
    return next(iter(encoder.encode(image, where)[1]), None)


def _decode(code: Mapping[str, Any], encoder: Encoder, where: str) -> bytes | None:
    text, size = code["counts"], as_array(code["size"], where)
    if not isinstance(text, str | bytes) or size.shape != (2,) or size.dtype.kind not in "iu":
        raise refusal("bad-mask", where, "must be as pycocotools' encode gives it")
    height, width = size.tolist()
    encoder.admit(width, height, where)
    text = text.encode() if isinstance(text, str) else text
    try:
        masks = masks_of_codes(text, *np.array([[0], [len(text)], [height], [width]]))
    except CodeError as error:
        raise refusal("bad-mask", where, f"the mask {error}") from None
    return masks[0] if mask_areas(as_masks(masks))[0] else None


def read_masks(video: MaskVideo, source: Source) -> Rows:
    if video.size:
        check_pixels(video.size[1], video.size[0], source.label, source.limits)
    listed = _frame_numbers(video, source)
    frames, lines = listed[video.keys.searchsorted(video.rows)], np.arange(1, len(video.rows) + 1)
    columns = ("label images",) if video.are_labels else ("by id",)
    numbering = Numbering(first=min(int(listed[0]), 1)) if source.truth is None else Numbering()
    info = SourceInfo("arrays", MASK, columns, numbering=numbering, image_size=video.size)
    rows = Rows(source.label, lines, frames, video.ids, as_masks(video.masks), info, labelled=listed)
    rows = replace(rows, objects=Objects(listed), line_name=partial(_frame_of, video.rows))
    return read_labels(rows, source) if video.are_labels and rows.ids.dtype != object else rows


def _frame_numbers(video: MaskVideo, source: Source) -> Ints:
    """A tracker's frames from 0 are places in the video, whatever number the truth gives its first."""
    truth = source.truth
    if truth is None or (video.is_numbered and (video.keys[0] or source.settings.frame_offset is not None)):
        return video.keys
    if truth.objects is None:
        return video.keys + truth.first_frame
    has_each = len(video.keys) == len(truth.labelled_frames) == video.keys[-1] + 1
    return truth.labelled_frames if has_each else video.keys + truth.labelled_frames[0]


def _frame_of(keys: Ints, line: int) -> str:
    return f"frame {keys[line - 1]}"


# The masks of a frame's detections, None for an empty one. A fault is kept, since only boxes may be scored.
FrameMasks = list[bytes | None] | InputError


def masks_with(item: Any, count: int, where: str) -> FrameMasks | None:
    """Those of supervision's Detections or Ultralytics' Results, if they have any."""
    own, size = getattr(item, "mask", None), getattr(item, "orig_shape", None)
    if size is not None:
        own = getattr(getattr(item, "masks", None), "data", None)
    if own is None:
        return None
    try:
        if len(own) != count:
            raise refusal("bad-mask", where, "its masks are not one for each box")
        encoder = Encoder()
        each = own if size is None else _in_original(own, size[0], size[1], where)
        return [_encode_one(mask, encoder, where) for mask in each]
    except InputError as error:
        return error._with()


def _in_original(masks: Any, height: int, width: int, where: str) -> Iterator[Any]:
    """Without retina_masks, Ultralytics' are of the model's input: scaled, and padded on both sides."""
    check_pixels(height, width, where, ANY_SIZE)
    for mask in masks:
        image = as_array(mask, where)
        if image.ndim == 2 and image.size and image.shape != (height, width):
            gain = min(image.shape[0] / height, image.shape[1] / width)
            for axis, length in ((1, width), (0, height)):
                inner = max(round(length * gain), 1)
                nearest = (np.arange(length) + 0.5) * inner // length + (image.shape[axis] - inner) // 2
                image = image.take(nearest.astype(np.int64), axis=axis)
        yield image


def with_masks(rows: Rows, frames: list[FrameMasks | None], source: Source) -> Rows:
    """From the rows of boxes, and the masks of each frame that has rows."""
    if not frames or all(masks is None for masks in frames):
        return rows
    if source.shape is not MASK:
        return rows.with_info(has_masks=True)
    masks: list[bytes | None] = []
    for own in frames:
        if isinstance(own, InputError):
            raise own._with()
        if own is None:
            raise rows.error(len(masks), "has no mask, though other frames have", code="bad-mask")
        masks += own
    rows = rows.take(np.array([mask is not None for mask in masks], dtype=bool))
    rows = replace(rows, states=as_masks([*filter(None, masks)])).with_info(
        shape=MASK, columns=("mask", "id")
    )
    return with_one_size(rows, mask_sizes(rows.states), source.limits)
