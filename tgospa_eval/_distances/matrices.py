"""Edges from distances that the caller computes: a function of the states, or matrices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Ints, offsets
from .edges import Edges

_CELLS_PER_BATCH = 1 << 15  # a batch of matrices stays in the processor's cache


def close_by_function(
    truth: Floats,
    truth_start: Ints,
    estimate: Floats,
    estimate_start: Ints,
    function: Callable[[Floats, Floats], ArrayLike],
    c: float,
    frames: Ints,
) -> Edges:
    """The edges under a function from a frame's (m, dims) and (n, dims) states to (m, n) distances."""
    parts = []
    for frame in np.flatnonzero((np.diff(truth_start) > 0) & (np.diff(estimate_start) > 0)):
        rows = truth[truth_start[frame] : truth_start[frame + 1]]
        columns = estimate[estimate_start[frame] : estimate_start[frame + 1]]
        matrix = checked_matrix(
            function(rows.copy(), columns.copy()), len(rows), len(columns), frames[frame], c
        )
        i, j = np.nonzero(matrix < c)
        parts.append(Edges(i + truth_start[frame], j + estimate_start[frame], matrix[i, j]))
    return Edges.joined(parts)


def rounding_slack(scale: float) -> float:
    """How far below 0 rounding alone takes a distance, where those that matter are up to `scale`.

    In single precision, 1 − IoU of equal boxes reaches −2e-5 if they are small and far from the origin.
    """
    return 1e-4 * min(scale, 1.0)


def checked_matrix(distances: ArrayLike, num_truth: int, num_estimate: int, frame: int, c: float) -> Floats:
    """One frame's distances as a (truth, estimate) matrix. NaN is allowed, and means "c or more"."""
    try:
        matrix = np.asarray(distances, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"frame {frame}: the distances are not a matrix of numbers: {error}") from None
    shape = (num_truth, num_estimate)
    # With one truth or one estimate, a flat list can be read in only one way.
    if matrix.size == num_truth * num_estimate and (not matrix.size or (matrix.ndim < 2 and 1 in shape)):
        matrix = matrix.reshape(shape)
    if matrix.shape != shape:
        raise ValueError(
            f"frame {frame}: the distance matrix has shape {matrix.shape}, "
            f"but {num_truth} truths and {num_estimate} estimates need {shape}"
        )
    if not (matrix < 0).any():
        return matrix
    if np.nanmin(matrix) < -rounding_slack(c):
        raise ValueError(f"frame {frame}: a distance is negative ({np.nanmin(matrix):g})")
    return np.maximum(matrix, 0.0)


def close_similarities(matrices: Sequence[Any], truth_start: Ints, estimate_start: Ints, c: float) -> Edges:
    """The edges under d = 1 − similarity, from one (truth, estimate) matrix per frame."""
    cell_start = offsets(np.diff(truth_start) * np.diff(estimate_start))
    if not cell_start[-1]:
        return Edges.joined([])
    from .matrix_kernels import close_cells

    cuts = np.flatnonzero(np.diff(cell_start[:-1] // _CELLS_PER_BATCH)) + 1
    bounds = [0, *cuts.tolist(), len(matrices)]
    sizes = np.diff(cell_start[bounds]).tolist()
    room = max(sizes) + min(int(cell_start[-1]), 4 * int(truth_start[-1] + estimate_start[-1]))
    parts, found, count = [], Edges.room_for(room), 0
    for (start, stop), size in zip(pairwise(bounds), sizes, strict=True):
        batch = np.concatenate(matrices[start:stop], axis=None, dtype=np.float64)
        if len(batch) != size:
            raise ValueError(
                f"frames {start} to {stop - 1}: a similarity matrix does not fit its frame's ids"
            )
        if count + size > room:
            parts.append(found.first(count))
            found, count = Edges.room_for(room), 0
        count = close_cells(
            batch, truth_start[start : stop + 1], estimate_start[start : stop + 1], c, count, *found
        )
    edges = Edges.joined([*parts, found.first(count)])
    if edges.distance.min(initial=0.0) < -rounding_slack(1.0):
        frame = np.searchsorted(truth_start, edges.truth[edges.distance.argmin()], side="right") - 1
        raise ValueError(f"frame {frame}: a similarity is above 1 ({1 - edges.distance.min():g})")
    np.maximum(edges.distance, 0.0, out=edges.distance)
    return edges
