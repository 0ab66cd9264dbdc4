"""The state of solver `auto`: the prices, the best plan and bound so far, and the rows still open."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints
from .._base import Control, allowed_gap
from .dual import Dual
from .highs import solve_linear
from .programme import Programme
from .region import Region
from .segments import Segments
from .weighted import WeightedSegments

_NEAR_CUTS = 0.02  # a gap is cut where a switch comes within this part of its cost of paying


class Search:
    """Takes new prices for one region after another, until a plan meets the bound or time runs out.

    A region holds only some segments. The bound is always taken over all of them, so leaving one out
    can cost a round but never a wrong answer. `share` is the latest feasible plan.
    """

    def __init__(self, segments: Segments, baseline: float, control: Control) -> None:
        self.segments, self._baseline, self.control = segments, baseline, control
        self.dual = Dual.opening(segments)
        self.share = self.best_share = np.zeros(len(segments.gain))
        self.best_gain, self.best_bound = 0.0, self.dual.bound
        self.open_rows = np.ones(segments.num_rows, dtype=bool)
        self.live = np.zeros(len(segments.gain), dtype=bool)
        self.solved, self.allowed, self.tie = False, 0.0, 0.0

    @property
    def gap(self) -> float:
        return self.best_bound - self.best_gain

    def done(self) -> bool:
        return self.solved or self.control.expired()

    def descend(self, region: Region, sweeps: int) -> None:
        self.reprice(region.rows, region.descend(sweeps, self.control))
        self.review(self.dual.read_plan(self.tie))

    def finish(self, region: Region) -> Ints | None:
        """Solve the region exactly, starting from its present prices. Returns what `refine` does."""
        share, price = self.share.copy(), np.zeros(len(region.rows))
        if len(region.segments):
            dual = region.dual()
            programme = Programme(dual.chains)
            start = programme.start(dual, dual.read_plan(self.tie))
            share[region.segments], price = solve_linear(programme, self.control, start)
        self.share = self.segments.mended(share)
        parent = self.reprice(region.rows, price)
        self.review(self.share)
        return parent

    def reprice(self, rows: Ints, price: Floats) -> Ints | None:
        """Returns what `refine` does."""
        self.dual.reprice(rows, price)
        return self.refine()

    def refine(self, within: Floats | None = None) -> Ints | None:
        """Take the prices' bound, and cut the gaps that they call for. Returns each new segment's parent."""
        bound, parent = self.dual.bound, None
        if isinstance(self.segments, WeightedSegments):
            self.segments, parent, bound = self.segments.refine(self.dual.price, _NEAR_CUTS, within)
            if parent is not None:
                self.dual = Dual(self.segments, self.dual.price)
                self.share, self.best_share = self.share[parent], self.best_share[parent]
                self.live = self.live[parent]
        self.best_bound = min(self.best_bound, bound)
        self.allowed = allowed_gap(self._baseline, self.best_bound)
        self.tie = max(self.allowed / (len(self.share) + len(self.open_rows)), 1e-13)
        return parent

    def review(self, share: Floats) -> None:
        """Compare these feasible shares with the bound."""
        dual, self.share = self.dual, share
        gap, self.open_rows = dual.slack(share, self.tie)
        self.solved = gap <= self.allowed or not self.open_rows.any()
        if self.solved or dual.bound - gap > self.best_gain:
            self.best_share, self.best_gain = share, dual.bound - gap
        self.solved |= self.gap <= self.allowed
        self.control.report(self.best_gain, self.best_bound)
