"""Finding a constant shift between a tracker and the ground truth, with proof."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tgospa_eval import Trajectories
from tgospa_eval._internal import Floats, check_time_limit, expand

from .._rows import Rows
from ._consensus import counting_bound, inside, mccormick_bound, most_covered

__all__ = ["Translation", "box_correspondences", "find_translation"]

_BOUNDS = {"counting": counting_bound, "lp": mccormick_bound}
_PAIRS_PER_BATCH = 1 << 18


@dataclass(frozen=True)
class Translation:
    """Adding (dx, dy) to the source points gives `inliers`; no shift gives more than `upper_bound`."""

    dx: float
    dy: float
    inliers: int
    upper_bound: int
    status: Literal["optimal", "approximate"]
    inlier_indices: tuple[int, ...]


def find_translation(
    source: ArrayLike,
    target: ArrayLike,
    *,
    threshold: float = 3.0,
    bound: str = "counting",
    time_limit: float | None = None,
) -> Translation:
    """The shift that brings the most source points within `threshold` of their targets, in both axes.

    Args:
        source, target: Corresponding points, each of shape (n, 2).
        bound: "counting", or "lp" for McCormick's relaxation, which is tighter and far slower.
        time_limit: Seconds. At the limit the status is "approximate".

    Of the shifts that keep the same inliers, the central one is returned.
    """
    check_time_limit(time_limit)
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    if bound not in _BOUNDS:
        raise ValueError(f"unknown bound {bound!r}; choose from {', '.join(_BOUNDS)}")
    if isinstance(threshold, bool) or not isinstance(threshold, Real) or not 0 <= float(threshold) < 1e150:
        raise ValueError(f"threshold must be a finite number, 0 or more, not {threshold!r}")
    first, second = np.asarray(source, dtype=np.float64), np.asarray(target, dtype=np.float64)
    if not first.size and not second.size:
        raise ValueError("there are no correspondences to align")
    if first.shape != second.shape or first.shape[1:] != (2,):
        raise ValueError(
            f"source and target must both have shape (n, 2), not {first.shape} and {second.shape}"
        )
    if not (np.abs(first) < 1e150).all() or not (np.abs(second) < 1e150).all():
        raise ValueError("source and target must be finite")
    shifts = np.ascontiguousarray((second - first).T)
    low, high = shifts - threshold, shifts + threshold
    point, upper_bound = most_covered(low, high, _BOUNDS[bound], _densest(shifts, threshold), deadline)
    held = inside(low, high, point, point)
    centre = (low[:, held].max(axis=1) + high[:, held].min(axis=1)) / 2
    indices = tuple(np.flatnonzero(inside(low, high, centre, centre)).tolist())
    status: Literal["optimal", "approximate"] = "optimal" if len(indices) >= upper_bound else "approximate"
    return Translation(float(centre[0]), float(centre[1]), len(indices), upper_bound, status, indices)


def _densest(shifts: Floats, threshold: float) -> Floats:
    """A first guess, so that the search prunes from the start: a shift amid the fullest cell of a grid."""
    with np.errstate(all="ignore"):
        cells = np.floor(shifts / (2 * threshold)) if threshold else shifts
    keys = np.nan_to_num(cells[0]) * 1_000_003.0 + np.nan_to_num(cells[1])  # a clash only weakens the guess
    values, counts = np.unique(keys, return_counts=True)
    members = shifts[:, keys == values[counts.argmax()]]
    return members[:, np.abs(members - np.median(members, axis=1, keepdims=True)).sum(axis=0).argmin()]


def box_correspondences(
    truth: Trajectories, estimate: Trajectories, *, size_tolerance: float = 0.15
) -> tuple[Floats, Floats]:
    """The centres of same-frame pairs of boxes of similar size, as (the estimate's, the truth's).

    Similar means that in width and in height, the larger is at most 1 + `size_tolerance` times the smaller.
    """
    return _similar_boxes(truth, estimate, size_tolerance)


def _similar_boxes(
    truth: Trajectories | Rows, estimate: Trajectories | Rows, size_tolerance: float
) -> tuple[Floats, Floats]:
    if not 0 <= size_tolerance < math.inf:
        raise ValueError(f"the size tolerance must be a finite number, 0 or more, not {size_tolerance!r}")
    if any(len(side) and side.states.shape[1] != 4 for side in (truth, estimate)):
        raise ValueError("aligning needs boxes: left, top, width, height")
    order = np.argsort(estimate.frames, kind="stable")
    boxes, others = truth.states.reshape(-1, 4), estimate.states.reshape(-1, 4)[order]
    start, stop = (np.searchsorted(estimate.frames[order], truth.frames, side) for side in ("left", "right"))  # type: ignore[call-overload]
    cuts = np.flatnonzero(np.diff(np.cumsum(stop - start) // _PAIRS_PER_BATCH)) + 1
    sources, targets = [], []
    for batch in np.split(np.arange(len(truth)), cuts):
        owner, j = expand(start[batch], stop[batch])
        i = batch[owner]
        for axis in (3, 2):
            size, other = boxes[:, axis].take(i), others[:, axis].take(j)
            smaller, larger = np.minimum(size, other), np.maximum(size, other)
            similar = (smaller > 0) & (larger <= smaller * (1 + size_tolerance))
            i, j = i[similar], j[similar]
        sources.append(others[j, :2] + others[j, 2:] / 2)
        targets.append(boxes[i, :2] + boxes[i, 2:] / 2)
    return np.concatenate(sources), np.concatenate(targets)
