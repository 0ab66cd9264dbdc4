"""From nearly optimal shares to an exact corner of the programme."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._arrays import Floats, offsets
from .._base import Control
from .bundle import Bundles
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

        coupling, linked = whole.coupling, np.zeros(len(k) + 1, dtype=bool)
        linked[1:-1] = (np.diff(k) == 1) & (coupling[k[1:]] > 0)
        # A coupling to a settled neighbour is a gain if that is held, and a loss if not.
        sign = 2 * np.append(self._held, 0.0) - 1
        gain = (
            whole.gain[k]
            + ~linked[:-1] * coupling[k] * sign[k - 1]
            + ~linked[1:] * coupling[k + 1] * sign[k + 1]
        )
        loose = Chains(gain, np.append(linked[:-1] * coupling[k], 0.0), whole.rows[k], whole.timeline)
        bundles = Bundles(loose, np.abs(np.diff(share[k], prepend=0.0)) <= noise)
        self._stretch, spans = bundles.of_segment, bundles.chains.rows
        # Only a row where a stretch starts can have more members than the row before it.
        starts = np.unique(spans[:, ::2][spans[:, ::2] < spans[:, 1::2]])
        rows, timeline = np.searchsorted(starts, spans), np.arange(len(starts), dtype=np.uint32)
        self.chains = replace(bundles.chains, rows=rows.astype(np.uint32), timeline=timeline)

    def best(self, control: Control) -> Floats:
        """Feasible shares for the whole."""
        share = self._held.copy()
        if len(self._loose):
            share[self._loose] = self.chains.mended(solve_linear(Programme(self.chains), control)[0])[
                self._stretch
            ]
        return share
