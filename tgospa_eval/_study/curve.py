"""The result of a study, and the mean over runs that gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._parameters import Parameters
from .._result import Status

PARTS = ("localisation", "missed", "false", "switching", "existence")


class RunCosts(NamedTuple):
    """One run's costs, shape (parts, steps), not yet divided by the step."""

    costs: Floats
    optimal: bool
    has_existence: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve:
    """TGOSPA against time. Each array has an entry per step, and `frames` are those steps' frame numbers.

    A figure is the p-th root of the mean over runs of a cost divided by the step, so the parts' p-th powers
    add up to that of `value`. `overall` is the p-th root of the mean over runs and steps. `status` is
    "optimal" only if the bounds met at every step of every run.
    """

    value: Floats
    localisation: Floats
    missed: Floats
    false: Floats
    switching: Floats
    existence: Floats
    overall: float
    frames: Ints
    num_runs: int
    status: Status
    parameters: Parameters
    _has_existence: bool = field(default=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The value and its parts, as lists under "steps" and as numbers under "overall"."""
        names = ("value", *PARTS[: 4 + self._has_existence])
        return {
            "steps": {name: getattr(self, name).tolist() for name in names},
            "overall": {name: _overall(getattr(self, name), self.parameters.p) for name in names},
        }


def _overall(figures: Floats, p: float) -> float:
    return float(np.mean(figures**p) ** (1 / p))


def average(runs: Sequence[RunCosts], frames: range, parameters: Parameters) -> Curve:
    p = parameters.p
    means = np.mean([run.costs for run in runs], axis=0) / np.arange(1, len(frames) + 1)
    value = means.sum(axis=0) ** (1 / p)
    return Curve(
        value=value,
        overall=_overall(value, p),
        frames=np.arange(frames.start, frames.stop),
        num_runs=len(runs),
        status="optimal" if all(run.optimal for run in runs) else "approximate",
        parameters=parameters,
        _has_existence=any(run.has_existence for run in runs),
        **dict(zip(PARTS, means ** (1 / p), strict=True)),
    )
