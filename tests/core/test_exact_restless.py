"""Trackers whose ids do not last, where `auto` skips descent and moves segments and rows in bundles."""

import math

import numpy as np
import pytest

from support.exact import assert_exact, switch_weights
from support.instances import noisy_crowd
from support.reference import dense_cost
from tgospa_eval import tgospa
from tgospa_eval.solvers._exact import approach, auto, bundle, search
from tgospa_eval.solvers._exact.dual import Dual
from tgospa_eval.solvers._exact.segments import Chains


def restless(seed, frames, tracks, *, ids, every):
    """Good detections, whose ids are drawn anew from a pool every so many frames."""
    rng = np.random.default_rng(seed)
    truth, found, _ = noisy_crowd(seed, frames, tracks, side=2, noise=0.03)
    estimate = np.full((frames, ids, 2), np.nan)
    for first in range(0, frames, every):
        estimate[first : first + every, rng.permutation(ids)[:tracks]] = found[first : first + every]
    return truth, estimate


@pytest.fixture
def shrinkage(monkeypatch):
    """For each stage of the primal-dual method, how many segments there are to a bundle."""
    ratios = []

    def noted(whole, joined):
        bundles = bundle.Bundles(whole, joined)
        ratios.append(len(whole.gain) / len(bundles.chains.gain))
        return bundles

    monkeypatch.setattr(approach, "Bundles", noted)
    return ratios


@pytest.mark.parametrize(("ids", "every"), [(4, 1), (7, 1), (5, 3)])
@pytest.mark.parametrize("depths", [2, 0])
def test_bundles_equal_the_dense_programme(monkeypatch, shrinkage, ids, every, depths):
    """With a depth of 0, many are joined that must be parted again. HiGHS may not finish for them."""
    monkeypatch.setattr(auto, "_ROUNDS", ())
    monkeypatch.setattr(auto, "_LARGE_PROGRAMME", 0)
    monkeypatch.setattr(approach, "_JOINED_DEPTHS", depths)
    monkeypatch.setattr(search.Search, "finish", None)
    monkeypatch.setattr(approach, "_REGION_WORK", math.inf)
    for seed in range(4):
        truth, estimate = restless(seed, 30, 4, ids=ids, every=every)
        options = {"c": 0.25, "p": 2, "gamma": (0.3, 0.45)[seed % 2]}
        if seed == 3:
            options["switch_weights"] = switch_weights("waves", np.random.default_rng(seed), 29)
        assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))
    assert max(shrinkage) > 2


def test_long_gaps_go_to_the_primal_dual_method_at_once(monkeypatch, shrinkage):
    """The dense programme would be too slow for a test, so descent and HiGHS stand in."""
    monkeypatch.setattr(auto, "_LARGE_DESCENT", 2000)
    monkeypatch.setattr(auto, "_LARGE_PROGRAMME", 500)
    truth, estimate = restless(0, 150, 12, ids=30, every=1)
    rounds, descend = [], search.Search.descend
    monkeypatch.setattr(search.Search, "descend", lambda *given: (rounds.append(1), descend(*given)))
    result = tgospa(truth, estimate, c=0.25, p=2, gamma=0.4)
    assert (len(rounds), max(shrinkage) > 2) == (1, True)
    monkeypatch.setattr(auto, "_LARGE_DESCENT", math.inf)
    monkeypatch.setattr(auto, "_LARGE_PROGRAMME", math.inf)
    assert_exact(result, tgospa(truth, estimate, c=0.25, p=2, gamma=0.4).cost)


def test_regrets_equal_brute_force():
    rng, shares = np.random.default_rng(0), np.array(list(np.ndindex((2,) * 6)), dtype=float)
    for _ in range(20):
        coupling = np.concatenate(([0], rng.uniform(0.1, 1, 5), [0]))
        chains = Chains(rng.normal(0, 1, 6), coupling, np.zeros((6, 4), np.uint32), np.zeros(0, np.uint32))
        worth = np.array([chains.net_gain(share) for share in shares])
        parted = [worth[shares[:, k] != shares[:, k - 1]].max() for k in range(1, 6)]
        found = bundle.regrets(Dual(chains, np.zeros(0)))[1:]
        assert found.clip(min=0) == pytest.approx(worth.max() - parted)
