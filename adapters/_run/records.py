"""The records of one tracker's evaluation, and of a ranking."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tgospa_eval import Breakdown, Result
from tgospa_eval._internal import Columns

from .._errors import listed
from .._rules.classes import order
from .method import Method, Scores, combined
from .reading import Reading
from .scoring import SequenceScores

TABLES = ("frames", "truth_tracks", "estimate_tracks", "spans", "switches")


@dataclass(frozen=True)
class ClassScores:
    """One class's scores."""

    sequences: Mapping[str, Scores]
    combined: Scores


@dataclass(frozen=True)
class Run:
    """What all trackers of a run share. `folders` are the sequences' own, where they are on disk."""

    method: Method
    benchmarks: Mapping[str, str]
    folders: Mapping[str, Path | None]


@dataclass(frozen=True)
class Scored:
    """One tracker on some sequences. With `classes` apart, `sequences` and `combined` sum over them."""

    sequences: Mapping[str, Scores]
    combined: Scores
    classes: Mapping[str, ClassScores]
    removed_rows: Mapping[str, Mapping[str, int]]
    warnings: list[str]
    _run: Run = field(repr=False, compare=False)
    _outcomes: Mapping[str, SequenceScores] = field(repr=False, compare=False)

    @property
    def _readings(self) -> Readings:
        return {name: (outcome.read, outcome.offset) for name, outcome in self._outcomes.items()}

    @cached_property
    def _breakdowns(self) -> dict[tuple[str, str | None], Breakdown]:
        """By sequence and class. Each computes its tables when they are first asked for, and keeps them."""
        return {
            (name, key): part.tgospa.breakdown()
            for name, outcome in self._outcomes.items()
            for key, part in outcome.parts.items()
            if part.tgospa is not None
        }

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


# By sequence: how each side was read, and what was added to the tracker's frames.
Readings = Mapping[str, tuple[Mapping[str, Reading], int]]


def assembled(run: Run, outcomes: Mapping[str, SequenceScores], label: str, notes: list[str]) -> Scored:
    """`label` names the tracker in warnings, which start with `notes`."""
    names = sorted(
        {name for outcome in outcomes.values() for name in outcome.parts if name is not None}, key=order
    )
    nothing = run.method.nothing() if names else None
    classes, totals = {}, []
    for name in names:
        assert nothing is not None
        parts = {sequence: outcome.parts.get(name, nothing) for sequence, outcome in outcomes.items()}
        totals.append(combined([*parts.values()]))
        classes[name] = ClassScores({key: part.scores() for key, part in parts.items()}, totals[-1].scores())
    total = (
        combined(totals, classes=True)
        if names
        else combined([outcome.total for outcome in outcomes.values()])
    )
    warnings = [*notes, *(note for outcome in outcomes.values() for note in outcome.notes)]
    return Scored(
        {name: outcome.total.scores() for name, outcome in outcomes.items()},
        total.scores(),
        classes,
        {name: outcome.removed for name, outcome in outcomes.items()},
        warnings + _one_sided(outcomes, names, label),
        run,
        outcomes,
    )


def _one_sided(outcomes: Mapping[str, SequenceScores], names: list[str], label: str) -> list[str]:
    truth, estimate = (
        {name for outcome in outcomes.values() for name in outcome.classes[side]}
        for side in ("truth", "estimate")
    )
    missed, false = (
        [name for name in names if name in side] for side in (truth - estimate, estimate - truth)
    )
    facts = [f"has no row of class {listed(missed, 12)}, so all of that is missed"] * bool(
        missed and estimate
    )
    facts += [f"has class {listed(false, 12)}, which the ground truth lacks, so all of that is false"] * bool(
        false
    )
    if not facts:
        return []
    unscored = sorted(estimate - {*names}, key=order)
    facts += [f"has class {listed(unscored, 12)}, which the rules do not score"] * bool(unscored)
    example = f"{(false or unscored or ['OLD'])[0]}={(missed or ['NEW'])[0]}"
    return [
        f"{label}: {'; it '.join(facts)}. --class-map renames a class, as in {example}, and --class takes one"
    ]


@dataclass(frozen=True)
class Entry:
    """A ranked submission. `order_proven` is False if its bounds leave its place open.

    `removed_rows` counts, by sequence, the "truth" and "estimate" rows that the benchmark's rules took out.
    With `classes` apart, `sequences` and `combined` sum over them.
    """

    rank: int
    name: str
    combined: Scores
    sequences: Mapping[str, Scores]
    order_proven: bool
    removed_rows: Mapping[str, Mapping[str, int]]
    warnings: tuple[str, ...]
    classes: Mapping[str, ClassScores] = field(default_factory=dict)
    _readings: Readings = field(default_factory=dict, repr=False, compare=False)

    @property
    def tgospa(self) -> Result:
        """The combined result, by which it is ranked."""
        assert self.combined.tgospa is not None
        return self.combined.tgospa


@dataclass(frozen=True)
class Rejection:
    """A submission that could not be scored."""

    name: str
    reason: str


@dataclass(frozen=True)
class Standings:
    """The entries, best first; the rejections; and the warnings about the ground truth."""

    entries: tuple[Entry, ...]
    rejected: tuple[Rejection, ...]
    warnings: tuple[str, ...]
    _method: Method = field(repr=False, compare=False)
    _benchmarks: Mapping[str, str] = field(repr=False, compare=False)

    @property
    def order_proven(self) -> bool:
        """Whether the bounds prove every entry's place."""
        return all(entry.order_proven for entry in self.entries)
