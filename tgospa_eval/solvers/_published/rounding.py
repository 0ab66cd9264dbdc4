"""From fractional shares to a binary plan."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Shares
from .component import Component
from .frames import assign, empty_plan

_LEAST_SHARE = 0.4  # at which a frame takes up a pair
_LOYALTY = 0.1  # how much less will do for a pair that the frame before holds
_REPAIRS = 2


def rounded(component: Component, shares: Floats) -> Shares:
    """Assign each frame by its shares, and repair the result.

    Frames that are rounded one by one flicker wherever shares are near a half, at a switch each time.
    So a frame favours what the one before it holds, and the repair takes out what flicker is left.
    """
    held = empty_plan(component)
    assign(component, shares - _LEAST_SHARE, held, pull=np.full(component.num_frames - 1, _LOYALTY))
    repair(component, held)
    return held


def repair(component: Component, held: Shares) -> None:
    """Improve a binary plan in place, one truth at a time. No truth takes an estimate from another."""
    from .rounding_kernels import mark_taken, reroute

    taken = np.zeros((component.num_frames, component.num_estimate), dtype=bool)
    for frames in component.blocks():
        mark_taken(frames, held, component.estimate, taken)
    graph = component.row_start, component.estimate
    for _ in range(_REPAIRS):
        for truths in component.truth_blocks():
            reroute(truths, component.gain, component.switch, *graph, held, taken)
