"""Oriented boxes, from an angle or from four corners."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats

from .._messages import Flag, InputError, Note, Notes, quoted
from .._rows import LARGEST_FRACTION, Rows, SourceInfo
from .._shapes import BOX, ORIENTED
from . import headers
from .meanings import numbers_in
from .roles import ANGLE_ROLES, Roles
from .source import Source

_SKEW = 0.05  # of a box's diagonal; corners that were rounded to whole pixels stay closer than this
_FULL_TURN = 1.01 * math.tau  # with room for rounding
_DEGREES = re.compile(r"°|deg(ree)?s?\W*$", re.IGNORECASE)
_RADIANS = re.compile(r"rad(ian)?s?\W*$", re.IGNORECASE)
_UNWRAPPED = 4 * math.pi  # a filter's heading in radians may drift past one turn, but seldom past two
_MANY_TURNS = 40  # radians; a real tracker on KITTI, which never wraps its headings, reaches 21
_MANY = 0.25  # of the rows
_STATE_UNIT = (
    "name their column angle_deg or angle_rad, or give it the role degrees or radians in ",
    Flag("format"),
)
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[+-]?\d+)?")


def as_oriented(rows: Rows, states: Floats) -> Rows:
    rows.refuse_huge(states)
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
    if (size := source.image_size) is None:
        seen = f"{where}: has rotated boxes, whose corners depend on the image's shape; pass "
        raise InputError(seen, Flag("image_size", "W H"), code="no-image-size")
    return size[0], size[1]


def with_four_corners(rows: Rows, corners: Floats, source: Source) -> Rows:
    """From each row's eight numbers: x and y in pixels, in order around the box."""
    corners = as_oriented(rows, corners).states.reshape(-1, 4, 2)
    states = ORIENTED.of_corners(corners)
    apart = np.linalg.norm(corners[:, :, None] - ORIENTED.corners(states)[:, None], axis=3)
    is_skewed = apart.min(axis=2).max(axis=1) > np.maximum(_SKEW * np.hypot(*states.T[2:4]), 1)
    if is_skewed.any():
        seen = f"the four corners make no rectangle ({is_skewed.sum():,} of {len(rows):,} rows), so one with "
        seen += "their centre and their mean sides is scored; "
        question = "are they in order, and is the image's size right?"
        source.warn("corners-skewed", seen, question, at=rows.where(int(is_skewed.argmax())))
    return as_oriented(rows, states)


def with_table_angles(rows: Rows, source: Source, roles: dict[str, int], box: dict[str, int]) -> Rows:
    """A table's boxes, turned by its column of angles, or else taken from four corners if it has those."""
    names = source.table.names
    if rows.shape is not BOX:
        return rows
    if role := next((role for role in ANGLE_ROLES if role in roles), None):
        if not isinstance(source.stated, Roles) and names[next(iter(box.values()))] == "x":
            seen = "x and y are taken as the left and top of each box before it is turned"
            source.warn("columns-doubtful", seen, "; if they are its centre, name them cx and cy")
        return _turn_by_column(_in_pixels(rows, source), source, role, roles[role])
    if isinstance(source.stated, Roles):
        place = headers.column(names, headers.ANGLE, roles.values())
        if source.stated.names and place is not None:
            seen = f"the boxes are upright, since {quoted(names[place])} has no role; to turn them, add "
            source.warn("columns-unused", seen, f"angle={names[place]} to ", Flag("format"))
        return rows
    if (corners := _corners_in_table(source)) is None:
        return rows
    kept = (one for one in rows.info.columns if one.partition("=")[0] not in box)
    rows = _in_pixels(replace(rows, states=corners).with_info(columns=(*kept, "four corners")), source)
    return with_four_corners(rows, rows.states, source)


def _in_pixels(rows: Rows, source: Source) -> Rows:
    """Fractions of an image have another unit on each axis, so they are scaled before any box is turned."""
    if not len(rows) or np.abs(rows.states).max() > LARGEST_FRACTION:
        return rows
    if size := source.settings.image_size:
        states = (rows.states.reshape(-1, 2) * size).reshape(len(rows), -1)
        return replace(rows, states=states).with_info(image_size=(size[0], size[1]))
    if (rows.states[:, 2:4] < 1).all():
        seen = (
            "its boxes look like fractions of the image, whose shape changes how turned boxes overlap; pass "
        )
        source.warn("units-doubtful", seen, Flag("image_size", "W H"))
    return rows


def _turn_by_column(rows: Rows, source: Source, role: str, column: int) -> Rows:
    header = source.table.header
    try:
        angles = source.table.numbers(column, "the angle")
    except InputError as error:
        raise error._with(after=("; for upright boxes, leave that column out of ", Flag("format"))) from None
    name = header.written[column] if header and column < len(header.written) else ""
    found = _unit_of(angles, name, source) if role == "angle" else role
    unit = "radians" if found == "unsure" else found
    shown = (f"{one} in {unit}" if one.partition("=")[0] == "angle" else one for one in rows.info.columns)
    rows = rows.with_info(columns=tuple(shown), angle_unit=found)
    return with_angles(rows, np.radians(angles) if unit == "degrees" else angles)


def largest_angle(source: Source) -> float:
    """In a table of several sequences, before it is split."""
    table = source.table
    if isinstance(source.stated, Roles):
        column = source.stated.columns(table).get("angle")
    else:
        column = headers.column(table.names, headers.ANGLE)
    if column is None or column >= table.width:
        return 0
    table.load([column])
    return float(np.nanmax(np.abs(numbers_in(table, column)), initial=0))


def _unit_of(angles: Floats, name: str, source: Source) -> str:
    if _DEGREES.search(name) or _RADIANS.search(name):
        return "degrees" if _DEGREES.search(name) else "radians"
    largest = np.abs(angles).max(initial=source.table.largest_angle)
    unit, other = ("degrees", "radians") if largest > _FULL_TURN else ("radians", "degrees")
    if largest <= _UNWRAPPED if unit == "degrees" else largest > 0 and not (angles % 1).any():
        source.warn("units-assumed", f"its angles are taken as {unit}, but could be {other}; ", _STATE_UNIT)
    return "unsure" if unit == "radians" and angles.any() else unit


def find_mixed_units(files: Mapping[str, SourceInfo]) -> Notes:
    """Small angles look like radians, but are likelier degrees where the run's other tables have those."""
    if all(info.angle_unit != "degrees" for info in files.values()):
        return []
    seen = "its angles are taken as radians, since all are small, but other tables here have degrees; "
    unsure = [label for label, info in files.items() if info.angle_unit == "unsure"]
    return [Note("units-doubtful", label, seen, _STATE_UNIT) for label in unsure]


def in_radians(headings: Floats, name: str, source: Source) -> Floats:
    """`name` is their column's, as it is written. Only that can make them degrees, and never their size."""
    if _DEGREES.search(name):
        return np.radians(headings)
    sizes = np.abs(headings[~np.isnan(headings)])
    is_large = len(sizes) and sizes.max() <= 360 and (sizes > _MANY_TURNS).mean() >= _MANY
    if is_large and not _RADIANS.search(name):
        seen = f"{quoted(name)} is read as radians, but is as large as degrees; if it is degrees, convert it"
        way_out = f", or call its column {quoted(f'{name}_deg')}" if source.table.header else ""
        source.warn("units-doubtful", seen, way_out)
    return headings


def _corners_in_table(source: Source) -> Floats | None:
    """From the columns x1, y1 to x4, y4, or from the one in which supervision lists all eight numbers."""
    table, names = source.table, source.table.names
    for first in (0, 1):
        wanted = [f"{axis}{first + corner}" for corner in range(4) for axis in "xy"]
        if {*wanted} <= {*names}:
            return np.column_stack([table.numbers(names.index(name), name) for name in wanted])
    if {"x3", "y3"} <= {*names}:
        seen = (
            "has a third corner, but not all of x1, y1 to x4, y4; for upright boxes, state the columns with "
        )
        raise source.error(seen, Flag("format"), code="column-missing")
    if "xyxyxyxy" not in names:
        return None
    corners = [[*map(float, _NUMBER.findall(text))] for text in table.texts(names.index("xyxyxyxy"))]
    for row, numbers in enumerate(corners):
        if len(numbers) != 8:
            raise table.error(row, f"xyxyxyxy must hold x and y of four corners, not {len(numbers)} numbers")
    return np.array(corners).reshape(-1, 8)
