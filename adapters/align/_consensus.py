"""The translation with the most inliers, by depth-first branch and bound.

Each correspondence is a square of the translations that make it an inlier, so this seeks the point in
the most squares. That point can always be slid onto a square's low edge in each axis. Boxes are
therefore cut down to such edges, which makes the search finite and exact.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tgospa_eval._internal import Floats

# From the undecided squares' low and high corners, a box, and a deadline: the most of those squares
# that a point of the box can be in, and a point to try.
Bound = Callable[[Floats, Floats, Floats, Floats, float], tuple[int, Floats]]


@dataclass(frozen=True)
class _Node:
    """A box of translations. `sure` squares cover all of it, and those in low:high, shape (2, n), a part."""

    box_low: Floats
    box_high: Floats
    low: Floats
    high: Floats
    sure: int
    upper: int
    point: Floats
    inliers: int


def inside(low: Floats, high: Floats, first: Floats, last: Floats) -> np.ndarray:
    """Which squares start no later than `first` and end no earlier than `last`, in both axes."""
    return (low[0] <= first[0]) & (high[0] >= last[0]) & (low[1] <= first[1]) & (high[1] >= last[1])


def counting_bound(
    low: Floats, high: Floats, box_low: Floats, box_high: Floats, _: float
) -> tuple[int, Floats]:
    """Every square that meets the box, with the box's centre to try."""
    return low.shape[1], box_low / 2 + box_high / 2


def mccormick_bound(
    low: Floats, high: Floats, box_low: Floats, box_high: Floats, deadline: float
) -> tuple[int, Floats]:
    """Maximise Σ z over z in [0, 1], where low·z ≤ w ≤ high·z and w is in McCormick's envelope of z·T.

    Each axis is scaled so that the box is [0, 1]. The envelope is then max(0, T + z − 1) ≤ w ≤ min(T, z).
    """
    from scipy import sparse
    from scipy.optimize import linprog

    count, size = low.shape[1], box_high - box_low
    unit, column = sparse.identity(count), sparse.coo_matrix(np.ones((count, 1)))
    blocks, limits = [], []
    for axis in range(2):
        # Squares far outside a tiny box would only spoil the scaling, so they are cut off around it.
        start, end = ((side[axis] - box_low[axis]) / (size[axis] or 1.0) for side in (low, high))
        start, end = (sparse.diags(np.clip(side, -1.0, 2.0)) for side in (start, end))
        constraints = (
            (None, start, -unit, 0),
            (None, -end, unit, 0),
            (column, unit, -unit, 1),
            (-column, None, unit, 0),
            (None, -unit, unit, 0),
        )
        for on_t, on_z, on_w, limit in constraints:
            blocks.append([on_t, None, on_z, on_w, None] if axis == 0 else [None, on_t, on_z, None, on_w])
            limits.append(np.full(count, limit))
    objective = np.concatenate((np.zeros(2), -np.ones(count), np.zeros(2 * count)))
    options = {"time_limit": max(deadline - time.monotonic(), 0.0)}
    solution = linprog(objective, sparse.bmat(blocks), np.concatenate(limits), bounds=(0, 1), options=options)
    if solution.status != 0:  # out of time; counting is a valid bound too
        return counting_bound(low, high, box_low, box_high, deadline)
    return min(math.floor(-solution.fun + 1e-6 * (1 + count)), count), box_low + solution.x[:2] * size


def most_covered(
    low: Floats, high: Floats, bound: Bound, guess: Floats, deadline: float
) -> tuple[Floats, int]:
    """The best point found, and a proven bound on the number of squares at any point."""

    def node(low: Floats, high: Floats, box_low: Floats, box_high: Floats, sure: int) -> _Node | None:
        meets = inside(low, high, box_high, box_low)
        if sure + np.count_nonzero(meets) <= best_inliers:
            return None
        low, high = low.compress(meets, axis=1), high.compress(meets, axis=1)
        if low.size:
            box_low, box_high = np.maximum(box_low, low.min(axis=1)), np.maximum(box_low, low.max(axis=1))
        wholly = inside(low, high, box_low, box_high)
        if covering := int(np.count_nonzero(wholly)):
            sure, low, high = sure + covering, low.compress(~wholly, axis=1), high.compress(~wholly, axis=1)
        most, point = bound(low, high, box_low, box_high, deadline) if low.size else (0, box_low)
        point = np.minimum(np.maximum(point, box_low), box_high)
        inliers = sure + int(np.count_nonzero(inside(low, high, point, point)))
        return _Node(box_low, box_high, low, high, sure, sure + most, point, inliers)

    best_point, best_inliers = guess, int(np.count_nonzero(inside(low, high, guess, guess)))
    stack: list[_Node] = []
    children = [node(low, high, low.min(axis=1), low.max(axis=1), 0)]
    while True:
        # The more promising child goes on top.
        for child in sorted(filter(None, children), key=lambda child: (child.inliers, child.upper)):
            if child.inliers > best_inliers:
                best_point, best_inliers = child.point, child.inliers
            stack.append(child)
        while stack and stack[-1].upper <= best_inliers:
            stack.pop()
        if not stack or time.monotonic() >= deadline:
            return best_point, max([best_inliers, *(waiting.upper for waiting in stack)])
        parent = stack.pop()
        children = [node(parent.low, parent.high, *half, parent.sure) for half in _halves(parent)]


def _halves(parent: _Node) -> list[tuple[Floats, Floats]]:
    """Split the longer side in the middle. The upper half starts at the first low edge beyond it."""
    if (parent.box_low == parent.box_high).all():
        return []  # a single point, which has been counted
    axis = int(np.argmax(parent.box_high - parent.box_low))
    start, end = parent.box_low[axis], parent.box_high[axis]
    middle = min(start / 2 + end / 2, np.nextafter(end, start))
    lower_high, upper_low = parent.box_high.copy(), parent.box_low.copy()
    edges = parent.low[axis]
    lower_high[axis], upper_low[axis] = middle, edges.min(where=edges > middle, initial=end)
    return [(parent.box_low, lower_high), (upper_low, parent.box_high)]
