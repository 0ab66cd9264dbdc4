"""What can be read off masks, and many masks end to end for a kernel."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Ints, Words, offsets

Masks = NDArray[Any]  # (rows, 1), of bytes

# The kernels' files repeat these, since a cached kernel would not notice a change here.
HEADER = 8
HEIGHT, WIDTH, AREA, LEFT, TOP, RIGHT, BOTTOM, EDGES = range(HEADER)
MOST_PIXELS = 2**31 - 1


class Packed(NamedTuple):
    """Mask k is words[start[k]:start[k + 1]]."""

    words: Words
    start: Ints

    @classmethod
    def of(cls, masks: Masks) -> Packed:
        if len(masks) and masks.dtype != object:
            raise ValueError("the distance iou_mask needs masks, which tgospa_adapters reads")
        words = np.frombuffer(b"".join(masks.ravel().tolist()), np.int32)
        return cls(words, offsets(HEADER + _headers(masks)[:, EDGES].astype(np.int64)))

    def column(self, word: int) -> Ints:
        return self.words[self.start[:-1] + word].astype(np.int64)

    def common(self, other: Packed, rows: Ints, columns: Ints) -> Ints:
        """The pixels that each mask in `rows` shares with the other's in `columns`."""
        from .kernels import intersections

        if any((self.column(word)[rows] != other.column(word)[columns]).any() for word in (HEIGHT, WIDTH)):
            raise ValueError("the masks of a frame are of different sizes")
        return intersections(*self, *other, rows, columns)

    @property
    def boxes(self) -> Floats:
        return _boxes(self.words.take(self.start[:-1, None] + np.arange(HEADER)))


def as_masks(masks: Sequence[bytes]) -> Masks:
    states = np.empty((len(masks), 1), dtype=object)
    states[:, 0] = masks
    return states


def edges_of(mask: bytes) -> Ints:
    return np.frombuffer(mask, np.int32)[HEADER:].astype(np.int64)


def _headers(masks: Masks) -> Words:
    """numpy cuts each mask to the length of the type."""
    return masks.ravel().astype(f"S{4 * HEADER}").view(np.int32).reshape(-1, HEADER)


def _boxes(headers: Words) -> Floats:
    boxes = headers[:, LEFT : BOTTOM + 1].astype(np.float64)
    boxes[:, 2:] -= boxes[:, :2]
    return boxes


def mask_boxes(masks: Masks) -> Floats:
    """Left, top, width and height, around whole pixels. An empty mask's are 0."""
    return _boxes(_headers(masks))


def mask_areas(masks: Masks) -> Ints:
    return _headers(masks)[:, AREA].astype(np.int64)


def mask_sizes(masks: Masks) -> Ints:
    """The height and the width of each one's image."""
    return _headers(masks)[:, :AREA].astype(np.int64)


def common_pixels(masks: Masks, others: Masks, rows: Ints, columns: Ints) -> Ints:
    """Those that masks[rows] share with others[columns], pair by pair."""
    packed = Packed.of(masks)
    return packed.common(packed if others is masks else Packed.of(others), rows, columns)


def outlines_of(mask: bytes, tolerance: float) -> list[Ints]:
    """A closed polygon of (x, y) around each part and each hole, within `tolerance` of the pixels' edges."""
    from .outline_kernels import trace

    corners, first = trace(np.frombuffer(mask, np.int32), float(tolerance))
    return [corners[low:high] for low, high in pairwise(first.tolist())]
