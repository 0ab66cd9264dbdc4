"""Distances between upright 3D boxes: x, y, z of the centre, length, width, height, heading.

z is up. The heading is in radians, counter-clockwise from x about z; at 0 the length lies along x.
"""

from __future__ import annotations

import math

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel
from .edges import Edges
from .points import euclidean
from .search import States, search

_PAIRS_PER_CALL = 10_000_000
_RADIUS = 7  # the column added to each box: from its centre to a corner, on the ground
# A rectangle clipped four times has at most 8 corners; with rounding, each clip adds at most half.
_CORNERS = 20


def iou3d(truth: States, estimate: States, c: float, p: float) -> Edges:
    """1 − IoU of the volumes. A box without volume overlaps nothing."""
    first, second = (
        States(np.column_stack((side.rows, np.hypot(side.rows[:, 3], side.rows[:, 4]) / 2)), side.start)
        for side in (truth, estimate)
    )
    # Beyond c = 1, boxes that do not touch are edges too. The hundredth allows for rounding.
    reach = 1.01 * (first.rows[:, _RADIUS].max() + second.rows[:, _RADIUS].max()) if c <= 1 else None
    return search(_close_boxes, first, second, c, reach)


def ground(truth: States, estimate: States, c: float, p: float) -> Edges:
    """The Euclidean distance between the centres' (x, y)."""
    first, second = (States(side.rows[:, :2], side.start) for side in (truth, estimate))
    return euclidean(first, second, c, p)


@kernel
def _close_boxes(
    truth: Floats,
    estimate: Floats,
    low: Ints,
    high: Ints,
    c: float,
    first: int,
    edge_truth: Ints,
    edge_estimate: Ints,
    distance: Floats,
) -> tuple[int, int]:
    corners = np.empty((2, _CORNERS, 2))
    count = 0
    compared = 0
    for i in range(first, len(truth)):
        if count + high[i] - low[i] > len(distance) or compared > _PAIRS_PER_CALL:
            return i, count
        compared += high[i] - low[i]
        for j in range(low[i], high[i]):
            x, y = estimate[j, 0] - truth[i, 0], estimate[j, 1] - truth[i, 1]
            reach = truth[i, _RADIUS] + estimate[j, _RADIUS]
            d = 1.0
            if x * x + y * y < reach * reach:
                d = 1.0 - _iou(truth[i], estimate[j], corners)
            if d < c:
                edge_truth[count], edge_estimate[count], distance[count] = i, j, d
                count += 1
    return len(truth), count


@kernel
def _iou(box: Floats, other: Floats, corners: Floats) -> float:
    """In the first box's own axes, nothing cancels far from the origin, and equal boxes give exactly 1."""
    z = other[2] - box[2]
    height = min(box[5] / 2, z + other[5] / 2) - max(-box[5] / 2, z - other[5] / 2)
    if min(min(height, min(box[3], box[4])), min(other[3], other[4])) <= 0.0:
        return 0.0
    x, y = other[0] - box[0], other[1] - box[1]
    cos, sin = math.cos(box[6]), math.sin(box[6])
    x, y = cos * x + sin * y, cos * y - sin * x
    cos, sin = math.cos(other[6] - box[6]), math.sin(other[6] - box[6])
    along, across = other[3] / 2, other[4] / 2
    for k in range(4):
        corners[0, k, 0] = x + cos * along - sin * across
        corners[0, k, 1] = y + sin * along + cos * across
        along, across = (-along, across) if k % 2 == 0 else (along, -across)

    # Sutherland–Hodgman: cut the other's footprint at each of this one's sides, from one buffer to the other.
    count = 4
    for side in range(4):
        source, axis, sign = side % 2, side // 2, 1.0 - 2.0 * (side % 2)
        limit, kept = box[3 + axis] / 2, 0
        for k in range(count):
            last = k - 1 if k else count - 1
            before, now = limit - sign * corners[source, last, axis], limit - sign * corners[source, k, axis]
            if (before < 0.0) != (now < 0.0):
                start, stop = corners[source, last, 1 - axis], corners[source, k, 1 - axis]
                corners[1 - source, kept, axis] = sign * limit
                corners[1 - source, kept, 1 - axis] = start + (stop - start) * (before / (before - now))
                kept += 1
            if now >= 0.0:
                corners[1 - source, kept, 0] = corners[source, k, 0]
                corners[1 - source, kept, 1] = corners[source, k, 1]
                kept += 1
        count = kept

    area, x, y = 0.0, corners[0, 0, 0], corners[0, 0, 1]
    for k in range(2, count):
        area += (corners[0, k - 1, 0] - x) * (corners[0, k, 1] - y)
        area -= (corners[0, k - 1, 1] - y) * (corners[0, k, 0] - x)
    overlap = area / 2 * height
    if not overlap > 0.0:
        return 0.0
    return min(overlap / (box[3] * box[4] * box[5] + other[3] * other[4] * other[5] - overlap), 1.0)
