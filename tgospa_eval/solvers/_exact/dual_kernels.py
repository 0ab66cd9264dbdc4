"""Compiled loops over chains at given row prices: margins, the bound, and plans.

A segment's profit is its gain less the prices of its rows. A message is what the rest of the chain on
one side adds to the worth of holding the segment. Profit plus both messages is the segment's margin.
"""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._jit import kernel


@kernel
def opening_prices(gain: Floats, rows: Indices, price: Floats) -> None:
    """Half of each row's best gain. Only edges gain, and an edge has one row on each track."""
    for k in range(len(gain)):
        if gain[k] > 0.0:
            for side in range(2):
                price[rows[k, 2 * side]] = max(price[rows[k, 2 * side]], 0.5 * gain[k])


@kernel
def pass_messages(
    gain: Floats,
    coupling: Floats,
    rows: Indices,
    price: Floats,
    prefix: Floats,
    profit: Floats,
    backward: Floats,
    margin: Floats,
) -> float:
    """Fill `profit`, `backward` and `margin`; return the bound: all prices plus each chain's best worth.

    Sums carry their rounding errors along, so a difference of prefix sums is as accurate as a direct sum.
    """
    total, error = 0.0, 0.0
    prefix[0, 0], prefix[0, 1] = 0.0, 0.0
    for row in range(len(price)):
        raised = total + price[row]
        added = raised - total
        error += (total - (raised - added)) + (price[row] - added)
        total = raised
        prefix[row + 1, 0], prefix[row + 1, 1] = total, error
    message = 0.0
    for k in range(len(gain) - 1, -1, -1):
        a, b, c, d = rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3]
        paid = (prefix[b, 0] - prefix[a, 0]) + (prefix[d, 0] - prefix[c, 0])
        profit[k] = gain[k] - paid - ((prefix[b, 1] - prefix[a, 1]) + (prefix[d, 1] - prefix[c, 1]))
        backward[k] = message
        worth = profit[k] + message
        message = min(max(worth, -coupling[k]), coupling[k])
        surplus = max(worth - coupling[k], 0.0)
        raised = total + surplus
        added = raised - total
        error += (total - (raised - added)) + (surplus - added)
        total = raised
    message = 0.0
    for k in range(len(gain)):
        margin[k] = profit[k] + message + backward[k]
        message = min(max(profit[k] + message, -coupling[k + 1]), coupling[k + 1])
    return total + error


@kernel
def read_plan(
    coupling: Floats,
    rows: Indices,
    profit: Floats,
    backward: Floats,
    margin: Floats,
    tie: float,
    taken: Flags,
    share: Floats,
) -> None:
    """A feasible binary plan: segments with a positive margin first, then the tied ones that still fit."""
    for second in range(2):
        held = False
        for k in range(len(share)):
            if second == 0:
                wanted = margin[k] > tie
            else:
                worth = profit[k] + backward[k] + (coupling[k] if held else -coupling[k])
                wanted = abs(margin[k]) <= tie and worth >= -tie
            if wanted:
                for side in range(2):
                    row = np.int64(rows[k, 2 * side])
                    while wanted and row < rows[k, 2 * side + 1]:
                        wanted = not taken[row]
                        row += 1
            if wanted:
                share[k] = 1.0
                for side in range(2):
                    for own in range(rows[k, 2 * side], rows[k, 2 * side + 1]):
                        taken[own] = True
            held = share[k] > 0.0


@kernel
def find_slack(
    coupling: Floats,
    rows: Indices,
    price: Floats,
    profit: Floats,
    backward: Floats,
    margin: Floats,
    share: Floats,
    tie: float,
    steps: Floats,
    is_open: Flags,
) -> float:
    """The bound less a feasible plan's net gain, as a sum of local terms; opens the rows that have one.

    A row's term is its price times its unused share. A segment's is what its chain loses by this share,
    given the share before it.
    """
    gap = 0.0
    before = 0.0
    for k in range(len(share)):
        x, s, worth = share[k], coupling[k], profit[k] + backward[k]
        regret = max(worth - s, 0.0) + before * min(max(worth, -s), s) - worth * x + s * abs(x - before)
        gap += regret
        if x > 0.0:
            for side in range(2):
                steps[rows[k, 2 * side], 0] += x
                steps[rows[k, 2 * side + 1], 0] -= x
        if regret > tie or margin[k] * (1.0 - x) > tie or -margin[k] * x > tie:
            for side in range(2):
                steps[rows[k, 2 * side], 1] += 1.0
                steps[rows[k, 2 * side + 1], 1] -= 1.0
        before = x
    usage, doubts = 0.0, 0.0
    for row in range(len(price)):
        usage += steps[row, 0]
        doubts += steps[row, 1]
        unused = price[row] * (1.0 - usage)
        gap += unused
        is_open[row] = doubts > 0.0 or unused > tie
    return gap


@kernel
def improve_plan(
    gain: Floats, coupling: Floats, rows: Indices, taken: Flags, worth: Floats, share: Floats
) -> None:
    """Give each chain in turn its best binary shares among the rows that the others leave free."""
    first = 0
    while first < len(share):
        stop = first + 1
        while coupling[stop] > 0.0:
            stop += 1
        message = 0.0
        for k in range(stop - 1, first - 1, -1):
            fits = True
            for side in range(2):
                row = np.int64(rows[k, 2 * side])
                while fits and row < rows[k, 2 * side + 1]:
                    if share[k] > 0.0:
                        taken[row] = False
                    fits = not taken[row]
                    row += 1
            worth[k] = gain[k] + message if fits else -math.inf
            message = min(max(worth[k], -coupling[k]), coupling[k])
        held = False
        for k in range(first, stop):
            held = worth[k] + (coupling[k] if held else -coupling[k]) > 0.0
            share[k] = 1.0 if held else 0.0
            if held:
                for side in range(2):
                    for own in range(rows[k, 2 * side], rows[k, 2 * side + 1]):
                        taken[own] = True
        first = stop
