"""A scene: who is present when, and which pairs are closer than c. Every front end builds one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Floats, Indices, Ints, Labels, frame_starts, offsets
from ._distances import Distance, Edges, close_by_function, close_similarities, close_states
from ._trajectories import Trajectories


@dataclass(frozen=True)
class Detections:
    """One side of a scene. The tracks present in frame t are track[start[t]:start[t + 1]]."""

    ids: Labels
    start: Ints
    track: Ints
    existence: Floats | None = None

    @cached_property
    def per_frame(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    @property
    def frame(self) -> Ints:
        return np.arange(len(self.start) - 1).repeat(self.per_frame)

    @property
    def probability(self) -> Floats:
        """Each detection's existence probability, 1 unless given."""
        return np.ones(len(self.track)) if self.existence is None else self.existence

    @property
    def expected(self) -> Floats | Ints:
        """The expected number of objects in each frame."""
        if self.existence is None:
            return self.per_frame
        return np.bincount(self.frame, self.existence, len(self.start) - 1)


@dataclass(frozen=True)
class Pairs:
    """The track pairs that have edges. Pair k's edges are start[k]:start[k + 1], in frame order."""

    truth: Ints
    estimate: Ints
    start: Ints
    frame: Ints

    def __len__(self) -> int:
        return len(self.truth)

    @property
    def of_edge(self) -> Ints:
        """Each edge's pair."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))


class Encounters(NamedTuple):
    """A scene whose edges are still in frame order: the arguments of `Scene.from_edges`."""

    frames: Ints
    truth: Detections
    estimate: Detections
    edges: Edges
    span: range

    @classmethod
    def between(
        cls,
        truth: Trajectories,
        estimate: Trajectories,
        distance: Distance,
        c: float,
        span: range | None,
        p: float,
    ) -> Encounters:
        frames, *starts = frame_starts(truth.frames[truth._order], estimate.frames[estimate._order])
        first, second = [
            Detections(side.track_ids, start, side._tracks[side._order], side._by_frame(side.existence))
            for side, start in zip((truth, estimate), starts, strict=True)
        ]
        states = (truth.states[truth._order], first.start, estimate.states[estimate._order], second.start)
        if callable(distance):
            edges = close_by_function(*states, distance, c, frames)
        else:
            covariances = truth._by_frame(truth.covariances), estimate._by_frame(estimate.covariances)
            edges = close_states(*states, distance, c, p, covariances)
        return cls(frames, first, second, edges, _whole_span(frames) if span is None else span)


@dataclass(frozen=True)
class Scene:
    """Frames are indexed by their place in `frames`, the user's numbers; empty ones may be left out.

    `span` is the whole time axis in the user's numbers, which is what weights refer to. `ends` holds
    each edge's truth and estimate detection, and only where a side has existence probabilities.
    """

    frames: Ints
    span: range
    truth: Detections
    estimate: Detections
    pairs: Pairs
    distance: Floats
    ends: tuple[Ints, Ints] | None = None

    @classmethod
    def from_edges(
        cls, frames: Ints, truth: Detections, estimate: Detections, edges: Edges, span: range | None = None
    ) -> Scene:
        if span is None:
            span = _whole_span(frames)
        if truth.existence is None and estimate.existence is None:
            return cls(frames, span, truth, estimate, *_by_pair(truth, estimate, edges))
        # Each edge's own number, sorted in place of its distance, gives the order of the edges.
        numbered = edges._replace(distance=np.arange(len(edges.distance), dtype=np.float64))
        pairs, numbers = _by_pair(truth, estimate, numbered)
        order = numbers.astype(np.int64)
        ends = edges.truth[order], edges.estimate[order]
        return cls(frames, span, truth, estimate, pairs, edges.distance[order], ends)

    @classmethod
    def from_similarities(
        cls, truth_ids: Sequence[Any], estimate_ids: Sequence[Any], similarities: Sequence[Any], c: float
    ) -> Scene:
        """From per-frame arrays: track numbers counted from 0, and similarities, with d = 1 − similarity."""
        if not len(truth_ids) == len(estimate_ids) == len(similarities):
            raise ValueError("truth ids, estimate ids and similarities must cover the same frames")
        truth, estimate = _numbered(truth_ids), _numbered(estimate_ids)
        edges = close_similarities(similarities, truth.start, estimate.start, c)
        scene = cls.from_edges(np.arange(len(similarities)), truth, estimate, edges)
        frame, repeated = scene.pairs.frame, np.diff(scene.pairs.frame) == 0
        repeated[scene.pairs.start[1:-1] - 1] = False
        if repeated.any():
            raise ValueError(f"frame {frame[repeated.argmax()]}: an id appears twice")
        return scene


def _whole_span(frames: Ints) -> range:
    return range(int(frames[0]), int(frames[-1]) + 1) if len(frames) else range(0)


def _numbered(ids: Sequence[Any]) -> Detections:
    start = offsets(np.fromiter(map(len, ids), np.int64, len(ids)))
    track = np.concatenate(ids).astype(np.int64, copy=False) if start[-1] else np.empty(0, np.int64)
    if track.min(initial=0) < 0:
        raise ValueError("track numbers must not be negative")
    return Detections(np.arange(track.max(initial=-1) + 1), start, track)


def numbered_pairs(truth: Detections, estimate: Detections, edges: Edges) -> tuple[Indices, Ints]:
    """Each edge's pair of tracks, numbered as they first appear; and a table of the pairs in sorted order.

    The table's rows are the truth track, the estimate track, the pair's number and its count of edges.
    """
    count, width = len(edges.distance), len(estimate.ids)
    pair = np.empty(count, np.uint32)
    if not count:
        return pair, np.empty((4, 0), dtype=np.int64)
    from ._pair_kernels import number_pairs

    # Twice as many slots as edges always suffice. Where tracks are long, far fewer do.
    enough = 2 << count.bit_length()
    slots = np.zeros((min(16 << (len(truth.ids) + width).bit_length(), enough, 1 << 20), 3), dtype=np.int64)
    while number_pairs(edges.truth, edges.estimate, truth.track, estimate.track, width, slots, pair) < 0:
        slots = np.zeros((min(4 * len(slots), enough), 3), dtype=np.int64)
    used = slots[:, 2].nonzero()[0]
    key, number, size = slots[used[slots[used, 0].argsort()]].T
    return pair, np.array([*np.divmod(key, width), number, size])


def _by_pair(truth: Detections, estimate: Detections, edges: Edges) -> tuple[Pairs, Floats]:
    """The edges sorted by truth track, estimate track and frame, in two passes in frame order."""
    pair, (truth_track, estimate_track, number, size) = numbered_pairs(truth, estimate, edges)
    frame, distance = np.empty(len(pair), np.int64), np.empty(len(pair))
    start, cursor = offsets(size), np.empty(len(size), dtype=np.int64)
    if len(pair):
        from ._pair_kernels import group_edges

        cursor[number] = start[:-1]
        group_edges(pair, edges.truth, edges.distance, truth.start, cursor, frame, distance)
    return Pairs(truth_track, estimate_track, start, frame), distance
