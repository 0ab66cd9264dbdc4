"""The CLEAR MOT figures (Bernardin and Stiefelhagen, 2008), as MOTChallenge and TrackEval count them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._arrays import Floats, stable_order
from .._distances.overlap import EPSILON
from .base import Metric, ratio
from .inputs import MetricInput

_CONTINUITY = 1000.0  # what a pair gains by having been matched in the frame before


class Clear(Metric):
    name, headline, for_boxes = "clear", "MOTA", True
    fields: ClassVar = {
        **dict.fromkeys(("MOTA", "MOTP", "MODA", "CLR_Re", "CLR_Pr", "MTR"), "%+"),
        **{"PTR": "%", "MLR": "%-", "sMOTA": "%+", "CLR_TP": "#+", "CLR_FN": "#-", "CLR_FP": "#-"},
        **{"IDSW": "#-", "MT": "#+", "PT": "#", "ML": "#-", "Frag": "#-"},
    }
    summed = ("CLR_TP", "CLR_FN", "CLR_FP", "IDSW", "MT", "PT", "ML", "Frag", "MOTP_sum")

    def totals(self, given: MetricInput) -> Floats:
        found, least = given.similarities, given.threshold - EPSILON
        truth, estimate = found.truth, found.estimate
        match = found.matches(np.ones(len(found.pair_truth)), least=least, wanted=least, bonus=_CONTINUITY)
        rows = np.flatnonzero(match >= 0)
        edges, track = match[rows], truth.track[rows]
        # A frame that is empty on either side interrupts nothing.
        step = np.cumsum((truth.per_frame > 0) & (estimate.per_frame > 0)).repeat(truth.per_frame)[rows]
        order = stable_order(track)
        same_track = track[order[1:]] == track[order[:-1]]
        pair, step = found.pair[edges[order]], step[order]
        switches = np.count_nonzero(same_track & (pair[1:] != pair[:-1]))
        fragments = np.count_nonzero(same_track & (step[1:] - step[:-1] > 1))
        tracked = np.bincount(track, minlength=len(truth.ids)) / np.bincount(truth.track)
        mostly, lost = np.count_nonzero(tracked > 0.8), np.count_nonzero(tracked < 0.2)
        detections = len(rows), len(truth.track) - len(rows), len(estimate.track) - len(rows)
        tracks = mostly, len(tracked) - mostly - lost, lost
        return np.array([*detections, switches, *tracks, fragments, found.value[edges].sum()])

    def derived(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        matches, false, switches = sums["CLR_TP"], sums["CLR_FP"], sums["IDSW"]
        objects, tracks = matches + sums["CLR_FN"], sums["MT"] + sums["PT"] + sums["ML"]
        return {
            "MOTA": ratio(matches - false - switches, objects),
            "MOTP": ratio(sums["MOTP_sum"], matches),
            "MODA": ratio(matches - false, objects),
            "CLR_Re": ratio(matches, objects),
            "CLR_Pr": ratio(matches, matches + false),
            "sMOTA": ratio(sums["MOTP_sum"] - false - switches, objects),
            **{f"{name}R": ratio(sums[name], tracks) for name in ("MT", "PT", "ML")},
        }

    def figures(self, totals: Floats, *, added: bool) -> dict[str, Any]:
        found = super().figures(totals, added=added)
        if (
            not added and not found["CLR_TP"] + found["CLR_FN"]
        ):  # TrackEval's row for a sequence without truth
            found |= {"MOTA": 0.0, "MODA": 0.0, "sMOTA": 0.0, "MLR": 1.0}
        return found
