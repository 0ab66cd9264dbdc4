"""Ranking many submissions against one ground truth."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from tgospa_eval import Result
from tgospa_eval._internal import OPTIMALITY_TOLERANCE

from ._api.calls import python_settings, taking_options
from ._api.evaluation import ClassScores, assembled
from ._api.presented import Presented
from ._api.trackers import named_trackers
from ._errors import InputError
from ._formats.memory import Tracks, is_path
from ._output import grids
from ._output.documents import ranking_csv, ranking_document
from ._run.method import Method, Scores
from ._run.pool import Pool
from ._run.reading import Readings
from ._run.scheduler import read_reference, score_trackers
from ._run.settings import Settings

__all__ = ["Entry", "Ranking", "Rejection", "Scores", "rank"]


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


@dataclass(frozen=True, repr=False)
class Ranking(Presented):
    """The entries, best first; the rejections; and the warnings about the truth. It prints as a table."""

    entries: tuple[Entry, ...]
    rejected: tuple[Rejection, ...]
    warnings: tuple[str, ...]
    _method: Method = field(repr=False, compare=False)
    _benchmarks: Mapping[str, str] = field(repr=False, compare=False)

    @property
    def order_proven(self) -> bool:
        """Whether the bounds prove every entry's place."""
        return all(entry.order_proven for entry in self.entries)

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa rank --json` writes."""
        return ranking_document(self)

    def _all_warnings(self) -> list[str]:
        return [*self.warnings, *(note for entry in self.entries for note in entry.warnings)]

    def _grids(self) -> list[grids.Grid]:
        return [grids.ranking_grid(self)]

    def _csv(self) -> str:
        return ranking_csv(self)

    def _report(self, destination: str) -> str:
        from ._output.report import ranking_report

        return ranking_report(self)


@taking_options()
def rank(
    ground_truth: Tracks,
    submissions: Tracks,
    *,
    executor: Executor | None = None,
    max_pending: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Ranking:
    """Rank submissions by TGOSPA. A bad one is listed with its reason, and the rest are ranked.

    Args:
        ground_truth: Anything that `evaluate` takes. It is read once; a fault in it raises InputError.
        submissions: A list of trackers, in the forms that `evaluate` takes, or a mapping from names to them.
        executor: Scores the sequences. It is sent the files' contents, so it needs no shared file system.
        max_pending: The most sequences handed to the executor at a time, which bounds the memory.
            The default is twice this machine's cores.
        progress: Called with the number of submissions done, and their total.
    """
    if is_path(submissions):
        raise TypeError("submissions must be a list of paths, or a mapping from names to paths")
    pool = None if executor is None else Pool(executor, max_pending or 2 * (os.cpu_count() or 1))
    return _ranked(ground_truth, submissions, python_settings(settings), pool, progress)


def _ranked(
    truth: Tracks,
    submissions: Tracks,
    settings: Settings,
    pool: Pool | None,
    progress: Callable[[int, int], None] | None,
) -> Ranking:
    if settings.metrics is not None and "tgospa" not in settings.metrics:
        raise InputError("a ranking is by TGOSPA, so the metrics must include tgospa")
    reference = read_reference(truth, settings)
    trackers = named_trackers([submissions], reference.truths)
    reference = reference.chosen_by(tracker.tracks for tracker in trackers.values())
    setup = reference.setup
    paths = Counter(tracker.tracks for tracker in trackers.values() if is_path(tracker.tracks))
    if max(paths.values(), default=0) > 1 and not isinstance(submissions, Mapping):
        raise InputError(f"{paths.most_common(1)[0][0]}: this submission is given twice")
    entries, rejected = [], []
    for done, (name, scored) in enumerate(score_trackers(reference, trackers, pool), 1):
        if isinstance(scored, InputError):
            rejected.append(Rejection(name, settings.worded(str(scored))))
        else:
            found = assembled(setup, scored)
            scores = found.combined, found.sequences, True, found.removed_rows, tuple(found.warnings)
            entries.append(Entry(0, name, *scores, found.classes, found._readings))
        if progress:
            progress(done, len(trackers))
    warnings = tuple(map(settings.worded, reference.notes))
    return Ranking(_ordered(entries), tuple(rejected), warnings, setup.method, setup.benchmarks)


def _ordered(entries: list[Entry]) -> tuple[Entry, ...]:
    """By cost. Costs that agree to the precision of the proof are a tie, listed by name."""
    ranked: list[Entry] = []
    place, leading_cost = 0, 0.0
    for index, entry in enumerate(sorted(entries, key=lambda entry: entry.tgospa.cost), 1):
        if not place or entry.tgospa.cost > leading_cost * (1 + OPTIMALITY_TOLERANCE):
            place, leading_cost = index, entry.tgospa.cost
        proven = not any(_overlap(entry.tgospa, other.tgospa) for other in entries if other is not entry)
        ranked.append(replace(entry, rank=place, order_proven=proven))
    return tuple(sorted(ranked, key=lambda entry: (entry.rank, entry.name)))


def _overlap(first: Result, second: Result) -> bool:
    if first.status == second.status == "optimal":
        return False
    return first.lower_bound <= second.upper_bound and second.lower_bound <= first.upper_bound
