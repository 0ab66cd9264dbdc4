"""ADMM's closed-form blocks. `slack` holds φ and ψ, `multiplier` λ and ξ, and `weight` the penalties."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints, Shares
from ..._jit import kernel


@kernel
def plan_profits(
    frames: Ints, gain: Floats, slack: Floats, multiplier: Floats, weight: Floats, profit: Floats
) -> None:
    """What holding a pair saves, if no neighbouring frame holds it. Each one that does adds 2·weight.

    A step's two equations cost (ξ − λ + weight·(ψ − φ))·Δ + weight·Δ², besides terms without W.
    """
    for t in frames:
        for pair in range(gain.shape[1]):
            profit[t, pair] = gain[t, pair]
        for step in range(max(t - 1, 0), min(t + 1, len(weight))):
            sign, penalty = 1.0 if step == t else -1.0, weight[step]
            for pair in range(gain.shape[1]):
                slope = multiplier[1, step, pair] - multiplier[0, step, pair]
                slope += penalty * (slack[1, step, pair] - slack[0, step, pair])
                profit[t, pair] += sign * slope - penalty


@kernel
def update_steps(
    steps: Ints,
    held: Shares,
    size: Floats,
    slack: Floats,
    multiplier: Floats,
    switch: Floats,
    weight: Floats,
    bridge_of: Ints,
    bridge_residual: Floats,
    bridge_multiplier: Floats,
    bridge_weight: Floats,
) -> Floats:
    """Minimise over h, φ and ψ in turn, and move λ and ξ. Returns the two squared residuals."""
    primal, dual, bridged = 0.0, 0.0, len(bridge_weight) > 0
    for t in steps:
        bridge, penalty = bridge_of[t], weight[t]
        tie = bridge_weight[bridge] if bridged else 0.0
        for pair in range(held.shape[1]):
            change = held[t + 1, pair] - held[t, pair]
            old_phi, old_psi = slack[0, t, pair], slack[1, t, pair]
            on_fall, on_rise, rest = multiplier[0, t, pair], multiplier[1, t, pair], 0.0
            if bridged:  # `rest` is the bridge's residual without this step's φ − h
                rest = bridge_residual[bridge, pair] - old_phi + size[t, pair]
                on_fall += bridge_multiplier[bridge, pair]
            push = on_fall + on_rise - switch[t] + penalty * (old_phi + old_psi) + tie * (rest + old_phi)
            h = max(push / (2 * penalty + tie), 0.0)
            phi = max((penalty * (change + h) - on_fall - tie * (rest - h)) / (penalty + tie), 0.0)
            psi = max(h - change - on_rise / penalty, 0.0)
            size[t, pair], slack[0, t, pair], slack[1, t, pair] = h, phi, psi
            if bridged:
                bridge_residual[bridge, pair] = rest + phi - h
            fall, rise = phi - h - change, psi - h + change
            multiplier[0, t, pair] += penalty * fall
            multiplier[1, t, pair] += penalty * rise
            primal += fall * fall + rise * rise
            dual += (phi - old_phi) ** 2 + (psi - old_psi) ** 2
    return np.array([primal, dual])
