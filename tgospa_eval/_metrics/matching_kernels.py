"""Compiled loops over the sparse similarities, frame by frame."""

from __future__ import annotations

from .._arrays import Floats, Indices, Ints
from .._jit import kernel

_EPSILON = 2.0**-52
_MARGIN = 1e-9  # far above what an assignment solver's rounding can blur, for weights of up to 1001


@kernel
def settle(
    first: int,
    truth_start: Ints,
    estimate_start: Ints,
    start: Ints,
    column: Ints,
    value: Floats,
    pair: Indices,
    scale: Floats,
    least: float,
    wanted: float,
    bonus: float,
    step: Ints,
    held: Ints,
    weight: Floats,
    work: Ints,
    rivals: Floats,
    match: Ints,
) -> int:
    """Match the frames from `first` on, and return the first that is in doubt, with its edges' `weight`.

    An edge that outweighs the best rival in its row and the best in its column together is in every best
    matching. Taking those removes rivals of the others, so this is repeated while it settles any.
    `rivals` has the two largest weights of each row and column; a negative one marks it as taken.
    """
    for frame in range(first, len(step)):
        top, height = truth_start[frame], truth_start[frame + 1] - truth_start[frame]
        base, count = start[top], 0
        for row in range(height):
            for edge in range(start[top + row], start[top + row + 1]):
                weight[edge - base] = 0.0
                if value[edge] >= least:
                    kept = held[pair[edge]] == step[frame] - 1
                    weight[edge - base] = bonus * kept + scale[pair[edge]] * value[edge]
                    work[0, count], work[1, count] = edge - base, row
                    work[2, count] = height + column[edge] - estimate_start[frame]
                    count += 1
        while count:
            for k in range(count):
                for side in range(1, 3):
                    rivals[0, work[side, k]] = rivals[1, work[side, k]] = 0.0
            for k in range(count):
                own = weight[work[0, k]]
                for side in range(1, 3):
                    node = work[side, k]
                    lesser = own if own < rivals[0, node] else rivals[0, node]
                    rivals[1, node] = lesser if lesser > rivals[1, node] else rivals[1, node]
                    rivals[0, node] = own if own > rivals[0, node] else rivals[0, node]
            for k in range(count):
                own, row, node = weight[work[0, k]], work[1, k], work[2, k]
                is_best = (own == rivals[0, row]) & (own == rivals[0, node])
                if is_best & (own > rivals[1, row] + rivals[1, node] + _MARGIN):
                    match[top + row] = base + work[0, k]
                    rivals[0, row] = rivals[0, node] = -1.0
            left, matters = 0, False
            for k in range(count):
                if (rivals[0, work[1, k]] >= 0) & (rivals[0, work[2, k]] >= 0):
                    work[0, left], work[1, left], work[2, left] = work[0, k], work[1, k], work[2, k]
                    matters |= value[base + work[0, k]] >= wanted
                    left += 1
            if matters & (left == count):
                return frame
            count = left * matters
        for row in range(top, top + height):
            if match[row] >= 0:
                held[pair[match[row]]] = step[frame]
    return len(step)


@kernel
def add_shares(
    truth_start: Ints,
    estimate_start: Ints,
    start: Ints,
    column: Ints,
    value: Floats,
    pair: Indices,
    row_sum: Floats,
    column_sum: Floats,
    lanes: Floats,
    total: Floats,
) -> None:
    """Add each edge's share of its row and column to its pair's `total`, frame by frame.

    Ties between matchings turn on the last digit of these sums, so a row is summed in numpy's order: in eight
    interleaved `lanes`, then the remainder one by one. A `row_sum` that is not 0 has been taken already.
    """
    for frame in range(len(truth_start) - 1):
        left = estimate_start[frame]
        in_lanes = (estimate_start[frame + 1] - left) & ~7
        for row in range(truth_start[frame], truth_start[frame + 1]):
            for edge in range(start[row], start[row + 1]):
                column_sum[column[edge]] += value[edge] * (row_sum[row] == 0)
        for row in range(truth_start[frame], truth_start[frame + 1]):
            whole = row_sum[row]
            if whole == 0:
                edge = start[row]
                while edge < start[row + 1] and column[edge] - left < in_lanes:
                    lanes[(column[edge] - left) & 7] += value[edge]
                    edge += 1
                whole = ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) + (
                    (lanes[4] + lanes[5]) + (lanes[6] + lanes[7])
                )
                for lane in range(8):
                    lanes[lane] = 0.0
                for rest in range(edge, start[row + 1]):
                    whole += value[rest]
            for edge in range(start[row], start[row + 1]):
                union = column_sum[column[edge]] + whole - value[edge]
                if union > _EPSILON:
                    total[pair[edge]] += value[edge] / union
