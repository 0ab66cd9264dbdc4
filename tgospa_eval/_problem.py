"""The sparse problem that every solver takes, and the plan that it returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._arrays import Floats, Ints, expand
from ._scene import Pairs


@dataclass(frozen=True)
class Problem:
    """Maximise the net gain, Σ gain·W − Σ switch[t]·|W[t+1] − W[t]|; then cost = baseline − net gain.

    W[t, pair] is in [0, 1], and each track's pairs sum to at most 1 in every frame. A pair gains only
    at its edges, but may be held at any frame. Amounts are free of units: a perfect match in the
    heaviest frame gains 1. Time weights and existence probabilities are part of `gain`, switch weights of
    `switch`, and rho of `baseline`.
    """

    num_frames: int
    num_truth: int
    num_estimate: int
    pairs: Pairs
    gain: Floats
    switch: Floats
    baseline: float

    def components(self) -> Ints:
        """Each pair's connected component, counted from 0. Components are independent problems."""
        return connected(self.pairs.truth, self.pairs.estimate)


def connected(left: Ints, right: Ints) -> Ints:
    """The connected component, counted from 0, of each link in a bipartite graph."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    shift = int(left.max(initial=0)) + 1
    size = shift + int(right.max(initial=0)) + 1
    nodes = left.astype(np.int32), (right + shift).astype(np.int32)  # SciPy 1.11 takes no wider indices
    graph = coo_array((np.ones(len(left), dtype=bool), nodes), shape=(size, size))
    return np.unique(connected_components(graph, directed=False)[1][left], return_inverse=True)[1]


@dataclass(frozen=True)
class Plan:
    """W as runs: W[start:stop, pair] = share, and 0 elsewhere. Sorted by pair and start; no overlaps."""

    pair: Ints
    start: Ints
    stop: Ints
    share: Floats

    @classmethod
    def empty(cls) -> Plan:
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))

    @classmethod
    def from_runs(cls, pair: Ints, start: Ints, stop: Ints, share: Floats) -> Plan:
        """From runs in any order. Drops those at 0, and joins neighbours with equal shares."""
        order = np.flatnonzero(share > 0)
        order = order[np.lexsort((start[order], pair[order]))]
        pair, start, stop = (column[order].astype(np.int64) for column in (pair, start, stop))
        share = share[order].astype(np.float64)
        cut = np.ones(len(order) + 1, dtype=bool)
        cut[1:-1] = (pair[1:] != pair[:-1]) | (start[1:] != stop[:-1]) | (share[1:] != share[:-1])
        return cls(pair[cut[:-1]], start[cut[:-1]], stop[cut[1:]], share[cut[:-1]])

    def held_edges(self, pairs: Pairs, num_frames: int) -> tuple[Ints, Ints]:
        """The edges inside the runs, as (run, edge)."""
        key = np.repeat(np.arange(len(pairs)) * num_frames, np.diff(pairs.start))
        key += pairs.frame
        base = self.pair * num_frames
        return expand(np.searchsorted(key, base + self.start), np.searchsorted(key, base + self.stop))

    def changes(self, num_frames: int) -> tuple[Ints, Ints, Floats]:
        """Every W[frame, pair] − W[frame − 1, pair] that is not 0, as (pair, frame, change)."""
        joined = np.zeros(len(self.pair) + 1, dtype=bool)
        joined[1:-1] = (self.pair[1:] == self.pair[:-1]) & (self.start[1:] == self.stop[:-1])
        entering = self.share.copy()
        entering[1:] -= self.share[:-1] * joined[1:-1]
        enters, leaves = (self.start > 0) & (entering != 0), (self.stop < num_frames) & ~joined[1:]
        return (
            np.concatenate((self.pair[enters], self.pair[leaves])),
            np.concatenate((self.start[enters], self.stop[leaves])),
            np.concatenate((entering[enters], -self.share[leaves])),
        )

    def is_feasible(self, problem: Problem) -> bool:
        """Whether the runs are well formed, and no track is ever assigned more than once in total."""
        if not len(self.pair):
            return True
        base = self.pair * problem.num_frames
        well_formed = (
            (self.start >= 0)
            & (self.start < self.stop)
            & (self.stop <= problem.num_frames)
            & (self.share > 0)
        )
        if not well_formed.all() or ((base + self.start)[1:] < (base + self.stop)[:-1]).any():
            return False
        steps = np.concatenate((-self.share, self.share))
        for tracks in (problem.pairs.truth, problem.pairs.estimate):
            base = tracks[self.pair] * (problem.num_frames + 1)
            # The stable sort takes the runs that stop at a frame before those that start there.
            order = np.concatenate((base + self.stop, base + self.start)).argsort(kind="stable")
            if not steps[order].cumsum().max() <= 1 + 1e-9:
                return False
        return True
