"""Trackers against the baseline: each metric's test, where the cost differs, and who wins the sweep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from tgospa_eval import Parameters, Result, combine
from tgospa_eval._internal import METRICS, OPTIMALITY_TOLERANCE, Flags, Floats

from .._fields import parts_of
from .._messages import Note
from .._results import EvaluationRecord
from .._run.method import Scores
from .._run.scheduler import Setup
from . import permutation
from .permutation import ALPHA, Additive, Permuted, permutation_test

Groups = Mapping[str, Sequence[str]]
CauseCosts = Mapping[str, float]
Verdict = Literal["better", "worse", "inconclusive"]


@dataclass(frozen=True)
class Difference:
    """One metric's combined `value` less the `baseline`'s, with ratios as fractions.

    `interval` is at 95%, and infinite with too few groups. It leaves out 0 just when `p_value` is at most
    0.05. The `verdict` goes by `adjusted_p_value`, which holds over all metrics and trackers of the run.
    `capped` says of each limit whether it was cut off where the better tracker would be more than perfect.
    """

    baseline: float
    value: float
    difference: float
    interval: tuple[float, float]
    p_value: float
    adjusted_p_value: float
    verdict: Verdict
    groups_better: int
    groups_worse: int
    capped: tuple[bool, bool]


@dataclass(frozen=True)
class Costs:
    """TGOSPA's cost less the baseline's. `parts`, `causes` and `sequences` each add up to `difference`.

    `bounds` enclose the true difference of the values, where `status` is "approximate".
    """

    difference: float
    parts: Mapping[str, float]
    sequences: Mapping[str, float]
    status: str
    bounds: tuple[float, float]
    causes: Mapping[str, float]


@dataclass(frozen=True)
class Contrast:
    """One tracker against the baseline, by metric: "tgospa", "hota", "clear" and "identity"."""

    name: str
    metrics: Mapping[str, Difference]
    costs: Costs | None

    @property
    def status(self) -> str:
        """Whether both trackers' TGOSPA is "optimal", or "approximate"."""
        return self.costs.status if self.costs else "optimal"


@dataclass(frozen=True)
class Cell:
    """All trackers at one point of the sweep. Several `winners` are tied.

    `margin` is how far their value lies below the next one, as a fraction of that. `proven` is False if
    an approximate value leaves open who wins.
    """

    parameters: Parameters
    results: Mapping[str, Result]
    winners: tuple[str, ...]
    margin: float
    proven: bool

    @property
    def status(self) -> str:
        optimal = all(result.status == "optimal" for result in self.results.values())
        return "optimal" if optimal else "approximate"


@dataclass(frozen=True, repr=False)
class ComparisonRecord:
    baseline: str
    groups: Mapping[str, tuple[str, ...]]
    comparisons: tuple[Contrast, ...]
    sweep: tuple[Cell, ...]
    trackers: Mapping[str, EvaluationRecord]
    exact: bool
    permutations: int
    seed: int
    warnings: tuple[str, ...]
    _notes: tuple[Note, ...] = field(default=(), compare=False)

    @property
    def _run(self) -> Setup:
        return self.trackers[self.baseline]._run

    @property
    def _failures(self) -> list[str]:
        """Nothing is required of the baseline."""
        return [
            f"{each.name}: {text}" for each in self.comparisons for text in self.trackers[each.name]._failures
        ]


def contrast_trackers(
    trackers: Mapping[str, EvaluationRecord], groups: Groups, swaps: Flags, causes: Mapping[str, CauseCosts]
) -> tuple[Contrast, ...]:
    """Each tracker against the first. `causes` has each one's cost by cause."""
    (baseline_name, baseline), *others = trackers.items()
    method, sizes = baseline._run.method, group_sizes(baseline, groups)
    keys = permutation.tested_metrics(method)
    metrics = [permutation.additive(method.metrics[key], method.parameters.p) for key in keys]
    firsts = [group_totals(metric, baseline, groups) for metric in metrics]
    tests = [
        [
            permutation_test(metric, first, group_totals(metric, other, groups), sizes, swaps)
            for metric, first in zip(metrics, firsts, strict=True)
        ]
        for _, other in others
    ]
    found, adjusted = [], permutation.adjust_p_values(tests).tolist()
    for (name, other), own, p_values in zip(others, tests, adjusted, strict=True):
        costs = None
        if "tgospa" in method.metrics:
            costs = _costs(baseline, other, causes[baseline_name], causes[name])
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


def group_totals(metric: Additive, scored: EvaluationRecord, groups: Groups) -> Floats:
    return np.array(
        [sum(metric.totals(scored._outcomes[name].total) for name in names) for names in groups.values()]
    )


def group_sizes(scored: EvaluationRecord, groups: Groups) -> Floats:
    """In truth detections. A group without any still holds false ones, so it cannot weigh nothing."""
    rows = [sum(scored._outcomes[name].truth_rows for name in names) for names in groups.values()]
    return np.maximum(rows, 1.0)


def _value(scores: Scores, metric: str) -> float:
    return _result(scores).value if metric == "tgospa" else scores.others[metric][METRICS[metric].headline]


def _result(scores: Scores) -> Result:
    assert scores.tgospa is not None
    return scores.tgospa


def _costs(
    baseline: EvaluationRecord, other: EvaluationRecord, before: CauseCosts, after: CauseCosts
) -> Costs:
    first, second = _result(baseline.combined), _result(other.combined)
    causes = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in {**before, **after}}
    causes = {name: causes[name] for name in sorted(causes, key=lambda name: -abs(causes[name]))}
    pairs = {name: (_result(own), _result(other.sequences[name])) for name, own in baseline.sequences.items()}
    return Costs(
        difference=_change(first, second, "cost"),
        parts={part: _change(first, second, part) for part in parts_of([second])},
        sequences={name: _change(*pair, "cost") for name, pair in pairs.items()},
        status="optimal" if first.status == second.status == "optimal" else "approximate",
        bounds=(_lowest(second) - first.value, second.value - _lowest(first)),
        causes={name: _real(change, first, second) for name, change in causes.items()},
    )


def _change(first: Result, second: Result, field: str) -> float:
    return _real(getattr(second, field) - getattr(first, field), first, second)


def _real(change: float, first: Result, second: Result) -> float:
    """A change in cost, or 0 if it may be no more than rounding."""
    return change if abs(change) > OPTIMALITY_TOLERANCE * max(first.cost, second.cost) else 0.0


def _lowest(result: Result) -> float:
    return result.value if result.status == "optimal" else result.lower_bound


def sweep_cells(trackers: Mapping[str, EvaluationRecord]) -> tuple[Cell, ...]:
    swept = [
        map(combine, zip(*(outcome.total.sweep for outcome in scored._outcomes.values()), strict=True))
        for scored in trackers.values()
    ]
    return tuple(_cell(dict(zip(trackers, results, strict=True))) for results in zip(*swept, strict=True))


def _cell(results: Mapping[str, Result]) -> Cell:
    best = min(results.values(), key=lambda result: result.cost)
    winners = {
        name: result
        for name, result in results.items()
        if result.cost <= best.cost * (1 + OPTIMALITY_TOLERANCE)
    }
    losers = [result for name, result in results.items() if name not in winners]
    margin = 1 - best.value / min(result.value for result in losers) if losers else 0.0
    exact = all(result.status == "optimal" for result in winners.values())
    proven = (exact or len(winners) == 1) and all(
        result.status == "optimal" or result.lower_bound > best.upper_bound for result in losers
    )
    return Cell(best.parameters, results, tuple(winners), margin, proven)
