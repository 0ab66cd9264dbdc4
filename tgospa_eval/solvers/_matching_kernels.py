"""Compiled loops that match each frame on its own, and find the prices that prove the matching."""

from __future__ import annotations

import math

from .._arrays import Floats, Indices, Ints
from .._jit import kernel


@kernel
def list_edges(gain: Floats, rows: Indices, cursor: Ints, other: Indices, edge_gain: Floats) -> None:
    """List each truth row's edges, as their estimate row and gain; cursor[row] is where its list starts."""
    for k in range(len(gain)):
        if gain[k] > 0.0:
            place = cursor[rows[k, 0]]
            other[place], edge_gain[place] = rows[k, 2], gain[k]
            cursor[rows[k, 0]] += 1


@kernel
def augment(
    start: Ints,
    other: Indices,
    gain: Floats,
    first: int,
    visits: int,
    partner: Ints,
    source: Ints,
    reached: Ints,
    distance: Floats,
    price: Floats,
) -> int:
    """Match truth rows from `first` on by shortest augmenting paths; returns the next row after `visits`.

    No edge of these rows keeps a profit, and a matched edge has no loss. `distance` is infinite
    between calls. reached[:settled] are the estimate rows whose distance is final.
    """
    for root in range(first, len(start) - 1):
        if visits < 0:
            return root
        for edge in range(start[root], start[root + 1]):
            price[root] = max(price[root], gain[edge] - price[other[edge]])
        # A path ends at a free estimate, or at a truth whose price falls to 0 and which stays unmatched.
        length, leaver, end = price[root], root, -1
        truth, now, settled, count = root, 0.0, 0, 0
        while True:
            for edge in range(start[truth], start[truth + 1]):
                estimate = other[edge]
                through = now + max(price[truth] + price[estimate] - gain[edge], 0.0)
                if through < distance[estimate]:
                    if distance[estimate] == math.inf:
                        reached[count] = estimate
                        count += 1
                    distance[estimate], source[estimate] = through, truth
            visits -= start[truth + 1] - start[truth] + count
            nearest, now = -1, length
            for place in range(settled, count):
                if distance[reached[place]] < now:
                    nearest, now = place, distance[reached[place]]
            if nearest < 0:
                break
            row = reached[nearest]
            reached[nearest], reached[settled] = reached[settled], row
            settled += 1
            truth = partner[row]
            if truth < 0:
                length, end = now, row
                break
            if now + price[truth] < length:
                length, leaver = now + price[truth], truth
        price[root] = max(price[root] - length, 0.0)
        for place in range(count):
            row = reached[place]
            if place < settled and partner[row] >= 0:
                price[row] += length - distance[row]
                price[partner[row]] = max(price[partner[row]] - (length - distance[row]), 0.0)
            distance[row] = math.inf
        if end < 0:
            end, partner[leaver] = partner[leaver], -1
        while end >= 0:
            truth = source[end]
            partner[end], freed = truth, partner[truth]
            partner[truth], end = end, freed
    return len(start) - 1
