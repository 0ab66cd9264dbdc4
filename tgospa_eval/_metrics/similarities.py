"""The entries of each frame's similarity matrix that are not 0, and the best matchings among them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Indices, Ints, offsets
from .._distances import Edges
from .._scene import Detections, numbered_pairs
from .._scipy import assignment


@dataclass(frozen=True)
class Similarities:
    """The edges of truth detection i are start[i]:start[i + 1], in the order of their estimate detections.

    `pair` numbers each edge's two tracks, which are `pair_truth` and `pair_estimate`.
    """

    truth: Detections
    estimate: Detections
    start: Ints
    column: Ints
    value: Floats
    pair: Indices
    pair_truth: Ints
    pair_estimate: Ints

    @classmethod
    def of(cls, truth: Detections, estimate: Detections, edges: Edges) -> Similarities:
        """From sorted edges that hold a similarity in place of their distance."""
        pair, table = numbered_pairs(truth, estimate, edges)
        tracks = table[:2, np.argsort(table[2])]
        start = offsets(np.bincount(edges.truth, minlength=len(truth.track)))
        return cls(truth, estimate, start, edges.estimate, edges.distance, pair, tracks[0], tracks[1])

    def matrix(self, frame: int, values: Floats | None = None) -> Floats:
        """The frame's dense matrix of similarities, or of other `values` for its edges."""
        (top, bottom), (left, right) = (side.start[frame : frame + 2] for side in (self.truth, self.estimate))
        edges = slice(self.start[top], self.start[bottom])
        rows = np.arange(bottom - top).repeat(np.diff(self.start[top : bottom + 1]))
        matrix = np.zeros((bottom - top, right - left), dtype=np.float64 if values is None else values.dtype)
        matrix[rows, self.column[edges] - left] = self.value[edges] if values is None else values[: len(rows)]
        return matrix

    def matches(self, scale: Floats, *, least: float = 0.0, wanted: float, bonus: float = 0.0) -> Ints:
        """Each truth detection's edge in its frame's best matching, or −1. Ties fall as in TrackEval.

        An edge weighs its similarity times its pair's `scale`, plus `bonus` if the pair was matched in the
        last frame that had both sides. Edges below `least` weigh nothing, and those below `wanted` may be
        left out of the answer. The kernel settles every frame whose best matching is beyond doubt. The
        others go to SciPy with the very matrix that TrackEval would give it.
        """
        match = np.full(len(self.truth.track), -1)
        if not len(self.value):
            return match
        from .matching_kernels import settle

        starts = self.truth.start, self.estimate.start
        step = np.cumsum((self.truth.per_frame > 0) & (self.estimate.per_frame > 0))
        held = np.full(len(scale), -1)  # the last step in which each pair was matched
        most = int(np.diff(self.start[starts[0]]).max())
        weight, work = np.empty(most), np.empty((3, most), dtype=np.int64)
        rivals = np.empty((2, int(self.truth.per_frame.max() + self.estimate.per_frame.max())))
        edges = self.start, self.column, self.value, self.pair
        fixed: Any = (*starts, *edges, scale, least, wanted, bonus, step, held, weight, work, rivals, match)
        frame = -1
        while (frame := settle(frame + 1, *fixed)) < len(step):
            top, bottom = starts[0][frame : frame + 2]
            weights = self.matrix(frame, weight)
            rows, columns = assignment(-weights)
            real = weights[rows, columns] > 0
            numbers: Any = self.matrix(frame, np.arange(self.start[top], self.start[bottom]))
            match[top:bottom] = -1
            match[top + rows[real]] = chosen = numbers[rows[real], columns[real]]
            held[self.pair[chosen]] = step[frame]
        return match
