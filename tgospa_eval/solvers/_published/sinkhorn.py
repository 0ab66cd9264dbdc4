"""Solver `sinkhorn`: TGOSPA as entropic multimarginal transport, by Nevelius Wernholm, Wärnsäter and Ringh.

Each truth is a row of mass 1 that moves through time among its *states*: its pairs, and being idle, which is
the dummy column. A dummy row, whose moves are free, fills what the truths leave of each estimate's column.
A path's mass is exp((its net gain − the prices of its rows and columns) / ε), and a sweep sets each
frame's prices in turn so that its rows, and then its columns, have the right mass.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._arrays import Floats
from .component import Component
from .dense import DenseSolver, Record
from .options import check_count, check_range
from .rounding import rounded

_READ_EVERY = 20  # sweeps between two readings of the plan and the bound, which cost about two sweeps
_FIRST_EPSILON, _LAST_EPSILON = 0.3, 1e-4
_QUICK_EPSILON, _QUICK_SWEEPS = 0.05, 100


@dataclass(frozen=True, kw_only=True)
class Sinkhorn(DenseSolver):
    """Sinkhorn's iteration in the log domain. By default ε falls, at a rate set by `max_iterations`.

    Args:
        max_iterations: Sweeps over the frames.
        eta: Fix ε at eta · frames · max(c**p, gamma**p), as the paper does; it uses 1e-4 and 1e-5.
        tolerance: The paper's stopping rule: stop when a sweep changes the vector of scaling factors by
            less than this share of its length. It needs `eta`.
        gap: Stop once the bounds prove that the cost is at most this share above the optimum, such as
            0.01. Without `eta`, the first 100 sweeps then try a lower ε.
        memory_limit: Bytes for the dense tensors. A larger problem is refused.
    """

    max_iterations: int = 600
    eta: float | None = None
    tolerance: float | None = None
    gap: float | None = None

    name: ClassVar[str] = "sinkhorn"
    _bytes_per_cell: ClassVar[int] = 64

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("max_iterations", self.max_iterations)
        if self.eta is not None:
            check_range("eta", self.eta, 1e-12, 1e3)
        if self.tolerance is not None:
            check_range("tolerance", self.tolerance, 0, 1)
            if self.eta is None:
                raise ValueError("tolerance needs eta: the scaling factors settle only at a fixed epsilon")
        if self.gap is not None:
            check_range("gap", self.gap, 0, 1)

    def _accepted_gap(self) -> float | None:
        return self.gap

    def _iterate(self, component: Component, record: Record, binary: Record | None = None) -> Iterator[None]:
        """Given `binary`, the rounded plans go there, and `record` gets only the unrounded ones."""
        transport, quick, reading = Transport(component), self.gap is not None, 2
        for sweep, epsilon in enumerate(self._epsilons(component), 1):
            before = None if self.tolerance is None else transport.log_scalings(epsilon)
            transport.sweep(epsilon)
            last = sweep == self.max_iterations
            if before is not None and self.tolerance is not None:
                last |= _relative_step(before, transport.log_scalings(epsilon)) < self.tolerance
            due = last or (sweep == reading if quick else sweep == 1 or sweep % _READ_EVERY == 0)
            if due or quick:  # the bound alone costs a tenth of a sweep
                record.tighten(transport.bound())
            if due:
                reading += min(max(sweep // 2, 2), _READ_EVERY)
                shares = transport.plan(epsilon)
                (binary or record).offer(rounded(component, shares))
                record.offer(shares)
                del shares
            yield
            if last:
                return

    def _epsilons(self, component: Component) -> Iterator[float]:
        """ε for each sweep."""
        sweeps = self.max_iterations
        if self.eta is not None:
            whole = component.problem
            fixed = self.eta * whole.num_frames * max(1.0, 2 * float(whole.switch.max(initial=0.0)))
            yield from (fixed for _ in range(sweeps))
            return
        gain = float(component.gain.max())
        if self.gap is not None:
            # A cold start brings most scenes within 1% in a few sweeps. But a price moves by about ε a
            # sweep, so where prices have far to go it stalls, and the slow cooling takes over.
            quick = min(_QUICK_SWEEPS, sweeps)
            yield from (_QUICK_EPSILON * gain * min(1, 4 / sweep) for sweep in range(1, quick + 1))
            sweeps -= quick
        # The end must resolve the smaller of a match and a switch, as far as floating point allows.
        switch = float(component.switch.mean()) if component.switch.any() else gain
        high, low = _FIRST_EPSILON * gain, _LAST_EPSILON * min(gain, max(switch, 1e-6 * gain))
        yield from (high * (low / high) ** (sweep / sweeps) for sweep in range(1, sweeps + 1))


def _relative_step(before: Floats, after: Floats) -> float:
    """‖u − u′‖ / ‖u′‖ from the logarithms, which are far beyond the range of exp."""
    top = before.max()
    old, new = np.exp(before - top), np.exp(np.minimum(after - top, 100.0))
    return float(np.sqrt(np.square(new - old).sum() / np.square(old).sum()))


class Transport:
    """The dual variables of one component, in units of gain, and the messages along its rows.

    Row i's states are start[i]:start[i + 1], the idle one last. The dummy row and column come last too.
    """

    def __init__(self, component: Component) -> None:
        self._component = component
        frames, m, n = component.num_frames, component.num_truth, component.num_estimate
        ends = component.row_start[1:]
        column = np.append(np.insert(component.estimate, ends, n), np.arange(n + 1))
        self._states = np.append(component.row_start + np.arange(m + 1), len(column)), column
        self.row_price, self.column_price = np.zeros((frames, m + 1)), np.zeros((frames, n + 1))
        self._backward = np.zeros((frames, len(column)))

    def log_scalings(self, epsilon: float) -> Floats:
        return np.hstack((self.row_price, self.column_price)) / -epsilon

    def sweep(self, epsilon: float) -> None:
        self._pass(epsilon, np.empty((0, 0)))

    def plan(self, epsilon: float) -> Floats:
        """The marginals at the present prices, scaled down where a column is too full: a feasible plan."""
        shares = np.empty(self._component.shape)
        self._pass(epsilon, shares)
        return shares

    def _pass(self, epsilon: float, shares: Floats) -> None:
        from .sinkhorn_kernels import pass_backward, pass_forward

        component = self._component
        model = component.gain, component.switch, *self._states, self.row_price, self.column_price, epsilon
        for frames in component.blocks(np.arange(component.num_frames - 1, 0, -1)):
            pass_backward(frames, *model, self._backward)
        forward = np.zeros(self._backward.shape[1])
        for frames in component.blocks():
            pass_forward(frames, *model, self._backward, forward, shares)

    def bound(self) -> float:
        """The dual at ε = 0: for any prices ≥ 0 on the estimates, their sum plus each truth's best path."""
        from .sinkhorn_kernels import best_paths

        component = self._component
        price = np.maximum(self.column_price[:, :-1] - self.column_price[:, -1:], 0.0)
        lag, per_frame = np.zeros(len(component.pairs) + component.num_truth), np.empty(component.num_frames)
        for frames in component.blocks():
            best_paths(frames, component.gain, component.switch, *self._states, price, lag, per_frame)
        total = float(price.sum() + per_frame.sum())
        return total + 4 * sys.float_info.epsilon * float(price.sum() + np.abs(per_frame).sum())
