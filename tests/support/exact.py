"""Shared by the tests of the exact solvers."""

import numpy as np
import pytest


def assert_exact(result, cost):
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cost, rel=1e-8, abs=1e-11)
    assert result.lower_bound == pytest.approx(result.value, rel=1e-9)
    assert result.lower_bound <= result.value == result.upper_bound


def switch_weights(kind, rng, count):
    """Weights that make a pair wait for a cheaper step: ahead, behind, or both."""
    ramp = np.linspace(0.1, 2, count)
    return {
        "rising": ramp,
        "falling": ramp[::-1],
        "random": rng.uniform(0.1, 2, count),
        "zeros": rng.uniform(0.5, 2, count) * (rng.random(count) > 0.15),
        "tied": rng.choice([0.5, 1.0, 2.0], count)[np.arange(count) // 2],
        "waves": 1.1 + np.sin(np.arange(count) / 3),
    }[kind]
