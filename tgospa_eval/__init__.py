"""Exact TGOSPA, the metric between two sets of trajectories. Arrays in, a `Result` out."""

from ._accumulator import Accumulator
from ._breakdown import Breakdown
from ._metric import tgospa
from ._parameters import Parameters
from ._result import Result, combine
from ._solve import Progress
from ._study import Curve, over_time
from ._trajectories import Trajectories
from ._version import __version__
from ._weights import forgetting_weights, prediction_weights

__all__ = [
    "Accumulator",
    "Breakdown",
    "Curve",
    "Parameters",
    "Progress",
    "Result",
    "Trajectories",
    "__version__",
    "combine",
    "forgetting_weights",
    "over_time",
    "prediction_weights",
    "tgospa",
]
