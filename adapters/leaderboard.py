"""Ranking many submissions against one ground truth."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from tgospa_eval import Result
from tgospa_eval._internal import OPTIMALITY_TOLERANCE

from ._api.calls import python_settings, taking_options, warn_of
from ._api.presented import Presented
from ._api.trackers import named_trackers
from ._errors import InputError
from ._formats.memory import Tracks, is_path
from ._notes import Note, notes_to_give
from ._output import documents, grids
from ._results import Entry, EvaluationRecord, RankingRecord, Rejection
from ._run.method import Scores
from ._run.pool import Pool
from ._run.scheduler import Advance, read_reference, score_trackers
from ._run.settings import Settings

__all__ = ["Entry", "Ranking", "Rejection", "Scores", "rank"]


class Ranking(RankingRecord, Presented):
    """The `entries`, best first; the `rejected`; and the `warnings` about the truth. It prints as a table."""

    _document = documents.ranking_document
    _grids = grids.ranking_grids
    _csv = documents.ranking_csv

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
    options = python_settings(settings)
    ranking = _rank_trackers(ground_truth, submissions, options, pool, progress)
    if options.strict:  # otherwise each entry keeps its warnings to itself
        warn_of(ranking._notes, options)
    return ranking


def _rank_trackers(
    truth: Tracks, submissions: Tracks, settings: Settings, pool: Pool | None, progress: Advance | None
) -> Ranking:
    settings.require_tgospa("a ranking")
    reference = read_reference(truth, settings)
    trackers = named_trackers([submissions], reference.truths)
    reference = reference.chosen_by(tracker.tracks for tracker in trackers.values())
    setup = reference.setup
    paths = Counter(tracker.tracks for tracker in trackers.values() if is_path(tracker.tracks))
    if max(paths.values(), default=0) > 1 and not isinstance(submissions, Mapping):
        raise InputError(f"{paths.most_common(1)[0][0]}: this submission is given twice", code="bad-option")
    entries, rejected = [], []
    for done, (name, scored) in enumerate(score_trackers(reference, trackers, pool), 1):
        if isinstance(scored, InputError):
            refusal = Note(scored.code, "", scored._text)
            rejected.append(Rejection(name, settings.worded(refusal), refusal))
        else:
            found = EvaluationRecord._of(setup, scored)
            scores = found.combined, found.sequences, True, found.removed_rows, tuple(found.warnings)
            entries.append(Entry(0, name, *scores, found.classes, found._readings, found._notes))
        if progress:
            progress(done, len(trackers))
    notes = notes_to_give(reference.notes, settings.ignore)
    return Ranking(_put_in_order(entries), tuple(rejected), tuple(map(settings.worded, notes)), notes, setup)


def _put_in_order(entries: list[Entry]) -> tuple[Entry, ...]:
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
