"""`evaluate`, `Scorer` and their result."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING, Any, ClassVar

from .._errors import InputError
from .._formats.memory import Tracks
from .._notes import notes_to_give
from .._output import documents, grids
from .._results import EvaluationRecord
from .._run.scheduler import Advance, Reference, Tracker, read_reference, score_trackers
from .calls import python_settings, speaking_python, taking_options, warn_of
from .presented import Presented

if TYPE_CHECKING:
    import pandas


class Evaluation(EvaluationRecord, Presented):
    """One tracker's scores. It prints as the command's table, in a notebook too.

    Attributes:
        sequences: Each sequence's `Scores`, by name.
        combined: The `Scores` of all sequences together.
        classes: Where classes are scored apart, each one's `sequences` and `combined`. Those above then sum
            over the classes.
        removed_rows: By sequence, how many rows were left out, and why.
        warnings: What was doubtful about the input.
    """

    _document: ClassVar[Any] = documents.evaluation_document
    _grids = grids.evaluation_grids
    _csv = documents.evaluation_csv

    def to_frame(self) -> pandas.DataFrame:
        """The table of `tgospa eval --csv`, indexed by sequence, and by class and camera if it has those."""
        import pandas

        table = pandas.DataFrame(documents.evaluation_records(self))
        return table.set_index([name for name in ("class", "sequence", "camera") if name in table])

    def _report(self, destination: str) -> str:
        from .._output.report import evaluation_report

        return evaluation_report(self, self._name, destination)


def evaluate_tracker(reference: Reference, tracker: Tracker, advance: Advance | None = None) -> Evaluation:
    """One tracker, whose refusal is raised."""
    reference = reference.covered_by(tracker.tracks)
    with closing(score_trackers(reference, {"": tracker}, advance=advance)) as scored:
        _, found = next(scored)
    if isinstance(found, InputError):
        raise found
    return Evaluation._of(reference.setup, found, reference.notes)


class Scorer:
    """Reads and prepares a ground truth once, to score many trackers or trials against it.

    It takes the same `truth` and options as `evaluate`, and keeps nothing of the trackers that it scores.
    """

    @taking_options()
    def __init__(self, truth: Tracks, **options: Any) -> None:
        """Warnings about the ground truth are given here, once."""
        self._reference = read_reference(truth, python_settings(options), keep=True)
        warn_of(self._reference.notes, self._reference.method.settings)

    @property
    def sequences(self) -> tuple[str, ...]:
        """The names of the ground truth's sequences."""
        return tuple(self._reference.truths)

    @speaking_python
    def evaluate(self, tracker: Tracks) -> Evaluation:
        """Score one tracker, in any form that `evaluate` takes."""
        evaluation = evaluate_tracker(self._reference, Tracker(tracker))
        given = notes_to_give(self._reference.notes)
        warn_of((note for note in evaluation._notes if note not in given), evaluation._run.method.settings)
        return evaluation


@taking_options()
def evaluate(truth: Tracks, tracker: Tracks, **options: Any) -> Evaluation:
    """Score a tracker under its benchmark's rules, as `tgospa eval` does.

    Each side is a path to a file, folder or zip; a data frame; an array of MOTChallenge rows; `Trajectories`;
    an iterable of supervision's `Detections` or Ultralytics' `Results`, one for each frame from the first; or
    a mapping from sequence names to any of these. Your arrays are never changed.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    evaluation = evaluate_tracker(
        read_reference(truth, python_settings(options), keep=True), Tracker(tracker)
    )
    warn_of(evaluation._notes, evaluation._run.method.settings)
    return evaluation
