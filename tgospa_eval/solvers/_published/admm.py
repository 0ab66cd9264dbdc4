"""Solver `admm`: Carlsson and Ekelund's multi-block ADMM, with their bridges (their Section 3.2).

With Δ = W[t+1] − W[t], the size h of a change is held above |Δ| by two equations with slacks φ, ψ ≥ 0:

    −Δ − h + φ = 0, with multiplier λ            Δ − h + ψ = 0, with multiplier ξ

A bridge is the sum of the first equation over a span of steps, with its own multiplier ν. It is redundant,
but ties the span's two end frames together directly. Each equation's residual r adds
multiplier·r + penalty·r²/2 to the cost, and the blocks minimise that in turn: each frame's W, then h, φ, ψ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from ..._arrays import Floats, Shares
from .component import Component
from .dense import DenseSolver, Record
from .frames import assign, empty_plan, relaxed_bound
from .heuristic import Heuristic
from .options import check_count, check_range

_BOUND_EVERY = 10
_RESIDUAL_TOLERANCE = 1e-4  # per entry, in the root mean square
_IMBALANCE = 10.0


@dataclass(frozen=True, kw_only=True)
class ADMM(DenseSolver):
    """The alternating direction method of multipliers, from the heuristic's plan. It need not converge.

    Args:
        max_iterations: Rounds through the blocks, after the heuristic.
        penalty: The weight of the squared residuals, as a multiple of the half-switch price gamma**p / 2.
        adaptive: Double or halve the penalty when one residual is ten times the other, as the thesis does.
        bridges: Into how many equal spans to cut the frames, each with a constraint that joins its ends.
        memory_limit: Bytes for the dense tensors. A larger problem is refused.
    """

    max_iterations: int = 300
    penalty: float = 0.1
    adaptive: bool = False
    bridges: int = 0

    name: ClassVar[str] = "admm"
    _bytes_per_cell: ClassVar[int] = 96

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("max_iterations", self.max_iterations)
        check_range("penalty", self.penalty, 1e-9, 1e9)
        check_count("bridges", self.bridges, least=0)
        if not isinstance(self.adaptive, bool):
            raise ValueError(f"adaptive must be True or False, not {self.adaptive!r}")

    def _iterate(self, component: Component, record: Record) -> Iterator[None]:
        yield from Heuristic()._iterate(component, record)
        if component.num_frames == 1:
            return
        held = empty_plan(component) if record.shares is None else record.shares.copy()
        blocks, penalty = Blocks(component, held, self.bridges), self.penalty
        entries = (component.num_frames - 1) * len(component.pairs)
        for iteration in range(1, self.max_iterations + 1):
            primal, dual = blocks.update(penalty)
            record.offer(held)
            converged = max(primal / math.sqrt(2), dual / math.sqrt(3)) < _RESIDUAL_TOLERANCE * entries**0.5
            if converged or iteration == self.max_iterations or iteration % _BOUND_EVERY == 0:
                record.tighten(blocks.bound())
            yield
            if converged:
                return
            if self.adaptive and max(primal, dual) > _IMBALANCE * min(primal, dual):
                penalty = min(max(penalty * (2.0 if primal > dual else 0.5), 1e-9), 1e9)


class Blocks:
    """The variables of the augmented Lagrangian. They start where every equation holds."""

    def __init__(self, component: Component, held: Shares, bridges: int) -> None:
        self._component, self._held = component, held
        change = np.diff(held, axis=0)
        self.size = np.abs(change).astype(float)
        self.slack = np.empty((2, *change.shape))
        np.add(self.size, change, out=self.slack[0])
        np.subtract(self.size, change, out=self.slack[1])
        self.multiplier = np.zeros_like(self.slack)
        self._scale = np.maximum(component.switch, 1e-100)  # a free step still needs a divisor
        self._profit = np.empty(component.shape)

        # A span has at least two steps: over one, the bridge would repeat that step's own equation.
        bridges = min(bridges, len(change) // 2)
        self.piers = np.linspace(0, len(change), bridges + 1).round().astype(np.int64)
        self.bridge_residual, self.bridge_multiplier = np.zeros((2, bridges, len(component.pairs)))
        self._bridge_scale = np.array([self._scale[a:b].mean() for a, b in pairwise(self.piers)])
        self._bridge_of = np.searchsorted(self.piers, np.arange(len(change)), side="right") - 1

    def update(self, penalty: float) -> tuple[float, float]:
        """One round through the blocks and the multipliers. Returns the primal and the dual residual."""
        from .admm_kernels import update_steps

        weight, bridge_weight = penalty * self._scale, penalty * self._bridge_scale
        before = self._held[1:].copy()
        self._update_plan(weight, bridge_weight)
        squares = np.array([0.0, np.count_nonzero(before != self._held[1:])])
        variables = self._held, self.size, self.slack, self.multiplier, self._component.switch, weight
        bridges = self._bridge_of, self.bridge_residual, self.bridge_multiplier, bridge_weight
        for steps in self._component.blocks(np.arange(len(weight))):
            squares += update_steps(steps, *variables, *bridges)
        self.bridge_multiplier += bridge_weight[:, None] * self.bridge_residual
        return math.sqrt(squares[0] + np.square(self.bridge_residual).sum()), math.sqrt(squares[1])

    def _update_plan(self, weight: Floats, bridge_weight: Floats) -> None:
        """For a binary W, W² = W, so each frame's block is an assignment problem."""
        from .admm_kernels import plan_profits

        component, held, profit = self._component, self._held, self._profit
        for frames in component.blocks():
            plan_profits(frames, component.gain, self.slack, self.multiplier, weight, profit)
        done = 0
        for index, pier in enumerate(self.piers if len(bridge_weight) else ()):
            assign(component, profit, held, pull=2 * weight, frames=np.arange(done, pier))
            # The pier enters the residual of the bridge that ends there as −W, and of the next as +W.
            signs = {b: sign for b, sign in ((index - 1, -1), (index, 1)) if 0 <= b < len(bridge_weight)}
            for b, sign in signs.items():
                self.bridge_residual[b] -= sign * held[pier]
                profit[pier] -= sign * self.bridge_multiplier[b]
                profit[pier] -= bridge_weight[b] * (sign * self.bridge_residual[b] + 0.5)
            assign(component, profit, held, pull=2 * weight, frames=np.arange(pier, pier + 1))
            for b, sign in signs.items():
                self.bridge_residual[b] += sign * held[pier]
            done = pier + 1
        assign(component, profit, held, pull=2 * weight, frames=np.arange(done, component.num_frames))

    def bound(self) -> float:
        """ξ − λ − ν multiplies Δ; cut to ±switch, it gives a Lagrangian bound at any iteration."""
        on_change, limit = self.multiplier[1] - self.multiplier[0], self._component.switch[:, None]
        for (first, stop), bridge in zip(pairwise(self.piers), self.bridge_multiplier, strict=True):
            on_change[first:stop] -= bridge
        np.clip(on_change, -limit, limit, out=on_change)
        return relaxed_bound(self._component, on_change, empty_plan(self._component), self._profit)
