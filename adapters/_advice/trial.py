"""Trying a change to the tracker's rows on a sample, before it is advised."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tgospa_eval._internal import DISTANCES, Edges, Floats, Ints, close_states, expand

from .._rows import Rows, distinct
from .._settings import Settings
from .._shapes import BOX
from .._stages.pairing import Pair
from .._stages.reading import Truth

NEAR = 0.5  # of a ruler's reach: an IoU above a half, or a distance below c
SOME_GAIN = 0.05  # that a likely change needs; undoing a real tracker's lag gains about 1%
MUCH_GAIN = 0.25  # that one of many changes needs, since some change is always lucky
_DEVIATIONS = 3  # of the sign test, which chance passes about once in a thousand times
_ROUNDING = 1e-9  # a smaller change in a distance is none
_FITS = 0.25  # the share of a sample that must be near; even poor trackers reach that
_FRAMES, _ROWS = 32, 288  # a sample's size, at which a trial takes a fraction of a millisecond
_SPARSER = 0.8  # the truth is sampled if it has less than this share of the tracker's frames


class Placed(NamedTuple):
    """States with their frames, in frame order."""

    frames: Ints
    states: Floats

    @classmethod
    def of(cls, rows: Rows) -> Placed:
        """Any shape in an image is tried by its bounding box."""
        return cls(rows.frames, rows.boxes if rows.shape.in_image else rows.states)

    def take(self, rows: Ints) -> Placed:
        return Placed(self.frames[rows], self.states[rows])

    def find(self, frames: Ints) -> tuple[Ints, Ints]:
        """The rows of these frames, and where each frame's begin among them."""
        low, high = self.frames.searchsorted(frames), self.frames.searchsorted(frames, "right")
        return expand(low, high)[1], np.concatenate(([0], (high - low).cumsum()))


def sample_of(frames: Ints, most_frames: int = _FRAMES, most_rows: int = _ROWS) -> Ints:
    """A few rows from each of a few frames, in order."""
    if len(frames) <= most_frames:
        return np.arange(len(frames))
    numbers = distinct(frames)
    chosen = numbers[:: -(-len(numbers) // most_frames)]
    start, stop = frames.searchsorted(chosen), frames.searchsorted(chosen, "right")
    taken = np.minimum(stop - start, max(most_rows // len(chosen), 1))
    frame, place = expand(np.zeros_like(taken), taken)
    # Each frame begins elsewhere, or the same few tracks would be all that is seen.
    stride = (stop - start) // taken
    rows: Ints = start[frame] + (place * stride[frame] + frame) % (stop - start)[frame]
    return rows


class Ruler(NamedTuple):
    """Measures up to `reach` with a named distance. Within half of that, two states are near."""

    distance: str = "iou"
    reach: float = 1.0
    p: float = 2.0

    def find_edges(self, states: Floats, start: Ints, others: Floats, other_start: Ints) -> Edges:
        """The pairs in one frame that are within reach, with distances as shares of it."""
        edges = close_states(states, start, others, other_start, *self)
        return edges._replace(distance=edges.distance / self.reach)

    def find_partners(self, sample: Placed, other: Placed) -> Ints:
        """For each of the sample, the nearest row of its frame, or −1 if none is near."""
        numbers, partners = distinct(sample.frames), np.full(len(sample.frames), -1)
        rows, start = other.find(numbers)
        edges = self.find_edges(sample.states, sample.find(numbers)[1], other.states[rows], start)
        order = np.argsort(-edges.distance)
        order = order[edges.distance[order] < NEAR]
        partners[edges.truth[order]] = rows[edges.estimate[order]]
        return partners


@dataclass(frozen=True)
class Sides:
    """A sequence's two sides on the same frames and scale, with all their rows, and what the user stated."""

    sequence: Truth
    settings: Settings
    truth: Rows
    estimate: Rows
    offset: int  # what was added to the tracker's frames
    scored_frames: Ints  # of those of its rows that the options leave

    @classmethod
    def of(cls, sequence: Truth, settings: Settings, aligned: Pair, kept: Pair) -> Sides:
        return cls(sequence, settings, aligned.truth, aligned.estimate, aligned.offset, kept.estimate.frames)

    @cached_property
    def ruler(self) -> Ruler:
        distance, c = self.sequence.distance, self.settings.c
        if self.truth.shape.in_image and distance not in BOX.distances:
            return Ruler()
        return Ruler(distance, 2 * c if c and DISTANCES[distance].has_units else 1.0, self.settings.p or 2.0)

    @property
    def is_offset_stated(self) -> bool:
        return self.settings.frame_offset is not None

    @property
    def are_frames_sure(self) -> bool:
        """Whether they are times, or the benchmark ties each row to its frame."""
        return self.truth.numbering.timed or "frame_offset" in self.sequence.rules.defaults

    @property
    def labelled_only(self) -> bool:
        return self.settings.labelled_frames or self.truth.objects is not None


@dataclass(frozen=True)
class Change:
    """To the tracker's rows. Its frames are stretched by `rate` from the first on, and then moved by `step`
    frames of the side that has more. `restate` gives other states.

    `gain` is the share by which it must bring the sides nearer. It is 0 where the files alone suggest it.
    """

    step: int = 0
    rate: float = 1.0
    restate: Callable[[Floats], Floats] | None = None
    gain: float = field(default=SOME_GAIN, compare=False)


NO_CHANGE, LATER, EARLIER = Change(), Change(1), Change(-1)


class Trial:
    """A sample of one side, laid over the other. Under each change, it keeps how far the nearest rows are."""

    def __init__(self, sides: Sides, of_truth: bool | None = None) -> None:
        truth = sides.truth if sides.truth.shape.in_image else sides.truth.take(sides.truth.is_scored)
        self.sides, self.truth, self.estimate = sides, Placed.of(truth), Placed.of(sides.estimate)
        self.labelled, self.tracked = distinct(self.truth.frames), distinct(self.estimate.frames)
        # Only the sparser side is sure to have a counterpart in every frame.
        self.of_truth = len(self.labelled) < _SPARSER * len(self.tracked) if of_truth is None else of_truth
        self.own, self.other = self.estimate, self.truth
        if self.of_truth:
            self.own, self.other = self.truth.take(np.flatnonzero(truth.is_scored)), self.estimate
        self.sample = self.own.take(sample_of(self.own.frames))
        self._distances: dict[Change, Floats] = {}

    def measure(self, changes: Iterable[Change]) -> None:
        """Several changes at once, which costs little more than one."""
        if not (new := [change for change in changes if change not in self._distances]):
            return
        numbers, size = distinct(self.sample.frames), len(self.sample.frames)
        rows, other_start = self.other.find(np.concatenate([self._facing(numbers, each) for each in new]))
        states, others = np.concatenate([self.sample.states] * len(new)), self.other.states[rows]
        for k, change in enumerate(new):
            if change.restate is not None:
                low, high = other_start[k * len(numbers)], other_start[(k + 1) * len(numbers)]
                trackers = others[low:high] if self.of_truth else states[k * size : (k + 1) * size]
                trackers[:] = change.restate(trackers)
        start = np.add.outer(np.arange(0, len(states), size), self.sample.frames.searchsorted(numbers))
        edges = self.sides.ruler.find_edges(states, np.append(start, len(states)), others, other_start)
        nearest = np.ones(len(states))
        np.minimum.at(nearest, edges.truth, edges.distance)
        self._distances.update(zip(new, nearest.reshape(len(new), size), strict=True))

    def _facing(self, frames: Ints, change: Change) -> Ints:
        """The other side's frames that the sample's meet."""
        if change.rate == 1:
            return frames - change.step if self.of_truth else frames + change.step
        first, moved = self.tracked[0], change.step * min(change.rate, 1)
        since = frames - first
        facing = (since - moved) / change.rate if self.of_truth else since * change.rate + moved
        return np.asarray(first + np.rint(facing).astype(np.int64))

    def step_between(self, tracked: int, labelled: int, rate: float = 1) -> int:
        """The step that lays this frame of the tracker on that of the truth."""
        first = int(self.tracked[0])
        return round((int(labelled) - first - (int(tracked) - first) * rate) / min(rate, 1))

    def ends(self, rate: float = 1) -> tuple[int, int]:
        """The steps at which the sides begin together, and end together."""
        first, last = (self.step_between(self.tracked[end], self.labelled[end], rate) for end in (0, -1))
        return first, last

    def __getitem__(self, change: Change) -> Floats:
        if change not in self._distances:
            self.measure([change])
        return self._distances[change]

    def share_near(self, change: Change = NO_CHANGE) -> float:
        return np.count_nonzero(self[change] < NEAR) / len(self.sample.frames)

    def fits(self, change: Change = NO_CHANGE) -> bool:
        return self.share_near(change) >= _FITS

    def is_better(self, change: Change, other: Change, gain: float = SOME_GAIN) -> bool:
        """Whether it brings clearly more rows nearer than further, and gains that share of the distance."""
        tried, now = self[change], self[other]
        near = np.minimum(now, tried) < NEAR
        gains = (now - tried)[near]
        if gains.sum() <= gain * now[near].sum():
            return False
        better, worse = np.count_nonzero(gains > _ROUNDING), np.count_nonzero(gains < -_ROUNDING)
        return bool(better > worse and better - worse >= _DEVIATIONS * (better + worse) ** 0.5)

    @cached_property
    def refuted(self) -> set[int]:
        """Those of the steps 1 and −1 that are clearly worse than none."""
        return {change.step for change in (LATER, EARLIER) if self.is_better(NO_CHANGE, change)}
