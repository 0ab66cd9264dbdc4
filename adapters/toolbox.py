"""The calls of the metric authors' Python code, with their arguments and return shapes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tgospa_eval import tgospa
from tgospa_eval._internal import Floats

from ._formats.matlab import unpack
from ._messages import InputError

__all__ = ["LPTrajMetric_Cluster", "TimeWeightedLPTrajMetric_Cluster", "Trajectory", "to_tensor"]

_Costs = tuple[float, Floats, Floats, Floats, Floats]


@dataclass(init=False, eq=False)
class Trajectory:
    """A set of trajectories: `xState` (dims, T, tracks), first steps `tVec` from 1, and lengths `iVec`."""

    xState: Any
    tVec: Any
    iVec: Any

    def __init__(self, xstate: Any = None, tvec: Any = None, ivec: Any = None) -> None:
        self.xState, self.tVec, self.iVec = xstate, tvec, ivec

    def getTrajectory(self) -> tuple[Any, Any, Any]:
        """The three fields."""
        return self.xState, self.tVec, self.iVec


def LPTrajMetric_Cluster(X: Any, Y: Any, c: float, p: float, gamma: float, *, rho: float = 0.5) -> _Costs:
    """The metric; the localisation, missed and false costs, each (T, 1); and the switching costs, (T − 1, 1).

    `X` is the truth and `Y` the estimate: objects, dicts or records from `scipy.io.loadmat`, with the
    fields of `Trajectory`. The distance is the p-norm. The costs add up to the metric's p-th power.
    """
    return TimeWeightedLPTrajMetric_Cluster(X, Y, c, p, gamma, None, None, rho=rho)


def TimeWeightedLPTrajMetric_Cluster(
    X: Any,
    Y: Any,
    c: float,
    p: float,
    gamma: float,
    time_weights1: ArrayLike | None,
    time_weights2: ArrayLike | None,
    *,
    rho: float = 0.5,
) -> _Costs:
    """As `LPTrajMetric_Cluster`, with T weights for the steps and T − 1 for the switches between them."""
    truth, estimate = unpack(X, "X"), unpack(Y, "Y")
    lengths = {side.length for side in (truth, estimate) if side.length is not None}
    if len(lengths) > 1:
        raise InputError(
            f"xState has {truth.length} steps in X, but {estimate.length} in Y", code="bad-array"
        )
    length = max(lengths, default=0)
    # One side goes as a tensor, so that the weights refer to all T steps, the empty ones included.
    result = tgospa(
        _tensor(truth, length),
        estimate.trajectories(first_frame=0),
        c=c,
        p=p,
        gamma=gamma,
        rho=rho,
        distance="minkowski",
        time_weights=_vector(time_weights1),
        switch_weights=_vector(time_weights2),
    )
    if result.status != "optimal":
        raise RuntimeError(f"the bounds did not meet ({result.lower_bound!r}, {result.upper_bound!r})")
    table, costs = result.breakdown().frames, np.zeros((4, length, 1))
    for cost, part in zip(costs, ("localisation", "missed", "false", "switching"), strict=True):
        cost[table["frame"], 0] = table[part]
    return result.value, costs[0], costs[1], costs[2], costs[3, 1:]


def to_tensor(struct: Any) -> Floats:
    """A struct as `tgospa` and `over_time` take it: (T, tracks, dims), NaN where a track is absent."""
    unpacked = unpack(struct, "the struct")
    return _tensor(unpacked, unpacked.length or 0)


def _tensor(side: Any, length: int) -> Floats:
    tensor = np.full((length, side.tracks.max(initial=0), side.states.shape[1]), np.nan)
    tensor[side.steps - 1, side.tracks - 1] = side.states
    return tensor


def _vector(weights: ArrayLike | None) -> ArrayLike | None:
    """MATLAB's rows and columns, as vectors."""
    if weights is None:
        return None
    array = np.asarray(weights)
    return array.ravel() if array.size in (0, max(array.shape, default=1)) else array
