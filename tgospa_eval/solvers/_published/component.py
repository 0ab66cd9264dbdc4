"""A connected component as a dense tensor of frames by pairs, which the published methods work on."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..._arrays import Floats, Ints, Shares, expand, offsets
from ..._problem import Problem
from .._base import Control

_BLOCK_CELLS = 1 << 19  # the work of one compiled call, some tens of milliseconds


class OutOfTime(Exception):
    """The time limit has passed. The iteration under way is dropped."""


class Component:
    """Holds only the pairs that have edges, and only the frames in which one of them has an edge.

    Both reductions are exact: no other pair can gain, and across the frames left out a plan changes at
    the cheapest step. Tracks are numbered from 0, and truth i's pairs are row_start[i]:row_start[i + 1].
    Nothing dense is allocated until `gain` is read.
    """

    def __init__(self, problem: Problem, pairs: Ints, control: Control) -> None:
        self.problem, self.pairs, self._control = problem, pairs, control
        self.truth, self.estimate = (
            np.unique(side[pairs], return_inverse=True)[1]
            for side in (problem.pairs.truth, problem.pairs.estimate)
        )
        self.row_start = offsets(np.bincount(self.truth))
        self.num_truth, self.num_estimate = len(self.row_start) - 1, int(self.estimate.max()) + 1

        self._edge_pair, edges = expand(problem.pairs.start[pairs], problem.pairs.start[pairs + 1])
        kept, self._edge_frame = np.unique(problem.pairs.frame[edges], return_inverse=True)
        self._edge_gain = problem.gain[edges]
        self.num_frames = len(kept)
        self.shape = (len(kept), len(pairs))
        self.switch, cheapest = _cheapest_steps(problem.switch, kept)
        self._cuts = np.concatenate(([0], cheapest + 1, [problem.num_frames]))
        self._width = len(pairs) + self.num_truth + self.num_estimate + 1
        self.cells = self.num_frames * self._width

    @cached_property
    def gain(self) -> Floats:
        gain = np.zeros(self.shape)
        gain[self._edge_frame, self._edge_pair] = self._edge_gain
        return gain

    def opening_bound(self) -> float:
        """No frame gains more than the best edges of its truths, nor than those of its estimates."""
        totals = []
        for tracks in (self.truth, self.estimate):
            rows, row = np.unique(
                tracks[self._edge_pair] * self.num_frames + self._edge_frame, return_inverse=True
            )
            best = np.zeros(len(rows))
            np.maximum.at(best, row, self._edge_gain)
            totals.append(np.bincount(rows % self.num_frames, best))
        return float(np.minimum(*totals).sum())

    def blocks(self, frames: Ints | None = None, effort: int = 1) -> Iterator[Ints]:
        """The frames, all by default, in pieces for one compiled call each. Raises `OutOfTime`."""
        return self._pieces(np.arange(self.num_frames) if frames is None else frames, self._width * effort)

    def truth_blocks(self) -> Iterator[Ints]:
        """The truths, likewise."""
        return self._pieces(np.arange(self.num_truth), self.cells // self.num_truth)

    def _pieces(self, items: Ints, cells_each: int) -> Iterator[Ints]:
        size = max(_BLOCK_CELLS // cells_each, 1)
        for first in range(0, len(items), size):
            if self._control.expired():
                raise OutOfTime
            yield items[first : first + size]

    def net_gain(self, shares: Shares) -> float:
        from .frame_kernels import net_gains

        per_frame = np.empty(self.num_frames)
        for frames in self.blocks():
            net_gains(frames, shares, self.gain, self.switch, per_frame)
        return float(per_frame.sum())

    def runs(self, shares: Shares) -> tuple[Ints, Ints, Ints, Floats]:
        """A plan as (pair, start, stop, share), in the whole problem's pairs and frames."""
        edge = np.ones((self.num_frames + 1, len(self.pairs)), dtype=bool)
        np.not_equal(shares[1:], shares[:-1], out=edge[1:-1])
        held = shares > 0
        pair, first = np.nonzero((held & edge[:-1]).T)
        last = np.nonzero((held & edge[1:]).T)[1]
        return self.pairs[pair], self._cuts[first], self._cuts[last + 1], shares[first, pair].astype(float)


def split(problem: Problem, control: Control) -> list[Component]:
    label = problem.components()
    order = np.lexsort((problem.pairs.truth, label))
    return [
        Component(problem, pairs, control) for pairs in np.split(order, np.cumsum(np.bincount(label))[:-1])
    ]


def _cheapest_steps(switch: Floats, frames: Ints) -> tuple[Floats, Ints]:
    """The lowest switch price between each of the frames and the next, and the step that has it."""
    if len(frames) == 1:
        return np.empty(0), np.empty(0, np.int64)
    prices, starts = switch[frames[0] : frames[-1]], frames[:-1] - frames[0]
    lowest = np.minimum.reduceat(prices, starts)
    at_lowest = np.flatnonzero(prices == np.repeat(lowest, np.diff(frames)))
    return lowest, frames[0] + at_lowest[np.searchsorted(at_lowest, starts)]
