"""Chains written as a linear programme: maximise gain·x over x in [0, 1], with matrix·x ≤ limit.

Columns: segments, blocks, excesses. Rows: the chains' rows, then one per block and one per coupling.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Ints, expand
from .dual import Dual
from .segments import Chains

_PLAIN_ENTRIES = 12  # per segment; with more, long ranges of rows go through blocks
_BLOCK = 8


class Entries(NamedTuple):
    row: Ints
    column: Ints
    value: Floats


def joined(*parts: Entries) -> Entries:
    return Entries(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Start:
    """A binary feasible point and row duals, near the optimum."""

    point: Floats
    duals: Floats


class Programme:
    def __init__(self, chains: Chains) -> None:
        self.chains = chains
        capacity, self._levels = _capacity_rows(chains)
        num_blocks = sum(self._levels)
        count, coupling = len(chains.gain), chains.coupling

        # For neighbours low and high, |high − low| = high − low + 2·excess, where excess ≥ low − high.
        # A segment that cannot pay for exceeding its neighbour is `low`, and needs no excess.
        self._right = right = np.flatnonzero(coupling[:-1] > 0)
        left, price = right - 1, coupling[right]
        right_is_low = chains.gain[right] + coupling[right + 1] <= price
        self._has_excess = free = ~right_is_low & (chains.gain[left] + coupling[left] > price)
        self._low, self._high = np.where(right_is_low, right, left), np.where(right_is_low, left, right)
        row, ones = chains.num_rows + num_blocks + np.arange(len(right)), np.ones(len(right))
        self.matrix = joined(
            capacity,
            Entries(row, self._low, ones),
            Entries(row, self._high, -ones),
            Entries(row[free], count + num_blocks + np.arange(free.sum()), -ones[free]),
        )
        gain = chains.gain + np.bincount(self._low, price, count) - np.bincount(self._high, price, count)
        self.gain = np.concatenate((gain, np.zeros(num_blocks), -2 * price[free]))
        self.limit = np.append(np.ones(chains.num_rows), np.zeros(num_blocks + len(right)))

    def start(self, dual: Dual, share: Floats) -> Start:
        """Extend prices and binary shares of the chains to every row and column."""
        right = self._right
        forward = dual.margin - dual.profit - dual.backward
        flow = (forward[right] - dual.backward[right - 1]) / 2
        duals = [dual.price]
        for size in self._levels:
            duals.append(duals[-1][: size * _BLOCK].reshape(size, _BLOCK).sum(axis=1))
        duals.append(dual.chains.coupling[right] - np.where(self._low == right, flow, -flow))

        point = np.zeros(len(self.gain))
        point[: len(share)] = share
        # A block is in use if a segment or a larger block uses it, so fill the levels from the top.
        stop = sum(self._levels)
        for size in reversed(self._levels):
            users = np.bincount(
                self.matrix.row, self.matrix.value * point[self.matrix.column], len(self.limit)
            )
            point[len(share) :][stop - size : stop] = users[len(dual.price) :][stop - size : stop]
            stop -= size
        excess = np.maximum(share[self._low] - share[self._high], 0.0)[self._has_excess]
        point[len(point) - len(excess) :] = excess
        return Start(point, np.concatenate(duals))


def _capacity_rows(chains: Chains) -> tuple[Entries, list[int]]:
    """The entries of the chains' rows and of the blocks' rows, and the number of blocks on each level.

    Written out, long gaps would make the rows grow with the square of the length. So a gap enters a
    whole block of rows through the block's column, which must be at least the sum of its users; and
    it enters whole blocks of blocks in the same way.
    """
    count, num_rows = len(chains.gain), chains.num_rows
    first, stop = (chains.rows[:, side::2].ravel().astype(np.int64) for side in (0, 1))
    owner = np.repeat(np.arange(count), 2)
    parts: list[Entries] = []
    levels: list[int] = []
    base, size = 0, num_rows  # where this level's rows start, and how many it has
    while True:
        low, high = -(-first // _BLOCK), stop // _BLOCK
        long = (high - low >= 2) & bool((stop - first).sum() > _PLAIN_ENTRIES * count)
        head, tail = np.where(long, low * _BLOCK, stop), np.where(long, high * _BLOCK, stop)
        for index, row in (expand(first, head), expand(tail, stop)):
            parts.append(Entries(base + row, owner[index], np.ones(len(row))))
        if not long.any():
            return joined(*parts), levels
        blocks, covered = np.arange(size // _BLOCK), np.arange(size // _BLOCK * _BLOCK)
        columns = count + sum(levels) + blocks
        parts.append(Entries(base + covered, columns[covered // _BLOCK], np.ones(len(covered))))
        parts.append(Entries(base + size + blocks, columns, -np.ones(len(blocks))))
        levels.append(len(blocks))
        first, stop, owner, base, size = low[long], high[long], owner[long], base + size, len(blocks)
