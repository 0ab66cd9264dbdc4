"""From a small scene's edges to its result, by way of a table of gains by frame and pair."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Flags, Floats, Ints
from .._breakdown import Matching
from .._distances import Edges
from .._parameters import Parameters
from .._pricing import price
from .._problem import Plan
from .._result import Result
from .._scene import Encounters, Scene
from .._solve import OPTIMALITY_TOLERANCE, ROUNDING
from .._weights import Weights, scene_weights
from .descent import Table, descend

_MOST_VARIABLES = 10_000  # frames times pairs
_MOST_FRAMES = 400
_MOST_PAIRS = 160
_MOST_CELLS = 16_000  # truth tracks times estimate tracks
# A plan that changes at a capped price is a whole unit from the bound, and its true cost is further still.
_WIDEST_GAP = 1e-6
LONGEST_SECONDS = 0.1  # it does not look at the clock, but within these sizes it ends well before this

_barred = ContextVar("barred", default=False)


@contextmanager
def general_way() -> Iterator[None]:
    """Inside this, small scenes are solved like the rest. A few of them do not repay more compiling."""
    token = _barred.set(True)
    try:
        yield
    finally:
        _barred.reset(token)


class _Answer(NamedTuple):
    """held[frame, pair] is the plan, and no plan costs more than `gap` less."""

    held: Flags
    edge_pair: Ints
    gap: float


def settle(
    found: Encounters,
    parameters: Parameters,
    time_weights: ArrayLike | None,
    switch_weights: ArrayLike | None,
) -> Result | None:
    """The result of solver `auto`, if the scene is small and its optimum is soon proven."""
    frames, truth, estimate, edges, span = found
    small = len(frames) <= _MOST_FRAMES and len(truth.ids) * len(estimate.ids) <= _MOST_CELLS
    if not small or not 0 < len(edges.distance) <= _MOST_VARIABLES or _barred.get():
        return None
    weights = scene_weights(frames, span, time_weights, switch_weights)
    heaviest = 1.0 if time_weights is None else float(weights.time.max())
    if not heaviest or (parameters.gamma == math.inf and not weights.switch.all()):
        return None
    edge_cost = edges.distance**parameters.p
    answer = _solve(found, parameters, weights, heaviest, edge_cost)
    if answer is None:
        return None
    solver = "assignment" if parameters.gamma in (0, math.inf) else "auto"
    if truth.existence is None and estimate.existence is None:
        return _price_quickly(found, parameters, weights, answer, edge_cost, solver)
    result = _price_in_full(found, parameters, weights, answer.held, solver)
    lower_bound = _proven(result.cost, answer.gap, result.baseline, parameters.p)
    return None if lower_bound is None else replace(result, lower_bound=lower_bound, status="optimal")


def _solve(
    found: Encounters, parameters: Parameters, weights: Weights, heaviest: float, edge_cost: Floats
) -> _Answer | None:
    """Amounts are in the units of `Problem`: a perfect match in the heaviest frame gains 1."""
    from . import table_kernels

    frames, truth, estimate, edges, _ = found
    length, full = len(frames), parameters.c**parameters.p
    edge_gain = (full - edge_cost) / full
    if truth.existence is not None or estimate.existence is not None:
        edge_gain *= np.minimum(truth.probability[edges.truth], estimate.probability[edges.estimate])
    ends, edge_pair = np.empty((_MOST_PAIRS, 2), np.int64), np.empty(len(edge_gain), np.int64)
    room = np.empty(_MOST_VARIABLES)
    num_pairs, num_truth, num_tracks = table_kernels.lay_out(
        *(edges.truth, edges.estimate, edge_gain, truth.track, estimate.track, truth.start),
        weights.time if heaviest == 1 else weights.time / heaviest,
        *(np.zeros((len(truth.ids) + 1, len(estimate.ids)), np.int64), ends, edge_pair, room),
    )
    if not num_pairs:
        return None
    # No pair gains more than 1 in a frame, so from that price on no switch pays.
    switch, step = np.zeros(length), parameters.gamma**parameters.p / 2 / full
    switch[1:] = length if step == math.inf else np.minimum(weights.switch / heaviest * step, length)
    gain = room[: length * num_pairs].reshape(length, num_pairs)
    table = Table(ends[:num_pairs], num_truth, num_tracks, gain, switch)
    if switch[-1] == length and (switch[1:] == length).all():
        held, gap = descend(table._replace(gain=gain.sum(axis=0, keepdims=True), switch=switch[:1]))
        held = held.repeat(length, axis=0)
    else:
        held, gap = descend(table)
    if not gap <= _WIDEST_GAP:
        return None
    if not parameters.gamma:
        _hold_from_the_start(held, table)
    return _Answer(held, edge_pair, gap * full * heaviest)


def _hold_from_the_start(held: Flags, table: Table) -> None:
    """Where switches are free, a pair that is the first of both its tracks should still not count as one."""
    first, earliest = held.argmax(axis=0).tolist(), [len(held)] * table.num_tracks
    used = [(pair, *ends) for pair, ends in enumerate(table.ends.tolist()) if held[first[pair], pair]]
    for pair, truth, estimate in used:
        earliest[truth] = min(earliest[truth], first[pair])
        earliest[estimate] = min(earliest[estimate], first[pair])
    for pair, truth, estimate in used:
        if first[pair] == earliest[truth] == earliest[estimate]:
            held[: first[pair], pair] = True


def _proven(cost: float, gap: float, baseline: float, p: float) -> float | None:
    """The lower bound on the value, if it meets this cost."""
    lower_cost = max(cost - gap - ROUNDING * baseline, 0.0)
    return lower_cost ** (1 / p) if lower_cost >= cost * (1 - OPTIMALITY_TOLERANCE) else None


def _price_quickly(
    found: Encounters,
    parameters: Parameters,
    weights: Weights,
    answer: _Answer,
    edge_cost: Floats,
    solver: str,
) -> Result | None:
    """The totals that `_price_in_full` would give. That is put off until a breakdown is asked for."""
    from . import table_kernels

    frames, truth, estimate, edges, span = found
    c, p, gamma, rho = parameters.c, parameters.p, parameters.gamma, parameters.rho
    localisation, missed, false, changed, matched, num_changes, num_matches = table_kernels.tally(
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
