"""Trying a piece of advice on a sample of the rows, before it is given."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tgospa_eval._internal import DISTANCES, Edges, Floats, Ints, close_states, expand

_FRAMES, _ROWS = 32, 288


class Placed(NamedTuple):
    """States with their frames. Rows of one frame adjoin."""

    frames: Ints
    states: Floats

    def take(self, rows: Ints) -> Placed:
        return Placed(self.frames[rows], self.states[rows])


def sample_of(frames: Ints, numbers: Ints, most_frames: int = _FRAMES, most_rows: int = _ROWS) -> Ints:
    """A few rows from each of a few frames, in order. `numbers` are the distinct `frames`."""
    chosen = numbers[:: -(-len(numbers) // most_frames)]
    start, stop = frames.searchsorted(chosen), frames.searchsorted(chosen, "right")
    taken = np.minimum(stop - start, max(most_rows // len(chosen), 1))
    frame, place = expand(np.zeros_like(taken), taken)
    # Each frame begins elsewhere, or the same few tracks would be all that is seen.
    stride = (stop - start) // taken
    rows: Ints = start[frame] + (place * stride[frame] + frame) % (stop - start)[frame]
    return rows


@dataclass(frozen=True)
class Ruler:
    """Measures up to `reach` with a named distance. Within half of that, two states are near."""

    distance: str
    reach: float = 1.0
    p: float = 2.0

    @classmethod
    def of(cls, distance: str, c: float, p: float) -> Ruler:
        return cls(distance, 2 * c if DISTANCES[distance].has_units else 1.0, p)

    def edges(self, sample: Placed, other: Placed) -> Edges:
        """The pairs in one frame that are within reach. `other` is in frame order."""
        start = np.flatnonzero(np.diff(sample.frames, prepend=sample.frames[:1] - 1))
        low, high = (other.frames.searchsorted(sample.frames[start], end) for end in ("left", "right"))
        rows, other_start = expand(low, high)[1], np.append(0, np.cumsum(high - low))
        start, states = np.append(start, len(sample.frames)), other.states.take(rows, axis=0)
        edges = close_states(sample.states, start, states, other_start, self.distance, self.reach, self.p)
        return edges._replace(estimate=rows[edges.estimate])

    def nearest(self, sample: Placed, other: Placed) -> Floats:
        """For each of the sample, how far the nearest of its frame is."""
        edges, found = self.edges(sample, other), np.full(len(sample.frames), self.reach)
        np.minimum.at(found, edges.truth, edges.distance)
        return found

    def partners(self, sample: Placed, other: Placed) -> Ints:
        """For each of the sample, the nearest row of its frame, or −1 if none is near."""
        edges, found = self.edges(sample, other), np.full(len(sample.frames), -1)
        order = np.argsort(-edges.distance)
        order = order[edges.distance[order] < self.reach / 2]
        found[edges.truth[order]] = edges.estimate[order]
        return found

    def share_near(self, distances: Floats) -> float:
        return float(np.count_nonzero(distances < self.reach / 2) / max(len(distances), 1))

    def is_better(self, tried: Floats, now: Floats, by: float = 0.05) -> bool:
        """A sign test at three standard deviations, and a gain that matters: real trackers' lag gives 1%."""
        near = np.minimum(now, tried) < self.reach / 2
        gain = (now - tried)[near] / self.reach
        better, worse = np.count_nonzero(gain > 1e-9), np.count_nonzero(gain < -1e-9)
        is_clear = better - worse >= 3 * (better + worse) ** 0.5
        return bool(is_clear and gain.sum() > by * (now[near] / self.reach).sum())
