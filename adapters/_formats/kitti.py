"""KITTI's tracking labels and results: 17 columns, or 18 with a score."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats

from .._files.dialect import NUMBER
from .._files.table import Table
from .._rows import Numbering, Rows, SourceInfo
from .._shapes import BOX, BOX_3D
from .angles import in_radians
from .columns import read_columns
from .headers import BOX_FORMS
from .source import Format, Source
from .table import SUFFIXES

_TYPE, _ALPHA, _SCORE = 2, 5, 17
_LAYOUT = (
    "KITTI's tracking format has 17, or 18 with a score: frame, id, type, truncated, occluded, alpha, the 2D "
    "box's four edges, height, width, length, x, y, z and rotation_y. Add what is missing (-10 for alpha)"
)
_CORNERS = dict(zip(BOX_FORMS[1], range(6, 10), strict=True))
_STATE = {"truncated": 3, "occluded": 4}
_BOX_3D = dict(zip(("height", "width", "length", "x", "y", "z", "rotation_y"), range(10, 17), strict=True))
_INFO = SourceInfo(
    "kitti",
    BOX,
    ("frame", "id", "class", "2D corners", "3D box"),
    numbering=Numbering(first=0),
    rules="KITTI",
)


def recognises(source: Source) -> bool:
    row = source.table.dialect.first_row
    numbers = [bool(NUMBER.fullmatch(field)) for field in row if field]
    return (
        source.table.header is None
        and len(numbers) >= (_SCORE - 3 if source.table.dialect.separator == " " else _SCORE)
        and numbers[:4] == [True, True, False, True]
    )


def read(source: Source) -> Rows:
    table = source.table
    if 0 < table.width < _SCORE:
        raise table.error_at(None, f"the row has {table.width} columns, but {_LAYOUT}")
    roles = {"frame": 0, "id": 1} | ({"confidence": _SCORE} if table.width > _SCORE else {})
    others = _TYPE, *_STATE.values(), _ALPHA, *_BOX_3D.values()
    rows = read_columns(source, _INFO, roles, _CORNERS, others, keep_all=True)
    if table.width == _SCORE and _share_upright(table, _ALPHA + 1) < 0.5 < _share_upright(table, _ALPHA):
        seen = "the 2D box begins in column 6, not 7, so the rows seem to have a score and to lack a column"
        raise table.error(0, f"{seen} before the box; {_LAYOUT}")
    classes = np.array([text.lower() for text in table.texts(_TYPE)], dtype=object)
    if source.side == "truth":
        truncation, occlusion = (table.numbers(place, name) for name, place in _STATE.items())
        rows = replace(rows, truncation=truncation, occlusion=occlusion)
    # Only the 3D distances need these, and they refuse a row that has none.
    box = [
        table.numbers(place, name) if source.settings.distance in ("iou3d", "ground") else table.loose(place)
        for name, place in _BOX_3D.items()
    ]
    boxes = _upright(*box)
    if source.settings.distance == "iou3d":  # the others take no heading
        boxes[:, 6] = in_radians(boxes[:, 6], "rotation_y", source)
    rows = replace(rows, classes=classes, other_shapes={BOX_3D: boxes})
    is_region = classes == "dontcare"
    return replace(rows.take(~is_region), regions=rows.take(is_region))


def _share_upright(table: Table, first: int) -> float:
    """Of the rows in which four columns, from this one, make a box's edges."""
    left, top, right, bottom = map(table.loose, range(first, first + 4))
    return float(((right > left) & (bottom > top)).mean())


def _upright(
    height: Floats, width: Floats, length: Floats, x: Floats, y: Floats, z: Floats, turn: Floats
) -> Floats:
    """From the camera's axes (y down, to the box's floor) to x right, y ahead and z up.

    A 2D tracker writes −1000 for a place, −1 for a size and −10 for an angle that it lacks; these become NaN.
    """
    boxes = np.column_stack((x, z, height / 2 - y, length, width, height, -turn))
    boxes[(x == -1000) | (boxes[:, 3:6] <= 0).any(axis=1)] = np.nan
    if (turn == -10).all():  # as one heading among others, −10 is an angle that was never wrapped
        boxes[:, 6] = np.nan
    return boxes


FORMAT = Format("kitti", SUFFIXES, recognises, read)
