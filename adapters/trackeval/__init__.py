"""In TrackEval's place, by `from tgospa_adapters import trackeval`; and TGOSPA as a metric for TrackEval.

The real TrackEval is imported only for what is not computed here.
"""

from __future__ import annotations

from typing import Any

from . import datasets, metrics, utils
from ._host import host_attribute
from ._tgospa import TGOSPA
from ._trajectories import trajectories
from .eval import Evaluator

__all__ = ["TGOSPA", "Evaluator", "datasets", "metrics", "trajectories", "utils"]


def __getattr__(name: str) -> Any:
    return host_attribute("", name)
