"""The statistics of a comparison, on totals."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from tgospa_adapters._comparison.permutation import (
    Additive,
    additive,
    adjust_p_values,
    groups_needed,
    permutation_test,
    swaps_for,
)
from tgospa_eval import _internal

TGOSPA = additive(_internal.METRICS["tgospa"], 2)
MOTA = Additive(None, lambda sums: sums[..., 0] / np.maximum(sums[..., 1], 1))


def study(rng, count, gains):
    """Sizes, and each tracker's totals by metric, on videos of very different size and difficulty."""
    sizes, difficulty = 1000 * rng.lognormal(0, 0.8, count), rng.normal(-1.5, 0.6, count)
    trackers = []
    for gain in gains:
        level = difficulty - gain + rng.normal(0, 0.2, count)
        cost, errors = sizes * np.exp(level + rng.normal(0, 0.2, (2, count)))
        trackers.append({TGOSPA: cost[:, None], MOTA: np.column_stack([sizes - errors, sizes])})
    return sizes, trackers


def against_first(sizes, trackers, swaps):
    first, *others = trackers
    return [
        [permutation_test(key, first[key], other[key], sizes, swaps) for key in first] for other in others
    ]


def of_costs(first, second, metric=TGOSPA):
    columns = (np.array(costs, dtype=float)[:, None] for costs in (first, second))
    return permutation_test(metric, *columns, np.ones(len(first)), swaps_for(len(first), 0))


@pytest.mark.parametrize("count", [2, 5, 9])
def test_the_p_value_is_scipys(count):
    def statistic(first, second, axis):
        return np.sqrt(second.sum(axis)) - np.sqrt(first.sum(axis))

    for first, second in np.random.default_rng(count).lognormal(size=(5, 2, count)):
        expected = stats.permutation_test((first, second), statistic, permutation_type="samples")
        found = of_costs(first, second)
        assert (found.difference, found.p_value) == pytest.approx((expected.statistic, expected.pvalue))


def test_random_swaps_are_seeded_and_approach_the_exact_p_value():
    sizes, trackers = study(np.random.default_rng(3), 17, (0, 0.1))
    exact, one, again, other = (
        against_first(sizes, trackers, swaps)[0][0].p_value
        for swaps in (swaps_for(17, 0, 2**16), swaps_for(17, 0), swaps_for(17, 0), swaps_for(17, 1))
    )
    assert one == again != other
    assert one == pytest.approx(exact, abs=4 * math.sqrt(exact * (1 - exact) / 2**15))
    assert of_costs(np.arange(1, 41), np.arange(2, 42)).p_value == 2**-15  # never 0


def test_rounding_breaks_no_tie():
    rng = np.random.default_rng(0)
    for _ in range(30):
        tenths = rng.integers(1, 5, (2, 8))
        steps = tenths[1] - tenths[0]
        sums = np.abs(np.array(list(itertools.product((1, -1), repeat=8))) @ steps)
        found = of_costs(*(tenths * 0.1 + 1e4 / 3))
        assert found.p_value == (sums >= abs(steps.sum())).mean()
        assert (found.difference == 0) == (steps.sum() == 0)


def test_a_perfect_tracker_and_equal_ones():
    assert of_costs([0.1, 0.7, 1e6], [0, 0, 0], additive(_internal.METRICS["tgospa"], 8)).p_value == 1 / 4
    for costs in ([0, 0, 0], [3], np.arange(30)):
        found = of_costs(costs, costs)
        assert (found.difference, found.interval, found.p_value) == (0, (0, 0), 1)


def test_the_interval_is_unbounded_just_where_no_test_could_reject():
    assert (groups_needed(1), groups_needed(2), groups_needed(4)) == (6, 7, 8)
    assert of_costs([2] * 5, [1] * 5).interval == (-math.inf, math.inf)
    assert of_costs([2] * 6, [1] * 6).interval[1] < 0


def test_the_interval_of_a_mean_holds_the_shifts_that_the_test_accepts():
    mean, rng = additive(_internal.METRICS["tgospa"], 1), np.random.default_rng(1)
    first, second = rng.uniform(10, 12, (2, 9))
    low, high = of_costs(first, second, mean).interval
    for shift, inside in ((low - 1e-4, False), (low + 1e-4, True), (high - 1e-4, True), (high + 1e-4, False)):
        assert (of_costs(first, second - shift / 9, mean).p_value > 0.05) == inside


@pytest.mark.parametrize("count", [6, 7, 25])
def test_interval_and_p_value_agree(count):
    rng, outcomes = np.random.default_rng(count), set()
    for seed in range(60):
        sizes, trackers = study(rng, count, (0, rng.normal(0, 0.3)))
        swaps = swaps_for(count, seed, 256)
        (tests,), (mirrored,) = (against_first(sizes, order, swaps) for order in (trackers, trackers[::-1]))
        for test, mirror in zip(tests, mirrored, strict=True):
            low, high = test.interval
            assert low <= test.difference <= high
            assert (low <= 0 <= high) == (test.p_value > 0.05)
            assert (mirror.p_value, *mirror.interval) == pytest.approx((test.p_value, -high, -low))
            outcomes.add(test.p_value > 0.05)
    assert outcomes == {True, False}


@pytest.mark.parametrize("count", [7, 25])
def test_false_alarms_keep_to_the_stated_rate(count):
    rng, studies, raw, claims = np.random.default_rng(count), 600, [], []
    for seed in range(studies):
        tests = against_first(*study(rng, count, (0, 0, 0)), swaps_for(count, seed, 200))
        raw.append([test.p_value <= 0.05 for own in tests for test in own])
        claims.append((adjust_p_values(tests) <= 0.05).any())
    most = stats.binom.ppf(0.99, studies, 0.05)  # what a rate of 5% gives by chance
    assert studies * 0.02 < np.sum(raw, axis=0).min() <= np.sum(raw, axis=0).max() <= most
    assert sum(claims) <= most < np.any(raw, axis=1).sum()


@pytest.mark.parametrize("count", [7, 25])
def test_intervals_cover_a_true_gain(count):
    rng, covered = np.random.default_rng(count), []
    true = math.exp(-1.5 + (0.6**2 + 2 * 0.2**2) / 2) * (1 - math.exp(-0.4))  # of log-normal error rates
    for seed in range(300):
        low, high = against_first(*study(rng, count, (0, 0.4)), swaps_for(count, seed, 200))[0][1].interval
        covered.append(low <= true <= high)
    assert 0.92 <= np.mean(covered) < 1


def test_adjustment():
    clear, weaker, none = (of_costs([5] * 10, other) for other in ([4] * 10, [4] * 9 + [6], [4, 6] * 5))
    p, q = clear.p_value, weaker.p_value
    assert adjust_p_values([[weaker] * 4]).tolist() == [[q] * 4]  # metrics that agree cost nothing
    assert adjust_p_values([[weaker], [none], [clear]]).tolist() == [[2 * q], [1], [3 * p]]  # Holm's
    rng = np.random.default_rng(0)
    for _ in range(20):
        tests = against_first(*study(rng, 9, (0, 0.2, 0.4)), swaps_for(9, 0))
        raw = np.array([[test.p_value for test in own] for own in tests])
        assert (raw <= adjust_p_values(tests)).all()
        assert (adjust_p_values(tests) <= 4 * raw).all()
