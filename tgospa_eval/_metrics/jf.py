"""J&F (Perazzi et al., 2016): for each object, the overlap J and the boundary's F-measure over its frames."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np

from .._arrays import Flags, Floats, Ints, Labels, expand
from .._columns import number_labels
from .._distances.overlap import EPSILON
from .._masks import Masks, Packed, as_masks, without
from .._masks.packed import AREA, HEIGHT, WIDTH
from .._scipy import assignment
from .base import Metric, ratio
from .inputs import MetricInput, Objects, TrackRows

_RECALLED = 0.5  # a frame above this counts towards the recall
_PAIRS_PER_CALL = 4096  # a fraction of a second, so that Ctrl-C is heard


class _Side(NamedTuple):
    """The rows that are scored: each one's place among the objects and among the frames."""

    track: Ints
    step: Ints
    masks: Packed
    tracks: int

    @classmethod
    def of(cls, rows: TrackRows, ids: Labels, objects: Objects, tracks: int) -> _Side:
        places = {label: place for place, label in enumerate(ids.tolist())}
        track = np.array([places.get(label, -1) for label in rows.ids.tolist()], dtype=np.int64)
        kept = np.flatnonzero((track >= 0) & np.isin(rows.frames, objects.frames))
        frames, masks = rows.frames[kept], cast(Masks, rows.states[kept])
        if void := objects.void:
            each = zip(frames.tolist(), masks.ravel().tolist(), strict=True)
            masks = as_masks([without(mask, void[frame]) if frame in void else mask for frame, mask in each])
        return cls(track[kept], objects.frames.searchsorted(frames), Packed.of(masks), tracks)

    def has(self, boundary: bool) -> Flags:
        """Whether each row has any pixel, or any boundary, which a mask that fills the image lacks."""
        area = self.masks.column(AREA)
        is_full = area == self.masks.column(HEIGHT) * self.masks.column(WIDTH)
        return (area > 0) & ~is_full if boundary else area > 0


class JAndF(Metric):
    name, headline, beside, distance = "jf", "J&F", ("J", "F"), "iou_mask"
    fields: ClassVar = {
        **dict.fromkeys(("J&F", "J", "F", "J-Recall"), "%+"),
        **{"J-Decay": "%-", "F-Recall": "%+", "F-Decay": "%-"},
    }
    summed = ("objects", "J", "J-Recall", "J-Decay", "F", "F-Recall", "F-Decay")

    def totals(self, given: MetricInput) -> Floats:
        objects = given.objects or Objects(np.union1d(given.truth.frames, given.estimate.frames))
        ids = number_labels(given.truth.ids)[0] if objects.ids is None else objects.ids
        if not len(ids) or not len(objects.frames):
            return np.zeros(len(self.summed))
        results = ids
        if not objects.as_given:
            results = number_labels(given.estimate.ids)[0] if objects.results is None else objects.results
        truth = _Side.of(given.truth, ids, objects, len(ids))
        estimate = _Side.of(given.estimate, results, objects, max(len(results), len(ids)))
        tables = _scores_by_frame(truth, estimate, objects)
        scored = objects.scored if objects.as_given else None
        scored = np.ones(tables[0].shape, dtype=bool) if scored is None else scored
        totals = np.zeros(len(self.summed))
        least = _RECALLED + (EPSILON if objects.as_trackeval else 0)
        for j, f, own in zip(*tables, scored, strict=True):
            if own.any():
                totals += [1, *_statistics(j[own], least), *_statistics(f[own], least)]
        return totals

    def derived(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        means = {name: ratio(sums[name], sums["objects"]) for name in self.summed[1:]}
        return means | {"J&F": (means["J"] + means["F"]) / 2}


def _scores_by_frame(truth: _Side, estimate: _Side, objects: Objects) -> list[Floats]:
    """J and F, each by object and frame."""
    steps, as_given = len(objects.frames), objects.as_given
    rows, columns = expand(*(estimate.step.searchsorted(truth.step, end) for end in ("left", "right")))
    if as_given:
        same = truth.track[rows] == estimate.track[columns]
        rows, columns = rows[same], columns[same]
    measures = _measure(truth.masks, estimate.masks, rows, columns)
    if objects.as_trackeval:
        partner = _assign_by_overlap(truth, estimate, rows, columns, measures[0], steps)
    else:
        partner = np.arange(truth.tracks) if as_given else _assign(truth, estimate, rows, columns, measures)
    owner = np.full(estimate.tracks, -1)
    owner[partner] = np.arange(truth.tracks)
    tables = []
    for boundary, values in zip((False, True), measures, strict=True):
        table = np.ones((truth.tracks, steps))  # where both are empty
        has, other_has = truth.has(boundary), estimate.has(boundary) & (owner[estimate.track] >= 0)
        table[truth.track[has], truth.step[has]] = 0
        table[owner[estimate.track[other_has]], estimate.step[other_has]] = 0
        chosen = (partner[truth.track[rows]] == estimate.track[columns]) & (values > 0)
        table[truth.track[rows[chosen]], truth.step[rows[chosen]]] = values[chosen]
        tables.append(table)
    return tables


def _measure(truth: Packed, estimate: Packed, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
    from .._distances.masks import paired_iou
    from .jf_kernels import boundary_scores

    overlap = paired_iou(truth, estimate, rows, columns)  # it refuses masks of different sizes
    boundary = np.empty(len(rows))
    for first in range(0, len(rows), _PAIRS_PER_CALL):
        some = slice(first, first + _PAIRS_PER_CALL)
        boundary[some] = boundary_scores(*truth, *estimate, rows[some], columns[some])
    return overlap, boundary


def _assign(
    truth: _Side, estimate: _Side, rows: Ints, columns: Ints, measures: tuple[Floats, Floats]
) -> Ints:
    """Each object's result, for the highest sum of J and F.

    Two tracks score 1 in each frame that neither has. Those are all frames, less the object's, less the
    result's, plus the ones they share; and the first two terms are the same for every assignment.
    """
    gain = np.zeros((truth.tracks, estimate.tracks))
    for boundary, values in zip((False, True), measures, strict=True):
        has, other_has = truth.has(boundary), estimate.has(boundary)
        np.add.at(
            gain, (truth.track[rows], estimate.track[columns]), values + (has[rows] & other_has[columns])
        )
        gain -= np.bincount(estimate.track[other_has], minlength=estimate.tracks)
    return assignment(gain, maximize=True)[1]


def _assign_by_overlap(
    truth: _Side, estimate: _Side, rows: Ints, columns: Ints, overlap: Floats, steps: int
) -> Ints:
    """Results that overlap nothing tie, and differ in F. So the matrix is TrackEval's, to the last digit."""
    is_empty = [np.ones((side.tracks, steps), dtype=bool) for side in (estimate, truth)]
    for table, side in zip(is_empty, (estimate, truth), strict=True):
        table[side.track, side.step] = ~side.has(boundary=False)
    by_frame = (is_empty[0][:, None] & is_empty[1][None]).astype(np.float64)
    by_frame[estimate.track[columns], truth.track[rows], truth.step[rows]] += overlap
    results, objects = assignment(-by_frame.mean(axis=2))
    return results[np.argsort(objects)]


def _statistics(values: Floats, least: float) -> tuple[float, float, float]:
    """The mean, the recall and the decay. Each quarter includes both of its ends."""
    edges = (np.round(np.linspace(1, len(values), 5) + 1e-10) - 1).astype(np.int64)
    return values.mean(), (values > least).mean(), values[: edges[1] + 1].mean() - values[edges[3] :].mean()
