"""TGOSPA as a metric generator for Stone Soup."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from tgospa_eval import Parameters, Result, Trajectories, tgospa
from tgospa_eval._internal import Floats

from ._messages import InputError, InputWarning, require

require("stonesoup", "stonesoup", "the Stone Soup metric generator")

from stonesoup.base import Property  # noqa: E402
from stonesoup.measures import Euclidean, Measure  # noqa: E402
from stonesoup.metricgenerator import MetricGenerator  # noqa: E402
from stonesoup.types.angle import Angle  # noqa: E402
from stonesoup.types.metric import SingleTimeMetric, TimeRangeMetric  # noqa: E402
from stonesoup.types.state import State  # noqa: E402
from stonesoup.types.time import TimeRange  # noqa: E402

__all__ = ["TGOSPAMetric"]

_PARTS = ("localisation", "missed", "false", "switching", "existence")
_refusal = partial(InputError, code="wrong-kind")


class _Row(NamedTuple):
    label: Any
    time: Any
    state: Any


class TGOSPAMetric(MetricGenerator):
    """The trajectory GOSPA metric between the tracks and the ground truth paths.

    The steps are the timestamps of both sides, in order. The metric "TGOSPA" is the value. "TGOSPA
    localisation", "TGOSPA missed", "TGOSPA false" and "TGOSPA switching" are costs, which add up to its p-th
    power. With " at times" appended, those and "TGOSPA cost" are the costs at each step, for `MetricPlotter`.
    """

    c: float = Property(doc="The cut-off, in the units of the measure.")
    p: float = Property(doc="The order, at least 1.")
    gamma: float = Property(doc="The switch penalty, from 0 to inf.")
    rho: float = Property(default=0.5, doc="The share of c**p that a false state costs.")
    measure: Measure = Property(
        default_factory=Euclidean, doc="The distance, called with a track's state and then a truth's."
    )
    existence: bool = Property(
        default=False, doc="Take a state's `existence_probability` or `weight` as its probability."
    )
    covariances: bool = Property(
        default=False, doc="Use the 2-Wasserstein distance, over the elements that a Euclidean measure maps."
    )
    generator_name: str = Property(default="tgospa_generator", doc="The key of its metrics in the manager.")
    tracks_key: str = Property(default="tracks", doc="The key of the tracks in the manager.")
    truths_key: str = Property(default="groundtruth_paths", doc="The key of the truths in the manager.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        Parameters(self.c, self.p, self.gamma, self.rho)

    def compute_metric(self, manager: Any, **kwargs: Any) -> list[Any]:
        """The value, its parts, and the costs at each time."""
        result, times = self._score(manager)
        table = result.breakdown().frames
        parts = {part: table[part] for part in _PARTS if part in table}

        def whole(title: str, value: Any) -> Any:
            if len(times) < 2:  # a TimeRange cannot be empty
                return SingleTimeMetric(title, value, self, times[0] if times else None)
            return TimeRangeMetric(title, value, self, TimeRange(times[0], times[-1]))

        metrics = [whole("TGOSPA", result.value)]
        metrics += [whole(f"TGOSPA {part}", getattr(result, part)) for part in parts]
        for part, costs in {"cost": np.sum(list(parts.values()), axis=0), **parts}.items():
            steps = zip(costs.tolist(), times, strict=True)
            each = [SingleTimeMetric(f"TGOSPA {part}", cost, self, time) for cost, time in steps]
            metrics.append(whole(f"TGOSPA {part} at times", each))
        return metrics

    def result(self, manager: Any) -> Result:
        """The whole `Result`. Its ids are Stone Soup's, and its frames count the timestamps from 0."""
        return self._score(manager)[0]

    def _score(self, manager: Any) -> tuple[Result, list[Any]]:
        keys = self.truths_key, self.tracks_key
        for key in keys:
            if key not in manager.states_sets:
                raise _refusal(f"the manager has no data under {key!r}; see truths_key and tracks_key")
        truth, estimate = sides = [_rows(key, manager.states_sets[key]) for key in keys]
        try:
            times = sorted({row.time for rows in sides for row in rows})
        except TypeError as error:
            raise _refusal(f"the timestamps cannot be put in order: {error}") from None
        _check_times(*({row.time for row in rows} for rows in sides))
        if self.existence and estimate and all(_probability(row.state) is None for row in truth + estimate):
            raise _refusal("existence=True, but no state has an existence_probability or a weight")

        def by_measure(first: Floats, second: Floats) -> list[list[float]]:
            tracks = [estimate[int(place)].state for place in second[:, 0]]
            return [
                [self.measure(track, truth[int(place)].state) for track in tracks] for place in first[:, 0]
            ]

        columns = self._columns(truth, estimate)
        step_of = {time: step for step, time in enumerate(times)}
        first, second = (self._set(*side, step_of) for side in zip(keys, sides, columns, strict=True))
        named = "wasserstein" if self.covariances else "euclidean"
        distance = named if columns[0] else by_measure
        result = tgospa(first, second, c=self.c, p=self.p, gamma=self.gamma, rho=self.rho, distance=distance)
        if result.status != "optimal":
            warnings.warn(f"TGOSPA is not proven optimal; the gap is {result.gap:.2g}", stacklevel=3)
        return result, times

    def _columns(self, truth: list[_Row], estimate: list[_Row]) -> list[dict[str, Any]]:
        """Each side's states and covariances; or nothing, if the measure must be called for each pair."""
        if type(self.measure) is Euclidean:
            mappings = self.measure.mapping2, self.measure.mapping
            sides = [
                _gaussians(*side, self.covariances) for side in zip((truth, estimate), mappings, strict=True)
            ]
            if all(sides):
                return sides
        if self.covariances:
            raise _refusal("covariances=True needs the measure Euclidean, over elements that are no angles")
        return [{}, {}]

    def _set(
        self, key: str, rows: list[_Row], columns: dict[str, Any], step_of: dict[Any, int]
    ) -> Trajectories:
        columns = columns or {"states": np.arange(len(rows))}  # by which the measure finds its states
        if self.existence:
            stated = [_probability(row.state) for row in rows]
            columns["existence"] = [1.0 if one is None else one for one in stated]
        try:
            return Trajectories([step_of[row.time] for row in rows], [row.label for row in rows], **columns)
        except ValueError as error:
            raise _refusal(f"{key}: {error} (frames count the timestamps from 0)") from None


def _register_yaml(yaml: Any) -> None:
    """Stone Soup calls this entry point. By itself it loads only the classes of its own package."""

    def construct(constructor: Any, node: Any) -> TGOSPAMetric:
        constructor.deep_construct = True  # the measure must be complete before it is passed on
        (properties,) = constructor.construct_yaml_omap(node)
        return TGOSPAMetric(**properties)

    yaml.constructor.add_constructor(f"!{__name__}.{TGOSPAMetric.__name__}", construct)


def _rows(key: str, elements: Iterable[Any]) -> list[_Row]:
    """Each track's last state for each time. A state on its own, such as a detection, is a track."""
    elements = sorted(elements, key=lambda element: str(getattr(element, "id", "")))
    labels: list[Any] = [getattr(element, "id", None) for element in elements]
    if None in labels or len(set(labels)) < len(labels):
        labels = list(range(len(labels)))
    rows: list[_Row] = []
    for label, element in zip(labels, elements, strict=True):
        states = [element] if isinstance(element, State) else getattr(element, "states", None)
        if states is None:
            raise _refusal(f"{key}: a {type(element).__name__} is neither a state nor has it states")
        latest = {state.timestamp: state for state in states}
        if None in latest:
            raise _refusal(f"{key}: a state of id {label} has no timestamp")
        rows += (_Row(label, *item) for item in latest.items())
    return rows


def _gaussians(rows: list[_Row], mapping: Any, with_covariances: bool) -> dict[str, Any]:
    """Nothing if an element is an angle, whose differences wrap around."""
    chosen = slice(None) if mapping is None else list(mapping)
    means = [np.asarray(getattr(row.state, "mean", row.state.state_vector))[chosen, 0] for row in rows]
    if any(isinstance(element, Angle) for mean in means if mean.dtype == object for element in mean):
        return {}
    if not with_covariances or not rows:
        return {"states": means}
    matrices = [getattr(row.state, "covar", None) for row in rows]
    covariances = [
        np.zeros((len(mean), len(mean))) if matrix is None else np.asarray(matrix)[chosen][:, chosen]
        for mean, matrix in zip(means, matrices, strict=True)
    ]
    return {"states": means, "covariances": covariances}


def _probability(state: Any) -> float | None:
    """A particle state's `weight` is an array, and says nothing of existence."""
    for name in ("existence_probability", "weight"):
        if isinstance(value := getattr(state, name, None), Real):
            return float(value)
    return None


def _check_times(truth: set[Any], estimate: set[Any]) -> None:
    if not truth or not estimate:
        return
    start, end = max(min(truth), min(estimate)), min(max(truth), max(estimate))
    # Only while both sides have states: a late or lost track is an error of the tracker, not of the clock.
    shared, fewer = (
        len(truth & estimate),
        min(sum(start <= t <= end for t in side) for side in (truth, estimate)),
    )
    if 2 * shared < fewer or (not shared and min(len(truth), len(estimate)) > 1):
        warnings.warn(
            f"the tracks and the truths share only {shared} of their {len(truth | estimate)} timestamps, "
            "and at the others every state is missed or false; bring them to the same times with "
            "stonesoup.functions.interpolate",
            InputWarning,
            stacklevel=4,
        )
