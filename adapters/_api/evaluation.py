"""`evaluate` and its result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

from .._formats.layouts.estimates import Tracker
from .._formats.memory import Tracks
from .._output import documents, grids
from .._results import EvaluationRecord
from .._run.scheduler import Advance, Reference, prepare, score_tracker
from .calls import conclude, python_settings, taking_options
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

    def _csv(self) -> Iterable[str]:
        return documents.scores_table(self).to_csv()

    def to_frame(self) -> pandas.DataFrame:
        """The table of `tgospa eval --csv`, indexed by sequence, and by class and camera if it has those."""
        return documents.scores_table(self).to_frame("class", "sequence", "camera")


def evaluate_tracker(reference: Reference, tracker: Tracker, advance: Advance | None = None) -> Evaluation:
    reference = reference.covered_by(tracker.tracks)
    return Evaluation._of(reference.setup, score_tracker(reference, tracker, advance), reference.notes)


@taking_options()
def evaluate(truth: Tracks, tracker: Tracks, **options: Any) -> Evaluation:
    """Score a tracker under its benchmark's rules, as `tgospa eval` does.

    Each side is a path to a file, folder or zip; a data frame; an array of MOTChallenge rows; `Trajectories`;
    an iterable of supervision's `Detections` or Ultralytics' `Results`, one for each frame from the first; or
    a mapping from sequence names to any of these. Your arrays are never changed.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    reference = prepare(truth, python_settings(options), keep=True)
    return conclude(evaluate_tracker(reference, Tracker(tracker)))
