"""The causes of an evaluation's cost, each with its worst examples."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tgospa_eval._internal import Columns, Ints, Labels

from .._results import EvaluationRecord, Place
from .meanings import MEANINGS

MOST_EXAMPLES = 5
_OCCASIONAL = ("existence", "handover")  # listed only with probabilities, and with several cameras


@dataclass(frozen=True)
class Example:
    """One switch, or a run of frames in which the same tracks make the same error.

    The frames are times if the data has those. An id is None where no such track is involved, and only a
    switch has an `old_estimate_id`. `camera` is None unless there are several.
    """

    sequence: str
    class_name: str | None
    truth_id: Any
    estimate_id: Any
    old_estimate_id: Any
    first_frame: Any
    last_frame: Any
    worst_frame: Any
    count: float
    cost: float
    camera: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Cause:
    """What one cause costs, and its `share` of the whole cost.

    `count` is the number of missed and false detections, switches or matches that it is charged with.
    `parts` splits the cost by the parts of TGOSPA, such as "missed". `examples` has the costliest first.
    """

    name: str
    cost: float
    count: float
    share: float
    parts: Mapping[str, float] = field(repr=False)
    examples: tuple[Example, ...] = field(repr=False)

    @property
    def meaning(self) -> str:
        """What the cause is, in one sentence."""
        return MEANINGS[self.name].sentence

    @property
    def settings(self) -> str:
        """The kinds of tracker setting that usually govern it."""
        return MEANINGS[self.name].settings


def cost_by_cause(evaluation: EvaluationRecord) -> dict[str, float]:
    """The totals alone, which take less time than the examples."""
    costs: Counter[str] = Counter()
    for breakdown in evaluation._breakdowns.values():
        costs.update(
            dict(zip(breakdown.causes["cause"].tolist(), breakdown.causes["cost"].tolist(), strict=True))
        )
    return dict(costs)


def causes_by_place(evaluation: EvaluationRecord) -> dict[Place, dict[str, Cause]]:
    """For an evaluation that kept its rows and plans."""
    found: dict[Place, dict[str, Cause]] = {}
    for (sequence, key), breakdown in evaluation._breakdowns.items():
        totals, errors = breakdown.causes, breakdown.errors
        times, whole = evaluation._outcomes[sequence].pairs[key].times, totals["cost"].sum() or 1.0
        causes = found[sequence, key] = {}
        for name, cost, count in zip(*(column.tolist() for column in totals.values()), strict=True):
            rows = np.flatnonzero((errors["cause"] == name) & (errors["cost"] > 0))
            part, costs = errors["part"][rows], errors["cost"][rows]
            parts = {each: float(costs[part == each].sum()) for each in dict.fromkeys(part.tolist())}
            rows = _candidates(errors, rows) if len(parts) > 1 else rows[:MOST_EXAMPLES]
            examples = _examples((sequence, key), errors, rows, times)
            causes[name] = Cause(name, cost, count, float(cost / whole), parts, examples)
    return found


def _candidates(errors: Columns, rows: Ints) -> Ints:
    """Those that may be part of a worst example, where a missed row and a false one can be one example.

    The first rows make up enough examples. One that costs more has a row of at least half their least cost.
    """
    costs, first = errors["cost"][rows], errors["first_frame"][rows]
    return rows[np.isin(first, first[costs >= costs[: 2 * MOST_EXAMPLES].min() / 2])]


def _examples(place: Place, errors: Columns, rows: Ints, times: Labels | None) -> tuple[Example, ...]:
    columns = [errors[name][rows] for name in ("truth_id", "estimate_id", "old_estimate_id")]
    for name in ("first_frame", "last_frame", "worst_frame"):
        columns.append(errors[name][rows] if times is None else times[errors[name][rows]])
    columns.append(errors["camera"][rows].astype(str) if "camera" in errors else np.full(len(rows), None))
    counts: dict[tuple[Any, ...], float] = {}
    costs: dict[tuple[Any, ...], float] = {}
    keys = zip(*(column.tolist() for column in columns), strict=True)
    for key, count, cost in zip(
        keys, errors["count"][rows].tolist(), errors["cost"][rows].tolist(), strict=True
    ):
        counts[key], costs[key] = counts.get(key, 0.0) + count, costs.get(key, 0.0) + cost
    worst = sorted(costs, key=lambda key: -costs[key])[:MOST_EXAMPLES]
    return tuple(Example(*place, *key[:-1], counts[key], costs[key], key[-1]) for key in worst)  # type: ignore[call-arg]


def sum_causes(groups: Iterable[Mapping[str, Cause]]) -> dict[str, Cause]:
    """The causes of several sequences or classes together, the costliest first."""
    every = [cause for causes in groups for cause in causes.values()]
    names = [
        name for name in MEANINGS if name not in _OCCASIONAL or any(cause.name == name for cause in every)
    ]
    found = [_join(name, [cause for cause in every if cause.name == name]) for name in names]
    whole = math.fsum(cause.cost for cause in found) or 1.0
    found.sort(key=lambda cause: -cause.cost)
    return {cause.name: replace(cause, share=cause.cost / whole) for cause in found}


def _join(name: str, causes: list[Cause]) -> Cause:
    parts: Counter[str] = Counter()
    for cause in causes:
        parts.update(cause.parts)
    # MOT17 has each video three times, and many trackers make the same error in all three.
    distinct: dict[tuple[Any, ...], Example] = {}
    for example in (each for cause in causes for each in cause.examples):
        distinct.setdefault(tuple(vars(example).values())[1:], example)
    examples = sorted(distinct.values(), key=lambda each: -each.cost)
    cost, count = math.fsum(cause.cost for cause in causes), math.fsum(cause.count for cause in causes)
    return Cause(name, cost, count, 0.0, dict(parts), tuple(examples[:MOST_EXAMPLES]))
