"""Whole evaluations: of one tracker, or of many against a ground truth that is read once."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._files.sources import Content, Reader, as_path
from .host_metrics import import_trackeval
from .layout import TruthFiles, find_estimates, find_truth
from .method import Method, may_need_host
from .pool import Pool, local_pool
from .reading import Truth, read_side, read_truth
from .records import Run, Scored, assembled
from .scoring import SequenceScores, score_sequence
from .settings import Settings
from .sweep import grid_around

PathLike = str | os.PathLike[str]
Advance = Callable[[int, int], None]
Task = tuple[Truth, Content, Method] | InputError


@contextmanager
def paired_files(
    truth: PathLike | TruthFiles, tracker: PathLike | Reader, settings: Settings, notes: list[str]
) -> Iterator[list[tuple[TruthFiles, Reader]]]:
    """Each sequence's files, not yet read."""
    with nullcontext([truth]) if isinstance(truth, TruthFiles) else find_truth(truth, settings) as found:
        names = [files.name for files in found]
        selective = settings.seqmap is not None or len(found) == 1  # other files are then no surprise
        with find_estimates(tracker, names, settings.limits, [] if selective else notes) as readers:
            yield list(zip(found, readers, strict=True))


def evaluate_paths(
    truth: PathLike | TruthFiles, tracker: PathLike | Reader, settings: Settings, **options: Any
) -> Scored:
    """Score a tracker's file, folder or zip. The options are those of `evaluate_files`."""
    notes: list[str] = []
    with paired_files(truth, tracker, settings, notes) as pairs:
        label = tracker.read().label if isinstance(tracker, Reader) else os.fspath(tracker)
        return evaluate_files(pairs, label, settings, notes, **options)


def evaluate_files(
    pairs: Sequence[tuple[TruthFiles | Truth, Reader]],
    label: str,
    settings: Settings,
    notes: list[str],
    *,
    keep: bool = False,
    advance: Advance | None = None,
) -> Scored:
    """Score the longest sequences first, each read just before it is needed. The first refusal is raised."""
    sizes = {truth.name: truth.size + read.size for truth, read in pairs}
    truth_notes: dict[str, list[str]] = {name: [] for name in sizes}
    methods: list[Method] = []
    benchmarks = dict.fromkeys(sizes, "")

    def tasks() -> Iterator[tuple[str, Task]]:
        for given, read in sorted(pairs, key=lambda pair: -sizes[pair[0].name]):
            try:
                truth = (
                    given
                    if isinstance(given, Truth)
                    else read_truth(given, settings, truth_notes[given.name])
                )
                if not methods:
                    methods.append(Method.for_truth(truth, settings, notes, keep))
                benchmarks[truth.name] = truth.rules.name
                yield truth.name, (methods[0].check(truth), read(), methods[0])
            except InputError as error:  # raised in its turn, so that the jobs do not decide which one shows
                yield given.name, error
                return

    outcomes: dict[str, SequenceScores] = {}
    if advance:
        advance(0, len(pairs))
    with pool_for(settings, [*sizes.values()]) as pool, closing(pool.run(score_sequence, tasks())) as results:
        for name, outcome in results:
            if isinstance(outcome, InputError):
                raise outcome
            outcomes[name] = outcome
            if advance:
                advance(len(outcomes), len(pairs))
    run = Run(methods[0], benchmarks, {truth.name: truth.folder for truth, _ in pairs})
    notes = notes + [note for some in truth_notes.values() for note in some]
    return assembled(run, {name: outcomes[name] for name in sizes}, label, notes)


def pool_for(settings: Settings, sizes: Sequence[int]) -> AbstractContextManager[Pool]:
    return local_pool(settings.jobs, sizes, may_need_host(settings), _prepare_worker)


def _prepare_worker() -> None:
    """Pay for the imports while the first files are still being read."""
    import_trackeval("HOTA")
    read_side(Content("", b"1,1,1,1,1,1\n"), "estimate", Settings(), [])


@contextmanager
def evaluate_many(
    ground_truth: PathLike,
    paths: Mapping[str, PathLike],
    settings: Settings,
    notes: list[str],
    *,
    pool: Pool | None = None,
    keep: bool = False,
    sweep: bool = False,
) -> Iterator[tuple[Run, Iterator[tuple[str, Scored | InputError]]]]:
    """The run, and each tracker's evaluation or refusal in turn. The truth's warnings go into `notes`."""
    with find_truth(ground_truth, settings) as found:
        sizes = [2 * files.size for files in found] * len(paths)
        with nullcontext(pool) if pool else pool_for(settings, sizes) as used:
            truths = [read_truth(files, settings, notes) for files in found]
            method = Method.for_truth(truths[0], settings, notes, keep)
            if sweep:
                method = replace(method, grid=grid_around(method.parameters, method.distance))
            benchmarks = {truth.name: method.check(truth).rules.name for truth in truths}
            run = Run(method, benchmarks, {truth.name: truth.folder for truth in truths})
            with closing(_each_tracker(run, truths, paths, used)) as trackers:
                yield run, trackers


def _each_tracker(
    run: Run, truths: Sequence[Truth], paths: Mapping[str, PathLike], pool: Pool
) -> Generator[tuple[str, Scored | InputError]]:
    settings, names = run.method.settings, [truth.name for truth in truths]
    notes: dict[str, list[str]] = {name: [] for name in paths}
    failed: dict[str, InputError] = {}

    def tasks() -> Iterator[tuple[tuple[str, str], Task]]:
        for name, path in paths.items():
            try:
                with find_estimates(
                    path, names, settings.limits, [] if settings.seqmap else notes[name]
                ) as readers:
                    for truth, read in sorted(
                        zip(truths, readers, strict=True), key=lambda pair: -pair[0].size
                    ):
                        if name not in failed:
                            yield (name, truth.name), (truth, read(), run.method)
            except InputError as error:
                yield (name, ""), InputError(str(error))

    for name, group in groupby(pool.run(score_sequence, tasks()), key=lambda outcome: outcome[0][0]):
        outcomes: dict[str, SequenceScores] = {}
        for (_, sequence), outcome in group:
            if isinstance(outcome, InputError):
                failed.setdefault(name, outcome)
            else:
                outcomes[sequence] = outcome
        if name in failed:
            yield name, failed[name]
        else:
            yield (
                name,
                assembled(run, {key: outcomes[key] for key in names}, os.fspath(paths[name]), notes[name]),
            )


def named(submissions: Iterable[PathLike] | Mapping[str, PathLike]) -> dict[str, Path]:
    """Each submission's own name, or its whole path where names clash."""
    if isinstance(submissions, str | os.PathLike):
        raise TypeError("submissions must be a list of paths, or a mapping from names to paths")
    if isinstance(submissions, Mapping):
        return {str(name): as_path(path, "a submission") for name, path in submissions.items()}
    paths = [as_path(path, "a submission") for path in submissions]
    names = []
    for path in paths:
        whole = Path(os.path.abspath(path))
        name = whole.name if os.path.isdir(path) else whole.stem
        names.append(whole.parent.name if name in ("data", "labels") else name)
    uses = Counter(names)
    unique = {name if uses[name] == 1 else str(path): path for name, path in zip(names, paths, strict=True)}
    if len(unique) < len(paths):
        raise InputError(f"{Counter(paths).most_common(1)[0][0]}: this submission is given twice")
    return unique
