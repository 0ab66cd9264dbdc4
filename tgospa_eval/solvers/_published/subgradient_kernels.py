"""The vector steps of the subgradient method. Step t leads from frame t to frame t + 1."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints, Shares
from ..._jit import kernel


@kernel
def _inward(amount: float, multiplier: float, limit: float) -> float:
    """A direction's entry, or 0 where it would take its multiplier beyond ±limit."""
    blocked = (amount > 0) & (multiplier >= limit) | (amount < 0) & (multiplier <= -limit)
    return 0.0 if blocked else amount


@kernel
def inner_products(
    steps: Ints, held: Shares, multiplier: Floats, direction: Floats, switch: Floats
) -> Floats:
    """g·g, g·v and v·v, for the conditional subgradient g and the conditional last direction v."""
    subgradient_square, product, direction_square = 0.0, 0.0, 0.0
    for t in steps:
        for pair in range(held.shape[1]):
            change = float(held[t + 1, pair] - held[t, pair])
            if change or direction[t, pair]:
                subgradient = _inward(change, multiplier[t, pair], switch[t])
                last = _inward(direction[t, pair], multiplier[t, pair], switch[t])
                subgradient_square += subgradient * subgradient
                product += subgradient * last
                direction_square += last * last
    return np.array([subgradient_square, product, direction_square])


@kernel
def deflect(
    steps: Ints, held: Shares, multiplier: Floats, direction: Floats, switch: Floats, deflection: float
) -> float:
    """Set v to g + deflection·v, and return its squared length."""
    square = 0.0
    for t in steps:
        for pair in range(held.shape[1]):
            change = float(held[t + 1, pair] - held[t, pair])
            if change or direction[t, pair]:
                entry = _inward(change, multiplier[t, pair], switch[t])
                entry += deflection * _inward(direction[t, pair], multiplier[t, pair], switch[t])
                # Entries decay geometrically; cut them off before they are subnormal, and slow.
                direction[t, pair] = entry if abs(entry) > 1e-9 else 0.0
                square += entry * entry
    return square


@kernel
def move(steps: Ints, multiplier: Floats, direction: Floats, switch: Floats, length: float) -> None:
    for t in steps:
        limit = switch[t]
        for pair in range(multiplier.shape[1]):
            multiplier[t, pair] = min(max(multiplier[t, pair] + length * direction[t, pair], -limit), limit)


@kernel
def blend(frames: Ints, average: Floats, held: Shares, weight: float) -> None:
    for t in frames:
        for pair in range(held.shape[1]):
            average[t, pair] += weight * (held[t, pair] - average[t, pair])
