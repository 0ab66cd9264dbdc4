"""How many detections and tracks each side has, under the names of TrackEval's Count."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._arrays import Floats
from .base import Metric
from .inputs import MetricInput


class Count(Metric):
    name, headline = "count", ""
    summed = ("Dets", "GT_Dets", "IDs", "GT_IDs")
    fields: ClassVar = dict.fromkeys(summed, "#")

    def totals(self, given: MetricInput) -> Floats:
        _, truth, estimate = given.detections
        return np.array(
            [len(estimate.track), len(truth.track), len(estimate.ids), len(truth.ids)], dtype=float
        )

    def derived(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        return {}
