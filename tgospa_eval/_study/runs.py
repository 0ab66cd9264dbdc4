"""A study's input: which truth goes with which estimates, and which frames are its steps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

from .._trajectories import Trajectories, as_trajectories

_MOST_STEPS = 10**6  # the work grows with the square of the steps


class StudyRun(NamedTuple):
    """`estimate` is one set to be cut, or a set for each step."""

    truth: Trajectories
    estimate: Trajectories | list[Trajectories]


class NamedRuns(list[Any]):
    """Runs from files. Messages call them by their `names`, and the first frame's option `option`."""

    def __init__(self, runs: Iterable[Any], names: Sequence[str], option: str) -> None:
        super().__init__(runs)
        self.names, self.option = names, option


class _Set(NamedTuple):
    name: str
    tracks: Trajectories
    length: int | None  # a tensor's
    step: int | None  # counted from 1, if it is the estimate of one step


def checked_runs(
    truth: Any, runs: Iterable[Any], first_frame: int | None, num_frames: int | None
) -> tuple[list[StudyRun], range, tuple[Trajectories, Trajectories]]:
    """The runs; the steps' frames; and a truth and an estimate that show what kind of states there are."""
    for name, number in (("first_frame", first_frame), ("num_frames", num_frames)):
        if number is not None and (isinstance(number, bool) or not isinstance(number, Integral)):
            raise ValueError(f"{name} must be a whole number, not {number!r}")
    given = [runs] if _is_set(runs) else _listed("runs", runs)
    if not given:
        raise ValueError("runs is empty; give at least one")
    names, option = [f"run {number}" for number in range(1, len(given) + 1)], "first_frame"
    if isinstance(runs, NamedRuns):
        names, option = [*runs.names], runs.option
    if _is_set(truth):
        truths = [_set("truth", truth)]
    else:
        called = "the ground truth" if isinstance(runs, NamedRuns) else "truth of run {}"
        truths = [_set(called.format(number), one) for number, one in enumerate(_listed("truth", truth), 1)]
        if len(truths) != len(given):
            raise ValueError(
                f"there are {len(given)} runs, but {len(truths)} truths; give one, or one per run"
            )
    checked, estimates, lengths = [], [], {one.length: one.name for one in truths}
    for place, (name, run) in enumerate(zip(names, given, strict=True)):
        own = truths[place % len(truths)].tracks
        if _is_set(run):
            estimates.append(_set(name, run))
            checked.append(StudyRun(own, estimates[-1].tracks))
            lengths.setdefault(estimates[-1].length, name)
        else:
            sets = [_set(f"{name}, step {k}", one, k) for k, one in enumerate(_listed(name, run), 1)]
            estimates += sets
            checked.append(StudyRun(own, [one.tracks for one in sets]))
            lengths.setdefault(len(sets), name)
    lengths.setdefault(num_frames, "num_frames")
    known = [(length, name) for length, name in lengths.items() if length is not None]
    if len(known) > 1:
        raise ValueError(f"{known[0][1]} has {known[0][0]} steps, but {known[1][1]} has {known[1][0]}")
    _check_dimensions(truths + estimates)
    frames = _frames(truths + estimates, known[0][0] if known else None, first_frame, option)
    return checked, frames, (_sample(truths), _sample(estimates))


def _is_set(given: Any) -> bool:
    """Whether this is at most one set. Nested lists go by the depth of their first entry."""
    depth = 0
    while isinstance(given, list | tuple):
        if not given:
            return depth > 0
        given, depth = given[0], depth + 1
    if isinstance(given, Trajectories) or hasattr(given, "columns"):
        return depth == 0
    if not hasattr(given, "ndim"):
        return depth <= 3 and not isinstance(given, Iterable)
    return bool(depth + given.ndim <= 3 and getattr(given.dtype, "kind", "") != "O")


def _listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, str | bytes | dict):
        raise ValueError(
            f"{name} must be a set of trajectories or a list of them, not {type(given).__name__}"
        )
    return list(given)


def _set(name: str, given: Any, step: int | None = None) -> _Set:
    return _Set(name, *as_trajectories(name, given), step)


def _sample(sets: Sequence[_Set]) -> Trajectories:
    return max((one.tracks for one in sets), key=lambda t: (len(t) > 0, t.boxes, t.covariances is not None))


def _check_dimensions(sets: Sequence[_Set]) -> None:
    dims: dict[int, str] = {}
    for one in sets:
        if len(one.tracks):
            dims.setdefault(one.tracks.states.shape[1], one.name)
    if len(dims) > 1:
        (first, name), (second, other), *_ = dims.items()
        raise ValueError(f"{name} has states of {first} dimensions, but {other} has {second}")


def _frames(sets: Sequence[_Set], length: int | None, first: int | None, option: str) -> range:
    spans = [
        (one, int(one.tracks.frames.min()), int(one.tracks.frames.max())) for one in sets if len(one.tracks)
    ]
    has_tensor = any(one.length is not None for one in sets)
    if first is None:
        first = 0 if has_tensor else _first_frame(spans, length, option)
    elif has_tensor and first != 0:
        raise ValueError("a tensor's frames count from 0; use Trajectories.from_tensor with first_frame")
    if length is None:
        length = max((high - first + 1 for _, _, high in spans), default=0)
    for one, low, high in spans:
        if low < first:
            raise ValueError(f"{one.name} has frame {low}, but step 1 is frame {first}")
        if high >= first + (step := one.step or length):
            raise ValueError(
                f"{one.name} has frame {high}, after step {step}, which is frame {first + step - 1}"
            )
    if not 0 < length <= _MOST_STEPS:
        raise ValueError(f"there are {length:,} steps, but there must be 1 to {_MOST_STEPS:,}")
    return range(first, first + length)


def _first_frame(spans: Sequence[tuple[_Set, int, int]], length: int | None, option: str) -> int:
    """Costs are divided by the step, so where possible the first does not depend on the first detection."""
    if not spans:
        return 1
    earliest, latest = min(span[1] for span in spans), max(span[2] for span in spans)
    if length is not None:
        # The estimate of a step ends at that step's frame, if it is of any use.
        shown = max(high - (one.step or length) + 1 for one, _, high in spans)
        if 0 <= shown <= earliest:
            return shown
    elif earliest - 1 > latest - earliest + 1:
        raise ValueError(
            f"the detections have frames {earliest} to {latest}; say which frame is step 1 ({option})"
        )
    return min(earliest, 1)
