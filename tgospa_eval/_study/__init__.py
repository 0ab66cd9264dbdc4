"""Monte Carlo studies: the error at each step, averaged over runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal

from .._distances import DISTANCES, Distance
from .._metric import _checked_distance
from .._parameters import resolve_parameters
from .._traps import warn_of_traps
from .curve import Curve, average
from .runs import checked_runs
from .steps import score_run

__all__ = ["Curve", "over_time"]


def over_time(
    truth: Any,
    runs: Iterable[Any],
    *,
    preset: str | None = None,
    c: float | None = None,
    p: float | None = None,
    gamma: float | None = None,
    rho: float | None = None,
    distance: Distance | None = None,
    trajectories: Literal["all", "alive"] = "all",
    first_frame: int | None = None,
    num_frames: int | None = None,
    executor: Executor | None = None,
    callback: Callable[[int], object] | None = None,
) -> Curve:
    """TGOSPA at each step of a simulation, averaged over runs.

    At step k, the truth over steps 1 to k is scored against the estimate as it stood at k, and the cost
    is divided by k.

    Args:
        truth: One set of trajectories, in any form that `tgospa` takes; or a list with one for each run.
        runs: Each is one set, which is cut at every step; or a list with one set for each step, from a
            filter that revises the past.
        preset, c, p, gamma, rho, distance: As for `tgospa`.
        trajectories: "alive" keeps, of a set that is cut at k, the tracks with a detection at k or later.
        first_frame: The frame that is step 1. By default that is 0 with tensors; what a list of sets
            shows it to be; and otherwise 1, or an earlier frame if a set has one.
        num_frames: The number of steps, unless a tensor or a list shows it. By default they run to the last
            detection.
        executor: Scores the runs, each as one task. By default they are scored here, in turn.
        callback: Called with the number of runs scored so far.

    >>> import numpy as np
    >>> truth = np.zeros((3, 1, 1))
    >>> late = np.array([np.nan, 1.0, 1.0]).reshape(3, 1, 1)
    >>> curve = over_time(truth, [late], c=8, p=1, gamma=1)
    >>> curve.value, curve.missed[0].item()
    (array([4. , 2.5, 2. ]), 4.0)
    """
    if trajectories not in ("all", "alive"):
        raise ValueError(f'trajectories must be "all" or "alive", not {trajectories!r}')
    checked, frames, samples = checked_runs(truth, runs, first_frame, num_frames)
    distance = _checked_distance(distance, *samples, c is not None)
    has_units = preset is None if callable(distance) else DISTANCES[distance].has_units
    parameters = resolve_parameters(preset, c=c, p=p, gamma=gamma, rho=rho, has_units=has_units)
    warn_of_traps(*samples, distance)
    score = partial(
        score_run, frames=frames, parameters=parameters, distance=distance, alive=trajectories == "alive"
    )
    futures = [] if executor is None else [executor.submit(score, run) for run in checked]
    scored = []
    try:
        for costs in map(score, checked) if executor is None else (future.result() for future in futures):
            scored.append(costs)
            if callback:
                callback(len(scored))
    finally:
        for future in futures[len(scored) :]:
            future.cancel()
    return average(scored, frames, parameters)
