"""What the report of one tracker opens on, and the links that take the player to a place or a moment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlencode

from tgospa_eval import Result

from ..._diagnosis.causes import Cause, Example, causes_by_place, sum_causes
from ..._diagnosis.meanings import MEANINGS
from ..._results import EvaluationRecord
from ..diagnosis import describe_moment, describe_place, format_amount, format_percent
from ..grids import score_columns
from ..text import describe, figure, gap, printable

_MOST_MOMENTS = 6
_NO_MOMENTS = ("localisation", "existence")  # they are spread thinly over whole tracks


class Moment(NamedTuple):
    title: str
    text: str
    cost: float
    link: str


class CauseBar(NamedTuple):
    """`widths` are by part of the cost, as fractions of the longest bar."""

    name: str
    title: str
    widths: dict[str, float]
    share: str
    facts: str
    advice: str
    moments: list[Moment]


@dataclass(frozen=True)
class Opening:
    """`others` are the figures beside TGOSPA's `value`, by name."""

    value: str
    others: dict[str, str]
    remark: str
    cost: str
    causes: list[CauseBar]
    moments: list[Moment]


def cost_remark(result: Result) -> str:
    power = f"{result.parameters.p:g}"
    if power == "1":
        return f"The costs of all errors add up to TGOSPA, {figure(result.value, 5)}, since p is 1."
    return (
        f"The costs of all errors add up to {figure(result.cost, 5)}, which is TGOSPA, "
        f"{figure(result.value, 5)}, to the power p = {power}."
    )


def opening_of(evaluation: EvaluationRecord) -> Opening:
    scores, result = evaluation.combined, evaluation.combined.tgospa
    assert result is not None
    causes = [cause for cause in sum_causes(causes_by_place(evaluation).values()).values() if cause.cost]

    def moment(cause: Cause, example: Example) -> Moment:
        title = f"{MEANINGS[cause.name].title} in {describe_place(example.sequence, example.class_name)}"
        return Moment(
            title,
            describe_moment(evaluation, cause.name, example),
            example.cost,
            link_to_example(cause.name, example),
        )

    bars = [
        CauseBar(
            cause.name,
            MEANINGS[cause.name].title,
            {part: cost / causes[0].cost for part, cost in sorted(cause.parts.items(), reverse=True)},
            format_percent(cause.share),
            f"Cost: {figure(cause.cost)}; {MEANINGS[cause.name].unit}: {format_amount(cause.count)}.",
            f"{cause.meaning} Usually governed by {cause.settings}.",
            [moment(cause, example) for example in cause.examples],
        )
        for cause in causes
    ]
    errors = [bar for bar in bars if bar.name not in _NO_MOMENTS] or bars
    worst = sorted((bar.moments[0] for bar in errors), key=lambda each: -each.cost)
    columns = score_columns([scores], evaluation._run.method)
    shown_already = ("TGOSPA", "Status", "Gap")
    proof = "proven optimal" if result.status == "optimal" else f"approximate, gap {gap(result)}"
    return Opening(
        figure(result.value, 5),
        {
            title: cell
            for title, (cell,) in columns.items()
            if not title.startswith(shown_already) and " cost" not in title
        },
        f"TGOSPA is an error, so lower is better. {describe(result.parameters)}; {proof}.",
        cost_remark(result),
        bars,
        worst[:_MOST_MOMENTS],
    )


def link_to_place(
    sequence: str | None, class_name: str | None = None, tracker: str | None = None, camera: str | None = None
) -> str:
    """To the worst moment of a sequence, class or camera. `tracker` plays beside the baseline."""
    return _link(("sequence", sequence), ("class", class_name), ("camera", camera), ("tracker", tracker))


def link_to_example(
    cause: str, example: Example, tracker: str | None = None, of_baseline: bool = False
) -> str:
    """In a comparison, the example is that of `tracker`, or of the baseline beside which it plays."""
    side, why = ("baseline", "baseline_cause") if of_baseline else ("estimate", "cause")
    return _link(
        *(("sequence", example.sequence), ("class", example.class_name), ("camera", example.camera)),
        *(("frame", example.worst_frame), ("tracker", tracker), ("truth", example.truth_id)),
        *((side, example.old_estimate_id), (side, example.estimate_id), (why, cause)),
    )


def _link(*fields: tuple[str, object]) -> str:
    """script/address.js reads it."""
    return "#" + urlencode([(name, printable(value)) for name, value in fields if value is not None])
