"""`auto`, `lp`, `milp` and the two limits, against references that share no code with them."""

import math
from collections import Counter

import numpy as np
import pytest

from support.data import crowd_cases, small_cases, thesis_cases
from support.instances import fractional_instance, noisy_crowd, random_instance
from support.reference import brute_force_cost, dense_cost
from tgospa_eval import Trajectories, forgetting_weights, tgospa
from tgospa_eval.solvers import _assignment
from tgospa_eval.solvers._exact import (
    approach,
    auto,
    highs,
    lp,
    matching,
    matching_kernels,
    programme,
    saddle,
    search,
    weighted,
)


def assert_exact(result, cost):
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cost, rel=1e-8, abs=1e-11)
    assert result.lower_bound == pytest.approx(result.value, rel=1e-9)
    assert result.lower_bound <= result.value == result.upper_bound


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


@pytest.fixture
def calls(monkeypatch):
    """How often the frames have been matched, the primal-dual method has run, and HiGHS on a region."""
    counts = Counter()

    def count(owner, name):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: (counts.update([name]), method(*arguments))[1])

    count(saddle.Saddle, "run")
    count(matching_kernels, "augment")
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
    monkeypatch.setattr(approach, "_STEPS_PER_SEGMENT", 0.01 if with_highs else math.inf)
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
    monkeypatch.setattr(matching, "_VISITS_PER_CALL", 50)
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


def test_weights_over_many_orders_of_magnitude():
    truth, estimate, options = noisy_crowd(2, 80, 4, side=0.3)
    options["time_weights"], options["switch_weights"] = forgetting_weights(80, 0.6)
    assert_exact(tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options))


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
