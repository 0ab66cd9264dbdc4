"""HOTA, CLEAR and Identity, computed by TrackEval on rows that have been read here."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tgospa_eval._internal import frame_starts

from .._errors import require
from .._limits import Limits
from .._overlap import iou_matrix
from .._rows import Rows

HostResults = dict[str, dict[str, Any]]

CLASS_NAMES = {"hota": "HOTA", "clear": "CLEAR", "identity": "Identity"}
HEADLINES = {"hota": "HOTA", "clear": "MOTA", "identity": "IDF1"}


def import_trackeval(purpose: str) -> Any:
    if "trackeval" in sys.modules:
        return require("trackeval", "trackeval", purpose)
    with contextlib.redirect_stdout(sys.stderr):  # it prints which of its datasets lack a dependency
        return require("trackeval", "trackeval", purpose)


def host_metric(name: str) -> Any:
    trackeval = import_trackeval(f"the metric {name}")
    return getattr(trackeval.metrics, CLASS_NAMES[name])({"PRINT_CONFIG": False})


def host_results(names: Sequence[str], truth: Rows, estimate: Rows, limits: Limits) -> HostResults:
    """Each named metric's result. Frames empty on both sides change no summary field, and are left out."""
    if not names:
        return {}
    _, *starts = frame_starts(truth.frames, estimate.frames)
    spans = [[slice(*bounds) for bounds in pairwise(start.tolist())] for start in starts]
    data: dict[str, Any] = {"num_timesteps": len(spans[0])}
    for side, rows, frames in zip(("gt", "tracker"), (truth, estimate), spans, strict=True):
        ids = rows.ids.astype(str) if rows.ids.dtype == object else rows.ids
        labels, tracks = np.unique(ids, return_inverse=True)
        if len(labels) > limits.tracks and {"hota", "identity"} & set(names):
            raise limits._refusal("tracks", rows.label, "for HOTA and IDF1, the number of tracks")
        data[f"{side}_ids"] = [tracks[frame] for frame in frames]
        data[f"num_{side}_ids"], data[f"num_{side}_dets"] = len(labels), len(rows)
    data["similarity_scores"] = [
        iou_matrix(truth.states[a], estimate.states[b]) for a, b in zip(*spans, strict=True)
    ]
    return {name: host_metric(name).eval_sequence(data) for name in names}


def combined_host_results(results: Iterable[HostResults]) -> HostResults:
    parts = dict(enumerate(results))
    return {
        name: host_metric(name).combine_sequences({key: part[name] for key, part in parts.items()})
        for name in parts[0]
    }


def summarised(results: HostResults) -> dict[str, dict[str, float]]:
    """TrackEval's summary fields, with ratios as fractions."""
    summary = {}
    for name, result in results.items():
        metric = host_metric(name)
        summary[name] = {
            field: int(result[field]) if field in metric.integer_fields else float(np.mean(result[field]))
            for field in metric.summary_fields
        }
    return summary
