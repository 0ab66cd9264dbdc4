"""The 2-Wasserstein distance between Gaussians."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .edges import Edges
from .points import euclidean
from .search import States

_ENTRIES_PER_BATCH = 1 << 18


def wasserstein(truth: States, estimate: States, c: float, p: float) -> Edges:
    """Its square is that of the means' distance plus that of the covariances' Bures distance."""
    i, j, between_means = euclidean(truth, estimate, c, p)
    # The spreads differ by no more than the Bures distance, and by just that where one side is points.
    distance = np.hypot(between_means, _spread(truth)[i] - _spread(estimate)[j])
    if truth.covariances is not None and estimate.covariances is not None:
        close = np.flatnonzero(distance < c)
        roots = _square_roots(truth.covariances), _square_roots(estimate.covariances)
        step = max(_ENTRIES_PER_BATCH // truth.covariances[0].size, 1)
        for batch in np.split(close, range(step, len(close), step)):
            distance[batch] = np.hypot(between_means[batch], _bures(roots[0][i[batch]], roots[1][j[batch]]))
    kept = distance < c
    return Edges(i[kept], j[kept], distance[kept])


def _spread(side: States) -> Floats:
    if side.covariances is None:
        return np.zeros(len(side.rows))
    return np.sqrt(np.maximum(np.trace(side.covariances, axis1=1, axis2=2), 0.0))


def _square_roots(covariances: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariances)
    return vectors * np.sqrt(np.maximum(values, 0.0))[:, None, :] @ vectors.swapaxes(1, 2)


def _bures(first: Floats, second: Floats) -> Floats:
    """From square roots A and B, the least |A − B·U| over orthogonal U.

    That equals the usual formula with traces, which cancels for similar covariances.
    """
    left, _, right = np.linalg.svd(second @ first)
    distance = np.linalg.norm(first - second @ left @ right, axis=(1, 2))
    distance[(first == second).all(axis=(1, 2))] = 0.0
    return distance
