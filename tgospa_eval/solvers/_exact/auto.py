"""Solver `auto`: dual descent wherever the gap is open, then the primal-dual method or HiGHS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._arrays import Flags
from ..._problem import Plan, Problem
from .._assignment import have_no_rivals
from .._base import Control, Solution, Solver
from .approach import Approach
from .matching import match_frames
from .region import Region, select, widen
from .search import Search
from .segments import Segments
from .weighted import segments_for

# These schedules affect only the speed. They were chosen on MOT17, MOT20, DanceTrack and simulated crowds.
_FIRST_SWEEPS = 3
# A crowd has more edges than this, in all and per row; with dear switches, twice as many per row.
_CROWD, _CROWD_PER_ROW = 10_000, 5
_CHEAP_SWITCH = 0.05  # below this price, each frame's own matching is nearly optimal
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
# By these parts of its gain, the margin of a live segment may fall short of 0. Descent moves prices far, so
# rivals that it left out would start to pay, and the bound would rise again.
_LIVE_DEPTH, _DESCENT_DEPTH = 0.1, 0.5
_DEAR_SWITCH = 1.0  # from this price on, a small part of a coupling is depth enough
# At so many segments, the primal-dual method takes over from descent (after the sure rounds) and from HiGHS.
_SURE_ROUNDS, _LARGE_DESCENT, _LARGE_PROGRAMME = 3, 20_000, 5000
# With more rows to a segment than this, as when ids are restless, descent is too slow for even those rounds.
_LONG_SEGMENTS = 8
_GROWING_PROGRAMMES = 8  # after this many, HiGHS gets the whole problem


@dataclass(frozen=True)
class Auto(Solver):
    """Dual descent with a certificate, finished by other methods where it stalls. Exact; the default."""

    name: ClassVar[str] = "auto"

    def _solve(self, problem: Problem, control: Control) -> Solution:
        if have_no_rivals(problem.pairs.truth, problem.pairs.estimate):  # then all can be held throughout
            pair = np.arange(len(problem.pairs))
            plan = Plan(pair, np.zeros_like(pair), np.full_like(pair, problem.num_frames), np.ones(len(pair)))
            return Solution(plan, float(problem.gain.sum()))
        search = searched(problem, control)
        return Solution(search.segments.to_plan(search.best_share), search.best_bound)


def searched(problem: Problem, control: Control) -> Search:
    """A search that has met its bound, or run out of time."""
    search = Search(segments_for(problem), problem.baseline, control)
    if _is_crowd(search.segments):
        _open_crowd(search)
    else:
        _first_sweeps(search, 1e100)
    _descend(search)
    _finish(search)
    if not search.solved:
        search.best_share = search.segments.improved(search.best_share)
    return search


def _is_crowd(segments: Segments) -> bool:
    """Merged edges count once, so long undisputed tracks make no crowd."""
    if len(segments.gain) <= max(_CROWD_PER_ROW * segments.num_rows, _CROWD):
        return False
    per_row = _CROWD_PER_ROW * (1 if segments.coupling.max() < _CHEAP_SWITCH else 2)
    return int(np.count_nonzero(segments.gain)) > max(per_row * segments.num_rows, _CROWD)


def _open_crowd(search: Search) -> None:
    """Start from each frame's own matching, and leave out the edges that are far from paying its prices."""
    matched = match_frames(search.segments, search.control)
    if matched is None:
        return
    price, search.share = matched
    search.reprice(np.arange(len(price)), price)
    search.review(search.share)
    switch = float(search.segments.coupling.max())
    if switch < _CHEAP_SWITCH:
        # Descent would let such good prices drift. Go deep enough for a few rivals, and for a switch.
        count = min(3 * len(price) // 2, len(search.share))
        shortfall = -float(np.partition(search.dual.profit, -count)[-count])
        Approach(search, min(max(shortfall, 2 * switch, 1e-13), _LIVE_DEPTH), cautious=True).run()
    _first_sweeps(search, _LIVE_DEPTH)


def _first_sweeps(search: Search, of_gain: float) -> None:
    """The opening margins say little, so take the segments whose own profit comes near to paying."""
    if not search.done():
        first = select(search.segments, search.dual.profit, 0.7, of_gain, search.share, search.live.copy())
        search.descend(Region(search.dual, search.open_rows, first), _FIRST_SWEEPS)


def _descend(search: Search) -> None:
    for done, (sweeps, reach, hops) in enumerate(_ROUNDS):
        if search.done():
            break
        region = _region(search, search.open_rows.copy(), reach, hops)
        size = len(region.segments)
        if size > _LARGE_DESCENT and (done >= _SURE_ROUNDS or region.num_members > _LONG_SEGMENTS * size):
            break
        search.descend(region, sweeps)


def _finish(search: Search) -> None:
    free, approached = np.zeros_like(search.open_rows), False
    for attempt in range(_GROWING_PROGRAMMES):
        if search.done():
            return
        free |= search.open_rows
        region = _region(search, free, 16 << attempt, 2 + attempt)
        if len(region.segments) > _LARGE_PROGRAMME and not approached:
            Approach(search, _LIVE_DEPTH, cautious=False).run()
            free[:], approached = False, True
        else:
            search.finish(region)
    solved_whole = None
    while not search.done() and solved_whole is not search.segments:  # again only if gaps were cut
        solved_whole = search.segments
        free[:] = search.live[:] = True
        search.finish(_region(search, free, 0, 0))


def _region(search: Search, free: Flags, reach: int, hops: int) -> Region:
    """Widen `free` in place, and cut it out with the *live* segments: their margin has been near 0 or above.

    A segment stays live, or prices could cycle.
    """
    of_couplings = 0.7 if search.segments.coupling.max() < _DEAR_SWITCH else 0.2
    live = select(
        search.segments, search.dual.margin, of_couplings, _DESCENT_DEPTH, search.share, search.live
    )
    for _ in range(hops):
        widen(search.segments, free, live, reach)
    return Region(search.dual, free, live)
