"""HOTA, CLEAR and Identity, computed by TrackEval on rows that have been read here."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tgospa_eval import Parameters
from tgospa_eval._internal import DISTANCES, Floats, Ints, close_states, frame_starts, iou, number_labels

from .._errors import MissingExtraError, install_hint, require
from .._limits import Limits
from .._rows import Rows
from .states import states_of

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


def check_host(names: Sequence[str]) -> None:
    """Try the metrics on one detection, so that a missing or outdated TrackEval shows before any work."""
    ids = [np.zeros(1, dtype=int)]
    data = {"num_timesteps": 1, "gt_ids": ids, "tracker_ids": ids, "similarity_scores": [np.ones((1, 1))]}
    data |= {f"num_{side}_{what}": 1 for side in ("gt", "tracker") for what in ("ids", "dets")}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for name in names:
                host_metric(name).eval_sequence(data)
    except (AttributeError, TypeError) as error:  # the original still uses np.float and np.int
        place = getattr(sys.modules.get("trackeval"), "__path__", ["?"])
        raise MissingExtraError(
            f"HOTA, MOTA and IDF1 need a working TrackEval, but that in {next(iter(place))} fails "
            f"({str(error).splitlines()[0].rstrip('.')}). Take it off Python's path, and "
            f"{install_hint('trackeval')}"
        ) from None


def host_results(
    names: Sequence[str], truth: Rows, estimate: Rows, distance: str, parameters: Parameters, limits: Limits
) -> HostResults:
    """Each named metric's result. Frames empty on both sides change no summary field, and are left out."""
    if not names:
        return {}
    _, *starts = frame_starts(truth.frames, estimate.frames)
    data: dict[str, Any] = {"num_timesteps": len(starts[0]) - 1}
    for side, rows, start in zip(("gt", "tracker"), (truth, estimate), starts, strict=True):
        labels, tracks = number_labels(rows.ids.astype(str) if rows.ids.dtype == object else rows.ids)
        if len(labels) > limits.tracks and {"hota", "identity"} & set(names):
            raise limits._refusal("tracks", rows.label, "for HOTA and IDF1, the number of tracks")
        data[f"{side}_ids"] = [tracks[first:stop] for first, stop in pairwise(start.tolist())]
        data[f"num_{side}_ids"], data[f"num_{side}_dets"] = len(labels), len(rows)
    states = states_of(truth, distance), states_of(estimate, distance)
    data["similarity_scores"] = _similarities(
        states[0], starts[0], states[1], starts[1], distance, parameters
    )
    return {name: host_metric(name).eval_sequence(data) for name in names}


def _similarities(
    truth: Floats,
    truth_start: Ints,
    estimate: Floats,
    estimate_start: Ints,
    distance: str,
    parameters: Parameters,
) -> list[Floats]:
    """A matrix per frame: the IoU, or for a distance with units 1 − d / 2c, which is 0.5 at d = c."""
    reach = 2 * parameters.c if DISTANCES[distance].has_units else 1.0
    i, j, d = close_states(truth, truth_start, estimate, estimate_start, distance, reach, parameters.p)
    rows, columns = np.diff(truth_start), np.diff(estimate_start)
    cell_start = np.append(0, np.cumsum(rows * columns))
    frame = np.repeat(np.arange(len(rows)), rows)[i]
    cells = np.zeros(cell_start[-1])
    if len(d):
        places = cell_start[frame] + (i - truth_start[frame]) * columns[frame] + j - estimate_start[frame]
        cells[places] = iou(truth[i], estimate[j]) if distance == "iou" else 1 - d / reach
    shapes = zip(rows.tolist(), columns.tolist(), strict=True)
    return [
        cells[first:stop].reshape(shape)
        for (first, stop), shape in zip(pairwise(cell_start.tolist()), shapes, strict=True)
    ]


def combined_host_results(results: Iterable[HostResults], *, classes: bool = False) -> HostResults:
    """Over sequences, or over classes as TrackEval's detection average."""
    parts = dict(enumerate(results))
    how = "combine_classes_det_averaged" if classes else "combine_sequences"
    return {
        name: getattr(host_metric(name), how)({key: part[name] for key, part in parts.items()})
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
