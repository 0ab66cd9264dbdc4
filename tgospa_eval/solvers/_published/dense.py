"""What the published methods share: the memory limit, and the loop over iterations and components."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._arrays import Shares
from ..._problem import Plan, Problem
from .._base import Control, Solution, Solver, allowed_gap
from .component import Component, OutOfTime, split
from .options import check_range


class Record:
    """A component's best plan and lowest bound so far. It starts with the empty plan."""

    def __init__(self, component: Component, bound: float, tolerance: float) -> None:
        self.component, self.bound, self.tolerance = component, bound, tolerance
        self.shares: Shares | None = None
        self.net_gain = 0.0
        # Of a first phase, whose plan is an answer only if time runs out.
        self.reserve: Record | None = None

    @property
    def solved(self) -> bool:
        return self.bound - self.net_gain <= self.tolerance

    def offer(self, shares: Shares) -> None:
        """Keep a copy of this feasible plan if it is the best so far."""
        net_gain = self.component.net_gain(shares)
        if net_gain > self.net_gain:
            self.shares, self.net_gain = shares.copy(), net_gain

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def best(self) -> Record:
        if self.reserve and not self.solved and self.reserve.net_gain > self.net_gain:
            return self.reserve
        return self


@dataclass(frozen=True, kw_only=True)
class DenseSolver(Solver):
    """A method that iterates on each component's dense tensor.

    The components take turns, so that a time limit leaves none of them unstarted, and an iteration
    means the same for the whole problem as for a component.
    """

    memory_limit: float = 2e9

    _bytes_per_cell: ClassVar[int]

    def __post_init__(self) -> None:
        check_range("memory_limit", self.memory_limit, 0)

    @abstractmethod
    def _iterate(self, component: Component, record: Record) -> Iterator[None]:
        """Improve the record, and yield after each iteration. A solved record is not resumed."""

    def _accepted_gap(self) -> float | None:
        """The share of the optimal cost by which the whole plan may exceed it, if the user states one."""
        return None

    def _solve(self, problem: Problem, control: Control) -> Solution:
        components = split(problem, control)
        needed = self._bytes_per_cell * sum(component.cells for component in components)
        if needed > self.memory_limit:
            raise ValueError(
                f"solver {self.name!r} needs {needed:,} bytes for this problem's dense tensors, over its "
                f"memory_limit of {self.memory_limit:,.0f}; use solver 'auto', which builds none, "
                f"or raise the limit with {type(self).__name__}(memory_limit=...)"
            )
        bounds = [component.opening_bound() for component in components]
        tolerance = allowed_gap(problem.baseline, math.fsum(bounds)) / len(components)
        records = [Record(*opening, tolerance) for opening in zip(components, bounds, strict=True)]
        self._run(records, problem.baseline, control)

        best = (record.best() for record in records)
        runs = [record.component.runs(record.shares) for record in best if record.shares is not None]
        plan = Plan.from_runs(*map(np.concatenate, zip(*runs, strict=True))) if runs else Plan.empty()
        return Solution(plan, math.fsum(record.bound for record in records))

    def _run(self, records: list[Record], baseline: float, control: Control) -> None:
        active = [(record, self._iterate(record.component, record)) for record in records]
        gap = self._accepted_gap()
        while not control.expired():
            try:
                active = [
                    (record, steps) for record, steps in active if not record.solved and _advance(steps)
                ]
            except OutOfTime:
                return
            if not active:
                return
            if control.listener or gap is not None:
                net_gain, bound = math.fsum(r.net_gain for r in records), math.fsum(r.bound for r in records)
                control.report(net_gain, bound)
                if gap is not None and bound - net_gain <= gap * (baseline - bound):
                    return


def _advance(steps: Iterator[None]) -> bool:
    """Run one more iteration, and say whether there was one."""
    return next(steps, False) is None
