"""`diagnose`: what causes a tracker's cost, and what to fix."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from .._diagnosis.confidence import confidence_curve_of
from .._diagnosis.findings import DiagnosisRecord, add_findings, findings_by_place
from .._formats.layouts.estimates import Tracker
from .._formats.memory import Tracks
from .._output import diagnosis as output
from .._run.scheduler import Advance, Reference, prepare
from .calls import conclude, python_settings, taking_options
from .evaluation import Evaluation, evaluate_tracker

if TYPE_CHECKING:
    import pandas


class Diagnosis(DiagnosisRecord, Evaluation):
    """An `Evaluation` that also says where the cost comes from. It prints as the command's tables.

    Attributes:
        causes: By name, the costliest first. Each has its `cost`, `share` and `count`, its `meaning`, the
            `settings` that usually govern it, and its worst `examples`.
        visibility: The figures of the "occluded" and the "visible" truth, or None if the truth does not say.
        sizes: The figures of the "small", "medium" and "large" objects, or None for points.
        confidence_curve: For each threshold, its `min_confidence`, `dropped_rows` and combined `scores`.
            The first is this run's own. It is empty if the tracker's confidences are missing or all equal.
    """

    _document = output.diagnosis_document
    _grids = output.summary
    _label = "tab:diagnosis"

    def _csv(self) -> Iterable[str]:
        return output.causes_table(self).to_csv()

    def to_frame(self) -> pandas.DataFrame:
        """The table of `tgospa diagnose --csv`, indexed by class if they are apart, sequence and cause."""
        return output.causes_table(self).to_frame("class", "sequence", "cause")


@taking_options()
def diagnose(truth: Tracks, tracker: Tracks, *, confidence_curve: bool = True, **options: Any) -> Diagnosis:
    """Charge every unit of a tracker's TGOSPA cost to a cause, as `tgospa diagnose` does.

    A cause's share is what it costs now, not what mending it is sure to gain.

    Args:
        truth, tracker: Anything that `evaluate` takes.
        confidence_curve: Also score the tracker at up to eight values of `min_confidence`.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    reference = prepare(truth, python_settings(options), keep=True)
    return conclude(diagnose_tracker(reference, Tracker(tracker), curve=confidence_curve))


def diagnose_tracker(
    reference: Reference, tracker: Tracker, advance: Advance | None = None, *, curve: bool
) -> Diagnosis:
    reference.method.settings.require_tgospa("a diagnosis")
    evaluation = evaluate_tracker(reference, tracker, advance)
    by_place = findings_by_place(evaluation)
    return Diagnosis(
        **{known.name: getattr(evaluation, known.name) for known in fields(evaluation)},
        **add_findings([*by_place.values()])._asdict(),
        confidence_curve=confidence_curve_of(evaluation, reference, advance) if curve else (),
        _by_place=by_place,
    )
