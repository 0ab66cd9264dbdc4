"""`Scorer`: one ground truth, for many trials."""

from __future__ import annotations

from typing import Any

from .._formats.layouts.estimates import Tracker
from .._formats.memory import Tracks
from .._messages import notes_to_give
from .._run.scheduler import prepare
from .calls import conclude, python_settings, speaking_python, taking_options, warn_of
from .diagnosis import Diagnosis, diagnose_tracker
from .evaluation import Evaluation, evaluate_tracker


class Scorer:
    """Reads and prepares a ground truth once, to score many trackers or trials against it.

    It takes the same `truth` and options as `evaluate`, and keeps nothing of the trackers that it scores.
    """

    @taking_options()
    def __init__(self, truth: Tracks, **options: Any) -> None:
        """Warnings about the ground truth are given here, once."""
        self._reference = prepare(truth, python_settings(options), keep=True)
        self._given = notes_to_give(self._reference.notes)
        warn_of(self._given, self._reference.method.settings)

    @property
    def sequences(self) -> tuple[str, ...]:
        """The names of the ground truth's sequences."""
        return tuple(self._reference.truths)

    @speaking_python
    def evaluate(self, tracker: Tracks) -> Evaluation:
        """Score one tracker, in any form that `evaluate` takes."""
        return conclude(evaluate_tracker(self._reference, Tracker(tracker)), self._given)

    @speaking_python
    def diagnose(self, tracker: Tracks, *, confidence_curve: bool = True) -> Diagnosis:
        """Score one tracker and say what causes its cost, as `diagnose` does."""
        return conclude(
            diagnose_tracker(self._reference, Tracker(tracker), curve=confidence_curve), self._given
        )
