"""Row prices for a set of chains: the bound that they prove, and the plans that they suggest."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats, Ints
from .segments import Chains


class Dual:
    """Any prices ≥ 0 prove `bound`: with them paid, each chain is a two-state problem on its own."""

    def __init__(self, chains: Chains, price: Floats) -> None:
        self.chains, self.price = chains, price
        self.profit, self.backward, self.margin = np.empty((3, len(chains.gain)))
        self._per_row = np.empty((chains.num_rows + 1, 2))
        self._refresh()

    @classmethod
    def opening(cls, chains: Chains) -> Dual:
        """Prices to start from: half of each row's best gain, so that no edge has a profit."""
        from .dual_kernels import opening_prices

        price = np.zeros(chains.num_rows)
        opening_prices(chains.gain, chains.rows, price)
        return cls(chains, price)

    def reprice(self, rows: Ints, price: Floats) -> None:
        self.price[rows] = np.maximum(price, 0.0)  # rounding must not take a price below 0
        self._refresh()

    def _refresh(self) -> None:
        from .dual_kernels import pass_messages

        chains = self.chains
        self.bound = pass_messages(
            *(chains.gain, chains.coupling, chains.rows, self.price, self._per_row),
            *(self.profit, self.backward, self.margin),
        )

    def read_plan(self, tie: float) -> Floats:
        """Feasible binary shares: optimal, once the prices are and no margin is within `tie` of 0."""
        from .dual_kernels import read_plan

        share, taken = np.zeros(len(self.margin)), np.zeros(len(self.price), dtype=bool)
        read_plan(
            self.chains.coupling, self.chains.rows, self.profit, self.backward, self.margin, tie, taken, share
        )
        return share

    def slack(self, share: Floats, tie: float) -> tuple[float, Flags]:
        """The gap between the bound and these feasible shares, and the rows where it exceeds `tie`."""
        from .dual_kernels import find_slack

        is_open = np.empty(len(self.price), dtype=bool)
        self._per_row.fill(0.0)
        gap = find_slack(
            *(self.chains.coupling, self.chains.rows, self.price, self.profit, self.backward, self.margin),
            *(share, tie, self._per_row, is_open),
        )
        return gap, is_open
