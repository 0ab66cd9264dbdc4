"""Oriented boxes, from an angle or from four corners."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats

from .._errors import Flag, InputError
from .._notes import Note, Notes
from .._rows import Rows
from .._shapes import ORIENTED
from .source import Source

_LARGEST = 1e100  # areas of larger boxes would overflow
_SKEW = 0.05  # of a box's diagonal; corners that were rounded to whole pixels stay closer than this


def as_oriented(rows: Rows, states: Floats) -> Rows:
    if (beyond := ~(np.abs(states) <= _LARGEST).all(axis=1)).any():
        raise rows.error(beyond.argmax(), f"a coordinate is beyond {_LARGEST:g}")
    return replace(rows.with_info(shape=ORIENTED), states=states)


def with_angles(rows: Rows, radians: Floats) -> Rows:
    """From the upright boxes that they were before they were turned about their centres."""
    return as_oriented(rows, ORIENTED.of_boxes(rows.states, radians))


def with_drawn_turns(rows: Rows, degrees: Floats) -> Rows:
    """For a labelling tool, in which any box has a rotation. Unless one is slanted, the boxes are upright."""
    if (degrees % 90).any():
        return with_angles(rows, np.radians(degrees))
    (across,) = np.nonzero(degrees % 180)
    boxes = rows.states.copy()
    boxes[across, :2] += (boxes[across, 2:] - boxes[across, :1:-1]) / 2
    boxes[across, 2:] = boxes[across, :1:-1]
    return replace(rows, states=boxes)


def image_size_for(source: Source, where: str) -> tuple[float, float]:
    """For turned boxes that are given in fractions of the image."""
    size = source.settings.image_size or (None if source.truth is None else source.truth.info.image_size)
    if size is None:
        seen = f"{where}: has rotated boxes, whose corners depend on the image's shape; pass "
        raise InputError(seen, Flag("image_size", "W H"), code="no-image-size")
    return size[0], size[1]


def with_four_corners(rows: Rows, corners: Floats, notes: Notes) -> Rows:
    """From each row's eight numbers: x and y in pixels, in order around the box."""
    corners = as_oriented(rows, corners).states.reshape(-1, 4, 2)
    states = ORIENTED.of_corners(corners)
    apart = np.linalg.norm(corners[:, :, None] - ORIENTED.corners(states)[:, None], axis=3)
    is_skewed = apart.min(axis=2).max(axis=1) > np.maximum(_SKEW * np.hypot(*states.T[2:4]), 1)
    if is_skewed.any():
        seen = f"the four corners make no rectangle ({is_skewed.sum():,} of {len(rows):,} rows), so one with "
        seen += (
            "their centre and their mean sides is scored; are they in order, and is the image's size right?"
        )
        notes.append(Note("corners-skewed", rows.where(int(is_skewed.argmax())), seen))
    return as_oriented(rows, states)
