"""Solver `lp`: the whole reduced programme in HiGHS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ..._problem import Problem
from .._base import Control, Solution, Solver
from .dual import Dual
from .highs import solve_linear
from .programme import Programme
from .segments import build_segments


@dataclass(frozen=True)
class LP(Solver):
    """The whole reduced linear programme, in HiGHS. Exact, and slower than `Auto`."""

    name: ClassVar[str] = "lp"

    def _solve(self, problem: Problem, control: Control) -> Solution:
        segments = build_segments(problem)
        share, price = solve_linear(Programme(segments), control)
        share, bound = segments.mended(share), Dual(segments, price).bound
        if control.expired():
            share, bound = segments.improved(share), min(bound, Dual.opening(segments).bound)
        return Solution(segments.to_plan(share), bound)
