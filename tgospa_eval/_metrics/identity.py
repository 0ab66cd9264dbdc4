"""The identity figures (Ristani et al., 2016): one matching of whole tracks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._arrays import Floats
from ..solvers._assignment import best_matching
from .base import Metric, ratio
from .inputs import MetricInput


class Identity(Metric):
    name, headline, for_boxes = "identity", "IDF1", True
    fields: ClassVar = {"IDF1": "%+", "IDR": "%+", "IDP": "%+", "IDTP": "#+", "IDFN": "#-", "IDFP": "#-"}
    summed = ("IDTP", "IDFN", "IDFP")

    def totals(self, given: MetricInput) -> Floats:
        """Best matchings may differ, but they all match equally many detections."""
        found = given.similarities
        # Unlike in HOTA and CLEAR, TrackEval allows nothing for rounding at this threshold.
        frames = np.bincount(found.pair[np.flatnonzero(found.value >= given.threshold)]).astype(np.float64)
        pairs, matches = np.flatnonzero(frames), 0.0
        if len(pairs):
            sides = found.pair_truth[pairs], found.pair_estimate[pairs]
            chosen = best_matching(*sides, frames[pairs], whole_cells=1 << 17)
            matches = frames[pairs[chosen]].sum()
        return np.array([matches, len(found.truth.track) - matches, len(found.estimate.track) - matches])

    def derived(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        matches, missed, false = sums["IDTP"], sums["IDFN"], sums["IDFP"]
        return {
            "IDF1": ratio(matches, matches + (missed + false) / 2),
            "IDR": ratio(matches, matches + missed),
            "IDP": ratio(matches, matches + false),
        }
