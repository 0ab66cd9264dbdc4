"""Compiled loops of the dual descent: choosing a region, cutting it out, and sweeping it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Flags, Floats, Indices, Ints
from ..._jit import kernel

_PROFIT, _COUPLING, _FORWARD, _BACKWARD = range(4)


@kernel
def select(
    gain: Floats,
    coupling: Floats,
    worth: Floats,
    of_couplings: float,
    of_gain: float,
    share: Floats,
    live: Flags,
    chosen: Indices,
) -> int:
    count = 0
    for k in range(len(live)):
        allowance = of_couplings * (coupling[k] + coupling[k + 1]) + of_gain * min(gain[k], 1.0)
        live[k] |= (worth[k] >= -allowance) | (share[k] > 0.0)
        chosen[count] = k
        count += live[k]
    return count


@kernel
def widen(rows: Indices, live: Indices, reach: int, scratch: NDArray[np.int32], free: Flags) -> None:
    """Free every row of the live segments that come within `reach` rows of a free one."""
    before, steps, num_rows = scratch[0], scratch[1], len(free)
    count = before[0] = 0
    for row in range(num_rows):
        count += free[row]
        before[row + 1] = count
        steps[row] = 0
    for k in live:
        near = 0
        for side in range(2):
            first, stop = rows[k, 2 * side], rows[k, 2 * side + 1]
            if first < stop:
                near += before[min(stop + reach, num_rows)] - before[max(first - reach, 0)]
        if near > 0:
            for side in range(2):
                steps[rows[k, 2 * side]] += 1
                steps[rows[k, 2 * side + 1]] -= 1
    covering = 0
    for row in range(num_rows):
        covering += steps[row]
        free[row] |= covering > 0


@kernel
def cut_out(
    rows: Indices,
    timeline: Indices,
    free: Flags,
    candidates: Indices,
    number: Indices,
    kept: Indices,
    kept_rows: Indices,
    kept_timeline: Indices,
) -> int:
    """Renumber the free rows, and select the candidates that hold one; returns how many do."""
    count = number[0] = 0
    for row in range(len(free)):
        count += free[row]
        number[row + 1] = count
    count = 0
    for row in timeline:
        kept_timeline[count] = number[row]
        count += free[row]
    count = 0
    for k in candidates:
        a, b, c, d = number[rows[k, 0]], number[rows[k, 1]], number[rows[k, 2]], number[rows[k, 3]]
        kept[count] = k
        kept_rows[count, 0], kept_rows[count, 1], kept_rows[count, 2], kept_rows[count, 3] = a, b, c, d
        count += (b > a) | (d > c)
    return count


@kernel
def condense(
    coupling: Floats,
    profit: Floats,
    backward: Floats,
    kept: Indices,
    kept_profit: Floats,
    kept_coupling: Floats,
) -> None:
    """Eliminate all other segments, at their present profits, from the chains. This is exact.

    The best worth of the stretch between two kept segments depends only on whether each is held. It is
    a term for each of them, plus a weaker coupling between them.
    """
    for index in range(len(kept)):
        k = np.int64(kept[index])
        previous = np.int64(kept[index - 1]) if index > 0 else -1
        # Walk from the previous kept segment, once with it off and once with it on, until both agree.
        if_off, if_on = -coupling[previous + 1], coupling[previous + 1]
        j = previous + 1
        while j < k and if_off < if_on:
            s = coupling[j + 1]
            if_off, if_on = min(max(if_off + profit[j], -s), s), min(max(if_on + profit[j], -s), s)
            j += 1
        if j < k:
            # The ends are independent: what reaches k does not depend on where the walk starts.
            j = k
            while j > previous + 1 and coupling[j] > 0.0:
                j -= 1
            if_off = -coupling[j]
            while j < k:
                if_off = min(max(if_off + profit[j], -coupling[j + 1]), coupling[j + 1])
                j += 1
            if_on = if_off
        kept_coupling[index] = 0.5 * (if_on - if_off)
        kept_profit[index] = profit[k] + 0.5 * (if_on + if_off)
    kept_coupling[len(kept)] = 0.0
    # The terms from the right follow from the backward messages, which elimination must leave unchanged.
    message = 0.0
    for index in range(len(kept) - 1, -1, -1):
        kept_profit[index] += backward[kept[index]] - message
        s = kept_coupling[index]
        message = min(max(kept_profit[index] + message, -s), s)


@kernel
def count_members(rows: Indices, timeline: Indices, cursor: Ints, sizes: Indices) -> int:
    """Lay out the rows' member lists in frame order: their sizes, each row's start, and the total."""
    for k in range(len(rows)):
        for side in range(2):
            cursor[rows[k, 2 * side]] += 1
            cursor[rows[k, 2 * side + 1]] -= 1
    for row in range(len(timeline)):
        cursor[row + 1] += cursor[row]
    total = 0
    for place in range(len(timeline)):
        row = timeline[place]
        sizes[place], cursor[row], total = cursor[row], total, total + cursor[row]
    return total


@kernel
def list_members(rows: Indices, cursor: Ints, members: Indices) -> None:
    for k in range(len(rows)):
        for side in range(2):
            for row in range(rows[k, 2 * side], rows[k, 2 * side + 1]):
                members[cursor[row]] = k
                cursor[row] += 1


@kernel
def sweep(
    timeline: Indices,
    sizes: Indices,
    members: Indices,
    share_of_lead: float,
    count: int,
    state: Floats,
    price: Floats,
) -> None:
    """Reprice every row in frame order, `count` times. No step raises the region's bound.

    Any price between a row's two best margins is optimal for it; it takes the runner-up's, plus a
    share of the best one's lead. `state` keeps each segment's four numbers in one cache line.
    """
    for _ in range(count):
        message = 0.0
        for k in range(len(state) - 2, -1, -1):
            state[k, _BACKWARD] = message
            message = min(max(state[k, _PROFIT] + message, -state[k, _COUPLING]), state[k, _COUPLING])
        stop = 0
        for place in range(len(timeline)):
            row, start = timeline[place], stop
            stop += sizes[place]
            best = second = -price[row]
            for entry in range(np.uint64(start), np.uint64(stop)):
                k = members[entry]
                margin = state[k, _PROFIT] + state[k, _FORWARD] + state[k, _BACKWARD]
                second = max(second, min(margin, best))
                best = max(best, margin)
            rise = second + share_of_lead * (best - second)
            price[row] += rise
            for entry in range(np.uint64(start), np.uint64(stop)):
                k = members[entry]
                state[k, _PROFIT] -= rise
                limit = state[k + 1, _COUPLING]
                state[k + 1, _FORWARD] = min(max(state[k, _PROFIT] + state[k, _FORWARD], -limit), limit)
