"""What a solver is given, and what it returns."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .._problem import Plan, Problem

# Solvers aim below the tolerance of status "optimal", which leaves room for rounding.
TARGET_GAP = 2e-10


class Solution(NamedTuple):
    """A feasible plan, and a proven upper bound on the net gain of any plan."""

    plan: Plan
    bound: float


@dataclass(frozen=True)
class Control:
    """The clock and the listener of one solve. Solvers return to Python often, so that Ctrl-C is heard.

    `pulse` is called at every such return, so that a caller can be told of a long iteration as it runs.
    """

    deadline: float = math.inf
    listener: Callable[[float, float], None] | None = None
    pulse: Callable[[], None] = lambda: None

    def remaining(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def expired(self) -> bool:
        self.pulse()
        return not self.remaining()

    def report(self, net_gain: float, bound: float) -> None:
        """After an iteration: a feasible plan's net gain and a proven bound, both for the whole problem."""
        if self.listener:
            self.listener(net_gain, bound)


def allowed_gap(baseline: float, net_gain: float) -> float:
    """How far a bound may lie above a plan's net gain for the plan to count as solved."""
    return TARGET_GAP * max(baseline - net_gain, 1e-5 * baseline)


class Solver(ABC):
    """The common type of the solver objects. It is not an extension point."""

    name: ClassVar[str]
    _integer_metric: ClassVar[bool] = False

    @abstractmethod
    def _solve(self, problem: Problem, control: Control) -> Solution:
        """Called only with finite switch prices, and at least one positive gain."""
