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
from .segments import Chains

_STEPS_PER_LOOK = 40
_VISITS_PER_CALL = 20_000_000  # keeps a call short, so that time limits and Ctrl-C are heard
_BALANCE_RANGE = 100.0  # either way from the typical one


class Saddle:
    """The gains of `chains` have the prices paid already, so that small rises are not lost in rounding.

    `scale` is the size of the gains near each row, and no price falls by more than its `room`.
    """

    def __init__(self, chains: Chains, share: Floats, scale: Floats, room: Floats) -> None:
        self._chains, self._room, count = chains, room, len(share)
        dual = Dual(chains, np.zeros(len(room)))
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
        return self._point[: len(self._chains.gain)]

    @property
    def rise(self) -> Floats:
        return self._point[2 * len(self._chains.gain) + 1 :]

    def run(self, steps: int, balance: float, typical: float, control: Control) -> float:
        """Take about this many steps, and restart when their length has shrunk enough or stopped shrinking.

        `balance` is how far prices move relative to shares. It adapts near `typical`, and is returned.
        """
        count, taken = len(self._chains.gain), 0
        batch = min(max(_VISITS_PER_CALL // len(self._point), 1), _STEPS_PER_LOOK)
        while taken < steps and not control.expired():
            stride = self._unit * balance
            stride[:count] /= balance**2
            anchor, point, since = self._point, self._point.copy(), 0
            first = last = self._plain_step(stride, point)
            if first == 0:
                break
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
                wanted = math.sqrt(balance * math.sqrt(prices / shares))
                balance = min(max(wanted, typical / _BALANCE_RANGE), typical * _BALANCE_RANGE)
        return balance

    def _plain_step(self, stride: Floats, point: Floats) -> float:
        """Make the step from `point`, neither reflected nor pulled, the result so far; returns its length."""
        self._point = point.copy()
        self._iterate(stride, point, self._point, np.zeros(1), 1.0)
        return math.sqrt((np.square(self._point - point) / stride).sum())

    def _iterate(self, stride: Floats, anchor: Floats, point: Floats, pulls: Floats, reflect: float) -> None:
        from .saddle_kernels import iterate

        problem = self._chains.gain, self._chains.coupling, self._chains.rows, self._room
        iterate(*problem, stride, anchor, point, pulls, reflect, self._scratch)
