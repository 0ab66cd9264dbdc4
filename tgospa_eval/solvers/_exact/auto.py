"""Solver `auto`: dual descent wherever the gap is open, then the primal-dual method or HiGHS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._arrays import Flags
from ..._problem import Problem
from .._base import Control, Solution, Solver
from .approach import Approach
from .region import Region, select, widen
from .search import Search
from .weighted import segments_for

# These schedules affect only the speed. They were chosen on MOT17, MOT20, DanceTrack and simulated crowds.
_FIRST_SWEEPS = 3
# Each later round's sweeps, and how its region grows from the open rows: by a reach in rows, so many times.
_ROUNDS = (
    (12, 8, 1),
    (24, 12, 2),
    (32, 24, 2),
    (48, 32, 2),
    (64, 32, 3),
    (64, 64, 3),
    (64, 64, 3),
    (64, 128, 3),
)
_DEPTHS, _LIVE_PER_ROW = (1e-3, 0.1), 1.5
# At so many segments, the primal-dual method takes over from descent (after the sure rounds) and from HiGHS.
_SURE_ROUNDS, _LARGE_DESCENT, _LARGE_PROGRAMME = 3, 20_000, 5000
_GROWING_PROGRAMMES = 8  # after this many, HiGHS gets the whole problem


@dataclass(frozen=True)
class Auto(Solver):
    """Dual descent with a certificate, finished by other methods where it stalls. Exact; the default."""

    name: ClassVar[str] = "auto"

    def _solve(self, problem: Problem, control: Control) -> Solution:
        search = searched(problem, control)
        return Solution(search.segments.to_plan(search.best_share), search.best_bound)


def searched(problem: Problem, control: Control) -> Search:
    """A search that has met its bound, or run out of time."""
    search = Search(segments_for(problem), problem.baseline, control)
    depth = _descend(search)
    _finish(search, depth)
    if not search.solved:
        search.best_share = search.segments.improved(search.best_share)
    return search


def _descend(search: Search) -> float:
    """Run the rounds of descent; returns the depth that they used."""
    if not search.done():
        # The opening margins say little, so take every edge, and each gap that could pay its prices.
        first = select(search.segments, search.dual.profit, 0.7, 1e100, search.share, search.live.copy())
        search.descend(Region(search.dual, search.open_rows, first), _FIRST_SWEEPS)
    depth = _DEPTHS[1] if search.done() else _live_depth(search)
    for done, (sweeps, reach, hops) in enumerate(_ROUNDS):
        if search.done():
            break
        region = _region(search, search.open_rows.copy(), reach, hops, depth)
        if done >= _SURE_ROUNDS and len(region.segments) > _LARGE_DESCENT:
            break
        search.descend(region, sweeps)
    return depth


def _live_depth(search: Search) -> float:
    """By what part of its gain a margin may fall short. Under a wide cut-off, all rivals are close."""
    margin, count = search.dual.margin, int(_LIVE_PER_ROW * search.segments.num_rows)
    if len(margin) <= 2 * count:
        return _DEPTHS[1]
    return float(np.clip(-np.partition(margin, -count)[-count], *_DEPTHS))


def _finish(search: Search, depth: float) -> None:
    free, approached = np.zeros_like(search.open_rows), False
    for attempt in range(_GROWING_PROGRAMMES):
        if search.done():
            return
        free |= search.open_rows
        region = _region(search, free, 16 << attempt, 2 + attempt, depth)
        if len(region.segments) > _LARGE_PROGRAMME and not approached:
            Approach(search, depth).run()
            free[:], approached = False, True
        else:
            search.finish(region)
    solved_whole = None
    while not search.done() and solved_whole is not search.segments:  # again only if gaps were cut
        solved_whole = search.segments
        free[:] = search.live[:] = True
        search.finish(_region(search, free, 0, 0, depth))


def _region(search: Search, free: Flags, reach: int, hops: int, depth: float) -> Region:
    """Widen `free` in place, and cut it out with the *live* segments: their margin has been near 0 or above.

    A segment stays live, or prices could cycle.
    """
    live = select(search.segments, search.dual.margin, 0.2, depth, search.share, search.live)
    for _ in range(hops):
        widen(search.segments, free, live, reach)
    return Region(search.dual, free, live)
