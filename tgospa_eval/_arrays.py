"""Array aliases, and small helpers for sorted index arrays."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]  # for hot loops: half the memory, and no test for a negative index
Words = NDArray[np.int32]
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
    if len(truth_frames) and len(estimate_frames):
        low = int(min(truth_frames[0], estimate_frames[0]))
        stop = int(max(truth_frames[-1], estimate_frames[-1])) + 1
        if stop - low <= len(truth_frames) + len(estimate_frames) and stop < 2**62:
            # Usually no frame is empty, and then nothing needs merging.
            every = np.arange(low, stop + 1, dtype=np.int64)
            first, second = truth_frames.searchsorted(every), estimate_frames.searchsorted(every)
            both = first + second
            if not np.count_nonzero(both[1:] == both[:-1]):
                return every[:-1], first, second
    frames = np.union1d(*(np.append(side[:1], side[1:][side[1:] != side[:-1]]) for side in sides))
    first, second = (np.append(np.searchsorted(side, frames), len(side)) for side in sides)
    return frames, first, second


def stable_order(numbers: Ints) -> Ints:
    """A stable argsort. Close numbers are sorted as 16-bit ones, which numpy does in linear time."""
    if len(numbers) > 1000 and int(numbers.max()) - int(numbers.min()) < 2**16:
        numbers = (numbers - numbers.min()).astype(np.uint16)
    return numbers.argsort(kind="stable")


def rows_by_number(numbers: Ints, count: int = 0) -> list[Ints]:
    """For each number from 0, and at least `count` of them: the rows that have it, in their order."""
    return np.split(stable_order(numbers), np.cumsum(np.bincount(numbers, minlength=count))[:-1])


def repeated_rows(frames: Ints, tracks: Ints) -> tuple[Ints, Ints]:
    """For rows in frame order: those that a later row repeats in frame and track, and those later rows."""
    if ((tracks[1:] > tracks[:-1]) | (frames[1:] != frames[:-1])).all():  # most files list ids in order
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    if len(frames) <= _ROWS_PER_BATCH:
        return _repeats(frames, tracks, stable_order(tracks))
    # Whole frames at a time, few enough to stay in the processor's cache.
    cuts = np.unique(np.searchsorted(frames, frames[_ROWS_PER_BATCH::_ROWS_PER_BATCH]))
    batches = [
        _repeats(frames, tracks, start + stable_order(tracks[start:stop]))
        for start, stop in pairwise([0, *cuts.tolist(), len(frames)])
    ]
    earlier, later = map(np.concatenate, zip(*batches, strict=True))
    return earlier, later


def _repeats(frames: Ints, tracks: Ints, order: Ints) -> tuple[Ints, Ints]:
    frames, tracks = frames[order], tracks[order]
    same = ((tracks[1:] == tracks[:-1]) & (frames[1:] == frames[:-1])).nonzero()[0]
    return order[same], order[same + 1]
