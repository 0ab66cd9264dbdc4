"""From a scene to a result: pose the problem, run a solver, price its plan, and compare with its bound."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats
from ._breakdown import Matching
from ._parameters import Parameters, check_time_limit
from ._problem import Plan, Problem
from ._result import Result
from ._scene import Scene
from ._weights import checked_weights
from .solvers import Solver
from .solvers._assignment import solve_limit
from .solvers._base import Control, Solution
from .solvers._names import resolve_solver

# The bounds meet when they agree to this, relative to the cost.
OPTIMALITY_TOLERANCE = 1e-9
# A bound is a difference from the baseline, so it is lowered by this much of the baseline for rounding.
_ROUNDING = 8 * sys.float_info.epsilon
# Below this share of the baseline, that rounding is too coarse for the tolerance.
_SMALL_COST = 4 * _ROUNDING / OPTIMALITY_TOLERANCE


@dataclass(frozen=True)
class Progress:
    """A solver's proven bounds after one iteration, in the units of `Result.value`."""

    iteration: int
    seconds: float
    lower_bound: float
    upper_bound: float


@dataclass(frozen=True)
class _Weights:
    """Weights on the scene's own frames, and on the steps between them."""

    time: Floats
    switch: Floats


def evaluate(
    scene: Scene,
    parameters: Parameters,
    *,
    solver: str | Solver = "auto",
    time_weights: ArrayLike | None = None,
    switch_weights: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """TGOSPA of a scene whose edges were cut at `parameters.c`."""
    method = resolve_solver(solver)
    check_time_limit(time_limit)
    weights = _scene_weights(scene, time_weights, switch_weights)
    run = _Run(scene, parameters, weights, method, time_limit, callback)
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


def _scene_weights(
    scene: Scene, time_weights: ArrayLike | None, switch_weights: ArrayLike | None
) -> _Weights:
    length = scene.span.stop - scene.span.start
    time, switch = np.ones(len(scene.frames)), np.ones(max(len(scene.frames) - 1, 0))
    if time_weights is not None:
        time = checked_weights("time_weights", time_weights, length, length)[scene.frames - scene.span.start]
    if switch_weights is not None:
        given = checked_weights("switch_weights", switch_weights, max(length - 1, 0), length)
        if len(switch):
            # Across empty frames, a plan changes at the cheapest step.
            place = scene.frames - scene.span.start
            switch = np.minimum.reduceat(given[: place[-1]], place[:-1])
    return _Weights(time, switch)


class _Run:
    """One evaluation: its clock, and the best bounds on the cost so far."""

    def __init__(
        self,
        scene: Scene,
        parameters: Parameters,
        weights: _Weights,
        solver: Solver,
        time_limit: float | None,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        self.scene, self.parameters, self.weights, self.solver = scene, parameters, weights, solver
        self.callback = callback
        self.started = time.monotonic()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.iteration = 0
        self.lower_cost = 0.0
        self.upper_cost = math.inf

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def solve(self, cut_off: float) -> Result:
        """Solve with this cut-off, raise the lower bound, and price the plan with the true parameters."""
        problem, unit = _pose(self.scene, self.parameters, self.weights, cut_off)

        def raise_lower(bound: float) -> None:
            self.lower_cost = max(self.lower_cost, unit * (problem.baseline * (1 - _ROUNDING) - bound))

        def report(net_gain: float, bound: float) -> None:
            raise_lower(bound)
            if cut_off == self.parameters.c:
                self.upper_cost = min(self.upper_cost, unit * (problem.baseline * (1 + _ROUNDING) - net_gain))
            self._report()

        control = Control(self.deadline, report if self.callback else None)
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
        result = _price(self.scene, self.parameters, self.weights, plan, name)
        self.upper_cost = min(self.upper_cost, result.cost)
        self._report()
        return replace(result, _integer_metric=self.solver._integer_metric)

    def _report(self) -> None:
        if self.callback:
            self.iteration += 1
            upper = max(self.upper_cost, 0.0)
            bounds = (cost ** (1 / self.parameters.p) for cost in (min(self.lower_cost, upper), upper))
            self.callback(Progress(self.iteration, time.monotonic() - self.started, *bounds))


def _pose(scene: Scene, parameters: Parameters, weights: _Weights, cut_off: float) -> tuple[Problem, float]:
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
    unit = cut_off**p * heaviest
    switch = np.zeros(len(weights.switch))  # a step of weight 0 is free, even where gamma is infinite
    np.multiply(weights.switch, parameters.gamma**p / 2 / unit, out=switch, where=weights.switch > 0)
    if parameters.gamma < math.inf:
        # No pair gains more than the sum of the time weights, so any price above that forbids the switch.
        np.minimum(switch, 2 * time.sum(), out=switch)
    baseline = (time * ((1 - rho) * scene.truth.per_frame + rho * scene.estimate.per_frame)).sum()
    sizes = len(scene.frames), len(scene.truth.ids), len(scene.estimate.ids)
    return Problem(*sizes, scene.pairs, gain, switch, float(baseline)), unit


def _price(scene: Scene, parameters: Parameters, weights: _Weights, plan: Plan, solver: str) -> Result:
    """A plan's cost, summed from its parts so that nothing cancels. It claims no lower bound yet."""
    c, p, gamma, rho = parameters.c, parameters.p, parameters.gamma, parameters.rho
    num_frames, pairs = len(scene.frames), scene.pairs
    run, edge = plan.held_edges(pairs, num_frames)
    share, frame = plan.share[run], pairs.frame[edge]
    match_cost = share * weights.time[frame] * scene.distance[edge] ** p
    matched = np.bincount(frame, share, num_frames)
    missed, false = (np.maximum(side.per_frame - matched, 0.0) for side in (scene.truth, scene.estimate))
    missed_price, false_price = (1 - rho) * c**p * weights.time, rho * c**p * weights.time
    change_pair, change_frame, change = plan.changes(num_frames)
    change_cost = np.abs(change) * weights.switch[change_frame - 1]
    np.multiply(change_cost, gamma**p / 2, out=change_cost, where=change_cost > 0)
    parts = [
        float(part.sum()) for part in (match_cost, missed_price * missed, false_price * false, change_cost)
    ]
    cost = math.fsum(parts)
    baseline = (missed_price * scene.truth.per_frame).sum() + (false_price * scene.estimate.per_frame).sum()
    return Result(
        value=cost ** (1 / p),
        cost=cost,
        localisation=parts[0],
        missed=parts[1],
        false=parts[2],
        switching=parts[3],
        num_matches=float(matched.sum()),
        num_missed=float(missed.sum()),
        num_false=float(false.sum()),
        num_switches=float(np.abs(change).sum() / 2),
        lower_bound=0.0,
        upper_bound=cost ** (1 / p),
        status="approximate",
        integral=bool((plan.share == 1).all()),
        baseline=float(baseline),
        parameters=parameters,
        solver=solver,
        _matching=Matching(
            *(scene.frames, scene.truth, scene.estimate, pairs.truth, pairs.estimate, plan),
            *(missed_price, false_price, run, frame, match_cost),
            *(change_pair, change_frame, change, change_cost),
        ),
    )
