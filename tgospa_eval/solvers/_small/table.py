"""From a small scene's edges to a plan, by way of a table of gains by frame and pair."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats, Ints
from ..._parameters import Parameters
from ..._scene import Encounters
from ..._weights import Weights
from .descent import GainTable, descend

_MOST_VARIABLES = 10_000  # frames times pairs
_MOST_FRAMES = 400
_MOST_PAIRS = 160
_MOST_CELLS = 16_000  # truth tracks times estimate tracks
# A plan that changes at a capped price is a whole unit from the bound, and its true cost is further still.
_WIDEST_GAP = 1e-6
LONGEST_SECONDS = 0.1  # it does not look at the clock, but within these sizes it ends well before this


class SmallSolution(NamedTuple):
    """held[frame, pair] is the plan, and no plan costs more than `gap` less."""

    held: Flags
    edge_pair: Ints
    gap: float


def is_small(found: Encounters) -> bool:
    frames, truth, estimate, edges, _ = found
    few_tracks = len(truth.ids) * len(estimate.ids) <= _MOST_CELLS
    return len(frames) <= _MOST_FRAMES and few_tracks and 0 < len(edges.distance) <= _MOST_VARIABLES


def solve_small(
    found: Encounters, parameters: Parameters, weights: Weights, heaviest: float, edge_cost: Floats
) -> SmallSolution | None:
    """A plan that is close to its bound, or None. `heaviest` is the largest time weight, and not 0.

    The table is in the units of `Problem`: a perfect match in the heaviest frame gains 1.
    """
    from . import table_kernels

    frames, truth, estimate, edges, _ = found
    length, full = len(frames), parameters.c**parameters.p
    edge_gain = (full - edge_cost) / full
    if truth.existence is not None or estimate.existence is not None:
        edge_gain *= np.minimum(truth.probability[edges.truth], estimate.probability[edges.estimate])
    ends, edge_pair = np.empty((_MOST_PAIRS, 2), np.int64), np.empty(len(edge_gain), np.int64)
    room = np.empty(_MOST_VARIABLES)
    num_pairs, num_truth, num_tracks = table_kernels.lay_out(
        *(edges.truth, edges.estimate, edge_gain, truth.track, estimate.track, truth.start),
        weights.time if heaviest == 1 else weights.time / heaviest,
        *(np.zeros((len(truth.ids) + 1, len(estimate.ids)), np.int64), ends, edge_pair, room),
    )
    if not num_pairs:
        return None
    # No pair gains more than 1 in a frame, so from that price on no switch pays.
    switch, step = np.zeros(length), parameters.gamma**parameters.p / 2 / full
    switch[1:] = length if step == math.inf else np.minimum(weights.switch / heaviest * step, length)
    gain = room[: length * num_pairs].reshape(length, num_pairs)
    table = GainTable(ends[:num_pairs], num_truth, num_tracks, gain, switch)
    if switch[-1] == length and (switch[1:] == length).all():
        held, gap = descend(table._replace(gain=gain.sum(axis=0, keepdims=True), switch=switch[:1]))
        held = held.repeat(length, axis=0)
    else:
        held, gap = descend(table)
    if not gap <= _WIDEST_GAP:
        return None
    if not parameters.gamma:
        _hold_from_the_start(held, table)
    return SmallSolution(held, edge_pair, gap * full * heaviest)


def _hold_from_the_start(held: Flags, table: GainTable) -> None:
    """Where switches are free, a pair that is the first of both its tracks should still not count as one."""
    first, earliest = held.argmax(axis=0).tolist(), [len(held)] * table.num_tracks
    used = [(pair, *ends) for pair, ends in enumerate(table.ends.tolist()) if held[first[pair], pair]]
    for pair, truth, estimate in used:
        earliest[truth] = min(earliest[truth], first[pair])
        earliest[estimate] = min(earliest[estimate], first[pair])
    for pair, truth, estimate in used:
        if first[pair] == earliest[truth] == earliest[estimate]:
            held[: first[pair], pair] = True
