"""The iterative projection onto the unit ℓp ball for 0 < p ≤ 1, and the descent that is built on it."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints
from ..._jit import kernel

_VANISHED = 1e-12  # of the largest entry
_SMALLEST_SHARE = 1e-3


@kernel
def _power_sum(inside: Floats, outside: Floats, place: float, p: float) -> float:
    """Σ z**p at z = inside + place·(outside − inside)."""
    total = 0.0
    for i in range(len(inside)):
        entry = inside[i] + place * (outside[i] - inside[i])
        if entry > 0:
            total += entry**p
    return total


@kernel
def _crossing(inside: Floats, outside: Floats, p: float) -> Floats:
    """Where the segment leaves the ball, by bisection. Rounding errs to the inside."""
    low, high = 0.0, 1.0
    for _ in range(44):
        middle = (low + high) / 2
        if _power_sum(inside, outside, middle, p) <= 1:
            low = middle
        else:
            high = middle
    return np.maximum(inside + low * (outside - inside), 0.0)


@kernel
def _last_in_orthant(start: Floats, stop: Floats) -> Floats:
    """The last point without a negative entry on the segment from `start`, which has none, to `stop`."""
    reach, first = 1.0, -1
    for i in range(len(start)):
        if stop[i] < 0 and start[i] / (start[i] - stop[i]) <= reach:
            reach, first = start[i] / (start[i] - stop[i]), i
    point = np.maximum(start + reach * (stop - start), 0.0)
    if first >= 0:
        point[first] = 0.0
    return point


@kernel
def project(point: Floats, p: float, tolerance: float, max_steps: int) -> Floats:
    """A point of the ball Σ |x|**p ≤ 1 whose distance to `point` is stationary; for p = 1, the nearest.

    In the first orthant the ball's complement is convex, so a tangent plane lies within the ball. Each step
    drops a perpendicular onto the tangent plane, and goes from there towards the target as far as the
    boundary. That never lengthens the distance. At an entry of 0 there is no tangent, so such an entry
    is left out from then on.
    """
    target = np.abs(point)
    size = _power_sum(target, target, 0.0, p)
    if size <= 1:
        return point.copy()
    current = target * size ** (-1 / p)
    for _ in range(max_steps):
        normal, largest = np.zeros(len(target)), current.max()
        for i in range(len(target)):
            if current[i] > _VANISHED * largest:
                normal[i] = (current[i] / largest) ** (p - 1)
            else:
                target[i] = current[i] = 0.0
        if _power_sum(target, target, 0.0, p) <= 1:
            return np.sign(point) * target
        foot = target - (normal * (target - current)).sum() / (normal * normal).sum() * normal
        inside = _last_in_orthant(target, foot)
        if foot.min() < 0 and _power_sum(inside, inside, 0.0, p) > 1:
            # The perpendicular leaves the orthant before it meets the ball, so follow the plane instead.
            inside = _last_in_orthant(current, foot)
        previous, current = current, _crossing(inside, target, p)
        # Relative to each entry: one on its way to 0 moves little, but holds back all the others.
        if (np.abs(current - previous) <= tolerance * previous).all():
            break
    return np.sign(point) * current


@kernel
def _sharpen(wanted: Floats, start: Ints, pairs: Ints, p: float, shares: Floats) -> None:
    """Project each track's wanted shares, with "idle" as one more entry, and rescale them to a sum of 1.

    Without the idle entry and the rescaling, a lone half would lie in every ball and stay a half.
    """
    point, members = np.empty(len(wanted) + 1), np.empty(len(wanted), np.int64)
    for track in range(len(start) - 1):
        count, idle = 0, 1.0
        for pair in pairs[start[track] : start[track + 1]]:
            share, shares[pair] = wanted[pair], 0.0
            if share > _SMALLEST_SHARE:
                point[count], members[count] = share, pair
                count, idle = count + 1, idle - share
        if count == 1 and idle <= _SMALLEST_SHARE:
            shares[members[0]] = 1.0
        elif count:
            point[count] = max(idle, 0.0)
            projected = project(point[: count + 1], p, 1e-2, 20)
            total = projected.sum()
            for place in range(count):
                shares[members[place]] = projected[place] / total


@kernel
def descend(
    frames: Ints,
    shares: Floats,
    gain: Floats,
    switch: Floats,
    row_start: Ints,
    row_pairs: Ints,
    column_start: Ints,
    column_pairs: Ints,
    p: float,
    step: float,
) -> None:
    """Move each frame a `step` of the way to its unconstrained optimum, and project truths and estimates.

    A share that has reached 0 or 1 is decided, and takes no step.
    """
    wanted, by_column = np.empty(shares.shape[1]), np.empty(shares.shape[1])
    for t in frames:
        before, after = max(t - 1, 0), min(t + 1, len(switch))
        tie_before, tie_after = switch[before] if before < t else 0.0, switch[t] if after > t else 0.0
        # The inverse of the loss's curvature; where switches are cheap, a gain of 1 sets the scale.
        rate = step / max(2 * (tie_before + tie_after), 1.0)
        for pair in range(len(wanted)):
            now = shares[t, pair]
            drag = tie_before * (now - shares[before, pair]) + tie_after * (now - shares[after, pair])
            wanted[pair] = now + rate * (gain[t, pair] - 2 * drag) if 0 < now < 1 else now
        _sharpen(wanted, row_start, row_pairs, p, shares[t])
        _sharpen(shares[t].copy(), column_start, column_pairs, p, by_column)
        for pair in range(len(wanted)):
            shares[t, pair] = min(shares[t, pair], by_column[pair])
