"""The scores at several values of --min-confidence, from rows that were read once."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count, groupby

import numpy as np

from tgospa_eval._internal import OPTIMALITY_TOLERANCE, Floats

from .._results import EvaluationRecord, add_up
from .._run.method import Method, Scores
from .._run.pool import local_pool
from .._run.scheduler import Advance, Reference
from .._run.scoring import ScoredSequence
from .._stages.pairing import apply_rules
from .._stages.reading import Truth

_DROPPED = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85)  # about these shares of the rows
_LEEWAY = 0.2


@dataclass(frozen=True)
class Threshold:
    """The combined `scores` with this `min_confidence`, which drops `dropped_rows` more tracker rows.

    The first threshold of a curve is the run's own, which may be None.
    """

    min_confidence: float | None
    dropped_rows: int
    scores: Scores


def confidence_curve_of(
    evaluation: EvaluationRecord, reference: Reference, advance: Advance | None
) -> tuple[Threshold, ...]:
    outcomes, method = evaluation._outcomes, replace(reference.method, keep=False)
    thresholds = thresholds_for(_confidences_of(outcomes.values()))
    if not thresholds:
        return ()
    tasks = [
        ((least, name), (reference.truths[name], outcome, method, least))
        for least in thresholds
        for name, outcome in outcomes.items()
    ]
    curve = [Threshold(method.settings.min_confidence, 0, evaluation.combined)]
    sizes = [2 * truth.size for _, (truth, *_) in tasks]
    with (
        local_pool(method.settings.jobs, sizes, processes=False) as pool,
        closing(pool.run(_rescore, tasks)) as done,
    ):
        for least, group in groupby(done, key=lambda task: task[0][0]):
            sequences = {name: outcome for (_, name), outcome in group}
            curve.append(Threshold(least, thresholds[least], add_up(method, sequences)[0]))
            if advance:
                advance(len(curve) * len(outcomes), len(outcomes) + len(tasks))
    return tuple(curve)


def _confidences_of(outcomes: Iterable[ScoredSequence]) -> Floats:
    """Those of all the tracker's rows, sorted; or none, unless every row has one."""
    sides = [outcome.whole.estimate for outcome in outcomes if outcome.whole and len(outcome.whole.estimate)]
    if not sides or any(rows.confidence is None for rows in sides):
        return np.empty(0)
    values = np.sort(np.concatenate([rows.confidence for rows in sides]))
    return values if np.isfinite(values).all() else np.empty(0)


def thresholds_for(confidences: Floats) -> dict[float, int]:
    """Round values that drop more and more of these sorted confidences, and how many each drops."""
    steps = np.flatnonzero(np.diff(confidences)) + 1  # the numbers of rows that a threshold can drop
    found = {}
    if len(steps) <= len(_DROPPED):
        ranges = [(step, step) for step in steps]
    else:
        leeways = [(share, _LEEWAY * min(share, 1 - share)) for share in _DROPPED]
        wanted = len(confidences) * np.array([(share - by, share + by) for share, by in leeways])
        ranges = [*steps[np.minimum(steps.searchsorted(wanted), len(steps) - 1)]]
    for fewest, most in ranges:
        value = _roundest(float(confidences[fewest - 1]), float(confidences[most]))
        found[int(confidences.searchsorted(value))] = value
    return {value: dropped for dropped, value in sorted(found.items())}


def _roundest(low: float, high: float) -> float:
    """The greatest number with the fewest digits that lies above `low`, and not above `high`."""
    for decimals in count(-math.ceil(math.log10(max(abs(low), abs(high))))):
        value = round(high, decimals)
        value = value if value <= high else round(value - 10.0**-decimals, decimals)
        if low < value <= high:
            break
    return value + 0.0  # never -0


def _rescore(truth: Truth, outcome: ScoredSequence, method: Method, least: float) -> ScoredSequence:
    """The sequence's totals as --min-confidence gives them: the benchmark's rules apply to what is left."""
    pair = outcome.whole
    assert pair is not None
    if pair.estimate.confidence is None or (kept := pair.estimate.confidence >= least).all():
        return outcome
    pairs = apply_rules(truth, replace(pair, estimate=pair.estimate.take(kept)), method.settings, [])
    parts, total = method.totals_by_class(pairs)
    return replace(outcome, parts=parts, total=total)


def best_of(curve: Iterable[Threshold]) -> Threshold:
    """The one with the lowest TGOSPA, and of equals the first."""
    costs = [(point.scores.tgospa.cost, point) for point in curve if point.scores.tgospa]
    least = min(cost for cost, _ in costs)
    return next(point for cost, point in costs if cost <= least * (1 + OPTIMALITY_TOLERANCE))
