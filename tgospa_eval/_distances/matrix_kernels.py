"""The compiled loop over similarity matrices."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Ints
from .._jit import kernel


@kernel
def close_cells(
    cells: Floats,
    truth_start: Ints,
    estimate_start: Ints,
    c: float,
    count: int,
    edge_truth: Ints,
    edge_estimate: Ints,
    distance: Floats,
) -> int:
    """Append the edges of consecutive frames' flattened similarity matrices; returns the new count."""
    cell = np.uint64(0)
    for frame in range(len(truth_start) - 1):
        first, stop = estimate_start[frame], estimate_start[frame + 1]
        for i in range(truth_start[frame], truth_start[frame + 1]):
            for j in range(first, stop):
                d = 1.0 - cells[cell]
                cell += np.uint64(1)
                if d < c:
                    edge_truth[count], edge_estimate[count], distance[count] = i, j, d
                    count += 1
    return count
