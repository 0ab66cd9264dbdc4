"""`evaluate`, `Scorer` and their result."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING, Any

from tgospa_eval import Breakdown
from tgospa_eval._internal import METRICS, Columns

from .._errors import InputError, listed
from .._formats.memory import Tracks
from .._notes import Note
from .._output import documents, grids
from .._rules.classes import order
from .._run.method import Scores
from .._run.reading import Readings
from .._run.scheduler import Advance, Reference, ScoredTracker, Setup, Tracker, read_reference, score_trackers
from .._run.scoring import ScoredSequence, all_warnings
from .calls import python_settings, speaking_python, taking_options, warn_of
from .presented import Presented

if TYPE_CHECKING:
    import pandas

TABLES = ("frames", "truth_tracks", "estimate_tracks", "spans", "switches", "causes", "errors")


@dataclass(frozen=True)
class ClassScores:
    """One class's scores."""

    sequences: Mapping[str, Scores]
    combined: Scores


@dataclass(frozen=True, repr=False)
class Evaluation(Presented):
    """One tracker's scores. It prints as the command's table, in a notebook too.

    Attributes:
        sequences: Each sequence's `Scores`, by name.
        combined: The `Scores` of all sequences together.
        classes: Where classes are scored apart, each one's `sequences` and `combined`. Those above then sum
            over the classes.
        removed_rows: By sequence, how many rows were left out, and why.
        warnings: What was doubtful about the input.
    """

    sequences: Mapping[str, Scores]
    combined: Scores
    classes: Mapping[str, ClassScores]
    removed_rows: Mapping[str, Mapping[str, int]]
    warnings: list[str]
    _run: Setup = field(repr=False, compare=False)
    _outcomes: Mapping[str, ScoredSequence] = field(repr=False, compare=False)
    _name: str = field(default="tracker", repr=False, compare=False)

    @property
    def class_average(self) -> dict[str, dict[str, float]]:
        """HOTA, CLEAR and Identity with each class weighing the same, as in mHOTA. Counts are summed."""
        each = [group.combined.others for group in self.classes.values()]
        return {
            name: {
                key: (sum if "#" in kind else fmean)(others[name][key] for others in each)  # type: ignore[operator]
                for key, kind in METRICS[name].fields.items()
            }
            for name in self.combined.others
            if each and METRICS[name].summed
        }

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa eval --json` writes."""
        return documents.evaluation_document(self)

    def to_frame(self) -> pandas.DataFrame:
        """The table of `tgospa eval --csv`, indexed by sequence, and by class and camera if it has those."""
        import pandas

        table = pandas.DataFrame(documents.evaluation_records(self))
        return table.set_index([name for name in ("class", "sequence", "camera") if name in table])

    def _grids(self) -> list[grids.Grid]:
        return [grids.evaluation_grid(self)]

    def _csv(self) -> str:
        return documents.records_csv(documents.evaluation_records(self))

    def _report(self, destination: str) -> str:
        if self.combined.tgospa is None:
            raise InputError("the report needs the metric tgospa")
        from .._output.report import evaluation_report

        return evaluation_report(self, self._name, destination)

    def breakdown(self, sequence: str, class_name: str | None = None) -> dict[str, Columns]:
        """The tables of `Result.breakdown()`, by name. With times, the frame columns hold those."""
        outcome = self._outcomes[sequence]
        if class_name not in outcome.parts:
            found = listed(name for name in outcome.parts if name is not None)
            raise ValueError(f"{sequence} has no class {class_name!r}; its classes are: {found}")
        result, times = outcome.parts[class_name].tgospa, outcome.pairs[class_name].times
        if result is None:
            raise ValueError("a breakdown needs the metric tgospa")
        breakdown = self._breakdowns[sequence, class_name]
        return {
            kind: {
                name: times[column] if times is not None and name.endswith("frame") else column
                for name, column in getattr(breakdown, kind).items()
            }
            for kind in TABLES
        }

    @cached_property
    def _breakdowns(self) -> dict[tuple[str, str | None], Breakdown]:
        """By sequence and class. Each computes its tables when they are first asked for, and keeps them."""
        return {
            (name, key): part.tgospa.breakdown()
            for name, outcome in self._outcomes.items()
            for key, part in outcome.parts.items()
            if part.tgospa is not None
        }

    @property
    def _readings(self) -> Readings:
        return {name: (outcome.read, outcome.offset) for name, outcome in self._outcomes.items()}


def assembled(setup: Setup, found: ScoredTracker, notes: tuple[Note | str, ...] = ()) -> Evaluation:
    """A tracker's sequences, added up. Its warnings start with `notes`."""
    method, outcomes = setup.method, found.sequences
    names = sorted(
        {name for outcome in outcomes.values() for name in outcome.parts if name is not None}, key=order
    )
    classes, totals, nothing = {}, [], [method.nothing()] if names else []
    for name in names:
        parts = {sequence: outcome.parts.get(name, *nothing) for sequence, outcome in outcomes.items()}
        totals.append(method.added([*parts.values()]))
        classes[name] = ClassScores(
            {key: method.scores(part) for key, part in parts.items()}, method.scores(totals[-1])
        )
    total = method.added(totals or [outcome.total for outcome in outcomes.values()], classes=bool(totals))
    warnings = [*found.notes, *all_warnings(notes, outcomes.values(), names, found.label)]
    return Evaluation(
        {name: method.scores(outcome.total) for name, outcome in outcomes.items()},
        method.scores(total),
        classes,
        {name: outcome.removed for name, outcome in outcomes.items()},
        [*map(method.settings.worded, dict.fromkeys(warnings))],
        setup,
        outcomes,
        os.path.basename(os.path.abspath(found.label)).removeprefix("the "),
    )


def evaluated(reference: Reference, tracker: Tracker, advance: Advance | None = None) -> Evaluation:
    """One tracker, whose refusal is raised."""
    reference = reference.covered_by(tracker.tracks)
    with closing(score_trackers(reference, {"": tracker}, advance=advance)) as scored:
        _, found = next(scored)
    if isinstance(found, InputError):
        raise found
    return assembled(reference.setup, found, reference.notes)


class Scorer:
    """Reads and prepares a ground truth once, to score many trackers or trials against it.

    It takes the same `truth` and options as `evaluate`, and keeps nothing of the trackers that it scores.
    """

    @taking_options()
    def __init__(self, truth: Tracks, **options: Any) -> None:
        """Warnings about the ground truth are given here, once."""
        self._reference = read_reference(truth, python_settings(options), keep=True)
        warn_of(self._reference.notes)

    @property
    def sequences(self) -> tuple[str, ...]:
        """The names of the ground truth's sequences."""
        return tuple(self._reference.truths)

    @speaking_python
    def evaluate(self, tracker: Tracks) -> Evaluation:
        """Score one tracker, in any form that `evaluate` takes."""
        evaluation = evaluated(self._reference, Tracker(tracker))
        given = {*map(self._reference.method.settings.worded, self._reference.notes)}
        warn_of(note for note in evaluation.warnings if note not in given)
        return evaluation


@taking_options()
def evaluate(truth: Tracks, tracker: Tracks, **options: Any) -> Evaluation:
    """Score a tracker under its benchmark's rules, as `tgospa eval` does.

    Each side is a path to a file, folder or zip; a data frame; an array of MOTChallenge rows; `Trajectories`;
    an iterable of supervision's `Detections` or Ultralytics' `Results`, one for each frame from the first; or
    a mapping from sequence names to any of these. Your arrays are never changed.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    evaluation = evaluated(read_reference(truth, python_settings(options), keep=True), Tracker(tracker))
    warn_of(evaluation.warnings)
    return evaluation
