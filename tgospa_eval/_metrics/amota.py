"""AMOTA (Weng and Kitani, 2019) as nuScenes defines it: CLEAR's counts at 40 recalls, by confidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._arrays import Floats, Ints, offsets
from .._distances import DISTANCES
from .._scipy import assignment
from .base import Metric
from .inputs import MetricInput

_RECALLS = np.linspace(0.1, 1, 40).round(12)
_ON_THE_GROUND = 2.0  # metres


class NearPairs(NamedTuple):
    """One class of one sequence. Truth detection i is near the estimates column[start[i]:start[i + 1]]."""

    truth_start: Ints
    estimate_start: Ints
    truth_track: Ints
    estimate_track: Ints
    start: Ints
    column: Ints
    distance: Floats
    confidence: Floats

    def counted(self, thresholds: Floats) -> tuple[Floats, Floats]:
        """A column for each threshold, with tp, ids, frag, mt, ml, fp and the sum of the distances.

        Also the confidences of the last threshold's matches that are no switch.
        """
        lengths = np.bincount(self.truth_track)
        counts, found = np.zeros((7, len(thresholds))), np.full(len(self.truth_track), np.nan)
        if len(self.column):
            self._match(thresholds, lengths, counts, found)
        else:
            counts[4] = len(lengths)
        kept = len(self.confidence) - np.searchsorted(np.sort(self.confidence), thresholds)
        counts[5] = kept - counts[0] - counts[1]
        return counts, found[~np.isnan(found)]

    def _match(self, thresholds: Floats, lengths: Ints, counts: Floats, found: Floats) -> None:
        from .amota_kernels import follow

        match, tracks = np.empty(len(found), dtype=np.int64), np.empty((3, len(lengths)), dtype=np.int64)
        work = np.empty((3, int(np.diff(self.start[self.truth_start]).max())), dtype=np.int64)
        nearest = np.empty((2, int((np.diff(self.truth_start) + np.diff(self.estimate_start)).max())))
        fixed: Any = (*self, thresholds, lengths, match, tracks, work, nearest, counts, found)
        level, frame, left = follow(0, 0, False, *fixed)
        while left:
            edges, rows, columns = work[:, :left]
            top, bottom = self.truth_start[frame : frame + 2]
            # As in motmetrics, which the devkit calls: all the frame's rows, and a prohibitive cost.
            kept = self.confidence[slice(*self.estimate_start[frame : frame + 2])] >= thresholds[level]
            columns = kept.cumsum()[columns - (bottom - top)] - 1
            shape = bottom - top, np.count_nonzero(kept)
            costs = np.full(shape, 2 * min(shape) * (self.distance[edges].max() + 1) + 1)
            numbers = np.full(shape, -1)
            costs[rows, columns], numbers[rows, columns] = self.distance[edges], edges
            match[top + rows] = -1
            rows, columns = assignment(costs)
            match[top + rows] = np.maximum(match[top + rows], numbers[rows, columns])
            level, frame, left = follow(level, frame, True, *fixed)


@dataclass(frozen=True)
class RecallCurve:
    """One class over some sequences. `found` has each one's true positives' confidences, with none left out.

    The thresholds depend on all sequences together, so the pairs are kept, and matched again for each.
    """

    sequences: tuple[NearPairs, ...]
    found: tuple[Floats, ...]
    reach: float

    @cached_property
    def figures(self) -> dict[str, Any]:
        truths = sum(len(pairs.truth_track) for pairs in self.sequences)
        if not truths:
            return dict.fromkeys(Amota.fields)
        found = np.sort(np.concatenate(self.found))[::-1]
        reached = _RECALLS[_RECALLS <= len(found) / truths]  # noqa: SIM300
        if not len(reached):
            tracks = sum(len(np.bincount(pairs.truth_track)) for pairs in self.sequences)
            worst = dict.fromkeys(("amota", "recall", "motar", "mota"), 0.0)
            worst |= {"amotp": self.reach, "motp": self.reach, "mt": 0, "ml": tracks, "tp": 0, "fn": truths}
            return {name: worst.get(name) for name in Amota.fields}
        recalls = np.arange(1, len(found) + 1) / truths
        thresholds, uses = np.unique(np.interp(reached, recalls, found), return_counts=True)
        counts = np.sum([pairs.counted(thresholds)[0] for pairs in self.sequences], axis=0)
        tp, ids, frag, mt, ml, fp, distances = counts
        fn = truths - tp - ids
        # No threshold exceeds every true positive's confidence, so `tp` is never 0.
        ratios = {
            "recall": (tp + ids) / truths,
            "motar": np.maximum(0, 1 - fp / tp),
            "mota": np.maximum(0, 1 - (fn + ids + fp) / truths),
            "motp": distances / (tp + ids),
        }
        whole = {"mt": mt, "ml": ml, "tp": tp, "fp": fp, "fn": fn, "ids": ids, "frag": frag}
        best, unreached = ratios["mota"].argmax(), len(_RECALLS) - len(reached)
        return {
            "amota": float(ratios["motar"] @ uses) / len(_RECALLS),
            "amotp": float(ratios["motp"] @ uses + unreached * self.reach) / len(_RECALLS),
            **{name: float(values[best]) for name, values in ratios.items()},
            **{name: int(values[best]) for name, values in whole.items()},
        }


AmotaTotals = RecallCurve | tuple[RecallCurve, ...]  # of one class, or of several


class Amota(Metric):
    name, headline, beside, needs_confidence = "amota", "amota", ("amotp",), True
    fields: ClassVar = {
        **{"amota": "%+", "amotp": ".-", "recall": "%+", "motar": "%+", "mota": "%+", "motp": ".-"},
        **{"mt": "#+", "ml": "#-", "tp": "#+", "fp": "#-", "fn": "#-", "ids": "#-", "frag": "#-"},
    }

    @staticmethod
    def reach(distance: str, c: float, threshold: float) -> float:
        """A pair closer than this can match. On the ground it is nuScenes' own, whatever TGOSPA's c."""
        if distance == "ground":
            return _ON_THE_GROUND
        return (1 - threshold) * (2 * c if DISTANCES[distance].has_units else 1)

    def totals(self, given: MetricInput) -> RecallCurve:
        _, truth, estimate = given.detections
        confidence = given.estimate.confidence if len(estimate.track) else np.empty(0)
        if confidence is None:
            raise ValueError("the metric amota needs the tracker's confidences")
        reach = self.reach(given.distance, given.parameters.c, given.threshold)
        rows, columns, distance = given.edges(reach)
        start = offsets(np.bincount(rows, minlength=len(truth.track)))
        indices: Any = truth.start, estimate.start, truth.track, estimate.track, start, columns
        # Copies of one type each, so that the kernel is compiled once.
        pairs = NearPairs._make(
            [np.array(part, dtype=np.int64) for part in indices]
            + [np.array(part, dtype=np.float64) for part in (distance, confidence)]
        )
        return RecallCurve((pairs,), (pairs.counted(np.array([-np.inf]))[1],), reach)

    def add(self, parts: Sequence[AmotaTotals], *, classes: bool = False) -> AmotaTotals:
        curves = [curve for part in parts for curve in (part if isinstance(part, tuple) else (part,))]
        if classes:
            return tuple(curves)
        if len(curves) == 1:
            return curves[0]
        sequences = tuple(pairs for curve in curves for pairs in curve.sequences)
        return RecallCurve(
            sequences, tuple(some for curve in curves for some in curve.found), curves[0].reach
        )

    def figures(self, totals: AmotaTotals, *, added: bool) -> dict[str, Any]:
        """None stands for the devkit's NaN. Over classes, counts are summed and the rest averaged."""
        if isinstance(totals, RecallCurve):
            return dict(totals.figures)
        figures = {}
        for name, kind in self.fields.items():
            values = [curve.figures[name] for curve in totals if curve.figures[name] is not None]
            figures[name] = sum(values) if "#" in kind else fmean(values) if values else None
        return figures
