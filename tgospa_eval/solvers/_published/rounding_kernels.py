"""The repair of a rounded plan."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats, Ints, Shares
from ..._jit import kernel


@kernel
def mark_taken(frames: Ints, held: Shares, estimate: Ints, taken: Flags) -> None:
    for t in frames:
        for pair in range(held.shape[1]):
            if held[t, pair]:
                taken[t, estimate[pair]] = True


@kernel
def reroute(
    truths: Ints, gain: Floats, switch: Floats, row_start: Ints, estimate: Ints, held: Shares, taken: Flags
) -> None:
    """Give each of the truths in turn its best path among the estimates that the others leave free.

    Its present path is one of those, so the net gain never falls.
    """
    num_frames = len(gain)
    for truth in truths:
        first, idle = row_start[truth], row_start[truth + 1] - row_start[truth]
        # A change of pair goes through idle, at half a switch each way. `leader` is the best way into idle.
        value, leader = np.zeros(idle + 1), np.full(num_frames, idle)
        stays = np.empty((num_frames, idle), np.bool_)
        for t in range(num_frames):
            half_switch = switch[t - 1] if t else 0.0
            for state in range(idle):
                if value[state] - half_switch > value[idle]:
                    value[idle], leader[t] = value[state] - half_switch, state
            entering = value[idle] - half_switch
            for state in range(idle):
                pair = first + state
                if held[t, pair]:
                    held[t, pair], taken[t, estimate[pair]] = 0, False
                stays[t, state] = value[state] >= entering
                value[state] = max(value[state], entering) + gain[t, pair]
                if taken[t, estimate[pair]]:
                    value[state] = -np.inf
        state = int(np.argmax(value))
        for t in range(num_frames - 1, -1, -1):
            if state < idle:
                held[t, first + state], taken[t, estimate[first + state]] = 1, True
            if state == idle or not stays[t, state]:
                state = leader[t]
