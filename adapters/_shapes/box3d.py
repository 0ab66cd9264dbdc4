"""Boxes in space, which stand upright and are turned about the vertical."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Flags, Floats

from .._messages import Flag, Remedy
from .base import Shape

_FROM_ABOVE = [0, 1, 3, 4, 6]  # x, y, length, width, heading
_IN_2D = Remedy(distance="iou"), " scores the 2D boxes"


class Box3D(Shape):
    name, holds, noun = "box3d", "points", "3D boxes"
    columns = ("x", "y", "z", "length", "width", "height", "heading")
    distances = ("ground", "iou3d")
    way_in = ("Name the ", Flag("columns"), f" that hold {', '.join(columns)}, or use a format that has them")
    invalid = "has no real 3D box, with a place, a size and a heading; ", _IN_2D
    size_limits = ("length or width", 1.5, 6)

    def are_valid(self, states: Floats, distance: str) -> Flags:
        is_finite = np.isfinite(self.for_distance(states, distance)).all(axis=1)
        return is_finite & (states[:, 3:6].min(axis=1) > 0)

    def for_distance(self, states: Floats, distance: str) -> Floats:
        """On the ground, a box needs no heading."""
        if distance != "ground" or not np.isnan(states[:, 6]).any():
            return states
        return np.column_stack((states[:, :6], np.nan_to_num(states[:, 6])))

    def change(self, before: Floats, after: Floats) -> Floats:
        change = after - before
        change[:, 6] = (change[:, 6] + np.pi) % (2 * np.pi) - np.pi
        return change

    def sizes(self, states: Floats) -> Floats:
        return np.maximum(states[:, 3], states[:, 4])

    def drawn(self, states: Floats) -> Floats:
        return states[:, _FROM_ABOVE]


BOX_3D = Box3D()
