"""Where a result's cost comes from, in the user's own ids and frame numbers."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Ints, Labels
from ._causes import CAUSES, PARTS, Charges, Ledger, Switches, find_switches
from ._matching import Matching
from ._scene import Detections
from ._switches import NO_ESTIMATE

Columns = dict[str, NDArray[Any]]


class Breakdown:
    """Tables computed on demand. Each is a dict of equally long arrays: `pandas.DataFrame(table)` loads it.

    Every cost column adds up to the result's field of that name. Equally good plans may place a switch
    in different frames of a gap. With existence probabilities, the tables of frames, tracks and spans end
    with the column `existence`. With several cameras, every table but `causes` begins with the column
    `camera`, and a frame or a track has a row for each of its cameras.
    """

    def __init__(self, matching: Matching) -> None:
        self._matching = matching

    @cached_property
    def _events(self) -> Switches:
        return find_switches(self._matching)

    def _camera(self, frame: Ints) -> Columns:
        """The column of each of the scene's frames' camera, if there are several."""
        if self._matching.shared_plan is None:
            return {}
        steps = self._matching.shared_plan.cameras.steps
        return {"camera": steps.names[steps.camera[frame]]}

    @cached_property
    def frames(self) -> Columns:
        """frame, localisation, missed, false, switching. A switch counts in the frame that it leads into."""
        m, count = self._matching, len(self._matching.frames)
        if m.uncertain is None:
            matched = _sums(m.match_frame, m.match_share, count)
            missed = m.missed_price * np.maximum(m.truth.per_frame - matched, 0.0)
            false = m.false_price * np.maximum(m.estimate.per_frame - matched, 0.0)
        else:
            missed = _sums(m.truth.frame, m.uncertain.missed, count)
            false = _sums(m.estimate.frame, m.uncertain.false, count)
        return {
            **self._camera(np.arange(count)),
            "frame": m.frames.copy(),
            "localisation": _sums(m.match_frame, m.match_cost, count),
            "missed": missed,
            "false": false,
            "switching": _sums(self._events.frame, self._events.cost, count),
            **self._existence(m.match_frame, count),
        }

    def _existence(self, group: Ints, count: int) -> Columns:
        uncertain = self._matching.uncertain
        return {} if uncertain is None else {"existence": _sums(group, uncertain.existence, count)}

    @cached_property
    def truth_tracks(self) -> Columns:
        """truth_id, first_frame, last_frame, detections, localisation, missed, switching."""
        m = self._matching
        return self._tracks("truth_id", "missed", m.truth, m.pairs.truth, m.missed_price)

    @cached_property
    def estimate_tracks(self) -> Columns:
        """estimate_id, first_frame, last_frame, detections, localisation, false, switching."""
        m = self._matching
        return self._tracks("estimate_id", "false", m.estimate, m.pairs.estimate, m.false_price)

    def _tracks(
        self, id_name: str, unmatched_name: str, side: Detections, of_pair: Ints, price: Floats
    ) -> Columns:
        m, count, frame = self._matching, len(side.ids), side.frame
        match_track = of_pair[m.match_pair]
        first, last = np.full(count, len(m.frames) - 1), np.zeros(count, dtype=np.int64)
        np.minimum.at(first, side.track, frame)
        np.maximum.at(last, side.track, frame)
        detections = np.bincount(side.track, minlength=count)
        if m.uncertain is None:
            unmatched = _sums(side.track, price[frame], count)
            unmatched -= _sums(match_track, price[m.match_frame] * m.match_share, count)
            # The two sums round differently; a track that is matched throughout must show exactly 0.
            unmatched[_sums(match_track, m.match_share, count) >= detections] = 0.0
        else:
            unmatched = _sums(side.track, getattr(m.uncertain, unmatched_name), count)
        table = {
            **self._camera(first),
            id_name: side.ids,
            "first_frame": m.frames[first],
            "last_frame": m.frames[last],
            "detections": detections,
            "localisation": _sums(match_track, m.match_cost, count),
            unmatched_name: np.maximum(unmatched, 0.0),
            "switching": _sums(of_pair[m.change_pair], m.change_cost, count),
            **self._existence(match_track, count),
        }
        return {name: column[detections > 0] for name, column in table.items()}

    @cached_property
    def spans(self) -> Columns:
        """truth_id, estimate_id, first_frame, last_frame, share, matches, localisation.

        In every frame of a span the pair is assigned, with the same share, and closer than c.
        """
        m = self._matching
        cut = np.ones(len(m.match_run) + 1, dtype=bool)
        cut[1:-1] = (np.diff(m.match_run) != 0) | (np.diff(m.frames[m.match_frame]) != 1)
        first, last, span = cut[:-1], cut[1:], np.cumsum(cut[:-1]) - 1
        pair = m.match_pair[first]
        table = {
            **self._camera(m.match_frame[first]),
            "truth_id": m.truth.ids[m.pairs.truth[pair]],
            "estimate_id": m.estimate.ids[m.pairs.estimate[pair]],
            "first_frame": m.frames[m.match_frame[first]],
            "last_frame": m.frames[m.match_frame[last]],
            "share": m.match_share[first],
            "matches": _sums(span, m.match_share, len(pair)),
            "localisation": _sums(span, m.match_cost, len(pair)),
            **self._existence(span, len(pair)),
        }
        order = np.lexsort((table["first_frame"], m.pairs.truth[pair]))
        return {name: column[order] for name, column in table.items()}

    def _presence(self) -> Columns:
        """truth_id, first_frame, last_frame of each stretch in which a truth track is present."""
        truth = self._matching.truth
        order = np.argsort(truth.track, kind="stable")
        track, frame = truth.track[order], self._matching.frames[truth.frame[order]]
        cut = np.ones(len(track) + 1, dtype=bool)
        cut[1:-1] = (np.diff(track) != 0) | (np.diff(frame) != 1)
        return {
            **self._camera(truth.frame[order][cut[:-1]]),
            "truth_id": truth.ids[track[cut[:-1]]],
            "first_frame": frame[cut[:-1]],
            "last_frame": frame[cut[1:]],
        }

    @cached_property
    def switches(self) -> Columns:
        """frame, truth_id, old_estimate_id, new_estimate_id, kind, share, switches, switching.

        `kind` is "full" from one estimate to another, and "half" from or to none, whose id is then None.
        `share` is how much of the truth track moves; `switches` is its count, half of that for a half.
        """
        m = self._matching
        frame, truth, old, new, share, cost, _ = self._events
        full = (old != NO_ESTIMATE) & (new != NO_ESTIMATE)
        estimate_ids = _or_none(m.estimate.ids)
        return {
            **self._camera(frame),
            "frame": m.frames[frame],
            "truth_id": m.truth.ids[truth],
            "old_estimate_id": estimate_ids[old],
            "new_estimate_id": estimate_ids[new],
            "kind": np.where(full, "full", "half"),
            "share": share,
            "switches": np.where(full, share, share / 2),
            "switching": cost,
        }

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self._matching, self._events)

    @cached_property
    def causes(self) -> Columns:
        """cause, cost, count: a row for every cause, the costliest first. The costs add up to the result's.

        `count` is the number of missed and false detections, or of switches, that have the cause. For
        "localisation" it counts the matches, and for "existence" those that pay for their probabilities.
        """
        episodes = self._ledger.episodes
        cost, count = (
            _sums(episodes.cause, amount, len(CAUSES)) for amount in (episodes.cost, episodes.size)
        )
        order = np.argsort(-cost, kind="stable")
        if self._matching.uncertain is None:
            order = order[order != CAUSES.index("existence")]
        if self._matching.shared_plan is None:
            order = order[order != CAUSES.index("handover")]
        return {"cause": np.array(CAUSES)[order], "cost": cost[order], "count": count[order]}

    @cached_property
    def errors(self) -> Columns:
        """cause, part, truth_id, estimate_id, old_estimate_id, first_frame, last_frame, worst_frame, count,
        cost.

        A row is one switch, or a run of one track's detections that have the same cause; the costliest comes
        first. `part` is the field of the result that it adds to. For a missed truth, `estimate_id` is the
        estimate that explains the cause, or else its last or next partner, and likewise `truth_id` for a
        false estimate. Only a switch has an `old_estimate_id`. An id is None where there is no such track.
        """
        m, episodes = self._matching, self._ledger.episodes
        episodes = episodes.take(np.argsort(-episodes.cost, kind="stable"))
        estimate_ids = _or_none(m.estimate.ids)
        return {
            **self._camera(episodes.first),
            "cause": np.array(CAUSES)[episodes.cause],
            "part": np.array(PARTS)[episodes.part],
            "truth_id": _or_none(m.truth.ids)[episodes.truth],
            "estimate_id": estimate_ids[episodes.estimate],
            "old_estimate_id": estimate_ids[episodes.old],
            "first_frame": m.frames[episodes.first],
            "last_frame": m.frames[episodes.last],
            "worst_frame": m.frames[episodes.worst],
            "count": episodes.size,
            "cost": episodes.cost,
        }


def charges_of(breakdown: Breakdown) -> tuple[Charges, Charges]:
    """What each truth detection and each estimate is charged, in the order of a stable sort by frame."""
    return breakdown._ledger.charges()


def _or_none(ids: Labels) -> Labels:
    """The ids, with None at the index -1."""
    return np.append(ids.astype(object), np.array([None]))


def _sums(group: Ints, amount: Floats, count: int) -> Floats:
    return np.bincount(group, amount, count).astype(np.float64, copy=False)
