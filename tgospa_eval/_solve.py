"""From a scene to a result: pose the problem, run a solver, price its plan, and compare with its bound."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ._cameras import Cameras
from ._parameters import Parameters, check_time_limit
from ._pricing import price
from ._problem import Plan, Problem
from ._result import Result
from ._scene import Scene
from ._weights import Weights, scene_weights
from .solvers import Solver
from .solvers._assignment import solve_limit
from .solvers._base import Control, Solution
from .solvers._by_name import resolve_solver

# The bounds meet when they agree to this, relative to the cost.
OPTIMALITY_TOLERANCE = 1e-9
# A bound is a difference from the baseline, so it is lowered by this much of the baseline for rounding.
ROUNDING = 8 * sys.float_info.epsilon
# Below this share of the baseline, that rounding is too coarse for the tolerance.
_SMALL_COST = 4 * ROUNDING / OPTIMALITY_TOLERANCE
_PULSE_SECONDS = 1.0  # during a longer iteration, the callback gets the same bounds again


@dataclass(frozen=True)
class Progress:
    """A solver's proven bounds so far, in the units of `Result.value`. `iteration` counts the reports."""

    iteration: int
    seconds: float
    lower_bound: float
    upper_bound: float


def evaluate(
    scene: Scene,
    parameters: Parameters,
    *,
    solver: str | Solver = "auto",
    time_weights: ArrayLike | None = None,
    switch_weights: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    cameras: Cameras | None = None,
) -> Result:
    """TGOSPA of a scene whose edges were cut at `parameters.c`. A scene of `cameras` takes no weights."""
    method = resolve_solver(solver)
    check_time_limit(time_limit)
    weights = scene_weights(scene.frames, scene.span, time_weights, switch_weights)
    run = _Search(scene, parameters, weights, method, time_limit, callback, cameras)
    cut_off = parameters.c
    result = run.solve(cut_off)
    # Next to a huge c**p, small distances vanish in rounding. The cost only grows with the cut-off,
    # so a cut-off on the scale of the cost gives a valid and much sharper bound, and perhaps a better plan.
    while run.lower_cost < result.cost * (1 - OPTIMALITY_TOLERANCE) and not run.expired():
        sharper = (4 * result.cost / weights.time.max()) ** (1 / parameters.p)
        shrunk_baseline = result.baseline * (cut_off / parameters.c) ** parameters.p
        if result.cost > _SMALL_COST * shrunk_baseline or not 0 < sharper < cut_off * 0.5 ** (
            1 / parameters.p
        ):
            break
        cut_off = sharper
        result = min(result, run.solve(cut_off), key=lambda candidate: candidate.cost)
    if run.lower_cost > result.cost + 1e-7 * max(result.cost, _SMALL_COST * result.baseline):
        raise RuntimeError(
            f"solver {result.solver!r} gave a bound above its own plan's cost; please report this"
        )
    lower_cost = min(run.lower_cost, result.cost)
    return replace(
        result,
        lower_bound=lower_cost ** (1 / parameters.p),
        status="optimal" if lower_cost >= result.cost * (1 - OPTIMALITY_TOLERANCE) else "approximate",
    )


class _Search:
    """One evaluation: its clock, and the best bounds on the cost so far."""

    def __init__(
        self,
        scene: Scene,
        parameters: Parameters,
        weights: Weights,
        solver: Solver,
        time_limit: float | None,
        callback: Callable[[Progress], object] | None,
        cameras: Cameras | None,
    ) -> None:
        self.scene, self.parameters, self.weights, self.solver = scene, parameters, weights, solver
        self.callback, self.cameras = callback, cameras
        self.started = self.reported = time.monotonic()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.iteration = 0
        self.lower_cost = 0.0
        self.upper_cost = math.inf

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def solve(self, cut_off: float) -> Result:
        """Solve with this cut-off, raise the lower bound, and price the plan with the true parameters."""
        problem, unit = _pose(self.scene, self.parameters, self.weights, cut_off)
        if self.cameras is not None:
            problem, scale = self.cameras.merge(problem)
            unit *= scale

        def raise_lower(bound: float) -> None:
            self.lower_cost = max(self.lower_cost, unit * (problem.baseline * (1 - ROUNDING) - bound))

        def report(net_gain: float, bound: float) -> None:
            raise_lower(bound)
            if cut_off == self.parameters.c:
                self.upper_cost = min(self.upper_cost, unit * (problem.baseline * (1 + ROUNDING) - net_gain))
            self._report()

        def pulse() -> None:
            if time.monotonic() - self.reported >= _PULSE_SECONDS:
                report(0.0, math.inf)  # the empty plan, and no bound

        control = Control(self.deadline, report, pulse) if self.callback else Control(self.deadline)
        gamma = self.parameters.gamma
        if gamma in (0, math.inf):
            name, solution = "assignment", solve_limit(problem)
        elif not problem.gain.any():
            name, solution = self.solver.name, Solution(Plan.empty(), 0.0)
        else:
            name, solution = self.solver.name, self.solver._solve(problem, control)
        plan, bound = solution
        if not plan.is_feasible(problem):
            raise RuntimeError(f"solver {name!r} gave an infeasible plan; please report this")
        raise_lower(bound)
        result = price(self.scene, self.parameters, self.weights, plan, name, self.cameras)
        self.upper_cost = min(self.upper_cost, result.cost)
        self._report()
        return replace(result, _integer_metric=self.solver._integer_metric)

    def _report(self) -> None:
        if self.callback:
            self.iteration, self.reported = self.iteration + 1, time.monotonic()
            upper = max(self.upper_cost, 0.0)
            bounds = (cost ** (1 / self.parameters.p) for cost in (min(self.lower_cost, upper), upper))
            self.callback(Progress(self.iteration, self.reported - self.started, *bounds))


def _pose(scene: Scene, parameters: Parameters, weights: Weights, cut_off: float) -> tuple[Problem, float]:
    """The problem, and the cost of one of its units."""
    p, rho = parameters.p, parameters.rho
    heaviest = float(weights.time.max(initial=0.0)) or 1.0
    time = weights.time / heaviest
    gain = scene.distance / cut_off
    np.minimum(gain, 1.0, out=gain)
    gain **= p
    np.subtract(1.0, gain, out=gain)
    if (time != 1).any():
        gain *= time[scene.pairs.frame]
    likeliest = 1.0
    if scene.ends is not None:
        first, second = scene.truth.probability, scene.estimate.probability
        likeliest = float(max(first.max(initial=0.0), second.max(initial=0.0))) or 1.0
        gain *= np.minimum(first[scene.ends[0]], second[scene.ends[1]]) / likeliest
    unit = cut_off**p * heaviest * likeliest
    switch = np.zeros(len(weights.switch))  # a step of weight 0 is free, even where gamma is infinite
    np.multiply(weights.switch, parameters.gamma**p / 2 / unit, out=switch, where=weights.switch > 0)
    if parameters.gamma < math.inf:
        # No pair gains more than the sum of the time weights, so any price above that forbids the switch.
        np.minimum(switch, 2 * time.sum(), out=switch)
    baseline = (time * ((1 - rho) * scene.truth.expected + rho * scene.estimate.expected)).sum() / likeliest
    sizes = len(scene.frames), len(scene.truth.ids), len(scene.estimate.ids)
    return Problem(*sizes, scene.pairs, gain, switch, float(baseline)), unit
