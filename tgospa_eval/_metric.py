"""The public function: validation of two sets of trajectories, then evaluation."""

from __future__ import annotations

import time
from collections.abc import Callable

from numpy.typing import ArrayLike

from ._distances import DISTANCES, Distance, named_distance
from ._parameters import check_time_limit, resolve_parameters
from ._result import Result
from ._scene import Encounters, Scene
from ._solve import Progress, evaluate
from ._solve_small import settle
from ._trajectories import Trajectories, as_trajectories
from ._traps import warn_of_traps
from .solvers import Solver
from .solvers._by_name import resolve_solver
from .solvers._small import LONGEST_SECONDS


def tgospa(
    truth: Trajectories | ArrayLike,
    estimate: Trajectories | ArrayLike,
    *,
    preset: str | None = None,
    c: float | None = None,
    p: float | None = None,
    gamma: float | None = None,
    rho: float | None = None,
    distance: Distance | None = None,
    time_weights: ArrayLike | None = None,
    switch_weights: ArrayLike | None = None,
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """The trajectory GOSPA metric between two sets of trajectories.

    Every detection counts: this applies no benchmark's rules, such as MOTChallenge's for distractors and
    ignored rows. `tgospa_adapters.evaluate` does, and gives the figures to compare with a leaderboard.

    Args:
        truth, estimate: `Trajectories`; tensors of shape (frames, tracks, dims) with NaN where a track
            is absent; or motmetrics data frames of boxes.
        preset: "default", "occlusion", "detection" or "identity". Explicit values override it.
        c: The cut-off. A pair this far apart counts as one missed and one false detection.
        p: The order, at least 1.
        gamma: The switch penalty, from 0 to inf. Distances with units need c and gamma stated.
        rho: A false detection costs rho·c**p and a missed one (1 − rho)·c**p. The default is 1/2.
        distance: For points "euclidean", "manhattan", "minkowski" (the p-norm) or "wasserstein"; for
            boxes (left, top, width, height; not corners) "iou" or "centre"; for oriented boxes (x and y
            of the centre, width, height, angle in radians) "iou_oriented"; for 3D boxes (x, y, z,
            length, width, height, heading) "iou3d" or "ground"; or a function from one frame's (m, dims)
            and (n, dims) states to (m, n) distances, such as 1 − IoU. The default is "iou" for boxes,
            "wasserstein" with covariances and "euclidean" for points; four columns could be either, so
            with a c they need it stated.
        time_weights, switch_weights: Of length T and T − 1. T is a tensor's first axis; for
            `Trajectories` it runs from the first to the last frame of either set.
        solver: A name, or an object from `tgospa_eval.solvers` with that method's options.
        time_limit: Seconds for the solver. At the limit it returns its best plan, with true bounds.
        callback: Called with a `Progress` after each of the solver's iterations, and about once a second
            during a long one. It does not change the result.

    >>> truth = Trajectories([1, 2], [7, 7], [[0.0], [0.0]])
    >>> estimate = Trajectories([1, 2], ["a", "b"], [[1.0], [1.0]])
    >>> result = tgospa(truth, estimate, c=10, p=1, gamma=3)
    >>> result.value, result.localisation, result.switching, result.status
    (5.0, 2.0, 3.0, 'optimal')
    """
    first, first_length = as_trajectories("truth", truth)
    second, second_length = as_trajectories("estimate", estimate)
    distance = _checked_distance(distance, first, second, c is not None)
    # With a function, naming a preset says that its distances are on the scale of 1 − IoU.
    has_units = preset is None if callable(distance) else DISTANCES[distance].has_units
    parameters = resolve_parameters(preset, c=c, p=p, gamma=gamma, rho=rho, has_units=has_units)
    span = _tensor_span({first_length, second_length}, first, second)
    solver = resolve_solver(solver)
    check_time_limit(time_limit)
    warn_of_traps(first, second, distance)
    found = Encounters.between(first, second, distance, parameters.c, span, parameters.p)
    unhurried = time_limit is None or time_limit >= LONGEST_SECONDS
    if solver.name == "auto" and unhurried:
        started = time.monotonic()
        result = settle(found, parameters, time_weights, switch_weights)
        if result is not None:
            if callback:
                callback(Progress(1, time.monotonic() - started, result.lower_bound, result.upper_bound))
            return result
    scene = Scene.from_edges(*found)
    del found  # the edges in frame order take more memory than the scene
    return evaluate(
        scene,
        parameters,
        solver=solver,
        time_weights=time_weights,
        switch_weights=switch_weights,
        time_limit=time_limit,
        callback=callback,
    )


def _checked_distance(
    distance: Distance | None, truth: Trajectories, estimate: Trajectories, has_c: bool
) -> Distance:
    if callable(distance):
        return distance
    dims = [side.states.shape[1] for side in (truth, estimate) if len(side)]
    if len(set(dims)) > 1:
        raise ValueError(f"truth states have {dims[0]} dimensions, but estimate states have {dims[1]}")
    if distance is None:
        gaussian = truth.covariances is not None or estimate.covariances is not None
        if truth.boxes or estimate.boxes:
            distance = "iou"
        elif gaussian:
            distance = "wasserstein"
        elif not has_c and set(dims) <= {4}:
            distance = "iou"
        elif 4 in dims:
            raise ValueError(
                'states with four columns may be boxes or points: pass distance="iou" or "euclidean"'
            )
        else:
            distance = "euclidean"
    try:
        named = named_distance(distance)
    except ValueError as error:
        raise ValueError(f"{error}, or pass a function") from None
    if dims:
        named.check_columns(dims[0])
    return named.name


def _tensor_span(lengths: set[int | None], *sides: Trajectories) -> range | None:
    known = sorted(length for length in lengths if length is not None)
    if not known:
        return None
    if len(known) > 1:
        raise ValueError(f"the tensors have {known[0]} and {known[1]} frames; pad the shorter one with NaN")
    for side in sides if None in lengths else ():
        if len(side) and not 0 <= side.frames.min() <= side.frames.max() < known[0]:
            raise ValueError(
                f"the tensor covers frames 0 to {known[0] - 1}, but the other set has frames "
                f"{side.frames.min()} to {side.frames.max()}; use Trajectories.from_tensor with first_frame"
            )
    return range(known[0])
