"""Array aliases, and small helpers for sorted index arrays."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]  # for hot loops: half the memory, and no test for a negative index
Flags = NDArray[np.bool_]
Labels = NDArray[Any]
Shares = NDArray[Any]  # a dense plan, (frames, pairs): int8 if it is binary, and otherwise float64

_ROWS_PER_BATCH = 1 << 15


def offsets(counts: NDArray[Any]) -> Ints:
    """Where each of several consecutive groups starts, and where the last one stops."""
    result = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def expand(starts: NDArray[Any], stops: NDArray[Any]) -> tuple[Ints, Ints]:
    """Every index in the half-open ranges, as (the range that holds it, the index)."""
    counts = stops.astype(np.int64) - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - offsets(counts)[:-1])[owner]


def frame_starts(truth_frames: Ints, estimate_frames: Ints) -> tuple[Ints, Ints, Ints]:
    """For two sorted vectors of frame numbers: the frames of either, and each vector's offsets for them."""
    sides = (truth_frames, estimate_frames)
    frames = np.union1d(*(np.append(side[:1], side[1:][side[1:] != side[:-1]]) for side in sides))
    first, second = (np.append(np.searchsorted(side, frames), len(side)) for side in sides)
    return frames, first, second


def stable_order(numbers: Ints) -> Ints:
    """A stable argsort. Close numbers are sorted as 16-bit ones, which numpy does in linear time."""
    if len(numbers) and int(numbers.max()) - int(numbers.min()) < 2**16:
        return np.argsort((numbers - numbers.min()).astype(np.uint16), kind="stable")
    return np.argsort(numbers, kind="stable")


def repeated_rows(frames: Ints, tracks: Ints) -> tuple[Ints, Ints]:
    """For rows in frame order: those that a later row repeats in frame and track, and those later rows."""
    earlier, later = [], []
    # Whole frames at a time, few enough to stay in the processor's cache.
    cuts = np.unique(np.searchsorted(frames, frames[_ROWS_PER_BATCH::_ROWS_PER_BATCH]))
    for start, stop in pairwise([0, *cuts.tolist(), len(frames)]):
        order = start + stable_order(tracks[start:stop])
        same = np.flatnonzero((np.diff(tracks[order]) == 0) & (np.diff(frames[order]) == 0))
        earlier.append(order[same])
        later.append(order[same + 1])
    return np.concatenate(earlier), np.concatenate(later)
