"""The result of an evaluation, and how results combine."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from ._arrays import Floats, Ints, Labels
from ._breakdown import Breakdown
from ._matching import Matching
from ._parameters import Parameters

Status = Literal["optimal", "approximate"]

_PARTS = ("localisation", "missed", "false", "switching")
_COUNTS = ("num_matches", "num_missed", "num_false", "num_switches")
SCALAR_FIELDS = (
    *("value", "cost", *_PARTS, *_COUNTS),
    *("lower_bound", "upper_bound", "gap", "status", "integral", "score", "baseline"),
)


@dataclass(frozen=True, kw_only=True)
class Result:
    """TGOSPA, its parts and its proof. Every figure is that of one feasible plan.

    `value` is the metric and `cost` its p-th power; `localisation`, `missed`, `false`, `switching` and
    `existence` add up to `cost`. The last is the mismatch of matched pairs' existence probabilities, and 0
    without them. Counts are unweighted, and can be fractional. The bounds are in the units of `value`,
    and `status` is "optimal" only when they meet. `integral` says that the plan is binary. `baseline` is
    the cost of assigning nothing, and `solver` names the method that ran.
    """

    value: float
    cost: float
    localisation: float
    missed: float
    false: float
    switching: float
    existence: float = 0.0
    num_matches: float
    num_missed: float
    num_false: float
    num_switches: float
    lower_bound: float
    upper_bound: float
    status: Status
    integral: bool
    baseline: float
    parameters: Parameters
    solver: str
    _integer_metric: bool = field(default=False, repr=False)
    _has_existence: bool = field(default=False, repr=False)
    _matching: Matching | Callable[[], Matching] | None = field(default=None, repr=False, compare=False)

    @property
    def score(self) -> float:
        """1 − cost / baseline: higher is better, at most 1. This package's own; not a metric."""
        return 1.0 - self.cost / self.baseline if self.baseline else 1.0

    @property
    def gap(self) -> float:
        """The distance between the bounds, as a fraction of `value`."""
        return (self.upper_bound - self.lower_bound) / self.upper_bound if self.upper_bound else 0.0

    def to_dict(self) -> dict[str, float | str | bool]:
        """Every scalar field, by name; `existence` only where probabilities were given."""
        names = list(SCALAR_FIELDS)
        if self._has_existence:
            names.insert(names.index("switching") + 1, "existence")
        return {name: getattr(self, name) for name in names}

    def breakdown(self) -> Breakdown:
        """Where the cost comes from: its causes, and tables of errors, frames, tracks and switches."""
        return Breakdown(self._matches())

    def _matches(self) -> Matching:
        if self._matching is None:
            raise ValueError("this result holds totals only; take the breakdown of one sequence's own result")
        return self._matching() if callable(self._matching) else self._matching

    def totals(self) -> Result:
        """The same result without its plan: small to keep or send, but with no `breakdown`."""
        return replace(self, _matching=None)


def matches_of(result: Result) -> tuple[Ints, Labels, Labels, Floats]:
    """Each assigned pair of detections closer than c: its frame, truth id, estimate id and share."""
    m = result._matches()
    ids = m.truth.ids[m.pairs.truth[m.match_pair]], m.estimate.ids[m.pairs.estimate[m.match_pair]]
    return m.frames[m.match_frame], *ids, m.match_share


def combine(results: Iterable[Result]) -> Result:
    """The metric of the disjoint union of sequences or classes: costs add, then the root is taken."""
    parts = list(results)
    if not parts:
        raise ValueError("combine needs at least one result")
    first = parts[0]
    for part in parts:
        if part.parameters != first.parameters:
            raise ValueError(f"cannot combine results for {first.parameters} and {part.parameters}")
        if part._integer_metric != first._integer_metric:
            raise ValueError("cannot combine results of the integer metric (milp) with relaxed ones")
    if len(parts) == 1:
        return first
    p = first.parameters.p
    sums = {
        name: math.fsum(getattr(part, name) for part in parts)
        for name in ("cost", "baseline", "existence", *_PARTS, *_COUNTS)
    }
    value = sums["cost"] ** (1 / p)
    return Result(
        value=value,
        lower_bound=min(math.fsum(part.lower_bound**p for part in parts) ** (1 / p), value),
        upper_bound=value,
        status="optimal" if all(part.status == "optimal" for part in parts) else "approximate",
        integral=all(part.integral for part in parts),
        parameters=first.parameters,
        solver="+".join(sorted({name for part in parts for name in part.solver.split("+")})),
        _integer_metric=first._integer_metric,
        _has_existence=any(part._has_existence for part in parts),
        **sums,  # type: ignore[arg-type]
    )
