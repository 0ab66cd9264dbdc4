"""What is computed for two sides' rows, and the forms of the results."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tgospa_eval import Parameters, Progress, Result, combine
from tgospa_eval._internal import (
    DISTANCES,
    METRICS,
    OPTIMALITY_TOLERANCE,
    Metric,
    MetricInput,
    Objects,
    Tgospa,
    TrackRows,
    resolve_solver,
)

from .._advice.truth import suggest_cut_off
from .._cameras import Camera, camera_order, lay_end_to_end, split_cameras
from .._fields import metrics_for, table_fields
from .._messages import Flag, Text, bad_option, listed, refusal, spell
from .._rows import Rows, SourceInfo
from .._settings import Settings
from .._shapes import BOX, BOX_3D, IMAGE_IOUS, POINT, shape_for
from .._stages.pairing import Pair
from .._stages.reading import Truth, with_defaults
from .host_metrics import CLASS_NAMES, HostMetric

_OVERLAP_CUT_OFFS = (0.25, 0.5, 0.75, 1.0)
_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)
PROGRESS_SECONDS = 3.0  # before the first line on a solve's bounds, between two, and after any compiling

_log = logging.getLogger("tgospa_adapters")


@dataclass(frozen=True)
class Scores:
    """The figures of one sequence, or of several combined.

    `tgospa` is a `Result`, or None if it was not asked for. `others` maps each other metric to its figures
    under TrackEval's names, with ratios as fractions: `others["hota"]["AssA"]`. Those of "amota" have
    nuScenes' names, and are None where they are not defined. A sequence with several `cameras` has the scores
    of each camera alone there, by name.
    """

    tgospa: Result | None
    others: Mapping[str, Mapping[str, Any]]
    cameras: Mapping[str, Scores] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """By metric, as in the JSON output."""
        first = {} if self.tgospa is None else {"tgospa": self.tgospa.to_dict()}
        found: dict[str, Any] = first | {name: dict(fields) for name, fields in self.others.items()}
        if self.cameras:
            found["cameras"] = {name: scores.to_dict() for name, scores in self.cameras.items()}
        return found


@dataclass(frozen=True)
class Totals:
    """Each metric's totals, which can still be added up. `sweep` follows the method's grid."""

    by_metric: dict[str, Any]
    sweep: tuple[Result, ...] = ()
    added: bool = False
    cameras: Mapping[Camera, Totals] = field(default_factory=dict)  # of each alone, if there are several

    @property
    def tgospa(self) -> Result | None:
        return self.by_metric.get("tgospa")


@dataclass(frozen=True)
class Method:
    """With the ground truth, it is all that a worker needs to know. `keep` is for the plans and the rows."""

    settings: Settings
    distance: str
    parameters: Parameters
    metrics: Mapping[str, Metric]
    columns: tuple[str, ...] | None
    by_class: bool
    keep: bool = False
    grid: tuple[Parameters, ...] = ()  # further parameters, for which TGOSPA is solved on the same rows

    @classmethod
    def for_truth(cls, truth: Truth, settings: Settings, keep: bool, sweep: bool) -> Method:
        settings, info = with_defaults(settings, truth.rules), truth.rows.info
        columns = info.coordinates if info.shape is POINT else None
        try:
            parameters = settings.parameters(truth.distance)
        except ValueError as error:  # which may surprise someone whose boxes were not recognised
            read: Text = ""
            if settings.distance is None and info.shape is not BOX_3D:
                how = (f" ({listed(columns, 8)}); for boxes, see ", Flag("format")) if columns else ""
                read = f"{truth.rows.label}: is read as points", how, ". "
            hint = suggest_cut_off(truth.rows, truth.by_class, truth.distance)
            seen = f"For the distance {truth.distance}, {error}"
            raise bad_option(read, seen, hint) from None
        metrics = _metrics(settings, truth)
        if any(metric.needs_confidence for metric in metrics.values()):  # perhaps only --fields asks for it
            settings = replace(settings, metrics=tuple(metrics))
        grid = _grid_around(parameters, truth.distance) if sweep else ()
        return cls(settings, truth.distance, parameters, metrics, columns, truth.by_class, keep, grid)

    @property
    def solver(self) -> str:
        return resolve_solver(self.settings.solver).name

    def check(self, truth: Truth) -> None:
        if truth.distance != self.distance:
            kinds = " and ".join(sorted((shape_for(self.distance).noun, truth.rows.shape.noun)))
            raise refusal("wrong-shape", truth.rows.label, f"{kinds} cannot be evaluated in one run")
        if truth.by_class != self.by_class:
            seen = (
                "only some of the sequences are under rules that score classes apart; choose one set of rules"
            )
            raise refusal("rules-unsuited", truth.rows.label, f"{seen} with ", Flag("benchmark"))

    def only_rows(self) -> Method:
        """For a command that does its own work with the rows that the rules leave."""
        return replace(self, metrics={}, keep=True, grid=())

    def _input(self, truth: Rows, estimate: Rows) -> MetricInput:
        settings = self.settings
        truth, estimate, steps = lay_end_to_end(truth, estimate)
        objects = truth.objects
        if objects is None and "jf" in self.metrics:  # a text file lists no frames but those with a row
            objects = Objects(np.union1d(truth.labelled_frames, estimate.frames))
        return MetricInput(
            *(_track_rows(truth), _track_rows(estimate), self.distance, self.parameters),
            *(settings.match_threshold, settings.solver, settings.time_limit),
            callback=bounds_logger(estimate.label, settings),
            cameras=steps,
            objects=objects,
        )

    def totals(self, truth: Rows, estimate: Rows) -> Totals:
        given, limits = self._input(truth, estimate), self.settings.limits
        is_limited = limits._states_tracks or self.settings.engine != "builtin"
        if is_limited and self.metrics.keys() & {"hota", "identity"}:
            for rows, side in zip((truth, estimate), given.detections[1:], strict=True):
                if len(side.ids) > limits.tracks:
                    raise limits._refusal("tracks", rows.label, "for HOTA and IDF1, the number of tracks")
        found = {name: metric.totals(given) for name, metric in self.metrics.items()}
        if "tgospa" in found and not self.keep:
            found["tgospa"] = found["tgospa"].totals()
        others = Tgospa.solve_each(given, [cell for cell in self.grid if cell != self.parameters])
        sweep = tuple(
            (found["tgospa"] if cell == self.parameters else next(others)).totals() for cell in self.grid
        )
        cameras = {
            camera: replace(self, keep=False, grid=()).totals(*sides)
            for camera, sides in split_cameras(truth, estimate).items()
        }
        return Totals(found, sweep, cameras=cameras)

    def totals_by_class(self, pairs: Mapping[str | None, Pair]) -> tuple[dict[str | None, Totals], Totals]:
        """Those of each of a sequence's classes, and of all of them."""
        parts = {name: self.totals(pair.truth, pair.estimate) for name, pair in pairs.items()}
        return parts, parts.get(None) or self.add([*parts.values()] or [self.nothing()], classes=True)

    def nothing(self) -> Totals:
        """For a class that a sequence does not have."""
        rows = Rows.empty("", SourceInfo("none", POINT), 1)
        return self.totals(rows, replace(rows, existence=np.empty(0) if self.settings.existence else None))

    def add(self, parts: Sequence[Totals], *, classes: bool = False) -> Totals:
        found = {
            name: metric.add([part.by_metric[name] for part in parts], classes=classes)
            for name, metric in self.metrics.items()
        }
        sweep = tuple(map(combine, zip(*(part.sweep for part in parts), strict=True)))
        # Sequences share no cameras, even if they name them alike.
        names = {camera for part in parts for camera in part.cameras} if classes else set()
        cameras = {
            camera: self.add([part.cameras[camera] for part in parts if camera in part.cameras], classes=True)
            for camera in sorted(names, key=camera_order)
        }
        return Totals(found, sweep, True, cameras)

    def scores(self, totals: Totals) -> Scores:
        others = {
            name: metric.figures(totals.by_metric[name], added=totals.added)
            for name, metric in self.metrics.items()
            if name != "tgospa"
        }
        cameras = {str(camera): self.scores(alone) for camera, alone in totals.cameras.items()}
        return Scores(totals.tgospa, others, cameras)


def _track_rows(rows: Rows) -> TrackRows:
    corners = rows.corners if rows.far_corners is not None and rows.shape is BOX else None
    return TrackRows(
        rows.frames, rows.ids, rows.states, rows.existence, rows.covariances, rows.confidence, corners
    )


def _metrics(settings: Settings, truth: Truth) -> dict[str, Metric]:
    """In the usual order."""
    distance, is_image_iou = truth.distance, truth.distance in IMAGE_IOUS
    usual = [
        name
        for name, metric in METRICS.items()
        if name == "tgospa"
        or (metric.for_boxes and is_image_iou)
        or (metric.distance == distance and truth.rows.objects is not None)
    ]
    wanted = settings.metrics or metrics_for(settings.named_fields, usual)
    if not settings.metrics and CLASS_NAMES.keys() & wanted:  # as in TrackEval
        wanted = {*wanted, "count"}
    names = [name for name in METRICS if name in wanted]
    for metric in (METRICS[name] for name in names):
        if metric.distance not in (None, distance):
            needed = shape_for(metric.distance or "").noun
            seen = f"the metric {metric.name} needs {needed}, but {truth.rows.shape.noun} are scored"
            raise refusal("wrong-shape", truth.rows.label, seen)
    table_fields(settings.named_fields, names, False)  # refuses a field of a metric that is left out
    hosted = CLASS_NAMES if settings.engine == "trackeval" else ()
    return {
        name: HostMetric(name, settings.match_threshold) if name in hosted else METRICS[name]
        for name in names
    }


def _grid_around(stated: Parameters, distance: str) -> tuple[Parameters, ...]:
    """What `--sweep` tries, by c and then gamma. It holds the stated parameters, and keeps p and rho."""
    has_units = DISTANCES[distance].has_units
    cut_offs = {stated.c * factor for factor in _FACTORS} if has_units else {*_OVERLAP_CUT_OFFS, stated.c}
    middle = stated.gamma if 0 < stated.gamma < math.inf else stated.c if has_units else 1.0
    penalties = (0.0, *(middle * factor for factor in _FACTORS), math.inf)
    return tuple(replace(stated, c=c, gamma=gamma) for c in sorted(cut_offs) for gamma in penalties)


def bounds_logger(label: str, settings: Settings) -> Callable[[Progress], None]:
    """It logs a long solve's bounds as they close, but not one that waits for its kernels to compile."""
    due = PROGRESS_SECONDS

    def log(progress: Progress) -> None:
        nonlocal due
        low, high = progress.lower_bound, progress.upper_bound
        if progress.seconds < due or not low < high * (1 - OPTIMALITY_TOLERANCE):
            return
        from tgospa_eval._jit import seconds_since_compiling

        if seconds_since_compiling() < PROGRESS_SECONDS:
            return
        due = progress.seconds + max(PROGRESS_SECONDS, progress.seconds / 10)
        if settings.time_limit is None:
            advice = Flag("time_limit", "SECONDS"), " stops with the best result so far"
        else:
            advice = Flag("time_limit"), f" stops it after {settings.time_limit:g} s"
        bounds = f"TGOSPA is between {low:.9g} and {high:.9g} (gap {100 * (1 - low / high):.3g}%)"
        seen = f"{ascii(label)[1:-1]}: after {progress.seconds:.0f} s, {bounds}"
        _log.warning("tgospa: progress: %s; %s", seen, spell(advice, settings.in_python))

    return log
