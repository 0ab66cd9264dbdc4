"""Solver `auto`: dual descent wherever the gap is open, and HiGHS on what descent leaves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._arrays import Flags, Floats, Ints
from ..._problem import Problem
from .._base import Control, Solution, Solver, allowed_gap
from .dual import Dual
from .highs import solve_linear
from .programme import Programme
from .region import Region, select, widen
from .segments import Segments
from .weighted import WeightedSegments, segments_for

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
_NEAR_CUTS = 0.02  # a gap is cut where a switch comes within this part of its cost of paying
_GROWING_PROGRAMMES = 8  # after this many, HiGHS gets the whole problem


@dataclass(frozen=True)
class Auto(Solver):
    """Dual descent with a certificate, finished by HiGHS where it stalls. Exact; the default."""

    name: ClassVar[str] = "auto"

    def _solve(self, problem: Problem, control: Control) -> Solution:
        search = Search(segments_for(problem), problem.baseline, control)
        search.run()
        return Solution(search.segments.to_plan(search.best_share), search.best_bound)


class Search:
    """Reprices one region after another, until a plan meets the bound or time runs out.

    A region holds only the *live* segments, those whose margin has been near 0 or above. The bound is
    always taken over all segments, so leaving one out can cost a round but never a wrong answer.
    """

    def __init__(self, segments: Segments, baseline: float, control: Control) -> None:
        self.segments, self._baseline, self._control = segments, baseline, control
        self.dual = Dual.opening(segments)
        self._share = self.best_share = np.zeros(len(segments.gain))
        self._best_gain, self.best_bound = 0.0, self.dual.bound
        self._open_rows = np.ones(segments.num_rows, dtype=bool)
        self._solved, self._tie = False, 0.0
        self._live = np.zeros(len(segments.gain), dtype=bool)

    def run(self) -> None:
        if not self._done():
            # The opening margins say little, so take every edge, and each gap that could pay its prices.
            first = select(self.segments, self.dual.profit, 0.7, 1e100, self._share, self._live.copy())
            self._descend(Region(self.dual, self._open_rows, first), _FIRST_SWEEPS)
        for sweeps, reach, hops in _ROUNDS:
            if not self._done():
                self._descend(self._region(self._open_rows, reach, hops), sweeps)
        free = self._open_rows
        for attempt in range(_GROWING_PROGRAMMES):
            if not self._done():
                free |= self._open_rows
                self._finish(self._region(free, 16 << attempt, 2 + attempt))
        solved_whole = None
        while not self._done() and solved_whole is not self.segments:  # again only if gaps were cut
            solved_whole = self.segments
            free[:] = self._live[:] = True
            self._finish(self._region(free, 0, 0))
        if not self._solved:
            self.best_share = self.segments.improved(self.best_share)

    def refine(self, within: Floats | None = None) -> Ints | None:
        """Take the prices' bound, and cut the gaps that they call for. Returns each new segment's parent."""
        bound, parent = self.dual.bound, None
        if isinstance(self.segments, WeightedSegments):
            self.segments, parent, bound = self.segments.refine(self.dual.price, _NEAR_CUTS, within)
            if parent is not None:
                self.dual = Dual(self.segments, self.dual.price)
                self._share, self.best_share = self._share[parent], self.best_share[parent]
                self._live = self._live[parent]
        self.best_bound = min(self.best_bound, bound)
        return parent

    def _done(self) -> bool:
        return self._solved or self._control.expired()

    def _region(self, free: Flags, reach: int, hops: int) -> Region:
        """Widen `free` in place, and cut it out. A segment stays live, or prices could cycle."""
        live = select(self.segments, self.dual.margin, 0.2, 0.1, self._share, self._live)
        for _ in range(hops):
            widen(self.segments, free, live, reach)
        return Region(self.dual, free, live)

    def _descend(self, region: Region, sweeps: int) -> None:
        self.dual.reprice(region.rows, region.descend(sweeps, self._control))
        self._review(None)

    def _finish(self, region: Region) -> None:
        """Solve the region exactly, starting from its present prices."""
        chains = region.chains()
        programme, dual = Programme(chains), Dual(chains, self.dual.price[region.rows])
        start = programme.start(dual, dual.read_plan(self._tie))
        share = self._share.copy()
        share[region.segments], price = solve_linear(programme, self._control, start)
        self.dual.reprice(region.rows, price)
        self._review(self.segments.mended(share))

    def _review(self, share: Floats | None) -> None:
        """Compare these shares, or those that the prices suggest, with the bound."""
        if share is not None:
            self._share = share
        self.refine()
        dual = self.dual
        allowed = allowed_gap(self._baseline, self.best_bound)
        self._tie = max(allowed / (len(dual.margin) + len(dual.price)), 1e-13)
        if share is None:
            self._share = dual.read_plan(self._tie)
        gap, self._open_rows = dual.slack(self._share, self._tie)
        self._solved = gap <= allowed or not self._open_rows.any()
        if self._solved or dual.bound - gap > self._best_gain:
            self.best_share, self._best_gain = self._share, dual.bound - gap
        self._solved |= self.best_bound - self._best_gain <= allowed
        self._control.report(self._best_gain, self.best_bound)
