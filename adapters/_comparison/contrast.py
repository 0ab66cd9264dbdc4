"""Trackers against the baseline: each metric's test, and where the cost differs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tgospa_eval import Result
from tgospa_eval._internal import METRICS, OPTIMALITY_TOLERANCE, Flags, Floats

from .._run.method import Scores
from .permutation import ALPHA, Permuted, adjusted, permuted
from .records import Contrast, Costs, Difference, Verdict
from .totals import Additive, additive, tested_metrics

if TYPE_CHECKING:
    from .._api.evaluation import Evaluation

Groups = Mapping[str, Sequence[str]]
CauseCosts = Mapping[str, float]


def contrasts(
    trackers: Mapping[str, Evaluation], groups: Groups, swaps: Flags, causes: Mapping[str, CauseCosts]
) -> tuple[Contrast, ...]:
    """Each tracker against the first. `causes` has each one's cost by cause."""
    (baseline_name, baseline), *others = trackers.items()
    method, sizes = baseline._run.method, group_sizes(baseline, groups)
    keys = tested_metrics(method)
    metrics = [additive(method.metrics[key], method.parameters.p) for key in keys]
    firsts = [group_totals(metric, baseline, groups) for metric in metrics]
    tests = [
        [
            permuted(metric, first, group_totals(metric, other, groups), sizes, swaps)
            for metric, first in zip(metrics, firsts, strict=True)
        ]
        for _, other in others
    ]
    found = []
    for (name, other), own, p_values in zip(others, tests, adjusted(tests).tolist(), strict=True):
        costs = (
            _costs(baseline, other, causes[baseline_name], causes[name])
            if "tgospa" in method.metrics
            else None
        )
        differences = {
            key: _difference(key, baseline.combined, other.combined, test, p_value, costs)
            for key, test, p_value in zip(keys, own, p_values, strict=True)
        }
        found.append(Contrast(name, differences, costs))
    return tuple(found)


def _difference(
    metric: str, baseline: Scores, other: Scores, test: Permuted, adjusted_p: float, costs: Costs | None
) -> Difference:
    good = -1 if METRICS[metric].lower_is_better else 1
    verdict: Verdict = "better" if good * test.difference > 0 else "worse"
    if adjusted_p > ALPHA or (metric == "tgospa" and costs and costs.bounds[0] <= 0 <= costs.bounds[1]):
        verdict = "inconclusive"
    return Difference(
        baseline=_value(baseline, metric),
        value=_value(other, metric),
        difference=test.difference,
        interval=test.interval,
        p_value=test.p_value,
        adjusted_p_value=adjusted_p,
        verdict=verdict,
        groups_better=int((test.group_signs == good).sum()),
        groups_worse=int((test.group_signs == -good).sum()),
        capped=test.capped,
    )


def group_totals(metric: Additive, scored: Evaluation, groups: Groups) -> Floats:
    return np.array(
        [sum(metric.totals(scored._outcomes[name].total) for name in names) for names in groups.values()]
    )


def group_sizes(scored: Evaluation, groups: Groups) -> Floats:
    """In truth detections. A group without any still holds false ones, so it cannot weigh nothing."""
    rows = [sum(scored._outcomes[name].truth_rows for name in names) for names in groups.values()]
    return np.maximum(rows, 1.0)


def _value(scores: Scores, metric: str) -> float:
    return _result(scores).value if metric == "tgospa" else scores.others[metric][METRICS[metric].headline]


def _result(scores: Scores) -> Result:
    assert scores.tgospa is not None
    return scores.tgospa


def _costs(baseline: Evaluation, other: Evaluation, before: CauseCosts, after: CauseCosts) -> Costs:
    first, second = _result(baseline.combined), _result(other.combined)
    parts = ["localisation", "missed", "false", "switching"] + ["existence"] * (
        "existence" in second.to_dict()
    )
    causes = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in {**before, **after}}
    return Costs(
        _change(first, second, "cost"),
        {part: _change(first, second, part) for part in parts},
        {
            name: _change(_result(scores), _result(other.sequences[name]), "cost")
            for name, scores in baseline.sequences.items()
        },
        "optimal" if first.status == second.status == "optimal" else "approximate",
        (_lowest(second) - first.value, second.value - _lowest(first)),
        {
            name: _real(causes[name], first, second)
            for name in sorted(causes, key=lambda name: -abs(causes[name]))
        },
    )


def _change(first: Result, second: Result, field: str) -> float:
    return _real(getattr(second, field) - getattr(first, field), first, second)


def _real(change: float, first: Result, second: Result) -> float:
    """A change in cost, or 0 if it may be no more than rounding."""
    return change if abs(change) > OPTIMALITY_TOLERANCE * max(first.cost, second.cost) else 0.0


def _lowest(result: Result) -> float:
    return result.value if result.status == "optimal" else result.lower_bound
