"""Distances between 2D boxes: left, top, width, height."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel
from .edges import Edges
from .points import euclidean
from .search import States, search

_EPSILON = 2.0**-52
_COORDINATES_PER_CALL = 400_000_000


def iou(truth: States, estimate: States, c: float, p: float) -> Edges:
    """1 − IoU. A box without area overlaps nothing."""
    return search(partial(_close_boxes, 1.0, 1.0), truth, estimate, c)


def overlaps(truth: States, estimate: States, are_corners: bool = False) -> Edges:
    """All pairs that overlap, with their IoU in place of a distance: 1 − (1 − IoU) would lose digits."""
    edges = search(partial(_close_boxes, 0.0, float(not are_corners)), truth, estimate, 0.0)
    np.negative(edges.distance, out=edges.distance)
    return edges


def centre(truth: States, estimate: States, c: float, p: float) -> Edges:
    """The Euclidean distance between the centres."""
    first, second = (
        States(side.rows[:, :2] + side.rows[:, 2:] / 2, side.start) for side in (truth, estimate)
    )
    return euclidean(first, second, c, p)


@kernel
def _close_boxes(
    apart: float,
    sized: float,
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
    """The distance is `apart` − IoU. Areas come from the corners, so that it rounds as in TrackEval.

    `sized` is 1 if the last two columns are the width and height, and 0 if they are the right and bottom.
    """
    count = 0
    compared = 0
    for i in range(first, len(truth)):
        if count + high[i] - low[i] > len(distance) or compared > _COORDINATES_PER_CALL:
            return i, count
        compared += (high[i] - low[i]) * 4
        left, top = truth[i, 0], truth[i, 1]
        right, bottom = sized * left + truth[i, 2], sized * top + truth[i, 3]
        area = (right - left) * (bottom - top)
        # Few boxes overlap. List them first, without a branch, in the room that their edges will take.
        start = stop = np.uint64(count)  # unsigned: no test for a negative index
        for row in range(np.uint64(low[i]), np.uint64(high[i])):
            across = (estimate[row, 0] < right) & (sized * estimate[row, 0] + estimate[row, 2] > left)
            edge_estimate[stop] = row
            stop += np.uint64(across | (c > 1.0))
        for k in range(start, stop):
            j = np.uint64(edge_estimate[k])
            other_left, other_top = estimate[j, 0], estimate[j, 1]
            other_right, other_bottom = (
                sized * other_left + estimate[j, 2],
                sized * other_top + estimate[j, 3],
            )
            width = min(right, other_right) - max(left, other_left)
            height = min(bottom, other_bottom) - max(top, other_top)
            d = apart
            if min(width, height) > 0.0:
                other_area = (other_right - other_left) * (other_bottom - other_top)
                if min(area, other_area) > _EPSILON:
                    overlap = width * height
                    d = apart - overlap / (area + other_area - overlap)
            if d < c:
                edge_truth[count], edge_estimate[count], distance[count] = i, j, d
                count += 1
    return len(truth), count
