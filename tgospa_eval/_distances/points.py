"""Distances between points: the norms."""

from __future__ import annotations

import math
from functools import partial

from .._arrays import Floats, Ints
from .._jit import kernel
from .edges import Edges
from .search import States, search

_COORDINATES_PER_CALL = 400_000_000
_POWERS_PER_CALL = 40_000_000


def euclidean(truth: States, estimate: States, c: float, p: float) -> Edges:
    return search(partial(_close_points, True), truth, estimate, c, reach=c)


def manhattan(truth: States, estimate: States, c: float, p: float) -> Edges:
    return search(partial(_close_points, False), truth, estimate, c, reach=c)


def minkowski(truth: States, estimate: States, c: float, p: float) -> Edges:
    """The p-norm, with the metric's own p."""
    if p in (1, 2):
        return (manhattan if p == 1 else euclidean)(truth, estimate, c, p)
    return search(partial(_close_in_norm, p), truth, estimate, c, reach=c)


@kernel
def _close_points(
    euclidean: bool,
    truth: Floats,
    estimate: Floats,
    low: Ints,
    high: Ints,
    c: float,
    first: int,
    edge_truth: Ints,
    edge_estimate: Ints,
    distance: Floats,
) -> tuple[int, int]:
    count = 0
    compared = 0
    for i in range(first, len(truth)):
        if count + high[i] - low[i] > len(distance) or compared > _COORDINATES_PER_CALL:
            return i, count
        compared += (high[i] - low[i]) * truth.shape[1]
        for j in range(low[i], high[i]):
            if abs(truth[i, 0] - estimate[j, 0]) >= c:
                continue
            d = 0.0
            for axis in range(truth.shape[1]):
                step = abs(truth[i, axis] - estimate[j, axis])
                d += step * step if euclidean else step
            if euclidean:
                d = math.sqrt(d)
            if d < c:
                edge_truth[count], edge_estimate[count], distance[count] = i, j, d
                count += 1
    return len(truth), count


@kernel
def _close_in_norm(
    p: float,
    truth: Floats,
    estimate: Floats,
    low: Ints,
    high: Ints,
    c: float,
    first: int,
    edge_truth: Ints,
    edge_estimate: Ints,
    distance: Floats,
) -> tuple[int, int]:
    """Steps are taken relative to the largest, so that their powers stay in range at any p."""
    count = 0
    compared = 0
    for i in range(first, len(truth)):
        if count + high[i] - low[i] > len(distance) or compared > _POWERS_PER_CALL:
            return i, count
        compared += (high[i] - low[i]) * truth.shape[1]
        for j in range(low[i], high[i]):
            d = 0.0
            for axis in range(truth.shape[1]):
                d = max(d, abs(truth[i, axis] - estimate[j, axis]))
            if 0.0 < d < c:
                total = 0.0
                for axis in range(truth.shape[1]):
                    total += (abs(truth[i, axis] - estimate[j, axis]) / d) ** p
                d *= total ** (1.0 / p)
            if d < c:
                edge_truth[count], edge_estimate[count], distance[count] = i, j, d
                count += 1
    return len(truth), count
