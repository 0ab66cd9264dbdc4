"""Masks from label images, from COCO's compressed runs, and from other masks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Flags, Ints, Words, expand, offsets
from .packed import HEADER, MOST_PIXELS, edges_of

_FAULTS = (
    "has a character that COCO's compressed runs do not use",
    "stops in the middle of a number",
    "has a run of a negative or impossible length",
    "has runs that add up to more than the image's {:,} pixels",
    "has runs that add up to less than the image's {:,} pixels",
)


class CodeError(ValueError):
    """`row` is the place of the code at fault."""

    def __init__(self, row: int, fault: str) -> None:
        super().__init__(fault)
        self.row = row


def masks_of_codes(text: bytes, begin: Ints, end: Ints, height: Ints, width: Ints) -> list[bytes]:
    """From the codes text[begin[k]:end[k]], whose runs start with background."""
    from .kernels import decode

    fits = (height > 0) & (width > 0) & (height <= MOST_PIXELS // np.maximum(width, 1))
    if not (sound := fits & (begin >= 0) & (begin <= end) & (end <= len(text))).all():
        raise CodeError(int(np.argmin(sound)), "is for an image of an impossible size")
    words = np.empty(
        HEADER * len(begin) + int((end - begin).sum()), np.int32
    )  # a character gives an edge at most
    start = np.zeros(len(begin) + 1, np.int64)
    begin, end, height, width = np.array((begin, end, height, width), np.int64)
    row, fault = decode(np.frombuffer(text, np.uint8), begin, end, height, width, words, start)
    if fault >= 0:
        raise CodeError(row, _FAULTS[fault].format(height[row] * width[row]))
    return _finish(words, start)


def masks_of_labels(
    image: NDArray[Any], size: tuple[int, int] | None = None, corner: tuple[int, int] = (0, 0)
) -> tuple[Ints, list[bytes]]:
    """The labels other than 0 in ascending order, and the mask of each.

    The image may be a part of one of this `size`, from this `corner`. Both give the row first.
    """
    from .kernels import runs_down_columns, set_flags

    (height, width), (top, left) = size or image.shape, corner
    rows, columns = image.shape
    is_inside = 0 <= top <= height - rows and 0 <= left <= width - columns
    if not (is_inside and image.size and height * width <= MOST_PIXELS):
        raise ValueError(f"a mask cannot have {height} by {width} pixels")
    # Comparing whole rows is quick, where walking down each column would miss the processor's cache.
    pixels = image.ravel()
    differs = np.empty(-(-len(pixels) // 32) * 32, dtype=bool)
    differs[:columns], differs[len(pixels) :] = True, False
    np.not_equal(pixels[columns:], pixels[:-columns], out=differs[columns : len(pixels)])
    begins = set_flags(differs, differs.view(np.uint64))
    labels, runs = runs_down_columns(
        begins, pixels[begins].astype(np.int64), rows, columns, height, left * height + top
    )
    if not len(labels):
        return labels, []
    if (labels == labels[0]).all():
        return labels[:1], _pack(runs, np.array([0, len(labels)]), height, width)
    order = labels.astype(pixels.dtype).argsort(kind="stable")  # in linear time, for a narrow type
    labels = labels[order]
    first = np.concatenate(([0], np.flatnonzero(labels[1:] != labels[:-1]) + 1, [len(labels)]))
    return labels[first[:-1]], _pack(runs.take(order, axis=0), first, height, width)


def masks_of_rectangles(corners: Ints, height: int, width: int) -> list[bytes]:
    """From rows of left, top, right and bottom, which are cut to the image."""
    left, top, right, bottom = np.clip(corners, 0, (width, height) * 2).T
    right = np.where(bottom > top, np.maximum(left, right), left)
    owner, column = expand(left, right)
    runs = np.column_stack((top[owner], bottom[owner])) + column[:, None] * height
    return _pack(runs, offsets(right - left), height, width)


def _pack(runs: Ints, first: Ints, height: int, width: int) -> list[bytes]:
    """Mask k has runs[first[k]:first[k + 1]]."""
    from .kernels import lay_out

    return _finish(*lay_out(runs, first, height, width))


def _finish(words: Words, start: Ints) -> list[bytes]:
    from .kernels import fill_headers

    fill_headers(words, start)
    data = words[: start[-1]].tobytes()
    return [data[low:high] for low, high in pairwise((4 * start).tolist())]


def _size(mask: bytes) -> list[int]:
    return np.frombuffer(mask, np.int32, 2).tolist()


def _combine(masks: Sequence[bytes], keep: Callable[[Flags], Any]) -> bytes:
    """`keep` is told which masks have each stretch of pixels, and says which stretches the result has."""
    if any(_size(mask) != _size(masks[0]) for mask in masks):
        raise ValueError("the masks are of different sizes")
    edges = [*map(edges_of, masks)]
    cuts = np.unique(np.concatenate(edges))
    kept = keep(np.array([own.searchsorted(cuts, "right") % 2 == 1 for own in edges]))
    runs = cuts[np.diff(kept, prepend=False)].reshape(-1, 2)
    return _pack(runs, np.array([0, len(runs)]), *_size(masks[0]))[0]


def union(masks: Sequence[bytes]) -> bytes:
    return masks[0] if len(masks) == 1 else _combine(masks, lambda has: has.any(axis=0))


def without(mask: bytes, other: bytes) -> bytes:
    return _combine((mask, other), lambda has: has[0] & ~has[1])


def moved_masks(masks: Sequence[bytes], dx: float, dy: float, across: float, down: float) -> list[bytes]:
    """In an image that is stretched by these factors, and then shifted. Each pixel takes its nearest."""
    return [_moved(mask, round(dx), round(dy), across, down) for mask in masks]


def _moved(mask: bytes, dx: int, dy: int, across: float, down: float) -> bytes:
    old_height, old_width = _size(mask)
    height, width = max(round(old_height * down), 1), max(round(old_width * across), 1)
    if height * width > MOST_PIXELS:
        raise ValueError(f"a mask cannot have {height} by {width} pixels")
    begin, end = edges_of(mask).reshape(-1, 2).T
    run, column = expand(begin // old_height, (end - 1) // old_height + 1)
    spans = np.clip(np.column_stack((begin[run], end[run])) - column[:, None] * old_height, 0, old_height)
    spans = np.clip(np.ceil(spans * (height / old_height) - 0.5).astype(np.int64) + dy, 0, height)
    x = np.arange(max(dx, 0), min(width + dx, width))
    source = ((x - dx + 0.5) * (old_width / width)).astype(np.int64)
    first = offsets(np.bincount(column, minlength=old_width))
    place, piece = expand(first[source], first[source + 1])
    runs = spans[piece] + x[place, None] * height
    runs = runs[runs[:, 1] > runs[:, 0]]
    return _pack(runs, np.array([0, len(runs)]), height, width)[0]
