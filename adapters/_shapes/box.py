"""Upright boxes in an image."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats

from .base import Shape


class Box(Shape):
    name, holds, noun, in_image = "box", "boxes", "boxes", True
    columns = ("left", "top", "width", "height")
    distances = ("iou", "centre")
    way_in = "A box needs four coordinates"
    size_limits = ("area in pixels", 32**2, 96**2)  # COCO's

    def convert(self, shape: Shape, states: Floats) -> Floats | None:
        return shape.bounding_boxes(states) if shape.in_image else None

    def bounding_boxes(self, states: Floats) -> Floats:
        return states

    def moved(self, states: Floats, dx: float, dy: float) -> Floats:
        return states + np.array([dx, dy, 0.0, 0.0])

    def scaled(self, states: Floats, across: float, down: float) -> Floats:
        return states * np.array([across, down, across, down])

    def sizes(self, states: Floats) -> Floats:
        return states[:, 2] * states[:, 3]


BOX = Box()
