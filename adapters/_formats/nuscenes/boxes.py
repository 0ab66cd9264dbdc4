"""A box as both the tables and a result write it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats

from ..._files.json import Record, first_too_large, matrix
from ..._rows import About, Rows

_COORDINATES = ("x", "y", "z", "length", "width", "height", "heading")
ABOUT = About("nuscenes", "points", coordinates=_COORDINATES, first_frame=0)


class WrittenBox(Record):
    translation: tuple[float, float, float]
    size: tuple[float, float, float]  # width, length, height
    rotation: tuple[float, float, float, float]  # a quaternion: w, x, y, z


def box_numbers(boxes: Sequence[WrittenBox]) -> Floats:
    return matrix([box.translation + box.size + box.rotation for box in boxes], 10)


def with_states(rows: Rows) -> Rows:
    """From rows whose states are `box_numbers`."""
    if (row := first_too_large(rows.states)) is not None:
        raise rows.error(row, "the box has a number beyond 1e+100")
    w, x, y, z = rows.states[:, 6:].T
    heading = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return replace(rows, states=np.column_stack((rows.states[:, [0, 1, 2, 4, 3, 5]], heading)))
