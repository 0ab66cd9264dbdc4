"""A region made far smaller for a while, by letting its segments and rows move in bundles."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats
from .dual import Dual
from .segments import Chains


def regrets(dual: Dual) -> Floats:
    """What each segment's chain would lose by holding only one of it and the segment before it."""
    before, after = np.append(0.0, (dual.margin - dual.backward)[:-1]), dual.profit + dual.backward
    return np.maximum(before + after, 0.0) - np.maximum(before, after) + dual.chains.coupling[:-1]


class Bundles:
    """`chains` has a segment for each stretch of joined segments, and a row for each stretch of rows that
    this leaves with the same members.

    joined[k] asks to join segment k to the one before it. Afterwards `joined` says where that was possible.
    """

    def __init__(self, whole: Chains, joined: Flags) -> None:
        rows, self.joined = whole.rows, np.append(joined & (whole.coupling[:-1] > 0), False)
        self.joined[1:-1] &= (rows[1:, 0] == rows[:-1, 1]) & (rows[1:, 2] == rows[:-1, 3])
        self.first = np.flatnonzero(~self.joined[:-1])
        self.of_segment = np.cumsum(~self.joined[:-1]) - 1
        spans = rows[self.first]
        spans[:, 1::2] = rows[~self.joined[1:], 1::2]
        starts = np.zeros(whole.num_rows + 1, dtype=bool)
        starts[spans] = starts[0] = starts[-1] = True
        number = np.cumsum(starts) - 1
        self.of_row = number[:-1]
        self.chains = Chains(
            gain=np.add.reduceat(whole.gain, self.first),
            coupling=whole.coupling[~self.joined],
            rows=number[spans].astype(np.uint32),
            timeline=np.arange(number[-1], dtype=np.uint32),
        )

    def total(self, of_rows: Floats) -> Floats:
        return np.bincount(self.of_row, of_rows).astype(np.float64)

    def spread(self, amount: Floats, weight: Floats) -> Floats:
        """Share each bundle's amount among its rows, in proportion to their weights."""
        total = self.total(weight)
        return np.divide(amount, total, out=np.zeros(len(total)), where=total > 0)[self.of_row] * weight
