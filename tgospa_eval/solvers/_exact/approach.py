"""Closing a large gap in stages of the primal-dual method, each on the segments that are still in doubt."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Flags, Floats, Indices, Ints
from .face import Face
from .region import Region, widen
from .saddle import Saddle
from .search import Search
from .segments import Segments

# These schedules affect only the speed.
_STAGES, _FIRST_STEPS, _GROWTH = 40, 100, 1.6
# A segment takes part while its margin is within the *depth* of 0, in units of the gains around it.
_GREATEST_DEPTH, _DEPTH_RANGE = 0.03, 30
_NOISE = 1e-3  # shares that differ by less count as equal
# HiGHS's time grows with the square of the size. It gets a turn once the steps have cost about as much.
_STEPS_PER_SEGMENT, _SMALL_FACE = 0.25, 1000


class Approach:
    """Starts from the search's prices and latest plan. `_share` is the method's own point, often infeasible.

    If `cautious`, a stage lets no price fall much further than the depth. That is for crowds, where many
    rivals are left out, and all would come back at once.
    """

    def __init__(self, search: Search, depth: float, *, cautious: bool) -> None:
        self._search, self._share, self._cautious = search, search.share.copy(), cautious
        self._scale = _row_scales(search.segments)
        self._balance = self._typical = depth
        self._depth = self._first_depth = min(depth, _GREATEST_DEPTH)
        self._fall = 3 * depth if cautious else math.inf
        self._near, self._hops, self._num_open = np.zeros(len(self._scale), dtype=bool), 0, math.inf
        # Rows and segments that were left out and then proved to matter stay in, or prices could cycle.
        self._free, self._kept_rows = np.ones_like(self._near), np.zeros_like(self._near)
        self._live, self._kept = np.ones(len(self._share), bool), np.zeros(len(self._share), bool)

    def run(self) -> None:
        search, steps, size, unpaid = self._search, 0, 0, 0
        for stage in range(_STAGES):
            if search.done():
                return
            region = self._region(narrow=stage > 0)
            if unpaid >= _STEPS_PER_SEGMENT * len(region.segments):
                self._inherit(search.finish(region))
                self._share, unpaid = search.share.copy(), 0
            else:
                # Each stage has a little more work to spend than the last, however the region has grown.
                steps = max(int(_GROWTH * steps * min(size / len(region.segments), 1)), _FIRST_STEPS)
                size, unpaid = len(region.segments), unpaid + steps
                self._step(region, steps)
                self._review(steps * size)

    def _region(self, narrow: bool) -> Region:
        """The rows near the open ones; if `narrow`, only those that have a segment in doubt."""
        search = self._search
        live, doubt = self._select()
        num_open = int(np.count_nonzero(search.open_rows))
        if 3 * num_open < self._num_open:  # most rows have closed, so start afresh from the rest
            self._near[:], self._hops, self._num_open = False, 0, num_open
        self._near |= search.open_rows
        self._hops = min(self._hops + 1, 4)
        for _ in range(self._hops):
            widen(search.segments, self._near, live, 2 << self._hops)
        self._kept_rows |= search.open_rows & ~self._free
        self._free = self._near.copy()
        if narrow:
            self._free &= doubt | search.open_rows | self._kept_rows
        return Region(search.dual, self._free, live)

    def _select(self) -> tuple[Indices, Flags]:
        """The live segments, and the rows of those whose margin is near 0 or at odds with their share."""
        search, margin = self._search, self._search.dual.margin
        self._kept |= ~self._live & (margin > search.tie)
        # No scale is above 1, so a first cut needs no look-up.
        k = np.flatnonzero((margin >= -self._depth) | (self._share > 0) | self._kept)
        rows, margin, share = search.segments.rows[k], margin[k], self._share[k]
        depth = self._depth * self._scale[np.where(rows[:, 0] < rows[:, 1], rows[:, 0], rows[:, 2])]
        live = k[(margin >= -depth) | (share > 0) | self._kept[k]]
        self._live[:] = False
        self._live[live] = True
        doubted = np.zeros(len(self._live))
        doubted[k] = (np.abs(margin) < depth) | (share != (margin > 0))
        return live.astype(np.uint32), search.segments.usage(doubted) > 0.5

    def _step(self, region: Region, steps: int) -> None:
        search, scale = self._search, np.maximum(self._scale[region.rows], 1e-11)  # below is only rounding
        price = search.dual.price[region.rows]
        saddle = Saddle(region.paid(), price, self._share[region.segments], scale, self._fall)
        self._balance = saddle.run(steps, self._balance, self._typical, search.control)
        self._share[region.segments] = saddle.share
        moved = float(np.quantile(np.abs(saddle.rise) / scale, 0.999))
        self._depth = min(
            max(2 * moved, self._depth / 4, self._first_depth / _DEPTH_RANGE), self._first_depth
        )
        if self._cautious:
            self._fall = max(2 * moved, 3 * self._depth)
        self._inherit(search.reprice(region.rows, price + saddle.rise))

    def _review(self, work: int) -> None:
        """Offer the best plan that the prices or the shares suggest."""
        search, segments = self._search, self._search.segments
        plans = [search.dual.read_plan(search.tie)]
        face = Face(segments, self._share, _NOISE)
        if len(face.chains.gain) ** 2 <= _SMALL_FACE**2 + work / 4 and not search.control.expired():
            plans.append(face.best(search.control))
        gains, rough = [segments.net_gain(plan) for plan in plans], segments.mended(self._share)
        plan, rough_gain = plans[int(np.argmax(gains))], segments.net_gain(rough)
        if max(gains) > rough_gain:
            self._share = plan.copy()
        # The rough shares are full of noise, so they are the plan only if they leave far less of a gap.
        elif rough_gain - max(gains) > max(search.dual.bound - rough_gain, search.allowed):
            plan = rough.copy()
        search.review(plan)

    def _inherit(self, parent: Ints | None) -> None:
        if parent is not None:
            self._share, self._live, self._kept = self._share[parent], self._live[parent], self._kept[parent]


def _row_scales(segments: Segments) -> Floats:
    """The largest gain within a few frames of each row. Time weights make it differ from frame to frame."""
    edges = np.flatnonzero(segments.gain)
    best = np.zeros(segments.num_rows)
    np.maximum.at(best, segments.rows[edges, 0], segments.gain[edges])
    block = max(4 * segments.num_rows // segments.num_frames, 16)
    largest = np.maximum.reduceat(best[segments.timeline], np.arange(0, len(best), block))
    best[segments.timeline] = np.repeat(np.minimum(largest, 1.0), block)[: len(best)]
    return best
