"""Ranking many submissions against one ground truth."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from tgospa_eval import Result
from tgospa_eval._internal import OPTIMALITY_TOLERANCE

from ._errors import InputError
from ._files.sources import Content
from ._output.documents import ranking_document
from ._run.layout import find_estimates, find_truth
from ._run.reading import Truth, read_truth
from ._run.scoring import Method, Scores, SequenceScores, combined, run_in_order
from ._run.settings import Settings
from ._run.standings import Entry, Rejection, Standings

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
        settings: `preset`, `c`, `p`, `gamma`, `rho`, `distance`, `solver`, `time_limit`, `metrics`,
            `benchmark`, `seqmap`, `columns`, `class_id`, `frame_offset`, `drop_negative_ids`, `shift`
            and `limits`, as on the command line.
    """
    options, paths = Settings(**settings), _named(submissions)
    if options.metrics is not None and "tgospa" not in options.metrics:
        raise InputError("a ranking is by TGOSPA, so the metrics must include tgospa")
    notes: list[str] = []
    with find_truth(Path(ground_truth), options.seqmap, options.limits) as found:
        truths = [read_truth(files, options, notes) for files in found]
    method = Method.for_truth(truths[0], options, notes)
    names = [method.check(truth).name for truth in truths]
    layout_notes: dict[str, list[str]] = {name: [] for name in paths}
    failed: set[str] = set()

    def tasks() -> Iterator[tuple[str, tuple[Truth, Content, Method] | InputError]]:
        for name, path in paths.items():
            try:
                with find_estimates(
                    path, names, options.limits, layout_notes[name] if options.seqmap is None else []
                ) as readers:
                    for truth, read in zip(truths, readers, strict=True):
                        if name not in failed:
                            yield name, (truth, read(), method)
            except InputError as error:
                yield name, InputError(str(error))

    entries, rejected = [], []
    outcomes = run_in_order(tasks(), executor, max_pending or 2 * (os.cpu_count() or 1))
    for done, (name, group) in enumerate(groupby(outcomes, key=lambda outcome: outcome[0]), 1):
        parts: list[SequenceScores] = []
        for _, outcome in group:
            if isinstance(outcome, SequenceScores):
                parts.append(outcome)
            elif name not in failed:
                failed.add(name)
                rejected.append(Rejection(name, str(outcome)))
        if name not in failed:
            sequences = {sequence: part.scores() for sequence, part in zip(names, parts, strict=True)}
            warnings = (*layout_notes[name], *(note for part in parts for note in part.notes))
            removed = {sequence: part.removed for sequence, part in zip(names, parts, strict=True)}
            entries.append(Entry(0, name, combined(parts), sequences, True, removed, warnings))
        if progress:
            progress(done, len(paths))
    benchmarks = {truth.name: truth.benchmark for truth in truths}
    return Ranking(_ordered(entries), tuple(rejected), tuple(notes), method, benchmarks)


def _named(submissions: Iterable[_PathLike] | Mapping[str, _PathLike]) -> dict[str, Path]:
    """Each submission's own name, or its whole path where names clash."""
    if isinstance(submissions, str | os.PathLike):
        raise TypeError("submissions must be a list of paths, or a mapping from names to paths")
    if isinstance(submissions, Mapping):
        return {str(name): Path(path) for name, path in submissions.items()}
    paths = [Path(path) for path in submissions]
    names = []
    for path in paths:
        whole = Path(os.path.abspath(path))
        name = whole.name if os.path.isdir(path) else whole.stem
        names.append(whole.parent.name if name == "data" else name)
    uses = Counter(names)
    named = {name if uses[name] == 1 else str(path): path for name, path in zip(names, paths, strict=True)}
    if len(named) < len(paths):
        raise InputError(f"{Counter(paths).most_common(1)[0][0]}: this submission is given twice")
    return named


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
