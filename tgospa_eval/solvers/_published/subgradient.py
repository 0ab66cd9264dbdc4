"""Solver `subgradient`: Carlsson and Ekelund's Lagrangian relaxation of the switches (their Section 3.3)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .component import Component
from .dense import DenseSolver, Record
from .frames import empty_plan, relaxed_bound
from .heuristic import Heuristic
from .options import check_count
from .rounding import rounded

# The thesis's multiplier is half of ours plus a constant, so its step factors 0.7 and 1e-3 are doubled.
_FIRST_FACTOR, _LAST_FACTOR = 1.4, 2e-3
_PATIENCE = 20  # iterations without progress, after which the factor is halved
# Not in the thesis, whose target is fixed. A factor that was halved against a poor plan is too small
# once recovery has found a good one, so progress lets it grow back.
_REGROWTH = 1.05
_RECOVER_EVERY = 10
_RECENCY = 4  # iterate k weighs k**_RECENCY in the average


@dataclass(frozen=True, kw_only=True)
class Subgradient(DenseSolver):
    """The modified deflected subgradient method, with plans recovered from the average of its iterates.

    Args:
        max_iterations: Subgradient steps, after the heuristic that gives the first plan.
        memory_limit: Bytes for the dense tensors. A larger problem is refused.
    """

    max_iterations: int = 1000

    name: ClassVar[str] = "subgradient"
    _bytes_per_cell: ClassVar[int] = 64

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("max_iterations", self.max_iterations)

    def _iterate(self, component: Component, record: Record) -> Iterator[None]:
        from .subgradient_kernels import blend, deflect, inner_products, move

        yield from Heuristic()._iterate(component, record)
        held, profit, average = empty_plan(component), np.empty(component.shape), np.zeros(component.shape)
        multiplier, direction = np.zeros((2, component.num_frames - 1, len(component.pairs)))
        state, steps = (held, multiplier, direction, component.switch), np.arange(component.num_frames - 1)
        factor, lowest, stalled, total_weight = _FIRST_FACTOR, math.inf, 0, 0.0
        for iteration in range(1, self.max_iterations + 1):
            bound = relaxed_bound(component, multiplier, held, profit)
            record.tighten(bound)
            record.offer(held)
            if bound < lowest:
                factor, lowest, stalled = min(factor * _REGROWTH, _FIRST_FACTOR), bound, 0
            elif (stalled := stalled + 1) == _PATIENCE:
                factor, stalled = factor / 2, 0
            last = factor < _LAST_FACTOR or iteration == self.max_iterations

            weight = float(iteration) ** _RECENCY
            total_weight += weight
            for frames in component.blocks():
                blend(frames, average, held, weight / total_weight)
            if last or iteration % _RECOVER_EVERY == 0:
                record.offer(rounded(component, average))
            yield

            products = sum((inner_products(block, *state) for block in component.blocks(steps)), np.zeros(3))
            if last or not products[0]:  # a subgradient of 0 proves the iterate optimal
                return
            deflection = _deflection(*products)
            square = sum(deflect(block, *state, deflection) for block in component.blocks(steps))
            # Polyak's rule, with the best plan's net gain as the target.
            length = factor * (bound - record.net_gain) / square if square > 1e-12 else 0.0
            for block in component.blocks(steps):
                move(block, multiplier, direction, component.switch, length)


def _deflection(subgradient_square: float, product: float, direction_square: float) -> float:
    """How much of the last direction to add to the subgradient: more, the more the two are opposed.

    With β = −cos(angle) > 0 and r the ratio of their lengths, the average direction strategy takes r and
    the modified gradient technique r·β / (2 − β). This mixes them in the shares β and 1 − β.
    """
    if product >= 0 or not direction_square:
        return 0.0
    ratio = math.sqrt(subgradient_square / direction_square)
    beta = min(-product / (ratio * direction_square), 1.0)
    return (1 - beta) * ratio * beta / (2 - beta) + beta * ratio
