"""Opening prices for crowded frames, where descent would need many sweeps to find which side is scarce."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, offsets
from .._base import Control
from .segments import Chains

_VISITS_PER_CALL = 20_000_000  # keeps a call short, so that time limits and Ctrl-C are heard


def match_frames(chains: Chains, control: Control) -> tuple[Floats, Floats] | None:
    """The prices and shares that would be optimal if switches were free; None if time runs out first."""
    from .._matching_kernels import augment, list_edges

    edges = np.flatnonzero(chains.gain)
    start = offsets(np.bincount(chains.rows[edges, 0]))
    other, gain = np.empty(start[-1], np.uint32), np.empty(start[-1])
    list_edges(chains.gain, chains.rows, start.copy(), other, gain)
    partner, source, reached = np.full((3, chains.num_rows), -1, np.int64)
    distance, price, row = np.full(chains.num_rows, np.inf), np.zeros(chains.num_rows), 0
    while row < len(start) - 1:
        if control.expired():
            return None
        row = augment(start, other, gain, row, _VISITS_PER_CALL, partner, source, reached, distance, price)
    share = np.zeros(len(chains.gain))
    share[edges] = partner[chains.rows[edges, 0]] == chains.rows[edges, 2]
    return price, share
