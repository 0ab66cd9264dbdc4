"""Charges every unit of a plan's cost to one cause. docs/diagnosis.md defines the causes.

Two detections are *near* if an edge joins them. A track's *matched frames* are those in which the plan gives
it a near partner. In a fractional plan a detection can be partly matched, and is an error by what is left.
With several cameras, a track is a view, so the cause of a missed or false detection lies within its camera.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ._arrays import Flags, Floats, Ints, expand, offsets, stable_order
from ._matching import Matching
from ._scene import Detections
from ._switches import Step, Switch, switch_events

CAUSES = (
    *("localisation", "existence", "wrong_id", "drift", "never_found", "late_start", "early_end", "gap"),
    *("duplicate", "ghost", "overhang", "swap", "fragment", "handover"),
)
PARTS = ("localisation", "missed", "false", "switching", "existence")
_NONE = -1
_ROUNDING = 1e-12  # what a detection's shares may lack of 1, and still be whole


class Episodes(NamedTuple):
    """Runs of errors. Causes, parts, tracks and frames are indices, and -1 is no track."""

    cause: Ints
    part: Ints
    truth: Ints
    estimate: Ints
    old: Ints
    first: Ints
    last: Ints
    worst: Ints
    size: Floats
    cost: Floats

    def take(self, rows: Ints) -> Episodes:
        return Episodes._make(column[rows] for column in self)


class Switches(NamedTuple):
    """A plan's switch events, each with its cause."""

    frame: Ints
    truth: Ints
    old: Ints
    new: Ints
    share: Floats
    cost: Floats
    cause: Ints


def find_switches(m: Matching) -> Switches:
    """With several cameras they are found between whole tracks, and then placed in a camera."""
    shared = m.shared_plan
    pairs, pair, when = m.pairs, m.change_pair, m.change_frame
    used = np.flatnonzero(np.bincount(m.match_pair))
    matched = m.pairs.truth[used], m.pairs.estimate[used]
    if shared is not None:
        pairs, pair, when = shared.cameras.merged, shared.change_pair, shared.change_time
        matched = shared.cameras.truth.track[matched[0]], shared.cameras.estimate.track[matched[1]]
    columns = (when, pairs.truth[pair], pairs.estimate[pair], m.change, m.change_cost / np.abs(m.change))
    events = switch_events([Step(*row) for row in zip(*(column.tolist() for column in columns), strict=True)])
    table = np.array(events, dtype=np.float64).reshape(-1, len(Switch._fields)).T
    frame, truth, old, new = table[:4].astype(np.int64)

    # An estimate has another truth unless this one is both the least and the greatest of its truths.
    size = len(m.estimate.ids) + 1
    least, greatest = np.full(size, len(m.truth.ids)), np.full(size, -1)
    np.minimum.at(least, matched[1], matched[0])
    np.maximum.at(greatest, matched[1], matched[0])
    swap = (np.minimum(least[old], least[new]) < truth) | (np.maximum(greatest[old], greatest[new]) > truth)
    cause = np.where(swap, CAUSES.index("swap"), CAUSES.index("fragment"))
    if shared is not None:
        cause[shared.are_handovers(frame, truth, old, new)] = CAUSES.index("handover")
        frame, truth, old, new = shared.in_scene(frame, truth, old, new)
    return Switches(frame, truth, old, new, table[4], table[5], cause)


class Charges(NamedTuple):
    """For each detection of one side: the share of it that is matched, and its costs."""

    matched: Floats
    localisation: Floats
    existence: Floats
    unmatched: Floats


class _Account:
    """The truth or the estimates. A *row* is a detection's place in the order of track, then frame."""

    def __init__(
        self, m: Matching, side: Detections, of_pair: Ints, price: Floats, stated: Floats | None
    ) -> None:
        self.order, self._length = stable_order(side.track), len(m.frames)
        self.track, self.frame = side.track[self.order], side.frame[self.order]
        self._key = self.track * self._length + self.frame
        edge_track = np.repeat(of_pair, np.diff(m.pairs.start))
        self.of_edge = self._key.searchsorted(edge_track * self._length + m.pairs.frame)
        self.of_match = self.of_edge[m.match_edge]
        self.matched = self.sums(m.match_share)
        self.left = np.maximum(1 - self.matched, 0.0)
        self.is_error = self.left > _ROUNDING
        self.errors = np.flatnonzero(self.is_error)
        self.cost = price[self.frame] * self.left if stated is None else stated[self.order]

    def sums(self, of_matches: Floats) -> Floats:
        return np.bincount(self.of_match, of_matches, len(self.track)).astype(np.float64, copy=False)

    def row(self, track: Ints, frame: Ints) -> Ints:
        """Each track's row in that frame, or -1 if it is absent."""
        return _find(self._key, track * self._length + frame)

    def matched_around(self) -> tuple[Ints, Ints]:
        """For each error, its track's last matched row before it and its first after it, or -1."""
        matched = np.concatenate(([_NONE], np.flatnonzero(self.matched), [_NONE]))
        before = matched[matched[1:-1].searchsorted(self.errors)]
        after = matched[matched[1:-1].searchsorted(self.errors, "right") + 1]
        own = self.track[self.errors]
        return np.where(self.track[before] == own, before, _NONE), np.where(
            self.track[after] == own, after, _NONE
        )


class _Suspects:
    """One side's errors, and for each the other side's track that explains it in some way, or -1."""

    def __init__(self, own: _Account, other: _Account) -> None:
        self._own, self._other = own, other
        self._edges = np.flatnonzero(own.is_error[own.of_edge])
        self._before, self._after = own.matched_around()
        self.ever_before, self.ever_after = self._before != _NONE, self._after != _NONE
        self.now = own.matched[own.errors] > 0
        partners = np.full(len(own.track) + 1, _NONE)  # the last stands for the row -1
        partners[own.of_match] = other.track[other.of_match]
        self.partner = partners[np.where(self.ever_before, self._before, self._after)]

    def near(self, wanted: Flags) -> Ints:
        """A track that is near, and whose row is wanted."""
        own, other = self._own, self._other
        edges = self._edges[wanted[other.of_edge[self._edges]]]
        found = np.full(len(own.errors), _NONE)
        found[own.errors.searchsorted(own.of_edge[edges])] = other.track[other.of_edge[edges]]
        return found

    def drifted(self) -> Ints:
        """A track that is the partner both before and after, and is present now, but is not near."""
        own, other = self._own, self._other
        found, between = np.full(len(own.errors), _NONE), np.flatnonzero(self.ever_before & self.ever_after)
        if not len(between):
            return found
        # Only the matches at the ends of a hole matter, which are few.
        ends = np.zeros(len(own.track), dtype=bool)
        ends[self._before[between]] = ends[self._after[between]] = True
        matches, width = np.flatnonzero(ends[own.of_match]), int(other.track[-1]) + 1
        held = np.sort(own.of_match[matches] * width + other.track[other.of_match[matches]])
        start = offsets(np.bincount(held // width, minlength=len(own.track)))
        # In a fractional plan a row has several partners, and each is tried.
        owner, match = expand(start[self._before[between]], start[self._before[between] + 1])
        error, partner = between[owner], held[match] % width
        row = own.errors[error]
        near = np.sort(own.of_edge[self._edges] * width + other.track[other.of_edge[self._edges]])
        drifts = (
            (_find(held, self._after[error] * width + partner) != _NONE)
            & (other.row(partner, own.frame[row]) != _NONE)
            & (_find(near, row * width + partner) == _NONE)
        )
        found[error[drifts]] = partner[drifts]
        return found


class Ledger:
    """Every error of a plan, with its cause."""

    def __init__(self, m: Matching, switches: Switches) -> None:
        self._m, self._events = m, switches
        missed, false, _ = m.uncertain or (None, None, None)
        self._truth = _Account(m, m.truth, m.pairs.truth, m.missed_price, missed)
        self._estimate = _Account(m, m.estimate, m.pairs.estimate, m.false_price, false)

    def charges(self) -> tuple[Charges, Charges]:
        m, found = self._m, []
        existence = np.zeros(len(m.match_cost)) if m.uncertain is None else m.uncertain.existence
        for side in (self._truth, self._estimate):
            rows = np.empty_like(side.order)
            rows[side.order] = np.arange(len(rows))
            columns = side.matched, side.sums(m.match_cost), side.sums(existence), side.cost
            found.append(Charges._make(column[rows] for column in columns))
        return found[0], found[1]

    @cached_property
    def episodes(self) -> Episodes:
        m = self._m
        found = [self._missed(), self._false(), self._switches()]
        found.append(self._matches("localisation", m.match_cost, m.match_share))
        if m.uncertain is not None:
            cost = m.uncertain.existence
            found.append(self._matches("existence", cost, m.match_share * (cost > 0)))
        return Episodes._make(map(np.concatenate, zip(*found, strict=True)))

    def _missed(self) -> Episodes:
        truth, suspects = self._truth, _Suspects(self._truth, self._estimate)
        false, drifted = suspects.near(self._estimate.is_error), suspects.drifted()
        started, goes_on = suspects.ever_before | suspects.now, suspects.ever_after | suspects.now
        cause, estimate = _first_that_applies(
            ("wrong_id", false != _NONE, false),
            ("never_found", ~started & ~goes_on, suspects.partner),
            ("late_start", ~started, suspects.partner),
            ("early_end", ~goes_on, suspects.partner),
            ("drift", drifted != _NONE, drifted),
            ("gap", np.ones_like(started), suspects.partner),
        )
        rows = truth.errors
        tracks = truth.track[rows], estimate
        return _runs("missed", cause, *tracks, rows, truth.frame[rows], truth.left[rows], truth.cost[rows])

    def _false(self) -> Episodes:
        estimate, suspects = self._estimate, _Suspects(self._estimate, self._truth)
        missed, matched = suspects.near(self._truth.is_error), suspects.near(self._truth.matched > 0)
        drifted = suspects.drifted()
        ever = suspects.ever_before | suspects.now | suspects.ever_after
        cause, truth = _first_that_applies(
            ("wrong_id", missed != _NONE, missed),
            ("duplicate", matched != _NONE, matched),
            ("ghost", ~ever, suspects.partner),
            ("drift", drifted != _NONE, drifted),
            ("overhang", ever, suspects.partner),
        )
        rows = estimate.errors
        amounts = estimate.left[rows], estimate.cost[rows]
        return _runs("false", cause, truth, estimate.track[rows], rows, estimate.frame[rows], *amounts)

    def _switches(self) -> Episodes:
        frame, truth, old, new, share, cost, cause = self._events
        count = np.where((old != _NONE) & (new != _NONE), share, share / 2)
        part = np.full(len(frame), PARTS.index("switching"))
        return Episodes(cause, part, truth, new, old, frame, frame, frame, count, cost)

    def _matches(self, name: str, cost: Floats, count: Floats) -> Episodes:
        m = self._m
        tracks = m.pairs.truth[m.match_pair], m.pairs.estimate[m.match_pair]
        cause = np.full(len(cost), CAUSES.index(name))
        return _runs(name, cause, *tracks, m.match_frame, m.match_frame, count, cost)


def _first_that_applies(*rules: tuple[str, Flags, Ints]) -> tuple[Ints, Ints]:
    """From (cause, where it applies, the other side's track) in order of precedence: causes and tracks."""
    names, applies, tracks = zip(*rules, strict=True)
    return np.select(applies, [CAUSES.index(name) for name in names]), np.select(applies, tracks)


def _runs(
    part: str, cause: Ints, truth: Ints, estimate: Ints, place: Ints, frame: Ints, count: Floats, cost: Floats
) -> Episodes:
    """Joins neighbours whose places follow each other, and that have the same cause and tracks."""
    starts = np.ones(len(place), dtype=bool)
    starts[1:] = np.diff(place) != 1
    for column in (cause, truth, estimate):
        starts[1:] |= column[1:] != column[:-1]
    first = np.flatnonzero(starts)
    sizes = np.diff(first, append=len(place))
    peaks = np.flatnonzero(cost == np.maximum.reduceat(cost, first).repeat(sizes))
    return Episodes(
        *(cause[first], np.full(len(first), PARTS.index(part))),
        *(truth[first], estimate[first], np.full(len(first), _NONE)),
        *(frame[first], frame[first + sizes - 1], frame[peaks[peaks.searchsorted(first)]]),
        *(np.add.reduceat(count, first), np.add.reduceat(cost, first)),
    )


def _find(keys: Ints, wanted: Ints) -> Ints:
    """The place of each wanted key among sorted keys, or -1."""
    if not len(keys):
        return np.full(len(wanted), _NONE)
    place = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    return np.where(keys[place] == wanted, place, _NONE)
