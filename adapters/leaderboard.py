"""Ranking many submissions against one ground truth."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from tgospa_eval import Result
from tgospa_eval._internal import METRICS, OPTIMALITY_TOLERANCE

from ._api.calls import conclude, python_settings, taking_options
from ._api.presented import Presented
from ._api.trackers import are_named, named_trackers
from ._fields import Field, field_named
from ._formats.memory import Tracks, is_path
from ._messages import Flag, InputError, Note, bad_option, notes_to_give
from ._output import documents, grids
from ._results import Entry, EvaluationRecord, RankingRecord, Rejection, value_of
from ._run.method import Method, Scores
from ._run.pool import Pool
from ._run.scheduler import Advance, prepare, score_trackers
from ._settings import Settings

__all__ = ["Entry", "Ranking", "Rejection", "Scores", "rank"]


class Ranking(RankingRecord, Presented):
    """The `entries`, in order; the `rejected`; and the `warnings` about the truth. It prints as a table."""

    _document = documents.ranking_document
    _grids = grids.ranking_grids
    _csv = documents.ranking_csv
    _label = "tab:trackers"


@taking_options(own_group="ranking")
def rank(
    ground_truth: Tracks,
    submissions: Tracks,
    *,
    executor: Executor | None = None,
    max_pending: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Ranking:
    """Rank submissions by TGOSPA, or by the field `sort`. A bad one is listed apart, with its reason.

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
    options = python_settings(settings, "ranking")
    ranking = _rank_trackers(ground_truth, submissions, options, pool, progress)
    # Each entry keeps its warnings to itself, unless they are to stop the run.
    return conclude(ranking, () if options.strict else ranking._notes)


def _rank_trackers(
    truth: Tracks, submissions: Tracks, settings: Settings, pool: Pool | None, progress: Advance | None
) -> Ranking:
    reference = prepare(truth, settings)
    sort = _sorting_field(reference.method)
    trackers = named_trackers([submissions], reference.truths)
    reference = reference.chosen_by(tracker.tracks for tracker in trackers.values())
    setup = reference.setup
    paths = Counter(tracker.tracks for tracker in trackers.values() if is_path(tracker.tracks))
    if max(paths.values(), default=0) > 1 and not are_named(submissions):
        raise bad_option(f"{paths.most_common(1)[0][0]}: this submission is given twice")
    entries, rejected = [], []
    for done, (name, scored) in enumerate(score_trackers(reference, trackers, pool), 1):
        if isinstance(scored, InputError):
            note = Note(scored.code, "", scored._text)
            rejected.append(Rejection(name, settings.spell(note), note))
        else:
            found = EvaluationRecord._of(setup, scored)
            scores = found.combined, found.sequences, True, found.removed_rows, tuple(found.warnings)
            entries.append(Entry(None, name, *scores, found.classes, found._readings, found._notes))
        if progress:
            progress(done, len(trackers))
    notes = notes_to_give(reference.notes, settings.ignore)
    ordered = entries if sort is None else _put_in_order(entries, sort)
    return Ranking(tuple(ordered), tuple(rejected), tuple(map(settings.spell, notes)), notes, sort, setup)


def _sorting_field(method: Method) -> Field | None:
    name = method.settings.sort or next((name for name in method.metrics if METRICS[name].headline), "given")
    if name == "given":
        return None
    sort = field_named(name, method.metrics)
    if not sort.kind.endswith(("+", "-")):
        neither = f": neither more nor less {sort.title} is better, so it gives no ranks"
        raise bad_option(Flag("sort"), neither)
    return sort


def _put_in_order(entries: list[Entry], sort: Field) -> list[Entry]:
    """The best first. Figures that agree to the precision of TGOSPA's proof are a tie, listed by name."""

    def loss(entry: Entry) -> float:
        value = entry.tgospa.cost if sort.title == "TGOSPA" else value_of(entry.combined, sort)
        return math.inf if value is None else value if sort.kind.endswith("-") else -value

    ranked: list[Entry] = []
    place, leading = 0, math.nan
    for index, entry in enumerate(sorted(entries, key=loss), 1):
        if not math.isclose(loss(entry), leading, rel_tol=OPTIMALITY_TOLERANCE):
            place, leading = index, loss(entry)
        others = [other for other in entries if other is not entry and sort.metric == "tgospa"]
        proven = not any(_overlap(entry.tgospa, other.tgospa, sort) for other in others)
        ranked.append(replace(entry, rank=place, order_proven=proven))
    return sorted(ranked, key=lambda entry: (entry.rank, entry.name))


def _overlap(first: Result, second: Result, sort: Field) -> bool:
    if first.status == second.status == "optimal":
        return False
    if sort.title != "TGOSPA":  # its parts have no bounds
        return True
    return first.lower_bound <= second.upper_bound and second.lower_bound <= first.upper_bound
