"""The exact solvers under unequal switch weights."""

import math

import numpy as np
import pytest

from support.exact import assert_exact, switch_weights
from support.instances import fractional_instance, noisy_crowd
from support.reference import brute_force_cost, dense_cost
from tgospa_eval import Trajectories, forgetting_weights, tgospa
from tgospa_eval.solvers._exact import (
    lp,
    weighted,
)


def test_weights_over_many_orders_of_magnitude():
    truth, estimate, options = noisy_crowd(2, 80, 4, side=0.3)
    options["time_weights"], options["switch_weights"] = forgetting_weights(80, 0.6)
    assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))


@pytest.fixture
def cuts(monkeypatch):
    """How many segments each refinement has added."""
    refine, added = weighted.WeightedSegments.refine, []

    def counting(segments, *arguments):
        found = refine(segments, *arguments)
        added.append(len(found.segments.gain) - len(segments.gain))
        return found

    monkeypatch.setattr(weighted.WeightedSegments, "refine", counting)
    return added


@pytest.mark.parametrize("kind", ["rising", "falling", "random", "zeros", "tied", "waves"])
def test_gaps_are_cut_where_a_switch_pays(monkeypatch, cuts, kind):
    for seed in range(12):
        monkeypatch.setattr(lp, "_CELLS_PER_EDGE", (0, math.inf)[seed % 2])
        rng = np.random.default_rng(seed)
        truth, estimate, options = noisy_crowd(seed, 30, 4, side=0.5)
        for side in (truth, estimate):  # long absences leave frames without rows
            side[np.repeat(rng.random((6, 4)) < 0.25, 5, axis=0)] = np.nan
        options |= {"gamma": (0.05, 0.2, 0.6)[seed % 3], "switch_weights": switch_weights(kind, rng, 29)}
        cost = dense_cost(truth, estimate, **options)
        for solver in ("auto", "lp"):
            assert_exact(tgospa(truth, estimate, solver=solver, **options), cost)
    assert np.count_nonzero(cuts) >= 12


def test_milp_cuts_gaps_that_only_a_binary_plan_needs():
    """Fractional instances, with frames put in between that give the gaps rows to be cut at."""
    for seed in (
        *range(20),
        158,
        204,
        361,
        735,
        805,
        992,
    ):  # the last six need cuts that the relaxation lacks
        rng = np.random.default_rng(seed)
        *sides, options = fractional_instance()
        frames = np.sort(rng.choice(8, 4, replace=False))
        truth, estimate = (np.full((8, side.shape[1], 1), np.nan) for side in sides)
        for padded, side in zip((truth, estimate), sides, strict=True):
            extra = rng.random(padded.shape) < 0.4
            padded[extra] = rng.uniform(0, 14, extra.sum())
            padded[frames] = side
        options["switch_weights"] = rng.uniform(0.8, 1.6, 7)
        integer = tgospa(truth, estimate, solver="milp", **options)
        assert_exact(integer, brute_force_cost(truth, estimate, **options))


def test_unequal_switch_weights_keep_segments_in_proportion_to_edges(cuts):
    """A segment for each pair and frame would make twenty million here."""
    frames = np.arange(20_000)
    truth = Trajectories(frames, np.zeros(len(frames), dtype=int), np.zeros((len(frames), 1)))
    seen = frames[frames % 20 < 15]
    estimate = Trajectories(seen, seen // 20, np.zeros((len(seen), 1)))
    weights = np.linspace(1, 2, len(frames) - 1)
    result = tgospa(truth, estimate, c=1, p=1, gamma=1, switch_weights=weights)
    # Each estimate is matched in full, and hands over at the first step after its last frame.
    assert_exact(result, 0.5 * (len(frames) - len(seen)) + weights[14::20][:-1].sum())
    assert sum(cuts) <= len(seen)
