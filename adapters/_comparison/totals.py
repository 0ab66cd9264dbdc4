"""Each metric as totals that add up over sequences, and the way from their sums to its value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tgospa_eval._internal import OPTIMALITY_TOLERANCE, Floats

from .._run.method import Part


@dataclass(frozen=True)
class Additive:
    """`value` works along the last axis. Values are tied within `absolute` + `relative` × their size."""

    totals: Callable[[Part], Floats]
    value: Callable[[Floats], Floats]
    perfect: float = 1.0
    relative: float = 1e-12
    absolute: float = 1e-12


def additive(metric: str, p: float) -> Additive:
    if metric == "tgospa":
        return Additive(_cost, lambda sums: sums[..., 0] ** (1 / p), 0.0, OPTIMALITY_TOLERANCE / p, 0.0)
    return _OF_HOST[metric]


def _cost(part: Part) -> Floats:
    assert part.tgospa is not None
    return np.array([part.tgospa.cost])


def _hota_totals(part: Part) -> Floats:
    found = part.hosts["hota"]
    matches = found["HOTA_TP"]
    return np.concatenate([found["AssA"] * matches, matches + found["HOTA_FN"] + found["HOTA_FP"]])


def _hota(sums: Floats) -> Floats:
    """At each threshold the matches cancel between DetA and AssA, which is weighted by them."""
    association, detections = np.split(sums, 2, axis=-1)
    return np.sqrt(association / np.maximum(detections, 1)).mean(axis=-1)


def _mota_totals(part: Part) -> Floats:
    found = part.hosts["clear"]
    return np.array(
        [found["CLR_TP"] - found["CLR_FP"] - found["IDSW"], found["CLR_TP"] + found["CLR_FN"]], dtype=float
    )


def _idf1_totals(part: Part) -> Floats:
    found = part.hosts["identity"]
    return np.array([found["IDTP"], found["IDTP"] + (found["IDFP"] + found["IDFN"]) / 2], dtype=float)


def _ratio(sums: Floats) -> Floats:
    return sums[..., 0] / np.maximum(sums[..., 1], 1)


_OF_HOST = {
    "hota": Additive(_hota_totals, _hota),
    "clear": Additive(_mota_totals, _ratio),
    "identity": Additive(_idf1_totals, _ratio),
}
