"""A box as both the tables and a result write it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats

from ..._files.json import JsonObject, first_too_large, matrix
from ..._rows import Numbering, Rows, SourceInfo
from ..._shapes import BOX_3D

INFO = SourceInfo("nuscenes", BOX_3D, numbering=Numbering(first=0))


class WrittenBox(JsonObject):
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
    states = rows.states.take([0, 1, 2, 4, 3, 5, 6], axis=1)  # row by row, or each scene would copy them all
    states[:, 6] = heading
    return replace(rows, states=states)
