"""One tracker's evaluation: what `tgospa eval`, `demo` and `score` compute."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._files.sources import Content
from .layout import find_estimates, find_truth
from .reading import Truth, read_truth
from .scoring import Advance, Method, Scores, SequenceScores, combined, run_in_order
from .settings import Settings


@dataclass
class Evaluation:
    """One tracker on some sequences."""

    method: Method
    sequences: dict[str, Scores]
    combined: Scores
    benchmarks: dict[str, str]
    removed_rows: dict[str, dict[str, int]]
    notes: list[str]


def evaluate_files(
    pairs: Iterable[tuple[Truth, Content]],
    count: int,
    settings: Settings,
    notes: list[str],
    *,
    keep_plans: bool = False,
    executor: Executor | None = None,
    window: int = 1,
    advance: Advance | None = None,
) -> Evaluation:
    """Score `count` sequences, and raise the first input error."""
    methods: list[Method] = []
    benchmarks: dict[str, str] = {}

    def tasks() -> Iterator[tuple[str, tuple[Truth, Content, Method]]]:
        for truth, content in pairs:
            if not methods:
                methods.append(Method.for_truth(truth, settings, notes, keep_plans))
            benchmarks[truth.name] = truth.benchmark
            yield truth.name, (methods[0].check(truth), content, methods[0])

    parts: dict[str, SequenceScores] = {}
    if advance:
        advance(0, count)
    for name, outcome in run_in_order(tasks(), executor, window):
        if isinstance(outcome, InputError):
            raise outcome
        parts[name] = outcome
        if advance:
            advance(len(parts), count)
    notes = notes + [note for part in parts.values() for note in part.notes]
    sequences = {name: part.scores() for name, part in parts.items()}
    removed = {name: part.removed for name, part in parts.items()}
    return Evaluation(methods[0], sequences, combined(list(parts.values())), benchmarks, removed, notes)


@contextmanager
def paired_files(
    truth_path: Path, tracker_path: Path, settings: Settings, notes: list[str]
) -> Iterator[tuple[Iterator[tuple[Truth, Content]], int]]:
    """Each sequence's truth and tracker file, read once and just before it is needed; and their number."""
    with find_truth(truth_path, settings.seqmap, settings.limits) as found:
        names = [files.name for files in found]
        selective = settings.seqmap is not None or len(found) == 1  # other files are then no surprise
        with find_estimates(tracker_path, names, settings.limits, [] if selective else notes) as readers:
            both = zip(found, readers, strict=True)
            yield ((read_truth(files, settings, notes), read()) for files, read in both), len(found)


def evaluate_paths(truth_path: Path, tracker_path: Path, settings: Settings, **options: Any) -> Evaluation:
    """Score a tracker's file, folder or zip."""
    notes: list[str] = []
    with paired_files(truth_path, tracker_path, settings, notes) as (pairs, count):
        return evaluate_files(pairs, count, settings, notes, **options)
