"""The outcome of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from tgospa_eval import Parameters, Result

from .._messages import Note
from .._results import EvaluationRecord
from .._run.scheduler import Setup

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
