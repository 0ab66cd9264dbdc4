"""What scoring gives, as plain records. `_output` writes them, and `_api` makes them the public classes."""

from __future__ import annotations

import os
from collections import ChainMap, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import TypeVar

from tgospa_eval import Breakdown, Result
from tgospa_eval._internal import METRICS, Columns

from ._advice.classes import find_swamped_mean
from ._fields import Field, field_named, fields_of
from ._messages import Note, listed, notes_to_give
from ._rules.classes import order
from ._run.method import Method, Scores, Totals
from ._run.scheduler import ScoredTracker, Setup
from ._run.scoring import ScoredSequence, all_warnings
from ._stages.reading import Readings

TABLES = ("frames", "truth_tracks", "estimate_tracks", "spans", "switches", "causes", "errors")
Place = tuple[str, str | None]  # a sequence, and a class if the classes are apart
Record = TypeVar("Record", bound="EvaluationRecord")


@dataclass(frozen=True)
class ClassScores:
    """One class's scores."""

    sequences: Mapping[str, Scores]
    combined: Scores


def value_of(scores: Scores, shown: Field) -> float | None:
    """In the table's units. None stands for a figure that is not defined."""
    value = (
        getattr(scores.tgospa, shown.key)
        if shown.metric == "tgospa"
        else scores.others[shown.metric][shown.key]
    )
    return None if value is None else value * shown.unit


def cost_per_object(result: Result) -> float | None:
    """By this, classes and sequences of unlike size can be compared. None where there is no true object."""
    objects = result.num_matches + result.num_missed
    return result.cost / objects if objects else None


def worst_first(results: Mapping[str, Result | None]) -> dict[str, Result]:
    """By cost per object. Those without a true object go last."""
    known = [(name, result) for name, result in results.items() if result]
    return dict(sorted(known, key=lambda item: (-(cost_per_object(item[1]) or 0.0), -item[1].cost)))


def unmet_requirements(scores: Scores, method: Method) -> list[str]:
    failures = []
    for requirement in method.settings.requirements:
        shown = field_named(requirement.field, method.metrics)
        value = value_of(scores, shown)
        if value is None or not requirement.is_met(value):
            found = "not defined" if value is None else f"{value:.8g}"
            failures.append(f"{requirement} is not met, since {shown.title} is {found}")
    return failures


def _doubtful_requirements(method: Method) -> Iterator[Note]:
    for requirement in method.settings.requirements:
        shown = field_named(requirement.field, method.metrics)
        if shown.unit != 1 and 0 < requirement.limit < 1:
            meant = requirement._replace(limit=shown.unit * requirement.limit)
            yield Note(
                "doubtful-requirement", "", f"{shown.title} is in percent, so {requirement} may mean {meant}"
            )


def add_up(method: Method, outcomes: Mapping[str, ScoredSequence]) -> tuple[Scores, dict[str, ClassScores]]:
    """The scores of all sequences together, and those of each class if the classes are apart."""
    by_class: dict[str, dict[str, Totals]] = defaultdict(dict)
    for sequence, outcome in outcomes.items():
        for name, part in outcome.parts.items():
            if name is not None:
                by_class[name][sequence] = part
    if not by_class:
        return method.scores(method.add([outcome.total for outcome in outcomes.values()])), {}
    # With many classes, most are absent from most sequences. All of those share one empty score.
    absent = dict.fromkeys(outcomes, method.scores(method.nothing()))
    classes, totals = {}, []
    for name in sorted(by_class, key=order):
        present = {sequence: method.scores(part) for sequence, part in by_class[name].items()}
        totals.append(method.add([*by_class[name].values()]))
        classes[name] = ClassScores(ChainMap(present, absent), method.scores(totals[-1]))
    return method.scores(method.add(totals, classes=True)), classes


@dataclass(frozen=True, repr=False)
class EvaluationRecord:
    """`warnings` are the `_notes` in the caller's words, which name flags or keywords."""

    sequences: Mapping[str, Scores]
    combined: Scores
    classes: Mapping[str, ClassScores]
    removed_rows: Mapping[str, Mapping[str, int]]
    warnings: list[str]
    _notes: tuple[Note, ...] = field(compare=False)
    _run: Setup = field(compare=False)
    _outcomes: Mapping[str, ScoredSequence] = field(compare=False)
    _name: str = field(compare=False)

    @classmethod
    def _of(cls: type[Record], run: Setup, scored: ScoredTracker, about_truth: Iterable[Note] = ()) -> Record:
        method, outcomes = run.method, scored.sequences
        combined, classes = add_up(method, outcomes)
        found = [*scored.notes, *all_warnings(about_truth, outcomes.values(), [*classes], scored.label)]
        clear = {
            name: each.combined.others["clear"] for name, each in classes.items() if "clear" in method.metrics
        }
        is_explained = any("tracker_class_map" in note.remedy for note in found)
        if not is_explained and (swamped := find_swamped_mean(scored.label, clear)):
            found.append(swamped)
        notes = notes_to_give([*found, *_doubtful_requirements(method)], method.settings.ignore)
        return cls(
            sequences={name: method.scores(outcome.total) for name, outcome in outcomes.items()},
            combined=combined,
            classes=classes,
            removed_rows={name: outcome.removed for name, outcome in outcomes.items()},
            warnings=[*map(method.settings.spell, notes)],
            _notes=notes,
            _run=run,
            _outcomes=outcomes,
            _name=os.path.basename(os.path.abspath(scored.label)).removeprefix("the "),
        )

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

    def figures(self) -> dict[str, float]:
        """The combined figures as one flat dict to log, by the table's names and in its units.

        Ratios are in percent. Undefined figures are left out, and an approximate TGOSPA has its "Gap".
        """
        method, result = self._run.method, self.combined.tgospa
        figures: dict[str, float] = {}
        for shown in (shown for metric in method.metrics for shown in fields_of(metric)):
            is_absent = result is not None and shown.metric == "tgospa" and shown.key not in result.to_dict()
            if not is_absent and (value := value_of(self.combined, shown)) is not None:
                figures.setdefault(shown.title, value)
        if result and result.status != "optimal":
            figures["Gap"] = 100 * result.gap
        return figures

    @property
    def _failures(self) -> list[str]:
        return unmet_requirements(self.combined, self._run.method)

    def breakdown(self, sequence: str, class_name: str | None = None) -> dict[str, Columns]:
        """The tables of `Result.breakdown()`, by name. With times, the frame columns hold those."""
        outcome = self._outcomes[sequence]
        if class_name not in outcome.parts:
            found = listed(name for name in outcome.parts if name is not None)
            raise ValueError(f"{sequence} has no class {class_name!r}; its classes are: {found}")
        if self.combined.tgospa is None:
            raise ValueError("a breakdown needs the metric tgospa")
        breakdown, times = self._breakdowns[sequence, class_name], outcome.pairs[class_name].times
        return {
            kind: {
                name: times[column] if times is not None and name.endswith("frame") else column
                for name, column in getattr(breakdown, kind).items()
            }
            for kind in TABLES
        }

    @cached_property
    def _breakdowns(self) -> dict[Place, Breakdown]:
        """Each computes its tables when they are first asked for, and keeps them."""
        return {
            (name, key): part.tgospa.breakdown()
            for name, outcome in self._outcomes.items()
            for key, part in outcome.parts.items()
            if part.tgospa is not None
        }

    @property
    def _readings(self) -> Readings:
        return {name: (outcome.read, outcome.offset) for name, outcome in self._outcomes.items()}


@dataclass(frozen=True)
class Entry:
    """A ranked submission. `order_proven` is False if its bounds leave its place open.

    `rank` is None if the submissions were kept in their given order.
    `removed_rows` counts, by sequence, the "truth" and "estimate" rows that the benchmark's rules took out.
    With `classes` apart, `sequences` and `combined` sum over them.
    """

    rank: int | None
    name: str
    combined: Scores
    sequences: Mapping[str, Scores]
    order_proven: bool
    removed_rows: Mapping[str, Mapping[str, int]]
    warnings: tuple[str, ...]
    classes: Mapping[str, ClassScores] = field(default_factory=dict)
    _readings: Readings = field(default_factory=dict, repr=False, compare=False)
    _notes: tuple[Note, ...] = field(default=(), repr=False, compare=False)

    @property
    def tgospa(self) -> Result:
        """The combined result."""
        if self.combined.tgospa is None:
            raise ValueError("tgospa was not among the ranking's metrics")
        return self.combined.tgospa


@dataclass(frozen=True)
class Rejection:
    """A submission that could not be scored."""

    name: str
    reason: str
    _note: Note = field(default=Note("bad-input", ""), repr=False, compare=False)


@dataclass(frozen=True, repr=False)
class RankingRecord:
    entries: tuple[Entry, ...]
    rejected: tuple[Rejection, ...]
    warnings: tuple[str, ...]
    _truth_notes: tuple[Note, ...] = field(compare=False)
    _sort: Field | None = field(compare=False)  # None for the given order
    _run: Setup = field(compare=False)

    @property
    def order_proven(self) -> bool:
        """Whether the bounds prove every entry's place."""
        return all(entry.order_proven for entry in self.entries)

    @property
    def _notes(self) -> tuple[Note, ...]:
        return notes_to_give([*self._truth_notes, *(note for entry in self.entries for note in entry._notes)])

    @property
    def _failures(self) -> list[str]:
        method = self._run.method
        return [
            f"{each.name}: {text}"
            for each in self.entries
            for text in unmet_requirements(each.combined, method)
        ]
