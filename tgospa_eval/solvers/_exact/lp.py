"""Solver `lp`: the whole reduced programme in HiGHS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._problem import Problem
from .._base import Control, Solution, Solver, allowed_gap
from .dual import Dual
from .highs import solve_linear
from .programme import Programme
from .weighted import WeightedSegments, segments_for

_NEAR_CUTS = 1.0  # each round starts cold, so cut generously
_CELLS_PER_EDGE = 4  # with no more pairs × frames than this, making every cut at once is faster


@dataclass(frozen=True)
class LP(Solver):
    """The whole reduced linear programme, in HiGHS. Exact, and slower than `Auto`."""

    name: ClassVar[str] = "lp"

    def _solve(self, problem: Problem, control: Control) -> Solution:
        segments = segments_for(problem)
        few_gaps = len(problem.pairs) * problem.num_frames <= _CELLS_PER_EDGE * len(problem.gain)
        if isinstance(segments, WeightedSegments) and few_gaps:
            everywhere = np.full(len(problem.pairs), np.inf)
            segments = segments.refine(np.zeros(segments.num_rows), 0.0, everywhere).segments
        while True:
            share, price = solve_linear(Programme(segments), control)
            share = segments.mended(share)
            if not isinstance(segments, WeightedSegments):
                bound = Dual(segments, price).bound
                break
            finer, parent, bound = segments.refine(price, _NEAR_CUTS)
            met = bound - segments.net_gain(share) <= allowed_gap(problem.baseline, bound)
            if met or parent is None or control.expired():
                break
            segments = finer
        if control.expired():
            share, bound = segments.improved(share), min(bound, Dual.opening(segments).bound)
        return Solution(segments.to_plan(share), bound)
