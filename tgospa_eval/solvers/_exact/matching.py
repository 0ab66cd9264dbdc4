"""Opening prices for crowded frames, where descent would need many sweeps to find which side is scarce."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, offsets
from .._assignment import match_with_prices
from .._base import Control
from .segments import Chains


def match_frames(chains: Chains, control: Control) -> tuple[Floats, Floats] | None:
    """The prices and shares that would be optimal if switches were free; None if time runs out first."""
    from .._matching_kernels import list_edges

    edges = np.flatnonzero(chains.gain)
    start = offsets(np.bincount(chains.rows[edges, 0]))
    other, gain = np.empty(start[-1], np.uint32), np.empty(start[-1])
    list_edges(chains.gain, chains.rows, start.copy(), other, gain)
    if (matched := match_with_prices(start, other, gain, chains.num_rows, control.expired)) is None:
        return None
    partner, price = matched
    share = np.zeros(len(chains.gain))
    share[edges] = partner[chains.rows[edges, 0]] == chains.rows[edges, 2]
    return price, share
