"""A first-order primal-dual method, for regions where descent stalls and the simplex method is slow.

The point has three parts: the segments' shares, a *flow* within ±coupling across each border, and the
rise of each row's price. A step is one of the primal-dual hybrid gradient method, reflected and pulled
towards the last restart (Halpern's iteration). Nothing rests on its convergence: its prices and shares
are reviewed like any others.
"""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Floats
from .._base import Control
from .dual import Dual

_STEPS_PER_LOOK = 40
_VISITS_PER_CALL = 20_000_000  # keeps a call short, so that time limits and Ctrl-C are heard
_BALANCES = (1e-3, 10.0)


class Saddle:
    """`scale` is the size of gains near each row. `balance` is how far prices move, relative to shares."""

    def __init__(self, dual: Dual, share: Floats, scale: Floats, balance: float) -> None:
        chains, count = dual.chains, len(share)
        self._dual, self.balance = dual, balance
        flow = np.zeros(count + 1)
        flow[1:-1] = (dual.backward[:-1] - (dual.margin - dual.profit - dual.backward)[1:]) / 2
        self._point = np.concatenate((share, flow, np.zeros(chains.num_rows)))
        self._scratch = np.zeros(count + chains.num_rows + 3)

        # The method converges if a share's stride is 1 / the summed weights of its constraints, and a
        # constraint's stride is its weight / its number of members.
        sums = np.append(0.0, np.cumsum(scale))[chains.rows]
        lengths = chains.rows[:, 1::2].sum(axis=1) - chains.rows[:, ::2].sum(axis=1)
        of_rows = (sums[:, 1] - sums[:, 0]) + (sums[:, 3] - sums[:, 2])
        mean = of_rows / lengths
        of_flow = np.minimum(np.append(mean, np.inf), np.append(np.inf, mean))
        linked = of_flow * (chains.coupling > 0)
        members = np.maximum(chains.usage(np.ones(count)), 1.0)
        self._unit = np.concatenate((1 / (of_rows + linked[:-1] + linked[1:]), of_flow / 2, scale / members))

    @property
    def share(self) -> Floats:
        return self._point[: len(self._dual.profit)]

    @property
    def price(self) -> Floats:
        return self._dual.price + self._point[2 * len(self._dual.profit) + 1 :]

    def run(self, steps: int, control: Control) -> None:
        """Take about this many steps. Restart when their length has shrunk enough, or stopped shrinking."""
        count, taken = len(self._dual.profit), 0
        batch = min(max(_VISITS_PER_CALL // len(self._point), 1), _STEPS_PER_LOOK)
        while taken < steps and not control.expired():
            stride = self._unit * self.balance
            stride[:count] /= self.balance**2
            anchor, point, since = self._point, self._point.copy(), 0
            first = last = self._plain_step(stride, point)
            if first == 0:
                return
            while taken < steps and not control.expired():
                self._iterate(stride, anchor, point, 1 / np.arange(since + 2.0, since + batch + 2), 2.0)
                since, taken = since + batch, taken + batch
                length = self._plain_step(stride, point)
                if length < 0.2 * first or last < length < 0.8 * first or since > 0.36 * (taken + steps):
                    break
                last = length
            moved = np.square(self._point - anchor) / self._unit
            shares, prices = moved[:count].sum(), moved[count:].sum()
            if min(shares, prices) > 0:
                wanted = math.sqrt(self.balance * math.sqrt(prices / shares))
                self.balance = min(max(wanted, _BALANCES[0]), _BALANCES[1])

    def _plain_step(self, stride: Floats, point: Floats) -> float:
        """Make the step from `point`, neither reflected nor pulled, the result so far; returns its length."""
        self._point = point.copy()
        self._iterate(stride, point, self._point, np.zeros(1), 1.0)
        return math.sqrt((np.square(self._point - point) / stride).sum())

    def _iterate(self, stride: Floats, anchor: Floats, point: Floats, pulls: Floats, reflect: float) -> None:
        from .saddle_kernels import iterate

        dual = self._dual
        iterate(
            dual.profit,
            dual.chains.coupling,
            dual.chains.rows,
            dual.price,
            stride,
            anchor,
            point,
            pulls,
            reflect,
            self._scratch,
        )
