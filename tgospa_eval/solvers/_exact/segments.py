"""The exact reduction of a problem to segments and rows.

A *row* is the constraint of one track at a frame where it has an edge. Each pair's time axis is cut
into *segments*, one variable each: its edges, and the gaps before, between and after them. A gap
never needs a larger share than its neighbours, and then the constraints at all other frames follow
from the rows. Rows are numbered track by track, so a segment holds one range of rows on each of its
two tracks, and the rows' members need not be stored.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._arrays import Flags, Floats, Indices, Ints, expand, offsets
from ..._problem import Plan, Problem


@dataclass(frozen=True)
class Chains:
    """Maximise Σ gain·x − Σ coupling[k]·|x[k] − x[k − 1]| over x in [0, 1], each row summing to at most 1.

    Segment k is in the rows rows[k, 0]:rows[k, 1] and rows[k, 2]:rows[k, 3]. `coupling` is 0 where a
    chain starts, and has a final 0. `timeline` lists the rows in frame order.
    """

    gain: Floats
    coupling: Floats
    rows: Indices
    timeline: Indices

    @property
    def num_rows(self) -> int:
        return len(self.timeline)

    def usage(self, share: Floats) -> Floats:
        """Each row's sum."""
        held = np.flatnonzero(share)
        steps = np.outer(share[held], (1.0, -1.0, 1.0, -1.0))
        changes = np.bincount(self.rows[held].ravel(), steps.ravel(), self.num_rows + 1)
        return np.cumsum(changes[:-1], dtype=np.float64)

    def mended(self, share: Floats) -> Floats:
        """The shares, each scaled down by the worst overload among its rows."""
        usage = self.usage(share)
        overloaded = np.flatnonzero(usage > 1 + 1e-12)
        if not len(overloaded):
            return share
        held = np.flatnonzero(share)
        ends = np.searchsorted(overloaded, self.rows[held])
        owner, index = expand(ends[:, ::2].ravel(), ends[:, 1::2].ravel())
        load = np.ones(len(share))
        np.maximum.at(load, held[owner // 2], usage[overloaded[index]])
        return share / load

    def improved(self, share: Floats) -> Floats:
        """The better of these feasible shares and their rounding."""
        return max(self.rounded(share), share, key=self.net_gain)

    def rounded(self, share: Floats) -> Floats:
        """Feasible binary shares, by a quick local search from these feasible ones."""
        from .dual_kernels import improve_plan

        binary = (share > 0.5 + 1e-9).astype(np.float64)
        taken = self.usage(binary) > 0.5
        for _ in range(2):
            improve_plan(self.gain, self.coupling, self.rows, taken, np.empty(len(share)), binary)
        return binary

    def only(self, kept: Flags) -> Chains:
        """The chains with all other segments held at 0, and without the rows that this leaves empty."""
        index, padded = np.flatnonzero(kept), np.concatenate(([False], kept, [False]))
        linked = padded[:-1] & padded[1:]
        cut = np.where(linked, 0.0, self.coupling)
        used = self.usage(kept.astype(np.float64)) > 0.5
        number = offsets(used).astype(np.uint32)
        return Chains(
            gain=self.gain[index] - cut[index] - cut[index + 1],
            coupling=np.append((self.coupling - cut)[index], 0.0),
            rows=number[self.rows[index]],
            timeline=number[self.timeline[used[self.timeline]]],
        )

    def net_gain(self, share: Floats) -> float:
        return float((self.gain * share).sum() - (self.coupling[1:-1] * np.abs(np.diff(share))).sum())


@dataclass(frozen=True)
class Segments(Chains):
    """The chains of a whole problem: pair k has the segments chain_start[k]:chain_start[k + 1]."""

    chain_start: Ints
    start: Indices
    is_gap: Flags
    num_frames: int

    def to_plan(self, share: Floats) -> Plan:
        """The plan for shares that meet the rows."""
        share = share.copy()
        gaps = np.flatnonzero(self.is_gap & (share > 0))
        pair = np.searchsorted(self.chain_start, gaps, side="right") - 1
        left, right = (
            np.maximum(gaps - 1, self.chain_start[pair]),
            np.minimum(gaps + 1, self.chain_start[pair + 1] - 1),
        )
        share[gaps] = np.minimum(share[gaps], np.minimum(share[left], share[right]))
        return self._runs(share, self.start)

    def _runs(self, share: Floats, start: Indices) -> Plan:
        """Each stretch of equal shares as a run. `start` is read only where a chain starts or changes."""
        cut = np.ones(len(share) + 1, dtype=bool)
        cut[1:-1] = share[1:] != share[:-1]
        cut[self.chain_start] = True
        bounds = np.flatnonzero(cut)
        held = share[bounds[:-1]] > 0
        first, after = bounds[:-1][held], bounds[1:][held]
        pair = np.searchsorted(self.chain_start, first, side="right") - 1
        last_run = after == self.chain_start[pair + 1]
        stop = np.where(last_run, self.num_frames, start[np.where(last_run, first, after)])
        return Plan(pair, start[first].astype(np.int64), stop.astype(np.int64), share[first])


def build_segments(problem: Problem, *, merge: bool) -> Segments:
    """The segments of a problem that has edges. `merge` is exact only if all switch prices are equal."""
    from .segment_kernels import cut_segments, list_by_frame, number_rows, place_rows

    pairs, num_edges = problem.pairs, len(problem.gain)
    if 2 * num_edges + len(pairs) >= 2**31:
        raise ValueError(f"{num_edges:,} pairs of detections lie within c, which is too many; lower c")
    pair_tracks = np.column_stack((pairs.truth, pairs.estimate + problem.num_truth))
    frame_start = offsets(np.bincount(pairs.frame))
    by_frame, edge_rows, timeline = (
        np.empty(shape, np.uint32) for shape in ((num_edges, 3), (num_edges, 2), (2 * num_edges, 2))
    )
    list_by_frame(pairs.start, pair_tracks, pairs.frame, frame_start.copy(), by_frame)
    state = np.zeros((problem.num_truth + problem.num_estimate, 3), dtype=np.int64)
    merged = np.empty(num_edges, dtype=bool)
    num_rows = number_rows(by_frame, frame_start, merge, state, edge_rows, merged, timeline)

    room = 2 * (num_edges - int(np.count_nonzero(merged))) + len(pairs) + 1
    gain, coupling, is_gap = np.empty(room), np.empty(room), np.empty(room, dtype=bool)
    rows, start, order = (np.empty(shape, np.uint32) for shape in ((room, 4), room, num_rows))
    chain_start, track_start = np.empty(len(pairs) + 1, dtype=np.int64), offsets(state[:, 0])
    count = cut_segments(
        *(
            pairs.start,
            pair_tracks,
            pairs.frame,
            problem.gain,
            problem.switch,
            edge_rows,
            merged,
            track_start,
        ),
        *(gain, coupling, rows, start, is_gap, chain_start),
    )
    place_rows(timeline, track_start, order)
    return Segments(
        gain=gain[:count],
        coupling=coupling[: count + 1],
        rows=rows[:count],
        timeline=order,
        chain_start=chain_start,
        start=start[:count],
        is_gap=is_gap[:count],
        num_frames=problem.num_frames,
    )
