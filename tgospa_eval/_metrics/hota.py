"""HOTA (Luiten et al., 2021), with TrackEval's thresholds and summary fields."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._arrays import Floats
from .._columns import number_indices
from .._distances.overlap import EPSILON
from .base import Metric, ratio
from .inputs import MetricInput
from .similarities import Similarities

_ALPHAS = np.arange(0.05, 0.99, 0.05)
_THRESHOLDS = _ALPHAS - EPSILON
_LEVELS = len(_THRESHOLDS) + 1
_CELLS_AT_ONCE = 1 << 14  # of thresholds by pairs: few enough to stay in the processor's cache
_WIDEST_ROW = 128  # numpy sums a longer row in halves


class Hota(Metric):
    """Each total has an entry per threshold. Those named like a figure are its sum over the matches."""

    name, headline, for_boxes = "hota", "HOTA", True
    fields: ClassVar = dict.fromkeys(
        (
            *("HOTA", "DetA", "AssA", "DetRe", "DetPr", "AssRe", "AssPr", "LocA", "OWTA"),
            *("HOTA(0)", "LocA(0)", "HOTALocA(0)"),
        ),
        "%+",
    )
    summed = ("HOTA_TP", "HOTA_FN", "HOTA_FP", "AssA", "AssRe", "AssPr", "LocA")
    alphas = _ALPHAS

    def totals(self, given: MetricInput) -> Floats:
        found = given.similarities
        truth_length = np.bincount(found.truth.track)[found.pair_truth]
        estimate_length = np.bincount(found.estimate.track)[found.pair_estimate]
        shared = _shared_frames(found)
        match = found.matches(shared / (truth_length + estimate_length - shared), wanted=_THRESHOLDS[0])
        match = match[match >= 0]
        similarity, (pairs, pair) = found.value[match], number_indices(found.pair[match].astype(np.int64))
        truth_length, estimate_length = truth_length[pairs], estimate_length[pairs]
        # One matching serves all thresholds. A match's level is the number of them that it reaches.
        level = np.searchsorted(_THRESHOLDS, similarity, side="right")
        by_level = np.bincount(level * len(pairs) + pair, minlength=_LEVELS * len(pairs)).reshape(_LEVELS, -1)
        # Summed in blocks, since one running sum over millions of matches would lose digits.
        blocks = len(match) // 1024 + 1
        closeness = np.bincount(level * blocks + (np.arange(len(match)) >> 10), similarity, _LEVELS * blocks)
        closeness = closeness.reshape(_LEVELS, blocks).sum(axis=1)

        count = np.cumsum(by_level[::-1], axis=0, out=by_level[::-1])[-2::-1]  # by threshold and pair
        totals = np.empty((len(self.summed), len(_THRESHOLDS)))
        totals[0] = count.sum(axis=1)
        totals[1], totals[2] = len(found.truth.track) - totals[0], len(found.estimate.track) - totals[0]
        totals[6] = closeness[:0:-1].cumsum()[::-1]
        stride = max(_CELLS_AT_ONCE // max(len(pairs), 1), 1)
        for first in range(0, len(_THRESHOLDS), stride):
            some = count[first : first + stride].astype(np.float64)
            squares, wholes = (
                some * some,
                (truth_length + estimate_length - some, truth_length, estimate_length),
            )
            totals[3:6, first : first + stride] = [(squares / whole).sum(axis=1) for whole in wholes]
        return totals

    def derived(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        curves = self.curves(sums)
        return {name: each.sum(axis=0) / len(each) for name, each in curves.items()} | self.loosest(curves)

    @staticmethod
    def curves(sums: Mapping[str, Any]) -> dict[str, Any]:
        """The figures at each threshold."""
        matches, missed, false = sums["HOTA_TP"], sums["HOTA_FN"], sums["HOTA_FP"]
        each = {name: ratio(sums[name], matches) for name in ("AssA", "AssRe", "AssPr")}
        each["LocA"] = np.where(matches > 0, ratio(sums["LocA"], matches), 1.0)
        each["DetRe"], each["DetPr"] = ratio(matches, matches + missed), ratio(matches, matches + false)
        each["DetA"] = ratio(matches, matches + missed + false)
        each["HOTA"], each["OWTA"] = (np.sqrt(each[name] * each["AssA"]) for name in ("DetA", "DetRe"))
        return each

    @staticmethod
    def loosest(curves: Mapping[str, Any]) -> dict[str, Any]:
        hota, localisation = curves["HOTA"][0], curves["LocA"][0]
        return {"HOTA(0)": hota, "LocA(0)": localisation, "HOTALocA(0)": hota * localisation}


def _shared_frames(found: Similarities) -> Floats:
    """For each pair of tracks, the frames in which they might match, each counted by how likely that is."""
    total, truth, estimate = np.zeros(len(found.pair_truth)), found.truth, found.estimate
    if not len(total):
        return total
    from .matching_kernels import add_shares

    row_sum, column_sum = np.zeros(len(truth.track)), np.zeros(len(estimate.track))
    # The kernel follows numpy's order of summation in all other frames.
    unusual = (estimate.per_frame > _WIDEST_ROW) | ((estimate.per_frame == 1) & (truth.per_frame >= 8))
    edge_start = found.start[truth.start]
    for frame in (unusual & (edge_start[1:] - edge_start[:-1] > 2)).nonzero()[0].tolist():
        matrix = found.matrix(frame)
        row_sum[slice(*truth.start[frame : frame + 2])] = matrix.sum(axis=1)
        column_sum[slice(*estimate.start[frame : frame + 2])] = matrix.sum(axis=0)
    edges = found.start, found.column, found.value, found.pair
    add_shares(truth.start, estimate.start, *edges, row_sum, column_sum, np.zeros(8), total)
    return total
