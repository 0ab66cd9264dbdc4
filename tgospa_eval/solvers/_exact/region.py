"""A region: some rows of a problem, to be repriced while all others keep their prices."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats, Indices
from .._base import Control
from .dual import Dual
from .segments import Chains

_SHARE_OF_LEAD = 0.15  # a small share passes most of a lead on to later frames, which converges faster
_VISITS_PER_CALL = 20_000_000  # keeps a call short, so that time limits and Ctrl-C are heard


def select(
    chains: Chains, worth: Floats, of_couplings: float, of_gain: float, share: Floats, live: Flags
) -> Indices:
    """Add to `live` the segments that are held or nearly worth holding, and list all of it.

    `worth` may fall below 0 by these parts of a segment's two couplings and of its gain in one frame.
    """
    from . import descent_kernels as kernels

    chosen = np.empty(len(live), dtype=np.uint32)
    return chosen[
        : kernels.select(chains.gain, chains.coupling, worth, of_couplings, of_gain, share, live, chosen)
    ]


def widen(chains: Chains, free: Flags, live: Indices, reach: int) -> None:
    """Add to `free` the rows of each live segment that comes within `reach` rows of it."""
    from . import descent_kernels as kernels

    kernels.widen(chains.rows, live, reach, np.empty((2, chains.num_rows + 1), dtype=np.int32), free)


class Region:
    """The free rows, and those of the candidate segments that hold one, as a small problem of its own.

    `rows` and `segments` are their indices in the whole problem.
    """

    def __init__(self, dual: Dual, free: Flags, candidates: Indices) -> None:
        from . import descent_kernels as kernels

        whole, self._dual = dual.chains, dual
        self.rows = np.flatnonzero(free)
        kept, rows = np.empty(len(candidates), np.uint32), np.empty((len(candidates), 4), np.uint32)
        number, timeline = np.empty(len(free) + 1, np.uint32), np.empty(len(self.rows) + 1, np.uint32)
        count = kernels.cut_out(whole.rows, whole.timeline, free, candidates, number, kept, rows, timeline)
        self.segments: Indices = kept[:count]
        self._rows, self._timeline = rows[:count], timeline[:-1]
        self._profit, self._coupling = np.empty(count), np.empty(count + 1)
        kernels.condense(
            whole.coupling, dual.profit, dual.backward, self.segments, self._profit, self._coupling
        )

    @property
    def num_members(self) -> int:
        """The rows' members in all, which is what a sweep of descent visits."""
        first, stop, other_first, other_stop = (int(self._rows[:, k].sum(dtype=np.int64)) for k in range(4))
        return stop - first + other_stop - other_first

    def paid(self) -> Chains:
        """The region with its present prices paid: the gains are its profits."""
        return Chains(self._profit, self._coupling, self._rows, self._timeline)

    def dual(self) -> Dual:
        """The region at its present prices, which are taken back out of the profits to make its gains."""
        price = self._dual.price[self.rows]
        ends = np.append(0.0, np.cumsum(price))[self._rows]
        gain = self._profit + (ends[:, 1] - ends[:, 0]) + (ends[:, 3] - ends[:, 2])
        return Dual(Chains(gain, self._coupling, self._rows, self._timeline), price)

    def descend(self, sweeps: int, control: Control) -> Floats:
        """The rows' prices after sweeps of coordinate descent."""
        from . import descent_kernels as kernels

        count = len(self.segments)
        cursor, sizes = np.zeros(len(self.rows) + 1, np.int64), np.empty(len(self.rows), np.uint32)
        members = np.empty(kernels.count_members(self._rows, self._timeline, cursor, sizes), np.uint32)
        kernels.list_members(self._rows, cursor, members)
        state = np.zeros((count + 1, 4))
        state[:-1, 0], state[:, 1] = self._profit, self._coupling
        price = self._dual.price[self.rows]
        batch = max(_VISITS_PER_CALL // (len(members) + 1), 1)
        while sweeps > 0 and not control.expired():
            kernels.sweep(self._timeline, sizes, members, _SHARE_OF_LEAD, min(batch, sweeps), state, price)
            sweeps -= batch
        return price
