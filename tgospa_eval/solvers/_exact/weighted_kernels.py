"""Compiled loops for unequal switch prices. Step t leads from frame t to frame t + 1.

A pair that lets go after an edge gains nothing by waiting, except for a step that is cheaper than all
since the edge. Likewise before an edge, looking back. cheaper[0, t] is the nearest such step behind
step t and cheaper[1, t] the nearest ahead, or −1.
"""

from __future__ import annotations

import math

from ..._arrays import Flags, Floats, Indices, Ints
from ..._jit import kernel

_NEVER = 1 << 40


@kernel
def link_cheaper(switch: Floats, cheaper: Ints) -> None:
    last = len(switch) - 1
    for ahead in range(2):
        for place in range(last + 1):
            step = last - place if ahead else place
            other = step + 2 * ahead - 1 if place else -1
            while other >= 0 and switch[other] >= switch[step]:
                other = cheaper[ahead, other]
            cheaper[ahead, step] = other


@kernel
def scan_gaps(
    rows: Indices,
    is_gap: Flags,
    start: Indices,
    row_frame: Indices,
    switch: Floats,
    cheaper: Ints,
    floor: Floats,
    price: Floats,
    borders: Ints,
    wanted: Floats,
    least: Floats,
    cuts: Ints,
) -> int:
    """Find the least cost of switching at each border: a step's price, plus the rows between it and the edge.

    Border k lies before segment k, among uncut gaps. Each place inside the gap that costs at most
    `wanted` goes to `cuts` as (gap, truth row, estimate row, step). Returns their number, also if they
    do not fit. `floor` is the lowest price of all steps behind or ahead.
    """
    count = 0
    for index in range(len(borders)):
        k = borders[index]
        ahead = 1 if is_gap[k] else 0
        behind, way, gap = 1 - ahead, 2 * ahead - 1, k - 1 + ahead
        truth, truth_end = int(rows[gap, behind]) - behind, int(rows[gap, ahead]) - behind
        estimate, estimate_end = (
            int(rows[gap, 2 + behind]) - behind,
            int(rows[gap, 2 + ahead]) - behind,
        )
        step, paid, best, inside = int(start[k]) - 1, 0.0, math.inf, False
        while step >= 0 and paid + floor[ahead, step] <= max(best, wanted[index]):
            # Times are multiplied by `way`, so that they grow along the scan.
            truth_time = way * int(row_frame[truth]) if truth != truth_end else _NEVER
            estimate_time = way * int(row_frame[estimate]) if estimate != estimate_end else _NEVER
            time = min(truth_time, estimate_time)
            if time == _NEVER:
                break  # beyond the last row, the pair holds the whole gap and switches at its other border
            found = -1
            while step >= 0 and way * step - behind < time:
                found, step = step, cheaper[ahead, step]
            if found >= 0:
                best = min(best, paid + switch[found])
                if inside and paid + switch[found] <= wanted[index]:
                    if count < len(cuts):
                        cuts[count, 0], cuts[count, 3] = gap, found
                        cuts[count, 1], cuts[count, 2] = truth + behind, estimate + behind
                    count += 1
            if truth_time == time:
                paid += price[truth]
                truth += way
            if estimate_time == time:
                paid += price[estimate]
                estimate += way
            inside = True
        least[index] = best
    return count


@kernel
def place_switches(
    chain_start: Ints,
    rows: Indices,
    is_gap: Flags,
    row_frame: Indices,
    cheaper: Ints,
    share: Floats,
    lowered: Floats,
    start: Indices,
) -> None:
    """Lower each gap's shares to a valley, and start each change at the nearest of its cheapest steps.

    Between two rows of a track, all falls then come before all rises, so the frames there need no rows.
    """
    for pair in range(len(chain_start) - 1):
        first, stop = chain_start[pair], chain_start[pair + 1]
        level = 0.0
        for k in range(first, stop):
            level = lowered[k] = min(level, share[k]) if is_gap[k] else share[k]
        level = 0.0
        for k in range(stop - 1, first - 1, -1):
            level = min(level, share[k]) if is_gap[k] else share[k]
            lowered[k] = max(lowered[k], level)
        for ahead in range(2):
            behind, way, step = 1 - ahead, 2 * ahead - 1, -1
            for place in range(stop - first - 1):
                # The share falls, as seen along `way`, from segment `near` to segment `far`.
                near = first + place if ahead else stop - 1 - place
                far = near + way
                if not is_gap[near]:
                    step = int(row_frame[rows[near, 0]]) - behind
                if lowered[far] < lowered[near]:
                    time = _NEVER
                    for side in range(0, 4, 2):
                        if rows[far, side] < rows[far, side + 1]:
                            time = min(time, way * int(row_frame[rows[far, side + behind] - behind]))
                    while cheaper[ahead, step] >= 0 and way * cheaper[ahead, step] - behind < time:
                        step = cheaper[ahead, step]
                    start[near + ahead] = step + 1
        start[first] = 0
