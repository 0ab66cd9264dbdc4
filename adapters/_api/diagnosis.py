"""`diagnose`: what causes a tracker's cost, and what to fix."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, field, fields, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from .._diagnosis.causes import Cause, Place
from .._diagnosis.confidence import Threshold, confidences_of, rescored, thresholds_for
from .._diagnosis.findings import Findings, findings_by_place, together
from .._diagnosis.slices import Slices
from .._errors import InputError, listed
from .._formats.memory import Tracks
from .._output import grids
from .._output.diagnosis import documents, tables
from .._output.documents import records_csv
from .._run.pool import local_pool
from .._run.scheduler import Advance, Reference, ScoredTracker, Tracker, read_reference
from .._run.settings import Settings
from .calls import python_settings, taking_options, warn_of
from .evaluation import Evaluation, assembled, evaluated

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False, kw_only=True)
class Diagnosis(Evaluation):
    """An `Evaluation` that also says where the cost comes from. It prints as the command's tables.

    Attributes:
        causes: By name, the costliest first. Each has its `cost`, `share` and `count`, its `meaning`, the
            `settings` that usually govern it, and its worst `examples`.
        visibility: The figures of the "occluded" and the "visible" truth, or None if the truth does not say.
        sizes: The figures of the "small", "medium" and "large" objects, or None for points.
        confidence_curve: For each threshold, its `min_confidence`, `dropped_rows` and combined `scores`.
            The first is this run's own. It is empty if the tracker's confidences are missing or all equal.
    """

    causes: dict[str, Cause]
    visibility: Slices | None
    sizes: Slices | None
    confidence_curve: tuple[Threshold, ...]
    _by_place: dict[Place, Findings] = field(compare=False)

    def causes_in(self, sequence: str | None = None, class_name: str | None = None) -> dict[str, Cause]:
        """As `causes`, for one sequence, one class, or both."""
        for noun, name, known in (
            ("sequence", sequence, self.sequences),
            ("class", class_name, self.classes),
        ):
            if name is not None and name not in known:
                raise ValueError(f"there is no {noun} {name!r}; choose from: {listed(known, 12)}")
        return self._findings(sequence, class_name).causes

    def _findings(self, sequence: str | None, class_name: str | None) -> Findings:
        return together(self._by_place, sequence, class_name)

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa diagnose --json` writes."""
        return documents.diagnosis_document(self)

    def to_frame(self) -> pandas.DataFrame:
        """The table of `tgospa diagnose --csv`, indexed by class if they are apart, sequence and cause."""
        import pandas

        index = ["class"] * bool(self.classes) + ["sequence", "cause"]
        return pandas.DataFrame(documents.cause_records(self)).set_index(index)

    def _grids(self) -> list[grids.Grid]:
        return tables.summary(self)

    def _csv(self) -> str:
        return records_csv(documents.cause_records(self))

    def _report(self, destination: str) -> str:
        from .._output.report import diagnosis_report

        return diagnosis_report(self, self._name, destination)


@taking_options()
def diagnose(truth: Tracks, tracker: Tracks, *, confidence_curve: bool = True, **options: Any) -> Diagnosis:
    """Charge every unit of a tracker's TGOSPA cost to a cause, as `tgospa diagnose` does.

    A cause's share is what it costs now, not what mending it is sure to gain.

    Args:
        truth, tracker: Anything that `evaluate` takes.
        confidence_curve: Also score the tracker at up to eight values of `min_confidence`.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    found = diagnosed(truth, Tracker(tracker), python_settings(options), confidence_curve)
    warn_of(found.warnings)
    return found


def diagnosed(
    truth: Tracks, tracker: Tracker, settings: Settings, curve: bool, advance: Advance | None = None
) -> Diagnosis:
    if "tgospa" not in (settings.metrics or ("tgospa",)):
        raise InputError("a diagnosis needs the metric tgospa; add it to --metrics")
    reference = read_reference(truth, settings, keep=True)
    evaluation = evaluated(reference, tracker, advance)
    by_place = findings_by_place(evaluation)
    return Diagnosis(
        **{known.name: getattr(evaluation, known.name) for known in fields(evaluation)},
        **together(by_place, None, None)._asdict(),
        confidence_curve=_curve(reference, evaluation, advance) if curve else (),
        _by_place=by_place,
    )


def _curve(reference: Reference, evaluation: Evaluation, advance: Advance | None) -> tuple[Threshold, ...]:
    outcomes, method = evaluation._outcomes, replace(reference.method, keep=False)
    thresholds = thresholds_for(confidences_of(outcomes.values()))
    if not thresholds:
        return ()
    tasks = [
        ((least, name), (reference.truths[name], outcome, method, least))
        for least in thresholds
        for name, outcome in outcomes.items()
    ]
    curve = [Threshold(method.settings.min_confidence, 0, evaluation.combined)]
    sizes = [2 * truth.size for _, (truth, *_) in tasks]
    with (
        local_pool(method.settings.jobs, sizes, processes=False) as pool,
        closing(pool.run(rescored, tasks)) as done,
    ):
        for least, group in groupby(done, key=lambda task: task[0][0]):
            sequences = {name: outcome for (_, name), outcome in group if not isinstance(outcome, InputError)}
            scores = assembled(evaluation._run, ScoredTracker("", sequences, [])).combined
            curve.append(Threshold(least, thresholds[least], scores))
            if advance:
                advance(len(curve) * len(outcomes), len(outcomes) + len(tasks))
    return tuple(curve)
