"""Dual descent on a small problem as it stands, where the reductions would cost more than they save.

Each track has a price in each frame. With those paid, every pair is a chain of on/off choices of its own,
which proves a bound as in solver `auto`. Here a step reprices a whole frame, so one sweep usually suffices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats, Ints

# The schedule affects only the speed. A round is the last four arguments of `sweep`.
_FIRST = (1, 0.5, 1, 4)
_LOCAL = (1, 0.5, 5, 8)  # near the open frames: settles contests among many tracks
_GENTLE = (3, 0.1, 1, 0)  # on all frames: carries prices far in time, as dear switches need
_REACH = 4
_MOST_ROUNDS = 16
_MOST_VISITS = 40_000  # rounds times variables; after that, the reductions are the quicker way
_ALLOWED_GAP = 1e-11


class GainTable(NamedTuple):
    """Tracks are numbered with the truth first, and ends[pair] holds a pair's two.

    `gain` has shape (frames, pairs). switch[t] is the price of a change on entering frame t, and 0 at first.
    """

    ends: Ints
    num_truth: int
    num_tracks: int
    gain: Floats
    switch: Floats


def descend(table: GainTable) -> tuple[Flags, float]:
    """A binary plan, (frames, pairs), and a proven limit on how much more any plan gains, perhaps large."""
    from . import descent_kernels as kernels

    ends, num_truth, num_tracks, gain, switch = table
    length, num_pairs = gain.shape
    state = (
        *(ends, num_truth, gain, switch, np.zeros((length, num_tracks)), np.zeros((2, length, num_pairs))),
        *(np.empty(num_pairs), np.empty((2, num_tracks)), np.empty((2, num_tracks), np.int64)),
    )
    held, slack, everywhere = np.empty(gain.shape, bool), np.empty(length), ~np.zeros(length, bool)
    kernels.sweep(*state, everywhere, *_FIRST)
    gap = kernels.read_plan(*state, held, slack)
    for attempt in range(1, min(_MOST_VISITS // gain.size, _MOST_ROUNDS)):
        if gap <= _ALLOWED_GAP:
            break
        if attempt % 2:
            near = np.convolve(slack > _ALLOWED_GAP / length, np.ones(2 * _REACH + 1))[_REACH:-_REACH] > 0
            kernels.sweep(*state, near, *_LOCAL)
        else:
            kernels.sweep(*state, everywhere, *_GENTLE)
        gap = kernels.read_plan(*state, held, slack)
    return held, gap
