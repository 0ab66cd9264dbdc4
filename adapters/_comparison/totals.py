"""Each metric as totals that add up over sequences, and the way from their sums to its value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from tgospa_eval._internal import METRICS, OPTIMALITY_TOLERANCE, Floats, Metric

from .._run.method import Method, Totals


@dataclass(frozen=True)
class Additive:
    """`value` works along the last axis. Values are tied within `absolute` + `relative` × their size."""

    totals: Callable[[Totals], Floats]
    value: Callable[[Floats], Floats]
    perfect: float = 1.0
    relative: float = 1e-12
    absolute: float = 1e-12


def tested_metrics(method: Method) -> list[str]:
    """Those whose totals are numbers to add up, since the test needs their value for thousands of swaps."""
    return [name for name in method.metrics if METRICS[name].summed and METRICS[name].headline]


def additive(metric: Metric, p: float) -> Additive:
    def totals(found: Totals) -> Floats:
        return metric.numbers(found.by_metric[metric.name])

    if metric.name == "tgospa":
        return Additive(totals, lambda sums: sums[..., 0] ** (1 / p), 0.0, OPTIMALITY_TOLERANCE / p, 0.0)
    own = METRICS[metric.name]  # also where TrackEval computes the totals
    return Additive(totals, own.headlines, 0.0 if own.lower_is_better else 1.0)
