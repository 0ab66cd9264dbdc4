"""One run's costs at every step.

A step is a small problem, whose time would go into the fixed costs of a call. So many steps are laid end to
end as the *blocks* of one scene, each with tracks of its own. The optimum of such a scene is the sum of its
blocks' optima, and no block's cost is further from its optimum than the whole scene's is from its bound.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Ints, expand, frame_starts, offsets
from .._columns import number_labels
from .._distances import Distance, Edges, close_by_function, close_states
from .._parameters import Parameters
from .._scene import Detections, Scene
from .._solve import OPTIMALITY_TOLERANCE, evaluate
from .._trajectories import Trajectories
from .curve import PARTS, RunCosts
from .runs import StudyRun

_ROWS_PER_SCENE = 1 << 15


class _Detected(NamedTuple):
    """Detections in the order of their steps, counted from 0; or of several sets, one after another."""

    step: Ints
    track: Ints
    states: Floats
    existence: Floats | None
    covariances: Floats | None

    def take(self, rows: Ints) -> _Detected:
        return _Detected._make(None if column is None else column.take(rows, axis=0) for column in self)


class _Chosen(NamedTuple):
    """The rows of some blocks. Row r of block b is at place[shift[b] + r], which is −1 if it is left out."""

    block: Ints
    rows: _Detected
    shift: Ints
    place: Ints


class _History:
    """The rows that each step scores: start[k]:stop[k], but for those whose track ends before k."""

    def __init__(self, given: Trajectories | list[Trajectories], frames: range, alive: bool) -> None:
        self.is_cut = isinstance(given, Trajectories)
        self.rows = rows = _joined([given] if isinstance(given, Trajectories) else given, frames.start)
        self._last: Ints | None = None
        if isinstance(given, Trajectories):
            self.start = np.zeros(len(frames), dtype=np.int64)
            self.stop = np.searchsorted(rows.step, np.arange(len(frames)), side="right")
            if alive:
                last = np.zeros(len(given.track_ids), dtype=np.int64)
                np.maximum.at(last, rows.track, rows.step)
                self._last = last[rows.track]
        else:
            bounds = offsets(np.array([len(one) for one in given]))
            self.start, self.stop = bounds[:-1], bounds[1:]

    def choose(self, steps: Ints) -> _Chosen:
        start, stop = self.start[steps], self.stop[steps]
        block, row = expand(start, stop)
        place = np.arange(len(row))
        if self._last is not None:
            kept = self._last[row] >= steps[block]
            block, row, place = block[kept], row[kept], np.where(kept, np.cumsum(kept) - 1, -1)
        return _Chosen(block, self.rows.take(row), offsets(stop - start)[:-1] - start, place)


def _joined(sets: Sequence[Trajectories], first_frame: int) -> _Detected:
    filled = [one for one in sets if len(one)] or sets[:1]

    def column(name: str, default: float | None = None, shape: tuple[int, ...] = ()) -> Any:
        parts = [(one, getattr(one, name)) for one in filled]
        if all(part is None for _, part in parts):
            return None
        return np.concatenate(
            [
                np.full((len(one), *shape), default) if part is None else part[one._order]
                for one, part in parts
            ]
        )

    dims = filled[0].states.shape[1]
    uncertainty = column("existence", 1.0), column("covariances", 0.0, (dims, dims))
    return _Detected(column("frames") - first_frame, column("_tracks"), column("states"), *uncertainty)


class _Scorer:
    def __init__(
        self, run: StudyRun, frames: range, parameters: Parameters, distance: Distance, alive: bool
    ) -> None:
        self._frames, self._parameters, self._distance = frames, parameters, distance
        self.truth, self.estimate = (_History(given, frames, alive) for given in run)
        self.costs, self.optimal = np.zeros((len(PARTS), len(frames))), True
        self._edges: Edges | None = None
        if self.estimate.is_cut:  # then every step's edges are among those of the whole run
            first, second = self.truth.rows, self.estimate.rows
            self._edges = self._close(first, second, *frame_starts(first.step, second.step))
            self._edge_stop = np.searchsorted(first.step[self._edges.truth], np.arange(len(frames)), "right")

    def solve(self, steps: Ints) -> None:
        """Enter these steps' costs, and solve again in smaller company any that the bound leaves in doubt."""
        result = evaluate(self._scene(steps), self._parameters)
        breakdown = result.breakdown()
        for place, part in enumerate(PARTS):
            side = "estimate" if part == "false" else "truth"
            table = getattr(breakdown, f"{side}_tracks")
            if part in table:
                self.costs[place, steps] = np.bincount(table[f"{side}_id"], table[part], len(steps))
        if len(steps) == 1:
            self.optimal &= result.status == "optimal"
            return
        p, own = self._parameters.p, self.costs[:, steps].sum(axis=0)
        gap = result.cost * (1 + 2 * p * sys.float_info.epsilon) - result.lower_bound**p
        doubtful = steps[(own > 0) & (gap > OPTIMALITY_TOLERANCE * own)]
        if len(doubtful):
            for group in np.array_split(doubtful, 1 + (2 * len(doubtful) > len(steps))):
                self.solve(group)

    def _scene(self, steps: Ints) -> Scene:
        """A scene whose tracks have their block's number for an id."""
        sides = self.truth.choose(steps), self.estimate.choose(steps)
        length = len(self._frames)
        frames, *starts = frame_starts(*(side.block * length + side.rows.step for side in sides))
        if self._edges is None:
            edges = self._close(sides[0].rows, sides[1].rows, frames % length, *starts)
        else:
            block, edge = expand(np.zeros_like(steps), self._edge_stop[steps])
            first, second = (
                side.place[side.shift[block] + ends[edge]]
                for side, ends in zip(sides, (self._edges.truth, self._edges.estimate), strict=True)
            )
            kept = (first >= 0) & (second >= 0)
            edges = Edges(first[kept], second[kept], self._edges.distance[edge[kept]])
        detections = []
        for side, start in zip(sides, starts, strict=True):
            width = side.rows.track.max(initial=0) + 1
            labels, track = number_labels(side.block * width + side.rows.track)
            detections.append(Detections(labels // width, start, track, side.rows.existence))
        return Scene.from_edges(np.arange(len(frames)), detections[0], detections[1], edges)

    def _close(
        self, truth: _Detected, estimate: _Detected, steps: Ints, truth_start: Ints, estimate_start: Ints
    ) -> Edges:
        states, c = (truth.states, truth_start, estimate.states, estimate_start), self._parameters.c
        if callable(self._distance):
            return close_by_function(*states, self._distance, c, steps + self._frames.start)
        covariances = truth.covariances, estimate.covariances
        return close_states(*states, self._distance, c, self._parameters.p, covariances)


def score_run(
    run: StudyRun, *, frames: range, parameters: Parameters, distance: Distance, alive: bool
) -> RunCosts:
    scorer = _Scorer(run, frames, parameters, distance, alive)
    sides = scorer.truth, scorer.estimate
    sizes = np.sum([side.stop - side.start for side in sides], axis=0)
    steps = np.flatnonzero(sizes)
    if len(steps):
        for group in np.split(steps, np.flatnonzero(np.diff(np.cumsum(sizes[steps]) // _ROWS_PER_SCENE)) + 1):
            scorer.solve(group)
    return RunCosts(scorer.costs, scorer.optimal, any(side.rows.existence is not None for side in sides))
