"""`auto`, `lp`, `milp` and the two limits, against references that share no code with them."""

import math

import numpy as np
import pytest

from support.data import crowd_cases, small_cases, thesis_cases
from support.exact import assert_exact
from support.instances import fractional_instance, noisy_crowd, random_instance
from support.reference import brute_force_cost, dense_cost
from tgospa_eval import tgospa
from tgospa_eval.solvers import _assignment
from tgospa_eval.solvers._exact import (
    auto,
    highs,
    programme,
)


@pytest.mark.parametrize("solver", ["auto", "lp"])
@pytest.mark.parametrize("with_weights", [False, True])
def test_equals_dense_programme(solver, with_weights):
    for seed in range(100):
        truth, estimate, options = random_instance(
            seed, weighted=with_weights, max_frames=8 if seed % 5 else 30
        )
        assert_exact(
            tgospa(truth, estimate, solver=solver, **options), dense_cost(truth, estimate, **options)
        )


@pytest.mark.parametrize("with_weights", [False, True])
def test_the_compiled_matching_of_frames_equals_the_dense_programme(monkeypatch, with_weights):
    monkeypatch.setattr(_assignment, "_MANY_LINKS", 0)
    monkeypatch.setattr(_assignment, "_VISITS_PER_CALL", 5)
    calls, match = [], _assignment._match_compiled
    monkeypatch.setattr(_assignment, "_match_compiled", lambda *links: calls.append(1) or match(*links))
    for seed in range(40):
        truth, estimate, options = random_instance(seed, weighted=with_weights)
        if seed % 2:  # on a grid, many matchings tie
            truth, estimate = truth.round(), estimate.round()
        options |= {"gamma": 0}
        assert_exact(tgospa(truth, estimate, solver="lp", **options), dense_cost(truth, estimate, **options))
    assert len(calls) > 20


@pytest.mark.parametrize("gamma", [0, 1e-7, 1e9, math.inf])
@pytest.mark.parametrize("with_weights", [False, True])
def test_limits_equal_brute_force(gamma, with_weights):
    for seed in range(50):
        truth, estimate, options = random_instance(seed, weighted=with_weights, max_tracks=3)
        options["gamma"] = gamma
        result = tgospa(truth, estimate, **options)
        reference = dense_cost if gamma in (0, math.inf) else brute_force_cost
        assert_exact(result, reference(truth, estimate, **options))
        assert result.solver == ("assignment" if gamma in (0, math.inf) else "auto")


def test_sparse_assignment_equals_dense_programme(monkeypatch):
    monkeypatch.setattr(_assignment, "_DENSE_CELLS", 0)
    for seed in range(30):
        truth, estimate, options = random_instance(seed, weighted=seed % 2)
        options["gamma"] = math.inf
        assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))


def test_milp_equals_brute_force():
    for seed in range(100):
        truth, estimate, options = random_instance(seed, weighted=seed % 3 == 0, max_tracks=3)
        result = tgospa(truth, estimate, solver="milp", **options)
        assert_exact(result, brute_force_cost(truth, estimate, **options))
        assert result.integral


def test_milp_branches_on_several_fractional_components():
    rng = np.random.default_rng(0)
    truth, estimate, options = fractional_instance()
    for _ in range(10):
        copies = [(truth + rng.normal(0, 0.05, truth.shape), estimate) for _ in range(3)]
        sides = [
            np.concatenate([copy[side] + 100 * k for k, copy in enumerate(copies)], 1) for side in (0, 1)
        ]
        integer = tgospa(*sides, solver="milp", **options)
        assert_exact(integer, sum(brute_force_cost(*copy, **options) for copy in copies))
        assert tgospa(*sides, **options).cost < integer.cost - 1


@pytest.mark.parametrize("solver", ["auto", "lp"])
def test_fractional_optimum(solver):
    truth, estimate, options = fractional_instance()
    result = tgospa(truth, estimate, solver=solver, **options)
    assert_exact(result, dense_cost(truth, estimate, **options))
    assert not result.integral
    assert result.cost == pytest.approx(brute_force_cost(truth, estimate, **options) - 1)


@pytest.mark.parametrize("attempts", [0, auto._GROWING_PROGRAMMES])
def test_highs_finishes_what_descent_leaves(monkeypatch, attempts):
    monkeypatch.setattr(auto, "_ROUNDS", ())
    monkeypatch.setattr(auto, "_GROWING_PROGRAMMES", attempts)
    for seed in range(6):
        truth, estimate, options = noisy_crowd(seed, 25, 7, side=0.3)
        assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))


@pytest.mark.parametrize("solver", ["auto", "lp"])
def test_long_gaps_through_blocks(monkeypatch, solver):
    monkeypatch.setattr(auto, "_ROUNDS", ())
    monkeypatch.setattr(programme, "_PLAIN_ENTRIES", 0)
    monkeypatch.setattr(programme, "_BLOCK", 2)
    for seed in range(8):
        truth, estimate, options = noisy_crowd(seed, 60, 4, side=0.2)
        options["gamma"] = 1
        assert_exact(
            tgospa(truth, estimate, solver=solver, **options), dense_cost(truth, estimate, **options)
        )


@pytest.mark.parametrize("interior_point", [False, True])
def test_highs_in_its_own_thread(monkeypatch, interior_point):
    monkeypatch.setattr(highs, "_QUICK_COLUMNS", 0)
    if interior_point:
        monkeypatch.setattr(highs, "_CROWDED_SEGMENTS", 0)
        monkeypatch.setattr(highs, "_CROWDED_PER_ROW", 0)
    for truth, estimate, options in (noisy_crowd(0, 25, 7, side=0.3), fractional_instance()):
        assert_exact(tgospa(truth, estimate, solver="lp", **options), dense_cost(truth, estimate, **options))


def test_duplicated_tracks_tie_everywhere():
    truth, estimate, options = noisy_crowd(1, 20, 3)
    truth, estimate = np.tile(truth, (1, 2, 1)), np.tile(estimate, (1, 3, 1))
    assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))


@pytest.mark.parametrize("solver", ["auto", "lp", "milp"])
def test_small_cases(solver):
    for _, truth, estimate, options, values in small_cases():
        value = values["integer" if solver == "milp" else "relaxed"]
        assert_exact(tgospa(truth, estimate, solver=solver, **options), value ** options["p"])


@pytest.mark.parametrize("solver", ["auto", "lp", "milp"])
def test_thesis_instances(solver):
    for _, truth, estimate, options, value in thesis_cases():
        assert_exact(tgospa(truth, estimate, solver=solver, **options), value)


def test_crowds():
    for name, truth, estimate, options, value in crowd_cases():
        result = tgospa(truth, estimate, **options)
        assert_exact(result, value)
        assert result.integral == (name != "noisy_60_50")
