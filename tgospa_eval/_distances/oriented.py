"""The overlap of oriented boxes: x and y of the centre, width, height, angle.

The angle is in radians, and the width lies along (cos, sin).
"""

from __future__ import annotations

import numpy as np

from .boxes3d import iou3d
from .edges import Edges
from .search import States


def iou_oriented(truth: States, estimate: States, c: float, p: float) -> Edges:
    """1 − IoU of the areas. A box without area overlaps nothing."""
    return iou3d(_as_slabs(truth), _as_slabs(estimate), c, p)


def _as_slabs(side: States) -> States:
    """3D boxes of height 1 on one plane, whose volumes are the areas to the last bit."""
    return States(np.insert(side.rows.astype(np.float64), [2, 4], [0.0, 1.0], axis=1), side.start)
