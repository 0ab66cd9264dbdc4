"""What the named distances share: running a compiled comparison over every frame."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .edges import Edges

# (truth, estimate, low, high, c, first, *edges) compares truth row i, from `first` on, with the estimate
# rows low[i]:high[i], and fills in the edges. It returns the next truth row and the number of edges. It
# stops before the edges could overflow, and after about a second, so that Ctrl-C is heard.
Comparison = Callable[..., tuple[int, int]]

_CROWDED = 300  # from this many estimates in a frame, sorting them along one axis pays


class States(NamedTuple):
    """One side's states in frame order: frame t holds rows[start[t]:start[t + 1]]."""

    rows: Floats
    start: Ints
    covariances: Floats | None = None


def search(
    compare: Comparison, truth: States, estimate: States, c: float, reach: float | None = None
) -> Edges:
    """The edges that `compare` finds. States further apart than `reach` in their first column have none."""
    rows, others = _read_only(truth.rows), _read_only(estimate.rows)
    per_frame = truth.start[1:] - truth.start[:-1]
    low, high = estimate.start[:-1].repeat(per_frame), estimate.start[1:].repeat(per_frame)
    order = None
    if reach is not None and len(others) >= _CROWDED:
        order = _narrow(rows[:, 0], truth.start, others[:, 0], estimate.start, reach, low, high)
        if order is not None:
            others = _read_only(others[order])

    found = Edges.room_for(2 * max(len(rows), len(others)) + 4096)
    done, count = compare(rows, others, low, high, c, 0, *found)
    while done < len(rows):
        if count + len(others) > len(found.distance):
            # Room that is never written takes no memory, so be generous and copy seldom.
            likely = min(2 * count * len(rows) // max(done, 1), 64 * count)
            possible = count + int((high[done:] - low[done:]).sum())
            found = found.first(count).with_room(min(likely, possible) + len(others))
        done, more = compare(rows, others, low, high, c, done, *(column[count:] for column in found))
        count += more
    edges = found.first(count)
    return edges if order is None else edges._replace(estimate=order[edges.estimate])


def _read_only(states: Floats) -> Floats:
    """One array type for the kernels, which would otherwise be compiled once for each."""
    view = np.ascontiguousarray(states, dtype=np.float64).view()
    view.setflags(write=False)
    return view


def _narrow(
    truth: Floats, truth_start: Ints, estimate: Floats, estimate_start: Ints, c: float, low: Ints, high: Ints
) -> Ints | None:
    """Order crowded frames' estimates by one coordinate, and shrink low:high to those within c on it."""
    crowded = np.flatnonzero(np.diff(estimate_start) >= _CROWDED)
    if not len(crowded):
        return None
    order = np.arange(len(estimate))
    for frame in crowded:
        start, stop = estimate_start[frame : frame + 2]
        rows = slice(*truth_start[frame : frame + 2])
        order[start:stop] = start + np.argsort(estimate[start:stop])
        axis = estimate[order[start:stop]]
        low[rows] = start + np.searchsorted(axis, truth[rows] - c, side="left")
        high[rows] = start + np.searchsorted(axis, truth[rows] + c, side="right")
    return order
