"""From nearly optimal shares to an exact corner of the programme."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, offsets
from .._base import Control
from .highs import solve_linear
from .programme import Programme
from .segments import Chains


class Face:
    """The plans that are 0, 1 or level with their neighbour wherever `share` is so, to within `noise`.

    Each level stretch of fractional shares is one segment of `chains`, which is far smaller than the whole.
    """

    def __init__(self, whole: Chains, share: Floats, noise: float) -> None:
        self._held = np.floor(whole.mended((share > 1 - noise).astype(np.float64)))
        candidates = np.flatnonzero((share > noise) & (self._held == 0))
        taken = offsets(whole.usage(self._held) > 0.5)[whole.rows[candidates]]
        self._loose = k = candidates[(taken[:, 0] == taken[:, 1]) & (taken[:, 2] == taken[:, 3])]

        rows, coupling = whole.rows[k], whole.coupling
        linked = np.zeros(len(k) + 1, dtype=bool)
        linked[1:-1] = (np.diff(k) == 1) & (coupling[k[1:]] > 0)
        level = linked.copy()
        level[1:-1] &= (np.abs(np.diff(share[k])) <= noise) & (rows[1:, ::2] == rows[:-1, 1::2]).all(axis=1)
        # A coupling to a settled neighbour is a gain if that is held, and a loss if not.
        sign = 2 * np.append(self._held, 0.0) - 1
        gain = (
            whole.gain[k]
            + ~linked[:-1] * coupling[k] * sign[k - 1]
            + ~linked[1:] * coupling[k + 1] * sign[k + 1]
        )
        self._stretch = np.cumsum(~level[:-1]) - 1
        spans = rows[~level[:-1]]
        spans[:, 1::2] = rows[~level[1:], 1::2]
        # Only a row where a stretch starts can have more members than the row before it.
        starts = np.unique(spans[:, ::2][spans[:, ::2] < spans[:, 1::2]])
        self.chains = Chains(
            gain=np.bincount(self._stretch, gain).astype(np.float64),
            coupling=np.append((linked[:-1] * coupling[k])[~level[:-1]], 0.0),
            rows=np.searchsorted(starts, spans).astype(np.uint32),
            timeline=np.arange(len(starts), dtype=np.uint32),
        )

    def best(self, control: Control) -> Floats:
        """Feasible shares for the whole."""
        share = self._held.copy()
        if len(self._loose):
            share[self._loose] = self.chains.mended(solve_linear(Programme(self.chains), control)[0])[
                self._stretch
            ]
        return share
