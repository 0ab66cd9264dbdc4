"""The messages of the Sinkhorn iteration. All are logarithms of masses; prices are in units of gain."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Floats, Ints
from ..._jit import kernel

_NEGLIGIBLE = -30.0  # the logarithm of a mass ratio that is not worth an exp
_GRID = 2.0**20  # shares are multiples of 1 / _GRID: their sums are exact, and equal ones make one run


@kernel
def _log_add(a: float, b: float) -> float:
    top, below = max(a, b), -abs(a - b)
    return top + math.log1p(math.exp(below)) if below > _NEGLIGIBLE else top


@kernel
def _log_sum(terms: Floats, first: int, stop: int) -> float:
    top, total = -np.inf, 0.0
    for state in range(first, stop):
        top = max(top, terms[state])
    for state in range(first, stop):
        if terms[state] - top > _NEGLIGIBLE:
            total += math.exp(terms[state] - top)
    return top + math.log(total)


@kernel
def _add_frame(
    message: Floats,
    gain: Floats,
    start: Ints,
    column: Ints,
    row_price: Floats,
    column_price: Floats,
    epsilon: float,
    result: Floats,
) -> None:
    """A message times its own frame's factors."""
    dummy, inverse = len(start) - 2, 1 / epsilon
    for row in range(dummy + 1):
        for state in range(start[row], start[row + 1]):
            own = gain[state - row] if row < dummy and state < start[row + 1] - 1 else 0.0
            result[state] = message[state] + (own - row_price[row] - column_price[column[state]]) * inverse


@kernel
def _cross_step(message: Floats, start: Ints, half_switch: float) -> None:
    """Carry a message over one step, in place. The kernel is symmetric, so either way is the same.

    With q = exp(−half_switch), a truth stays at 1, moves to or from idle at q, and between two pairs at q².
    So idle′ = idle + q·Σ pairs, and pair′ = (1 − q²)·pair + q·idle′: linear in the number of states.
    """
    dummy = len(start) - 2
    stay = math.log(-math.expm1(-2 * half_switch)) if half_switch > 0 else -np.inf
    for row in range(dummy):
        idle = start[row + 1] - 1
        message[idle] = _log_add(message[idle], _log_sum(message, start[row], idle) - half_switch)
        moved = message[idle] - half_switch
        for state in range(start[row], idle):
            message[state] = _log_add(message[state] + stay, moved)
    everywhere = _log_sum(message, start[dummy], len(message))
    for state in range(start[dummy], len(message)):
        message[state] = everywhere


@kernel
def pass_backward(
    frames: Ints,
    gain: Floats,
    switch: Floats,
    start: Ints,
    column: Ints,
    row_price: Floats,
    column_price: Floats,
    epsilon: float,
    backward: Floats,
) -> None:
    """From each of the frames, in falling order, the message into the frame before it."""
    for t in frames:
        _add_frame(
            backward[t], gain[t], start, column, row_price[t], column_price[t], epsilon, backward[t - 1]
        )
        _cross_step(backward[t - 1], start, switch[t - 1] / epsilon)


@kernel
def pass_forward(
    frames: Ints,
    gain: Floats,
    switch: Floats,
    start: Ints,
    column: Ints,
    row_price: Floats,
    column_price: Floats,
    epsilon: float,
    backward: Floats,
    forward: Floats,
    shares: Floats,
) -> None:
    """Carry `forward` through the frames, and reprice each; or, if `shares` has rows, only read the plan."""
    mass = np.empty(len(column))
    for t in frames:
        _add_frame(forward, gain[t], start, column, row_price[t], column_price[t], epsilon, mass)
        for state in range(len(mass)):
            mass[state] += backward[t, state]
        if len(shares):
            _read_shares(mass, start, column, column_price.shape[1], shares[t])
        else:
            _reprice(mass, start, column, row_price[t], column_price[t], epsilon)
        if t < len(switch):
            _add_frame(forward, gain[t], start, column, row_price[t], column_price[t], epsilon, forward)
            _cross_step(forward, start, switch[t] / epsilon)


@kernel
def _reprice(
    mass: Floats, start: Ints, column: Ints, row_price: Floats, column_price: Floats, epsilon: float
) -> None:
    """Scale the rows to (1, …, 1, n), and then the columns to (1, …, 1, m)."""
    m, n = len(row_price) - 1, len(column_price) - 1
    top, total = np.full(n + 1, -np.inf), np.zeros(n + 1)
    for row in range(m + 1):
        excess = _log_sum(mass, start[row], start[row + 1]) - (math.log(n) if row == m else 0.0)
        row_price[row] += epsilon * excess
        for state in range(start[row], start[row + 1]):
            mass[state] -= excess
            top[column[state]] = max(top[column[state]], mass[state])
    for state in range(len(mass)):
        if mass[state] - top[column[state]] > _NEGLIGIBLE:
            total[column[state]] += math.exp(mass[state] - top[column[state]])
    total[n] /= m
    for j in range(n + 1):
        column_price[j] += epsilon * (top[j] + math.log(total[j]))


@kernel
def _read_shares(mass: Floats, start: Ints, column: Ints, num_columns: int, shares: Floats) -> None:
    """One frame of a feasible plan: each truth's marginal, scaled down in the columns that are too full."""
    filled = np.zeros(num_columns)
    for row in range(len(start) - 2):
        # Relative to the row's largest mass, so that the sum is right even where the logarithms are huge.
        top, total = -np.inf, 0.0
        for state in range(start[row], start[row + 1]):
            top = max(top, mass[state])
        for state in range(start[row], start[row + 1]):
            mass[state] = math.exp(mass[state] - top) if mass[state] - top > _NEGLIGIBLE else 0.0
            total += mass[state]
        for state in range(start[row], start[row + 1]):
            mass[state] /= total
            filled[column[state]] += mass[state]
    for row in range(len(start) - 2):
        for state in range(start[row], start[row + 1] - 1):
            shares[state - row] = np.floor(mass[state] / max(filled[column[state]], 1.0) * _GRID) / _GRID


@kernel
def best_paths(
    frames: Ints,
    gain: Floats,
    switch: Floats,
    start: Ints,
    column: Ints,
    price: Floats,
    lag: Floats,
    per_frame: Floats,
) -> None:
    """Viterbi's recursion for each truth at these prices. The best paths' total is the sum of `per_frame`.

    `lag` ≤ 0 is the best path into each state less the truth's best path so far, so nothing grows with time.
    """
    for t in frames:
        half_switch = switch[t - 1] if t else 0.0
        per_frame[t] = 0.0
        for row in range(len(start) - 2):
            idle = start[row + 1] - 1
            best = lag[idle] = max(lag[idle], -half_switch)
            for state in range(start[row], idle):
                lag[state] = max(lag[state], lag[idle] - half_switch)
                lag[state] += gain[t, state - row] - price[t, column[state]]
                best = max(best, lag[state])
            for state in range(start[row], idle + 1):
                lag[state] -= best
            per_frame[t] += best
