"""A Monte Carlo study from files: each run read as `eval` reads it, and all brought to the same steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tgospa_eval import Curve, Trajectories, over_time
from tgospa_eval._internal import Ints, Labels, NamedRuns

from .._files.sources import Content
from .._formats import read_study
from .._formats.layouts.estimates import Tracker
from .._formats.source import Estimates, Source
from .._messages import Flag, InputError, Notes, bad_option, listed, refusal, spell
from .._settings import Settings
from .._stages.checking import trajectories
from .._stages.reading import Truth
from .method import Method
from .pool import Pool, local_pool
from .scheduler import prepare
from .scoring import score_sequence

# A run's work as the size of a file that takes as long to score, which is what the pool goes by.
_BYTES_PER_SCORED_ROW, _MOST_BYTES = 4, 8 << 20
_ONLY_FOR_ROWS = (
    *("frame_offset", "interpolate", "labelled_frames", "existence", "min_confidence", "per_class"),
    *("scale", "half", "tracker_format"),
)
_FIRST_FRAME = Flag("first_frame")


@dataclass(frozen=True)
class Study:
    """`times` are the steps' own, as written, if the files have times."""

    curve: Curve
    distance: str
    times: Labels | None


@dataclass(frozen=True)
class _Read:
    """One run. `first` and `length` are the frame of step 1 and the number of steps, if a file states them.

    With times, frames count the `instants`, which are in microseconds.
    """

    label: str
    truth: Trajectories
    estimate: Estimates
    first: int | None = None
    length: int | None = None
    instants: Ints | None = None
    times: Labels | None = None


def evaluate_study(
    truth_path: str,
    paths: Sequence[str],
    settings: Settings,
    notes: Notes,
    *,
    mode: str,
    first_frame: int | None,
    executor: Executor | None,
    advance: Callable[[int, int], None],
) -> Study:
    """A ground truth with several sequences is a truth per run, and each path then has a file for each."""
    runs: list[_Read] = []
    reference = prepare(truth_path, replace(settings, metrics=("tgospa",), fields=None)).chosen_by(paths)
    method = reference.method
    notes += reference.notes
    for path in paths:
        with reference.readers(Tracker(path), notes) as readers:
            for truth, read in zip(reference.truths.values(), readers, strict=True):
                runs += _runs(truth, read(), method, first_frame, notes)
    written = None
    if any(run.instants is not None for run in runs):
        if first_frame is not None:
            raise bad_option("the files have times, to which ", _FIRST_FRAME, " does not apply")
        runs, written = _on_common_times(runs)
    first = _agree_on(runs, "first", "counts from frame") if first_frame is None else first_frame
    advance(0, len(runs))
    try:
        curve = score_study(
            [run.truth for run in runs],
            NamedRuns((run.estimate for run in runs), [run.label for run in runs], spell(_FIRST_FRAME)),
            jobs=settings.jobs,
            executor=executor,
            distance=method.distance,
            trajectories=mode,
            first_frame=first,
            num_frames=_length(runs, first),
            callback=lambda done: advance(done, len(runs)),
            **vars(method.parameters),
        )
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error)) from None
    return Study(curve, method.distance, written)


def score_study(
    truths: Sequence[Trajectories],
    runs: Sequence[Estimates],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Curve:
    """`over_time`, in as many processes as pay unless `jobs` or an executor is given."""
    sizes = []
    for truth, run in zip(truths, runs, strict=False):
        last = run if isinstance(run, Trajectories) else run[-1]
        rows = (len(truth) + len(last)) * len(np.union1d(truth.frames, last.frames)) // 2
        sizes.append(min(_BYTES_PER_SCORED_ROW * rows, _MOST_BYTES))
    with nullcontext(Pool(executor)) if executor else local_pool(jobs, sizes, processes=True) as pool:
        return over_time(truths, runs, executor=pool.executor, **options)


def _runs(
    truth: Truth, content: Content, method: Method, first_frame: int | None, notes: Notes
) -> Iterator[_Read]:
    settings = method.settings
    first, length = truth.rows.numbering.first, truth.rows.numbering.length
    if truth.frames is not None:
        first, length = truth.frames.start, len(truth.frames)
    start = next(frame for frame in (first, first_frame, 1) if frame is not None)
    if study := read_study(Source(content, "estimate", settings, notes, truth=truth.rows), start, length):
        (runs, length), tracks = study, trajectories(truth.rows.take(truth.rows.is_scored))
        if stated := next((name for name in _ONLY_FOR_ROWS if getattr(settings, name)), None):
            raise bad_option(f"{content.label}: holds whole runs, to which ", Flag(stated), " does not apply")
        yield from (_Read(label, tracks, run, start, length) for label, run in runs.items())
        return
    found = score_sequence(truth, content, method.only_rows())
    notes += found.notes
    if len(found.pairs) != 1:
        seen = f"a curve is of one class; choose from {listed(found.pairs)} with "
        raise refusal("bad-option", content.label, seen, Flag("class_id"))
    (pair,), own = found.pairs.values(), found.read["estimate"].info.numbering
    if pair.times is not None:
        first, length = 0, None
    elif first is None and own.first is not None:
        first, length = own.first + pair.offset, length or own.length
    sides = trajectories(pair.truth), trajectories(pair.estimate)
    yield _Read(content.label, *sides, first, length, pair.instants, pair.times)


def _on_common_times(runs: Sequence[_Read]) -> tuple[list[_Read], Labels]:
    """The steps are the times of all runs, in order."""
    timed = [(run.instants, run.times) for run in runs if run.instants is not None and run.times is not None]
    if len(timed) < len(runs):
        label = next(run.label for run in runs if run.instants is None)
        raise refusal("bad-input", label, "has frames, but other runs have times")
    instants, first_row = np.unique(np.concatenate([own for own, _ in timed]), return_index=True)

    def move(tracks: Any, own: Ints) -> Trajectories:
        steps = np.searchsorted(instants, own)[tracks.frames]
        return Trajectories(steps, tracks.ids, tracks.states, boxes=tracks.boxes, existence=tracks.existence)

    common = [
        replace(run, truth=move(run.truth, own), estimate=move(run.estimate, own), length=len(instants))
        for run, (own, _) in zip(runs, timed, strict=True)
    ]
    return common, np.concatenate([written for _, written in timed])[first_row]


def _agree_on(runs: Sequence[_Read], name: str, says: str) -> int | None:
    stated = {getattr(run, name): run.label for run in reversed(runs) if getattr(run, name) is not None}
    if len(stated) > 1:
        (one, label), (other, other_label), *_ = stated.items()
        raise refusal("bad-input", label, f"{says} {one}, but {other_label} {says} {other}")
    return next(iter(stated), None)


def _length(runs: Sequence[_Read], first: int | None) -> int | None:
    """From step 1, which the user may have put later or earlier than the files' first frame."""
    ends = [
        replace(run, length=run.length + (0 if first is None or run.first is None else run.first - first))
        for run in runs
        if run.length is not None
    ]
    return _agree_on(ends, "length", "ends at step")
