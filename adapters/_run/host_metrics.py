"""HOTA, CLEAR and Identity as TrackEval itself computes them, for `--engine trackeval`."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tgospa_eval._internal import METRICS, Floats, Metric, MetricInput

from .._messages import MissingExtraError, install_hint, require

CLASS_NAMES = {"hota": "HOTA", "clear": "CLEAR", "identity": "Identity"}


def import_trackeval(purpose: str) -> Any:
    if "trackeval" in sys.modules:
        return require("trackeval", "trackeval", purpose)
    with contextlib.redirect_stdout(sys.stderr):  # it prints which of its datasets lack a dependency
        return require("trackeval", "trackeval", purpose)


class HostMetric(Metric):
    """Its totals are TrackEval's own results, which TrackEval also combines."""

    def __init__(self, name: str, threshold: float = 0.5) -> None:
        """Tries it on one detection, so that a missing or outdated TrackEval shows before any work."""
        self.name, self.threshold = name, threshold
        ids = [np.zeros(1, dtype=int)]
        data = {"num_timesteps": 1, "gt_ids": ids, "tracker_ids": ids, "similarity_scores": [np.ones((1, 1))]}
        data |= {f"num_{side}_{what}": 1 for side in ("gt", "tracker") for what in ("ids", "dets")}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.host.eval_sequence(data)
        except (AttributeError, TypeError) as error:  # the original still uses np.float and np.int
            place = getattr(sys.modules.get("trackeval"), "__path__", ["?"])
            raise MissingExtraError(
                f"the engine trackeval needs a working TrackEval, but that in {next(iter(place))} fails "
                f"({str(error).splitlines()[0].rstrip('.')}). Take it off Python's path, and "
                f"{install_hint('trackeval')}"
            ) from None

    @property
    def host(self) -> Any:
        kind = getattr(import_trackeval("the engine trackeval").metrics, CLASS_NAMES[self.name])
        return kind({"PRINT_CONFIG": False, "THRESHOLD": self.threshold})

    def totals(self, given: MetricInput) -> dict[str, Any]:
        """Frames that are empty on both sides change no summary field, and are left out."""
        frames, *sides = given.detections
        data: dict[str, Any] = {"num_timesteps": len(frames)}
        rows = [[slice(*ends) for ends in pairwise(side.start.tolist())] for side in sides]
        for name, side, own in zip(("gt", "tracker"), sides, rows, strict=True):
            data[f"{name}_ids"] = [side.track[frame] for frame in own]
            data[f"num_{name}_ids"], data[f"num_{name}_dets"] = len(side.ids), len(side.track)
        data["similarity_scores"] = [*map(given.similarities.matrix, range(len(frames)))]
        return self.host.eval_sequence(data)

    def add(self, parts: Sequence[Any], *, classes: bool = False) -> Any:
        combine = self.host.combine_classes_det_averaged if classes else self.host.combine_sequences
        return combine(dict(enumerate(parts)))

    def figures(self, totals: Any, *, added: bool) -> dict[str, Any]:
        host = self.host
        return {
            field: int(totals[field]) if field in host.integer_fields else float(np.mean(totals[field]))
            for field in host.summary_fields
        }

    def numbers(self, totals: Any) -> Floats:
        """As the builtin metric's, where HOTA's averages are sums over the matches."""
        weight = totals.get("HOTA_TP", 1)
        sums = [
            totals[name] * (1 if name.startswith("HOTA_") else weight) for name in METRICS[self.name].summed
        ]
        return np.ravel(sums).astype(np.float64)
