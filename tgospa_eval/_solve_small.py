"""What `_solve` does, for a small scene: solve, check the plan, price it, and compare with the bound."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Floats
from ._breakdown import Matching
from ._distances import Edges
from ._parameters import Parameters
from ._pricing import price
from ._problem import Plan
from ._result import Result
from ._scene import Encounters, Scene
from ._solve import OPTIMALITY_TOLERANCE, ROUNDING
from ._weights import Weights, scene_weights
from .solvers._small import SmallSolution, is_small, solve_small


def settle(
    found: Encounters,
    parameters: Parameters,
    time_weights: ArrayLike | None,
    switch_weights: ArrayLike | None,
) -> Result | None:
    """The result of solver `auto`, if the scene is small and its optimum is soon proven."""
    if not is_small(found):
        return None
    frames, truth, estimate, edges, span = found
    weights = scene_weights(frames, span, time_weights, switch_weights)
    heaviest = 1.0 if time_weights is None else float(weights.time.max())
    if not heaviest or (parameters.gamma == math.inf and not weights.switch.all()):
        return None
    edge_cost = edges.distance**parameters.p
    answer = solve_small(found, parameters, weights, heaviest, edge_cost)
    if answer is None:
        return None
    solver = "assignment" if parameters.gamma in (0, math.inf) else "auto"
    if not _is_feasible(found, answer):
        raise RuntimeError(f"solver {solver!r} gave an infeasible plan; please report this")
    if truth.existence is None and estimate.existence is None:
        return _price_quickly(found, parameters, weights, answer, edge_cost, solver)
    result = _price_in_full(found, parameters, weights, answer.held, solver)
    lower_bound = _proven(result.cost, answer.gap, result.baseline, parameters.p)
    return None if lower_bound is None else replace(result, lower_bound=lower_bound, status="optimal")


def _is_feasible(found: Encounters, answer: SmallSolution) -> bool:
    from ._solve_small_kernels import is_feasible

    held, edge_pair, _ = answer
    for side, ends in ((found.truth, found.edges.truth), (found.estimate, found.edges.estimate)):
        scratch = np.zeros(held.shape[1] + len(side.ids), np.int64)
        if not is_feasible(held, edge_pair, ends, side.track, scratch):
            return False
    return True


def _proven(cost: float, gap: float, baseline: float, p: float) -> float | None:
    """The lower bound on the value, if it meets this cost."""
    lower_cost = max(cost - gap - ROUNDING * baseline, 0.0)
    return lower_cost ** (1 / p) if lower_cost >= cost * (1 - OPTIMALITY_TOLERANCE) else None


def _price_quickly(
    found: Encounters,
    parameters: Parameters,
    weights: Weights,
    answer: SmallSolution,
    edge_cost: Floats,
    solver: str,
) -> Result | None:
    """The totals that `_price_in_full` would give. That is put off until a breakdown is asked for."""
    from ._solve_small_kernels import tally

    frames, truth, estimate, edges, span = found
    c, p, gamma, rho = parameters.c, parameters.p, parameters.gamma, parameters.rho
    localisation, missed, false, changed, matched, num_changes, num_matches = tally(
        answer.held, edges.truth, answer.edge_pair, edge_cost, truth.start, estimate.start, *weights
    )
    missed, false = (1 - rho) * c**p * missed, rho * c**p * false
    switching = gamma**p / 2 * changed if changed else 0.0
    cost, baseline = math.fsum((localisation, missed, false, switching)), missed + false + c**p * matched
    lower_bound = _proven(cost, answer.gap, baseline, p)
    if lower_bound is None:
        return None
    # Copied, so that the result does not keep the spare room after the edges.
    edges = Edges(edges.truth.copy(), edges.estimate.copy(), edges.distance.copy())
    return Result(
        value=cost ** (1 / p),
        cost=cost,
        localisation=localisation,
        missed=missed,
        false=false,
        switching=switching,
        num_matches=float(num_matches),
        num_missed=float(len(truth.track) - num_matches),
        num_false=float(len(estimate.track) - num_matches),
        num_switches=num_changes / 2,
        lower_bound=lower_bound,
        upper_bound=cost ** (1 / p),
        status="optimal",
        integral=True,
        baseline=baseline,
        parameters=parameters,
        solver=solver,
        _matching=partial(
            _matching, Encounters(frames, truth, estimate, edges, span), parameters, weights, answer.held
        ),
    )


def _price_in_full(
    found: Encounters, parameters: Parameters, weights: Weights, held: Flags, solver: str
) -> Result:
    padded = np.zeros((held.shape[1], len(held) + 2), dtype=bool)
    padded[:, 1:-1] = held.T
    pair, frame = (padded[:, 1:] != padded[:, :-1]).nonzero()
    plan = Plan(pair[::2], frame[::2], frame[1::2], np.ones(len(pair) // 2))
    return price(Scene.from_edges(*found), parameters, weights, plan, solver)


def _matching(found: Encounters, parameters: Parameters, weights: Weights, held: Flags) -> Matching:
    return _price_in_full(found, parameters, weights, held, "")._matches()
