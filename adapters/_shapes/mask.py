"""Masks. A state is one object, which holds the runs of pixels; no arithmetic applies to it."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import (
    Floats,
    Ints,
    Masks,
    as_masks,
    mask_areas,
    mask_boxes,
    masks_of_rectangles,
    moved_masks,
    outlines_of,
)

from .base import Shape
from .box import BOX

_OUTLINE_TOLERANCE = 1.0  # pixels; any less keeps every stair of a slanted edge


class Mask(Shape):
    name, holds, noun, in_image = "mask", "masks", "masks", True
    columns = ("mask",)
    has_coordinates = False
    distances = ("iou_mask",)
    way_in = "Masks come from folders of PNGs, or from the text files of MOTS"
    size_limits = BOX.size_limits

    def of_boxes(self, boxes: Floats, size: tuple[float, float]) -> Masks:
        """The whole pixels that each box has in an image of this width and height."""
        corners = np.hstack((boxes[:, :2], boxes[:, :2] + boxes[:, 2:])).round().clip(0, max(size))
        return as_masks(masks_of_rectangles(corners.astype(np.int64), int(size[1]), int(size[0])))

    def bounding_boxes(self, states: Masks) -> Floats:
        return mask_boxes(states)

    def moved(self, states: Masks, dx: float, dy: float) -> Masks:
        return as_masks(moved_masks(states.ravel().tolist(), dx, dy, 1, 1))

    def scaled(self, states: Masks, across: float, down: float) -> Masks:
        return as_masks(moved_masks(states.ravel().tolist(), 0, 0, across, down))

    def sizes(self, states: Masks) -> Floats:
        return mask_areas(states).astype(np.float64)

    def drawn(self, states: Masks) -> Floats:
        return mask_boxes(states)

    def outlines(self, states: Masks) -> list[list[Ints]]:
        """For each row, a closed polygon of (x, y) around each of its parts and holes."""
        return [outlines_of(mask, _OUTLINE_TOLERANCE) for mask in states.ravel().tolist()]


MASK = Mask()
