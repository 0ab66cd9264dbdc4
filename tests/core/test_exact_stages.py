"""The methods that `auto` keeps for crowds and large regions: that they are reached, and exact."""

import math
from collections import Counter

import numpy as np
import pytest

from support.exact import assert_exact, switch_weights
from support.instances import fractional_instance, noisy_crowd
from support.reference import dense_cost
from tgospa_eval import _solve, forgetting_weights, tgospa
from tgospa_eval.solvers import _assignment, _matching_kernels
from tgospa_eval.solvers._exact import (
    approach,
    auto,
    saddle,
    search,
)


@pytest.fixture
def calls(monkeypatch):
    """How often the frames have been matched, the primal-dual method has run, and HiGHS on a region."""
    counts = Counter()

    def count(owner, name):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: (counts.update([name]), method(*arguments))[1])

    count(saddle.Saddle, "run")
    count(_matching_kernels, "augment")
    count(search.Search, "finish")
    return counts


def varied_crowd(seed):
    """Small crowds under narrow and wide cut-offs, with and without weights."""
    rng = np.random.default_rng(seed)
    truth, estimate, options = noisy_crowd(seed, 16, 6, side=0.3)
    options |= {"c": (0.25, 3)[seed % 2], "p": rng.choice([1, 2]), "gamma": rng.choice([0.05, 0.2, 0.5])}
    if seed % 3 == 1:
        options["time_weights"], options["switch_weights"] = forgetting_weights(16, rng.choice([0.3, 0.9]))
    elif seed % 3 == 2:
        options["time_weights"] = rng.uniform(0, 2, 16) * (rng.random(16) > 0.2)
        options["switch_weights"] = switch_weights("zeros", rng, 15)
    return truth, estimate, options


@pytest.mark.parametrize("with_highs", [False, True])
def test_primal_dual_method_equals_dense_programme(monkeypatch, calls, with_highs):
    monkeypatch.setattr(auto, "_ROUNDS", ())
    monkeypatch.setattr(auto, "_LARGE_PROGRAMME", 0)
    monkeypatch.setattr(approach, "_REGION_WORK", 0.001 if with_highs else math.inf)
    for truth, estimate, options in (*map(varied_crowd, range(24)), fractional_instance()):
        assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))
    assert calls["run"] >= 20
    assert calls["finish"] >= 10 if with_highs else calls["finish"] == 0


@pytest.mark.parametrize("kind", ["dense", "forgetting"])
def test_large_regions_reach_the_primal_dual_method(monkeypatch, calls, kind):
    """With the real schedule. The dense programme would take minutes, so HiGHS stands in for it."""
    truth, estimate, options = noisy_crowd(1, 25, 60, side=0.6)
    options["gamma"] = 0.1
    if kind == "forgetting":
        options["time_weights"], options["switch_weights"] = forgetting_weights(25, 0.95)
    result = tgospa(truth, estimate, **options)
    assert calls.pop("run")
    monkeypatch.setattr(auto, "_LARGE_PROGRAMME", math.inf)
    assert_exact(result, tgospa(truth, estimate, **options).cost)
    assert not calls["run"]


@pytest.mark.parametrize("cheap_switch", [0, math.inf])
def test_crowds_open_with_each_frames_matching(monkeypatch, calls, cheap_switch):
    monkeypatch.setattr(auto, "_CROWD", 0)
    monkeypatch.setattr(auto, "_CROWD_PER_ROW", 0)
    monkeypatch.setattr(auto, "_CHEAP_SWITCH", cheap_switch)
    for truth, estimate, options in map(varied_crowd, range(24, 42)):
        assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))
    assert calls["augment"] >= 18
    assert calls["run"] >= 15 if cheap_switch else calls["run"] == 0


def test_frame_prices_prove_the_optimum_without_switches(monkeypatch):
    """The first bound that is reported must be that of gamma = 0, for whichever side is scarce."""
    monkeypatch.setattr(auto, "_CROWD", 0)
    monkeypatch.setattr(auto, "_CROWD_PER_ROW", 0)
    monkeypatch.setattr(_solve, "_PULSE_SECONDS", math.inf)
    monkeypatch.setattr(_assignment, "_VISITS_PER_CALL", 50)
    for seed in range(40):
        truth, estimate, options = noisy_crowd(seed, 4, 12)
        sides = [np.round(side, 1 + seed % 3) for side in (truth[:, : 7 + seed % 6], estimate[:, :10])]
        seen, options = [], options | {"c": (0.3, 5)[seed % 2], "gamma": 1e-3}
        tgospa(*sides, callback=seen.append, **options)
        assert seen[0].lower_bound == pytest.approx(tgospa(*sides, **options | {"gamma": 0}).value, rel=1e-9)


def test_well_tracked_scenes_need_only_descent(calls):
    """The other methods have kernels of their own, which an ordinary first run must not have to compile."""
    truth, estimate, options = noisy_crowd(0, 2000, 10, side=30, noise=0.02)
    assert tgospa(truth, estimate, **options).status == "optimal"
    assert not calls


@pytest.mark.parametrize("c", [3, 30, 1000])
def test_wide_cut_offs_reach_the_crowd_path(calls, c):
    """With the real schedule. While every estimate can be matched, c adds only the price of the misses."""
    truth, estimate, _ = noisy_crowd(3, 60, 16)
    options = {"p": 2, "gamma": 0.2}
    result = tgospa(truth, estimate, c=c, **options)
    assert calls["augment"]
    assert calls["run"]
    misses = np.isnan(estimate[:, :, 0]).sum() / 2
    assert_exact(result, tgospa(truth, estimate, c=3, solver="lp", **options).cost + misses * (c**2 - 9))
