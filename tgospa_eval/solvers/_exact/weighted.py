"""Segments under unequal switch prices, where a pair may wait in a gap for a cheaper step.

A gap starts as one segment, and is cut only where the row prices show that a switch would pay. The
segments are thus a restriction of the problem: their plans are feasible, but their bound is not the
problem's. That comes from `refine`, which scans the gaps.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices, Ints
from ..._problem import Plan, Problem
from .dual import Dual
from .segments import Segments, build_segments


class Refinement(NamedTuple):
    """New segments, the old one that each is a part of, and the bound that the prices prove."""

    segments: WeightedSegments
    parent: Ints | None  # None if nothing was cut
    bound: float


class _Gaps:
    """The uncut segments, and the cost of switching at their borders."""

    def __init__(self, problem: Problem) -> None:
        from .weighted_kernels import link_cheaper

        whole = build_segments(problem, merge=False)
        self.switch, self.cheaper = problem.switch, np.empty((2, len(problem.switch)), np.int64)
        link_cheaper(self.switch, self.cheaper)
        self._floor = np.array([np.minimum.accumulate(self.switch[::way])[::way] for way in (1, -1)])
        self.row_frame = np.empty(whole.num_rows, np.uint32)
        for column in (0, 2):
            self.row_frame[whole.rows[~whole.is_gap, column]] = problem.pairs.frame
        self.whole = whole
        # With rows that no pair can pay for, a scan finds the cheapest step between the two segments.
        borders = np.delete(np.arange(len(whole.gain)), whole.chain_start[:-1])
        whole.coupling[borders] = self.scan(np.full(whole.num_rows, np.inf), borders)[0]
        self.borders = borders[whole.is_gap[borders] | whole.is_gap[borders - 1]]

    def scan(self, price: Floats, borders: Ints, wanted: Floats | None = None) -> tuple[Floats, Ints]:
        """The least cost of switching at these borders, and the cuts that cost at most `wanted`."""
        from .weighted_kernels import scan_gaps

        room = 0 if wanted is None else 4 * len(borders)
        limit = np.full(len(borders), -np.inf) if wanted is None else wanted
        least, whole = np.empty(len(borders)), self.whole
        layout = whole.rows, whole.is_gap, whole.start, self.row_frame
        while True:
            cuts = np.empty((room, 4), np.int64)
            room = scan_gaps(
                *layout, self.switch, self.cheaper, self._floor, price, borders, limit, least, cuts
            )
            if room <= len(cuts):
                return least, cuts[:room]

    def paying_cuts(self, price: Floats, of_switch: float, within: Floats | None) -> tuple[Ints, float]:
        """The cuts that a chain's best choice uses or nearly uses, and the bound."""
        coupling, k = self.whole.coupling.copy(), self.borders
        coupling[k] = cost = self.scan(price, k)[0]
        dual = Dual(replace(self.whole, coupling=coupling), price)
        # What holding the segment on each side is worth to its part of the chain.
        before, after = dual.margin[k - 1] - dual.backward[k - 1], dual.profit[k] + dual.backward[k]
        best = np.maximum(np.maximum(before + after, 0.0), np.maximum(before, after) - cost)
        spare = of_switch * cost + (np.where(self.whole.is_gap[k], before, after) - cost - best)
        if within is not None:
            spare += within[np.searchsorted(self.whole.chain_start, k, side="right") - 1]
        near = spare >= 0
        return self.scan(price, k[near], (cost + spare)[near])[1], dual.bound


@dataclass(frozen=True)
class WeightedSegments(Segments):
    """Segment k is a part of the uncut segment origin[k]. `start` is settled only for a plan."""

    origin: Indices
    gaps: _Gaps

    def refine(self, price: Floats, of_switch: float, within: Floats | None = None) -> Refinement:
        """Cut wherever a switch loses its chain at most this part of its cost, plus the pair's `within`."""
        cuts, bound = self.gaps.paying_cuts(price, of_switch, within)
        # Along a gap, the sum of the two row numbers only grows.
        keys, first = np.unique((cuts[:, 0] << 33) + cuts[:, 1] + cuts[:, 2], return_index=True)
        known = (self.origin.astype(np.int64) << 33) + self.rows[:, 0] + self.rows[:, 2]
        split = np.searchsorted(known, keys, side="right") - 1
        is_new = known[split] != keys
        if not is_new.any():
            return Refinement(self, None, bound)
        cuts, split = cuts[first[is_new]], split[is_new]
        parent = np.insert(np.arange(len(known)), split + 1, split)
        new = split + 1 + np.arange(len(split))
        rows = self.rows.take(parent, axis=0)
        rows[new, ::2] = rows[new - 1, 1::2] = cuts[:, 1:3]
        segments = replace(
            self,
            gain=self.gain[parent],
            coupling=np.insert(self.coupling, split + 1, self.gaps.switch[cuts[:, 3]]),
            rows=rows,
            chain_start=self.chain_start + np.searchsorted(split, self.chain_start),
            start=self.start[parent],
            is_gap=self.is_gap[parent],
            origin=self.origin[parent],
        )
        return Refinement(segments, parent, bound)

    def to_plan(self, share: Floats) -> Plan:
        from .weighted_kernels import place_switches

        lowered, start = np.empty(len(share)), self.start.copy()
        gaps = self.gaps
        place_switches(
            self.chain_start, self.rows, self.is_gap, gaps.row_frame, gaps.cheaper, share, lowered, start
        )
        runs = self._runs(lowered, start)
        lasting = runs.start < runs.stop
        return Plan.from_runs(
            runs.pair[lasting], runs.start[lasting], runs.stop[lasting], runs.share[lasting]
        )


def segments_for(problem: Problem) -> Segments:
    """The segments to start from, for a problem that has edges."""
    if (problem.switch == problem.switch[:1]).all():
        return build_segments(problem, merge=True)
    gaps = _Gaps(problem)
    return WeightedSegments(
        **vars(gaps.whole), origin=np.arange(len(gaps.whole.gain), dtype=np.uint32), gaps=gaps
    )
