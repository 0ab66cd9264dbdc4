"""Closing a large gap in stages of the primal-dual method, each on the segments that are still in doubt."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Floats, Indices, Ints
from .bundle import Bundles, regrets
from .dual import Dual
from .face import Face
from .region import Region, widen
from .saddle import Saddle
from .search import Search
from .segments import Segments

# These schedules affect only the speed. *Work* is counted in steps times segments.
_STAGES, _GROWTH = 200, 1.6
_FEWEST_STEPS, _OVERHEAD, _MOST_FIRST_STEPS = 100, 3, 1000  # overhead: a stage's fixed work per segment
# A segment takes part while its margin is within the *depth* of 0, in units of the gains around it.
_GREATEST_DEPTH, _DEPTH_RANGE = 0.03, 30
_JOINED_DEPTHS = 2  # neighbours move as one if parting them would lose so many times the depth
_LEVEL, _NOISE = 0.01, 1e-3  # shares that differ by less count as equal: in a bundle, and in a face
_FORGETTING = 10  # once the gap has shrunk by this factor, earlier surprises are forgotten
# HiGHS's time grows with the square of the size. It gets a turn once the steps have cost about as much.
_REGION_WORK, _FACE_WORK, _SMALL_FACE = 0.1, 30, 700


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
        # What was left out or joined, and then proved to matter, is kept in or apart, or prices could cycle.
        self._live = np.ones(len(self._share), bool)
        self._kept, self._joined, self._apart = np.zeros((3, len(self._share)), bool)
        self._work = self._since_face = self._leak = 0.0

    def run(self) -> None:
        search, unpaid, remembered = self._search, 0.0, math.inf
        for _ in range(_STAGES):
            if search.done():
                return
            if _FORGETTING * search.gap < remembered:
                self._kept[:], self._apart[:], remembered = False, False, search.gap
            region = self._region()
            if unpaid >= _REGION_WORK * (len(region.segments) + len(region.rows)) ** 2:
                self._inherit(search.finish(region))
                self._share, unpaid = search.share.copy(), 0.0
            else:
                self._step(region)
                unpaid += self._work
                self._review()

    def _region(self) -> Region:
        """The rows near the open ones."""
        search, live = self._search, self._select()
        num_open = int(np.count_nonzero(search.open_rows))
        if 3 * num_open < self._num_open:  # most rows have closed, so start afresh from the rest
            self._near[:], self._hops, self._num_open = False, 0, num_open
        self._near |= search.open_rows
        self._hops = min(self._hops + 1, 4)
        for _ in range(self._hops):
            widen(search.segments, self._near, live, 2 << self._hops)
        return Region(search.dual, self._near, live)

    def _select(self) -> Indices:
        """The live segments."""
        search, margin = self._search, self._search.dual.margin
        self._kept |= ~self._live & (margin > search.tie)
        # No scale is above 1, so a first cut needs no look-up.
        k = np.flatnonzero((margin >= -self._depth) | (self._share > 0) | self._kept)
        rows, margin, share = search.segments.rows[k], margin[k], self._share[k]
        depth = self._depth * self._scale[_first_rows(rows)]
        live = k[(margin >= -depth) | (share > 0) | self._kept[k]]
        self._live[:] = False
        self._live[live] = True
        return live.astype(np.uint32)

    def _bundles(self, region: Region, scale: Floats) -> Bundles:
        k, paid = region.segments, region.paid()
        regret = regrets(Dual(paid, np.zeros(paid.num_rows)))
        self._apart[k] |= self._joined[k] & (regret <= self._search.tie)
        level = np.abs(np.diff(self._share[k], prepend=0.0)) < _LEVEL
        sure = regret > _JOINED_DEPTHS * self._depth * scale[_first_rows(paid.rows)]
        bundles = Bundles(paid, level & sure & ~self._apart[k])
        self._joined[k] = bundles.joined[:-1]
        return bundles

    def _step(self, region: Region) -> None:
        search, scale = self._search, np.maximum(self._scale[region.rows], 1e-11)  # below is only rounding
        price, bundles = search.dual.price[region.rows], self._bundles(region, scale)
        chains, room = bundles.chains, np.minimum(price, self._fall * scale)
        # Longer stages are no use while most of the gap *leaks* from what the last one left out or joined.
        size = len(chains.gain) + chains.num_rows / 4
        least = min(max(_OVERHEAD * len(self._share), _FEWEST_STEPS * size), _MOST_FIRST_STEPS * size)
        self._work = max(self._work * (_GROWTH if self._leak < 0.5 else 1), least)

        share = self._share[region.segments[bundles.first]]
        saddle = Saddle(chains, share, bundles.total(scale), bundles.total(room))
        self._balance = saddle.run(int(self._work / size), self._balance, self._typical, search.control)
        self._share[region.segments] = saddle.share[bundles.of_segment]
        rise = bundles.spread(saddle.rise.clip(min=0), scale) + bundles.spread(saddle.rise.clip(max=0), room)
        moved = float(np.quantile(np.abs(rise) / scale, 0.999))
        self._depth = min(
            max(2 * moved, self._depth / 4, self._first_depth / _DEPTH_RANGE), self._first_depth
        )
        if self._cautious:
            self._fall = max(2 * moved, 3 * self._depth)
        promised = search.dual.bound + Dual(chains, saddle.rise).bound - Dual(chains, 0 * saddle.rise).bound
        self._inherit(search.reprice(region.rows, price + rise))
        self._leak = (search.dual.bound - promised) / max(
            search.dual.bound - search.best_gain, search.allowed
        )

    def _review(self) -> None:
        """Offer the best plan that the prices or the shares suggest."""
        search, segments = self._search, self._search.segments
        plans = [search.dual.read_plan(search.tie)]
        face = Face(segments, self._share, _NOISE)
        self._since_face += self._work
        affordable = len(face.chains.gain) ** 2 <= _SMALL_FACE**2 + self._since_face / _FACE_WORK
        if affordable and not search.control.expired():
            plans.append(face.best(search.control))
            self._since_face = 0.0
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
            self._apart, self._joined = self._apart[parent], self._joined[parent]


def _first_rows(rows: Indices) -> Indices:
    """A row of each segment."""
    return np.where(rows[:, 0] < rows[:, 1], rows[:, 0], rows[:, 2])


def _row_scales(segments: Segments) -> Floats:
    """The largest gain within a few frames of each row. Time weights make it differ from frame to frame."""
    edges = np.flatnonzero(segments.gain)
    best = np.zeros(segments.num_rows)
    np.maximum.at(best, segments.rows[edges, 0], segments.gain[edges])
    block = max(4 * segments.num_rows // segments.num_frames, 16)
    largest = np.maximum.reduceat(best[segments.timeline], np.arange(0, len(best), block))
    best[segments.timeline] = np.repeat(np.minimum(largest, 1.0), block)[: len(best)]
    return best
