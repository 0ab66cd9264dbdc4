"""One assignment per frame: the step of the thesis's three methods, and their bound."""

from __future__ import annotations

import sys

import numpy as np

from ..._arrays import Floats, Ints, Shares
from .component import Component


def empty_plan(component: Component) -> Shares:
    return np.zeros(component.shape, dtype=np.int8)


def assign(
    component: Component,
    profit: Floats,
    held: Shares,
    *,
    pull: Floats | None = None,
    neighbours: Shares | None = None,
    frames: Ints | None = None,
) -> float:
    """Set these frames of `held`, in order, to their most profitable assignments; return the total.

    A pair's profit rises by a step's `pull` if `neighbours` holds the pair across that step. By default
    that is `held` itself, so that each frame sees the new assignment of the frame before it.
    """
    from .frame_kernels import assign_frames

    pull = np.zeros(component.num_frames - 1) if pull is None else pull
    neighbours = held if neighbours is None else neighbours
    graph = component.row_start, component.estimate, component.num_estimate
    total = 0.0
    for block in component.blocks(frames):
        total += assign_frames(block, profit, pull, neighbours, held, *graph).sum()
    return float(total)


def relaxed_bound(component: Component, multiplier: Floats, held: Shares, profit: Floats) -> float:
    """The Lagrangian bound for multipliers within ±switch. Overwrites `held` with its plan, and `profit`.

    As switch·|ΔW| ≥ multiplier·ΔW, no plan's net gain exceeds the best of Σ gain·W − Σ multiplier·ΔW,
    and that falls apart into one assignment per frame.
    """
    from .frame_kernels import shift_gains

    largest = 0.0
    for frames in component.blocks():
        largest = max(largest, shift_gains(frames, component.gain, multiplier, profit))
    matches = component.num_frames * min(component.num_truth, component.num_estimate)
    return assign(component, profit, held) + 4 * sys.float_info.epsilon * largest * matches
