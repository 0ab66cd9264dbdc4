"""Boxes in an image that are turned about their centre, so that the width lies along (cos, sin)."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Flags, Floats

from .base import Shape
from .box import BOX


class OrientedBox(Shape):
    name, holds, noun, in_image = "oriented", "boxes", "oriented boxes", True
    columns = ("cx", "cy", "width", "height", "angle")  # in radians
    distances = ("iou_oriented",)
    way_in = "An oriented box needs the four coordinates of a box, and an angle"
    invalid = "the oriented box has a negative width or height"
    size_limits = BOX.size_limits

    def of_boxes(self, boxes: Floats, angles: Floats | float = 0.0) -> Floats:
        """From left, top, width and height as they were before the turn."""
        centres = boxes[:, :2] + boxes[:, 2:] / 2
        return np.column_stack((centres, boxes[:, 2:], np.broadcast_to(angles, len(boxes))))

    def of_corners(self, corners: Floats) -> Floats:
        """From the shape (rows, 4, 2), in order around each rectangle. Opposite sides share any rounding."""
        a, b, c, d = corners.transpose(1, 0, 2)
        along, across = (b - a + c - d) / 2, (d - a + c - b) / 2
        width, height = np.hypot(*along.T), np.hypot(*across.T)
        # The longer side gives the direction more exactly.
        x, y = np.where(width >= height, along.T, across.T)
        sizes = np.maximum(width, height), np.minimum(width, height)
        return np.column_stack((corners.mean(axis=1), *sizes, np.arctan2(y, x)))

    def corners(self, states: Floats) -> Floats:
        """Of the shape (rows, 4, 2), in order around each box."""
        x, y, width, height, angle = states.T[:, :, None]
        along, across = width * [-0.5, 0.5, 0.5, -0.5], height * [-0.5, -0.5, 0.5, 0.5]
        cos, sin = np.cos(angle), np.sin(angle)
        return np.stack((x + along * cos - across * sin, y + along * sin + across * cos), axis=2)

    def are_valid(self, states: Floats, distance: str) -> Flags:
        return states[:, 2:4].min(axis=1) >= 0

    def convert(self, shape: Shape, states: Floats) -> Floats | None:
        return self.of_boxes(states) if shape is BOX else None

    def bounding_boxes(self, states: Floats) -> Floats:
        size, angle = states[:, 2:4], states[:, 4:]
        around = size * np.abs(np.cos(angle)) + size[:, ::-1] * np.abs(np.sin(angle))
        return np.hstack((states[:, :2] - around / 2, around))

    def moved(self, states: Floats, dx: float, dy: float) -> Floats:
        return states + np.array([dx, dy, 0.0, 0.0, 0.0])

    def scaled(self, states: Floats, across: float, down: float) -> Floats:
        """The angle stays. Where boxes are fractions of the image, it is the angle in pixels already."""
        return states * np.array([across, down, across, down, 1.0])

    def change(self, before: Floats, after: Floats) -> Floats:
        """A box is the same after half a turn, and after a quarter of one with its sides exchanged."""
        quarters = np.round((after[:, 4:] - before[:, 4:]) / (np.pi / 2))
        size = np.where(quarters % 2, after[:, [3, 2]], after[:, 2:4])
        return np.hstack((after[:, :2], size, after[:, 4:] - quarters * np.pi / 2)) - before

    def sizes(self, states: Floats) -> Floats:
        return states[:, 2] * states[:, 3]

    def drawn(self, states: Floats) -> Floats:
        """The box as it was before the turn, and the angle."""
        return np.hstack((states[:, :2] - states[:, 2:4] / 2, states[:, 2:]))


ORIENTED = OrientedBox()
