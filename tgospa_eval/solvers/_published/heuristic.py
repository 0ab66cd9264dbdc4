"""Solver `heuristic`: Carlsson and Ekelund's iterated per-frame assignment (their Section 3.1)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .component import Component
from .dense import DenseSolver, Record
from .frames import assign, empty_plan
from .options import check_count

_KEEP = 1e-3  # of the switch price: on a tie, a pair that one neighbouring frame holds is held


@dataclass(frozen=True, kw_only=True)
class Heuristic(DenseSolver):
    """Assigns each frame alone, again and again, favouring what its neighbours held the time before.

    Fast, and far off in crowds. Its bound is that of the first iteration, which ignores switches.

    Args:
        max_iterations: By default, the number of frames. It stops sooner once its plans repeat.
        memory_limit: Bytes for the dense tensors. A larger problem is refused.
    """

    max_iterations: int | None = None

    name: ClassVar[str] = "heuristic"
    _bytes_per_cell: ClassVar[int] = 32

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_iterations is not None:
            check_count("max_iterations", self.max_iterations)

    def _iterate(self, component: Component, record: Record) -> Iterator[None]:
        held = empty_plan(component)
        record.tighten(assign(component, component.gain, held))
        record.offer(held)
        yield
        if component.num_frames == 1:
            return

        # Holding a pair costs s·(1 − W[t−1] − W[t+1] − _KEEP), less the missing term at either end.
        # Where the two steps' prices differ, each neighbour has its own, and the rest has their mean.
        padded = np.pad(component.switch, 1, mode="edge")
        profit = component.gain - ((1 - _KEEP) * (padded[:-1] + padded[1:]) / 2)[:, None]
        previous, frames = held.copy(), np.arange(component.num_frames)
        for _ in range((self.max_iterations or component.num_frames) - 1):
            earlier, previous = previous, held.copy()
            assign(component, profit, held, pull=component.switch, neighbours=previous, frames=frames)
            changed = frames[(held[frames] != previous[frames]).any(axis=1)]
            if not len(changed) or np.array_equal(held, earlier):
                return
            record.offer(held)
            yield
            # Any other frame would meet the same assignment problem as before.
            frames = np.union1d(changed[changed > 0] - 1, changed[changed < component.num_frames - 1] + 1)
