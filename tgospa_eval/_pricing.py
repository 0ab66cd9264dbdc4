"""The cost of a plan, summed from its parts so that nothing cancels."""

from __future__ import annotations

import math

import numpy as np

from ._arrays import Floats, Ints
from ._cameras import Cameras, SharedPlan
from ._matching import Matching, Uncertain
from ._parameters import Parameters
from ._problem import Plan
from ._result import Result
from ._scene import Scene
from ._weights import Weights


def price(
    scene: Scene,
    parameters: Parameters,
    weights: Weights,
    plan: Plan,
    solver: str,
    cameras: Cameras | None = None,
) -> Result:
    """The plan's result. It claims no lower bound yet."""
    c, p, gamma, rho = parameters.c, parameters.p, parameters.gamma, parameters.rho
    num_frames, pairs, sides = len(scene.frames), scene.pairs, (scene.truth, scene.estimate)
    integral, shared_plan = bool((plan.share == 1).all()), None
    if cameras is None:
        change_pair, change_frame, change = plan.changes(num_frames)
    else:
        merged_pair, time, change = plan.changes(cameras.num_times)
        change_pair, change_frame = cameras.place(merged_pair, time, change > 0)
        plan, shared_plan = cameras.spread(plan), SharedPlan(cameras, plan, merged_pair, time)
    run, edge = plan.held_edges(pairs, num_frames)
    share, frame = plan.share[run], pairs.frame[edge]
    match_cost = share * weights.time[frame] * scene.distance[edge] ** p
    matched = np.bincount(frame, share, num_frames)
    missed, false = (np.maximum(side.per_frame - matched, 0.0) for side in sides)
    missed_price, false_price = (1 - rho) * c**p * weights.time, rho * c**p * weights.time
    missed_cost, false_cost = missed_price * missed, false_price * false
    uncertain, existence = None, 0.0
    if scene.ends is not None:
        shared, uncertain = _uncertain(scene, edge, share, missed_price, false_price)
        match_cost *= shared
        missed_cost, false_cost, existence = (
            uncertain.missed,
            uncertain.false,
            float(uncertain.existence.sum()),
        )
    change_cost = np.abs(change) * weights.switch[change_frame - 1]
    np.multiply(change_cost, gamma**p / 2, out=change_cost, where=change_cost > 0)
    parts = [float(part.sum()) for part in (match_cost, missed_cost, false_cost, change_cost)]
    cost = math.fsum([*parts, existence])
    baseline = (missed_price * scene.truth.expected).sum() + (false_price * scene.estimate.expected).sum()
    return Result(
        value=cost ** (1 / p),
        cost=cost,
        localisation=parts[0],
        missed=parts[1],
        false=parts[2],
        switching=parts[3],
        existence=existence,
        num_matches=float(matched.sum()),
        num_missed=float(missed.sum()),
        num_false=float(false.sum()),
        num_switches=float(np.abs(change).sum() / 2),
        lower_bound=0.0,
        upper_bound=cost ** (1 / p),
        status="approximate",
        integral=integral,
        baseline=float(baseline),
        parameters=parameters,
        solver=solver,
        _has_existence=uncertain is not None,
        _matching=Matching(
            *(scene.frames, scene.truth, scene.estimate, pairs, plan),
            *(missed_price, false_price, run, edge, match_cost),
            *(change_pair, change_frame, change, change_cost),
            uncertain=uncertain,
            shared_plan=shared_plan,
        ),
    )


def _uncertain(
    scene: Scene, edge: Ints, share: Floats, missed_price: Floats, false_price: Floats
) -> tuple[Floats, Uncertain]:
    """The probability that each match's two detections share, and the costs of all the rest."""
    assert scene.ends is not None
    sides, ends = (scene.truth, scene.estimate), [end[edge] for end in scene.ends]
    shared = np.minimum(scene.truth.probability[ends[0]], scene.estimate.probability[ends[1]])
    unmatched, surplus = [], np.zeros(len(edge))
    for side, end, per_frame in zip(sides, ends, (missed_price, false_price), strict=True):
        unit, probability = per_frame[side.frame], side.probability
        unmatched.append(unit * probability * np.maximum(1 - np.bincount(end, share, len(unit)), 0.0))
        surplus += share * unit[end] * (probability[end] - shared)
    return shared, Uncertain(unmatched[0], unmatched[1], surplus)
