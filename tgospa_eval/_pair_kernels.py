"""Compiled loops that group the edges by their pair of tracks."""

from __future__ import annotations

import numpy as np

from ._arrays import Floats, Indices, Ints
from ._jit import kernel


@kernel
def number_pairs(
    edge_truth: Ints,
    edge_estimate: Ints,
    truth_track: Ints,
    estimate_track: Ints,
    width: int,
    slots: Ints,
    pair: Indices,
) -> int:
    """Number the edges' track pairs as they first appear; returns their count, or −1 if `slots` is too small.

    `slots` is a hash table of zeros, a power of two long. It receives each pair's key (truth·width +
    estimate), number and count of edges.
    """
    mask, count = np.uint64(len(slots) - 1), 0
    for edge in range(len(pair)):
        key = truth_track[edge_truth[edge]] * width + estimate_track[edge_estimate[edge]]
        slot = (np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)) & mask
        while slots[slot, 2] > 0 and slots[slot, 0] != key:
            slot = (slot + np.uint64(1)) & mask
        if slots[slot, 2] == 0:
            if 2 * count >= len(slots):
                return -1
            slots[slot, 0], slots[slot, 1] = key, count
            count += 1
        slots[slot, 2] += 1
        pair[edge] = slots[slot, 1]
    return count


@kernel
def group_edges(
    pair: Indices,
    edge_truth: Ints,
    distance: Floats,
    truth_start: Ints,
    cursor: Ints,
    frame: Ints,
    grouped: Floats,
) -> None:
    """Deal the edges, which come in frame order, to their pairs; cursor[k] is where pair k's go."""
    now = 0
    for edge in range(len(pair)):
        while edge_truth[edge] >= truth_start[now + 1]:
            now += 1
        frame[cursor[pair[edge]]], grouped[cursor[pair[edge]]] = now, distance[edge]
        cursor[pair[edge]] += 1
