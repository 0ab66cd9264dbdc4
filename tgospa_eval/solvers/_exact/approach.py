"""Closing a large gap in stages of the primal-dual method, each on fewer segments than the last."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints
from .face import Face
from .region import Region, widen
from .saddle import Saddle
from .search import Search

_STAGES, _FIRST_STEPS, _GROWTH = 16, 100, 1.6
# A segment takes part while its margin is within the depth of 0, in units of the gains around it.
_FIRST_DEPTH, _LEAST_DEPTH = 0.03, 1e-3
_NOISE = 1e-3  # shares that differ by less count as equal
# HiGHS's time grows with the square of the size. It gets a turn once the steps have cost about as much.
_STEPS_PER_SEGMENT, _SMALL_FACE = 0.25, 1000


class Approach:
    """`_share` is the method's own point, which need not be feasible."""

    def __init__(self, search: Search, depth: float) -> None:
        self._search, self._share = search, search.best_share.copy()
        self._scale = _row_scales(search)
        self._depth, self._balance = min(depth, _FIRST_DEPTH), 0.1
        self._near = np.zeros(len(self._scale), dtype=bool)
        # Rows and segments that were left out and then proved to matter stay in, or prices could cycle.
        self._free, self._kept_rows = np.ones_like(self._near), np.zeros_like(self._near)
        self._live, self._kept = np.ones(len(self._share), bool), np.zeros(len(self._share), bool)

    def run(self) -> None:
        search, steps, unpaid = self._search, _FIRST_STEPS, 0
        for stage in range(_STAGES):
            if search.done():
                return
            region = self._region(narrow=stage > 0)
            if unpaid >= _STEPS_PER_SEGMENT * len(region.segments):
                self._inherit(search.finish(region))
                self._share, unpaid = search.share.copy(), 0
            else:
                self._stage(region, steps)
                steps, unpaid = int(steps * _GROWTH), unpaid + steps

    def _region(self, narrow: bool) -> Region:
        """The rows near the open ones; if `narrow`, only those with a segment that is still in doubt."""
        search, share = self._search, self._share
        segments, margin = search.segments, search.dual.margin
        self._kept |= ~self._live & (margin >= -search.tie)
        self._kept_rows |= ~self._free & search.open_rows
        # The scale is at most 1, so a first cut needs no look-up.
        live = np.flatnonzero((margin >= -self._depth) | (share > 0) | self._kept).astype(np.uint32)
        rows, margin, share = segments.rows[live], margin[live], share[live]
        depth = self._depth * self._scale[np.where(rows[:, 0] < rows[:, 1], rows[:, 0], rows[:, 2])]
        doubted = live[(np.abs(margin) < depth) | (share != (margin > 0))]
        live = live[(margin >= -depth) | (share > 0) | self._kept[live]]
        self._live = np.zeros(len(self._live), dtype=bool)
        self._live[live] = True
        self._near |= search.open_rows
        for _ in range(2):
            widen(segments, self._near, live, 16)
        self._free = self._near.copy()
        if narrow:
            doubt = np.zeros(len(self._live))
            doubt[doubted] = 1.0
            self._free &= (segments.usage(doubt) > 0.5) | search.open_rows | self._kept_rows
        return Region(search.dual, self._free, live)

    def _stage(self, region: Region, steps: int) -> None:
        search, scale = self._search, self._scale[region.rows]
        saddle = Saddle(region.dual(), self._share[region.segments], scale, self._balance)
        saddle.run(steps, search.control)
        self._share[region.segments], self._balance = saddle.share, saddle.balance
        moved = np.quantile(np.abs(saddle.price - search.dual.price[region.rows]) / scale, 0.999)
        self._depth = min(max(2 * float(moved), self._depth / 4, _LEAST_DEPTH), _FIRST_DEPTH)
        self._inherit(search.reprice(region.rows, saddle.price))

        segments = search.segments
        plans = [search.dual.read_plan(search.tie)]
        face = Face(segments, self._share, _NOISE)
        if len(face.chains.gain) ** 2 <= _SMALL_FACE**2 + steps * len(region.segments) / 4:
            plans.append(face.best(search.control))
        plan, rough = max(plans, key=segments.net_gain), segments.mended(self._share)
        lead = segments.net_gain(plan) - segments.net_gain(rough)
        if lead > 0:
            self._share = plan.copy()
        # The rough shares are full of noise, so they are the plan only if they leave far less of a gap.
        far_better = -lead > max(search.dual.bound - segments.net_gain(rough), search.tie * len(plan))
        search.review(rough.copy() if far_better else plan)

    def _inherit(self, parent: Ints | None) -> None:
        if parent is not None:
            self._share, self._live, self._kept = self._share[parent], self._live[parent], self._kept[parent]


def _row_scales(search: Search) -> Floats:
    """The largest gain within a few frames of each row. Time weights make it differ from frame to frame."""
    segments = search.segments
    edges = np.flatnonzero(~segments.is_gap)
    best = np.zeros(segments.num_rows)
    np.maximum.at(best, segments.rows[edges, 0], segments.gain[edges])
    block = max(4 * segments.num_rows // segments.num_frames, 16)
    largest = np.maximum.reduceat(best[segments.timeline], np.arange(0, len(best), block))
    best[segments.timeline] = np.repeat(np.clip(largest, 1e-9, 1.0), block)[: len(best)]
    return best
