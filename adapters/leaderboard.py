"""Ranking many submissions against one ground truth."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from tgospa_eval import Result
from tgospa_eval._internal import OPTIMALITY_TOLERANCE

from ._errors import InputError
from ._output.documents import ranking_document
from ._run.method import Scores
from ._run.pool import Pool
from ._run.records import Entry, Rejection, Standings
from ._run.settings import Settings
from ._run.trackers import evaluate_many, named

__all__ = ["Entry", "Ranking", "Rejection", "Scores", "rank"]

_PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Ranking(Standings):
    """The entries, best first; the rejections; and the warnings about the ground truth."""

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa rank --json` writes."""
        return ranking_document(self)


def rank(
    ground_truth: _PathLike,
    submissions: Iterable[_PathLike] | Mapping[str, _PathLike],
    *,
    executor: Executor | None = None,
    max_pending: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Ranking:
    """Rank submissions by TGOSPA. A bad one is listed with its reason, and the rest are ranked.

    Args:
        ground_truth: A folder, zip or file. It is read once; a fault in it raises InputError.
        submissions: Folders or zips, or a mapping from names to them.
        executor: Scores the sequences. It is sent the files' contents, so it needs no shared file system.
        max_pending: The most sequences handed to the executor at a time, which bounds the memory.
            The default is twice this machine's cores.
        progress: Called with the number of submissions done, and their total.
        settings: The command's options, as for `tgospa_adapters.evaluate`.
    """
    options, paths = Settings.of(settings), named(submissions)
    if options.metrics is not None and "tgospa" not in options.metrics:
        raise InputError("a ranking is by TGOSPA, so the metrics must include tgospa")
    notes: list[str] = []
    entries, rejected = [], []
    pool = None if executor is None else Pool(executor, max_pending or 2 * (os.cpu_count() or 1))
    with evaluate_many(ground_truth, paths, options, notes, pool=pool) as (run, trackers):
        for done, (name, found) in enumerate(trackers, 1):
            if isinstance(found, InputError):
                rejected.append(Rejection(name, str(found)))
            else:
                scores = found.combined, found.sequences, True, found.removed_rows, tuple(found.warnings)
                entries.append(Entry(0, name, *scores, found.classes, found._readings))
            if progress:
                progress(done, len(paths))
    return Ranking(_ordered(entries), tuple(rejected), tuple(notes), run.method, run.benchmarks)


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
