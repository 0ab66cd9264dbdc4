"""Solver `solution-path`: Yu, Meng, Zuo and Hauptmann's path from a fractional plan to a binary one.

A track's shares in a frame are held in the unit ℓp ball. At p = 1 that is the relaxed constraint, and as p
falls to 0 it comes to mean "at most one partner". The loss is −Σ gain·W + Σ switch·(ΔW)²: a graph Laplacian
as in the paper, here along time. For a binary plan it is minus the net gain.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._arrays import Floats, Shares, offsets
from .component import Component
from .dense import DenseSolver, Record
from .options import check_count
from .rounding import repair
from .sinkhorn import Sinkhorn

_LAST_ORDER = 0.1
_SWEEPS = 3  # at each p
_STEP = 0.1  # a full step would smear the start towards the quadratic loss's own optimum
_TIE_BREAK = 1e-2
_EFFORT = 32  # a fractional cell takes many times the work of a cell in the other kernels


@dataclass(frozen=True, kw_only=True)
class SolutionPath(DenseSolver):
    """Drives Sinkhorn's unrounded plan to a binary one, by projections onto ℓp balls of falling p.

    The plan is always binary, but the bound is Sinkhorn's, on the relaxed metric.

    Args:
        start_iterations: Sinkhorn's sweeps.
        stages: How many values p takes on its way from 1 towards 0.
        memory_limit: Bytes for the dense tensors. A larger problem is refused.
    """

    start_iterations: int = 600
    stages: int = 10

    name: ClassVar[str] = "solution-path"
    _bytes_per_cell: ClassVar[int] = Sinkhorn._bytes_per_cell

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("start_iterations", self.start_iterations)
        check_count("stages", self.stages)

    def _iterate(self, component: Component, record: Record) -> Iterator[None]:
        start, record.reserve = (Record(component, record.bound, record.tolerance) for _ in range(2))
        for _ in Sinkhorn(max_iterations=self.start_iterations)._iterate(component, start, record.reserve):
            record.tighten(start.bound)
            yield
            if start.solved:
                break
        shares = np.zeros(component.shape) if start.shares is None else start.shares
        for held in follow_path(component, shares, self.stages):
            record.offer(held)
            yield
        # Tracks that lose a partner to another in the projection are left idle, though others may be free.
        repair(component, held)
        record.offer(held)
        record.reserve = None
        yield


def follow_path(component: Component, start: Floats, stages: int) -> Iterator[Shares]:
    """After each value of p, the binary plan of the shares that are above a half."""
    from .projection_kernels import descend

    # The projection keeps equal entries equal, and exact halves are the usual fraction. So each pair is
    # lowered by its own small factor: the same in all frames, so that they all break a tie alike.
    numbers = np.arange(len(component.pairs))
    shares = start * (1 - _TIE_BREAK * ((numbers + 1) * 0.618034 % 1))
    rows = component.row_start, numbers
    columns = offsets(np.bincount(component.estimate)), np.argsort(component.estimate, kind="stable")
    for order in np.linspace(1, _LAST_ORDER, stages + 1)[1:]:
        for _ in range(_SWEEPS):
            for frames in component.blocks(effort=_EFFORT):
                descend(frames, shares, component.gain, component.switch, *rows, *columns, order, _STEP)
        # Each track's shares sum to at most 1, so the plan is feasible.
        yield (shares > 0.5 + 1e-9).astype(np.int8)
