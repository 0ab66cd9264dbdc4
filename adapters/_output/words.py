"""Causes and their examples in words, for the terminal and the report alike."""

from __future__ import annotations

from .._diagnosis.causes import Cause, Example
from .._diagnosis.meanings import MEANINGS
from .._results import EvaluationRecord

PER_OBJECT = "The cost per object is the cost over the number of true objects, each counted in every frame."
CHOSEN_HERE = (
    "The best threshold was chosen on this very data, so its gain is optimistic; check it on other sequences."
)


def percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{100 * share:.1f}%"


def amount(count: float) -> str:
    """A count, which half switches and fractional plans can leave short of a whole number."""
    return f"{count:,.2f}".rstrip("0").rstrip(".")


def advice(cause: Cause) -> str:
    return f"{cause.meaning} Usually governed by {cause.settings}."


def counted_units(cause: Cause) -> str:
    return f"{MEANINGS[cause.name].unit}: {amount(cause.count)}"


def place(sequence: str, class_name: str | None) -> str:
    return sequence if class_name is None else f"{sequence}: {class_name}"


def moment(evaluation: EvaluationRecord, cause: str, example: Example) -> str:
    """When it happens, and to which tracks."""
    first, last = example.first_frame, example.last_frame
    noun = (
        "frame" if evaluation._outcomes[example.sequence].pairs[example.class_name].times is None else "time"
    )
    when = f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"
    if example.camera is not None:
        when = f"camera {example.camera}, {when}"
    if MEANINGS[cause].unit == "switches":
        old, new = ("none" if end is None else end for end in (example.old_estimate_id, example.estimate_id))
        return f"{when}, truth {example.truth_id}, estimate {old} to {new}"
    sides = {"truth": example.truth_id, "estimate": example.estimate_id}
    return ", ".join([when, *(f"{side} {name}" for side, name in sides.items() if name is not None)])
