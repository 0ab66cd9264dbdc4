"""The compiled loop that matches a sequence frame by frame, once for each threshold of confidence."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel

_MARGIN = 1e-9  # distances that differ by less are a tie, which SciPy decides
_PARTNER, _MATCHED, _LOST = 0, 1, 2  # the rows of `tracks`


@kernel
def follow(
    level: int,
    frame: int,
    settled: bool,
    truth_start: Ints,
    estimate_start: Ints,
    truth_track: Ints,
    estimate_track: Ints,
    start: Ints,
    column: Ints,
    distance: Floats,
    confidence: Floats,
    thresholds: Floats,
    lengths: Ints,
    match: Ints,
    tracks: Ints,
    work: Ints,
    nearest: Floats,
    counts: Floats,
    found: Floats,
) -> tuple[int, int, int]:
    """Go on from this threshold and frame, whose `match` may be `settled` already, and add to `counts`.

    A truth keeps its last partner if it can. The others are matched for the most pairs, and then the least
    distance. Where that is in doubt, this returns the threshold, the frame and the number of open edges,
    which are in `work` with their two nodes. The nodes are the frame's truths, and then its estimates.
    """
    while level < len(thresholds):
        if frame == 0 and not settled:
            for track in range(len(lengths)):
                tracks[_PARTNER, track], tracks[_MATCHED, track], tracks[_LOST, track] = -1, 0, 0
        top, bottom = truth_start[frame], truth_start[frame + 1]
        if not settled:
            shift, count = bottom - top - estimate_start[frame], 0
            for edge in range(start[top], start[bottom]):
                nearest[0, column[edge] + shift] = 0.0  # a negative one marks a node as taken
            for row in range(top, bottom):
                match[row], nearest[0, row - top] = -1, 0.0
                for edge in range(start[row], start[row + 1]):
                    node = column[edge] + shift
                    if confidence[column[edge]] < thresholds[level] or nearest[0, node] < 0:
                        continue
                    if estimate_track[column[edge]] == tracks[_PARTNER, truth_track[row]]:
                        match[row] = edge
                        nearest[0, row - top] = nearest[0, node] = -1.0
                        break
                    work[0, count], work[1, count], work[2, count] = edge, row - top, node
                    count += 1
            count = _open_first(count, work, nearest)
            # SciPy's choice in a tie depends on the whole matrix, so it gets the settled edges too.
            if _settle(count, distance, work, nearest, match, top):
                return level, frame, count
        settled = False
        for row in range(top, bottom):
            track, edge = truth_track[row], match[row]
            if edge < 0:
                tracks[_LOST, track] = tracks[_MATCHED, track] > 0
                continue
            partner = estimate_track[column[edge]]
            if tracks[_PARTNER, track] < 0 or tracks[_PARTNER, track] == partner:
                counts[0, level] += 1
                if level == len(thresholds) - 1:
                    found[row] = confidence[column[edge]]
            else:
                counts[1, level] += 1
            counts[2, level] += tracks[_LOST, track]
            counts[6, level] += distance[edge]
            tracks[_PARTNER, track], tracks[_LOST, track] = partner, 0
            tracks[_MATCHED, track] += 1
        frame += 1
        if frame == len(truth_start) - 1:
            for track in range(len(lengths)):
                counts[3, level] += tracks[_MATCHED, track] / lengths[track] >= 0.8
                counts[4, level] += tracks[_MATCHED, track] / lengths[track] < 0.2
            level, frame = level + 1, 0
    return level, frame, 0


@kernel
def _open_first(count: int, work: Ints, nearest: Floats) -> int:
    """Move the edges whose two nodes are free to the front of `work`, and return their number."""
    left = 0
    for k in range(count):
        if nearest[0, work[1, k]] >= 0 and nearest[0, work[2, k]] >= 0:
            for part in range(3):
                work[part, left], work[part, k] = work[part, k], work[part, left]
            left += 1
    return left


@kernel
def _settle(count: int, distance: Floats, work: Ints, nearest: Floats, match: Ints, top: int) -> int:
    """Take the edges that are in every best matching, and return how many are left open.

    A node's nearest edge is one if the other end has no further edge. So are all the nodes' of one side,
    if each is the nearest of its other end too. `nearest` has each node's two least distances.
    """
    before = -1
    while True:
        left = _open_first(count, work, nearest)
        if left == 0 or left == before:
            return left
        count = before = left
        for k in range(count):
            for side in range(1, 3):
                nearest[0, work[side, k]] = nearest[1, work[side, k]] = np.inf
        rows = columns = mutual = 0
        for k in range(count):
            own = distance[work[0, k]]
            rows += nearest[0, work[1, k]] == np.inf
            columns += nearest[0, work[2, k]] == np.inf
            for side in range(1, 3):
                node = work[side, k]
                nearest[1, node] = min(nearest[1, node], max(own, nearest[0, node]))
                nearest[0, node] = min(own, nearest[0, node])
        for k in range(count):
            mutual += distance[work[0, k]] + _MARGIN < min(nearest[1, work[1, k]], nearest[1, work[2, k]])
        for k in range(count):
            first, second = nearest[1, work[1, k]], nearest[1, work[2, k]]
            is_free = mutual == min(rows, columns) or max(first, second) == np.inf
            if is_free and distance[work[0, k]] + _MARGIN < min(first, second):
                match[top + work[1, k]] = work[0, k]
                nearest[0, work[1, k]] = nearest[0, work[2, k]] = -1.0
