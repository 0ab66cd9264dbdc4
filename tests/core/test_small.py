"""The short way for small scenes, against the dense programme and the general way."""

import math
import pickle
from contextlib import nullcontext

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from support.instances import fractional_instance, noisy_crowd, random_instance
from support.reference import dense_cost
from tgospa_eval import Trajectories, _metric, tgospa
from tgospa_eval.solvers._small import descent, table
from tgospa_eval.solvers._small.descent_kernels import assign


@pytest.fixture
def settled(monkeypatch):
    """For each call that tried the short way, whether it gave the result."""
    outcomes, settle = [], _metric.settle

    def watched(*arguments):
        result = settle(*arguments)
        outcomes.append(result is not None)
        return result

    monkeypatch.setattr(_metric, "settle", watched)
    return outcomes


@pytest.mark.parametrize("weighted", [False, True])
def test_equals_the_dense_programme(settled, weighted):
    for seed in range(150):
        truth, estimate, options = random_instance(seed, max_frames=12, weighted=weighted)
        options["gamma"] = {0: 0, 1: math.inf, 2: 40}.get(seed % 11, options["gamma"])
        result, cost = tgospa(truth, estimate, **options), dense_cost(truth, estimate, **options)
        assert (result.cost, result.status) == (pytest.approx(cost, rel=1e-9, abs=1e-12), "optimal")
        assert result.lower_bound ** options["p"] <= cost * (1 + 1e-12) + 1e-12
    assert sum(settled) > 110


@pytest.mark.parametrize("gamma", [0, 0.05, 0.2, 2, math.inf])
def test_every_figure_equals_that_of_the_general_way(settled, monkeypatch, gamma):
    for seed in range(25):
        truth, estimate, options = noisy_crowd(seed, 50, 4, side=0.4, noise=0.08)
        truth[:9, 0] = estimate[:20, 1] = np.nan
        options |= {"gamma": gamma, "p": 1 + seed % 3 / 2, "rho": 0.3}
        result = tgospa(truth, estimate, **options)
        with monkeypatch.context() as patch:
            patch.setattr(_metric, "settle", lambda *_: None)
            general = tgospa(truth, estimate, **options)
        assert result.to_dict() == pytest.approx(general.to_dict(), abs=1e-9)
        assert result.solver == general.solver
    assert sum(settled) >= 23


def test_the_gap_is_true_wherever_descent_stops(monkeypatch):
    open_gaps = 0
    for seed in range(40):
        monkeypatch.setattr(descent, "_MOST_ROUNDS", 1 + seed % 3)
        truth, estimate, options = noisy_crowd(seed, 8, 6, side=0.1)
        gain = np.nan_to_num(1 - np.linalg.norm(truth[:, :, None] - estimate[:, None], axis=3) / 0.25).clip(0)
        ends = np.array([(i, 6 + j) for i, j in np.ndindex(6, 6)])
        held, gap = descent.descend(
            descent.GainTable(ends, 6, 12, gain.reshape(8, 36), np.append(0, [0.4] * 7))
        )
        plan = held.reshape(gain.shape).astype(int)
        assert plan.sum(axis=1).max() <= 1 >= plan.sum(axis=2).max()
        net_gain = (plan * gain).sum() - 0.4 * np.abs(np.diff(plan, axis=0)).sum()
        baseline = (np.isfinite(truth).sum() + np.isfinite(estimate).sum()) / 4
        assert baseline - dense_cost(truth, estimate, **options) / 0.25 <= net_gain + gap + 1e-9
        open_gaps += gap > 1e-3
    assert open_gaps > 10


@pytest.mark.parametrize("existence", [None, 0.5])
def test_a_plan_is_refused_exactly_when_it_is_infeasible(monkeypatch, existence):
    rng, refusals = np.random.default_rng(0), 0
    frames, ids = np.indices((4, 3)).reshape(2, -1)
    tracks = Trajectories(frames, ids, rng.random((12, 2)), existence=existence and np.full(12, existence))
    for _ in range(60):
        held = rng.random((4, 3, 3)) < 0.1
        monkeypatch.setattr(table, "descend", lambda _, held=held: (held.reshape(4, 9), 0.0))
        infeasible = max(held.sum(axis=1).max(), held.sum(axis=2).max()) > 1
        with pytest.raises(RuntimeError, match="infeasible plan") if infeasible else nullcontext():
            tgospa(tracks, tracks, c=2, gamma=1)
        refusals += infeasible
    assert 10 < refusals < 50


def test_assign_equals_scipy():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(1, 8, 2).tolist()
        worth = rng.integers(-1, 4, (m, n)).astype(float) if seed % 2 else rng.normal(1, 1, (m, n))
        worth[rng.random((m, n)) < 0.3] = 0
        i, j = np.nonzero(worth)
        price, links = np.empty(m + n), np.empty((2, m + n), np.int64)
        assign(np.column_stack((i, m + j)), m, worth[i, j], price, links)
        best = worth.clip(0)[linear_sum_assignment(worth.clip(0), maximize=True)].sum()
        chosen = links[0, :m][links[0, :m] >= 0]
        assert (links[0, m + j[chosen]] == chosen).all()
        assert (worth[i, j][chosen].sum(), price.sum()) == pytest.approx((best, best))
        assert (price[i] + price[m + j] >= worth[i, j] - 1e-12).all()


def test_a_fractional_optimum_is_left_to_the_solver(settled):
    truth, estimate, options = fractional_instance()
    assert (tgospa(truth, estimate, **options).value, settled) == (pytest.approx(15), [False])


@pytest.mark.parametrize(("frames", "tracks"), [(401, 2), (3, 13), (300, 8), (1, 130)])
def test_larger_scenes_are_left_to_the_solver(settled, frames, tracks):
    truth = np.random.default_rng(0).random((frames, tracks, 2))
    assert (tgospa(truth, truth, c=2, gamma=1).value, settled) == (0, [False])


def test_solver_callback_and_time_limit_are_obeyed(settled):
    truth, estimate, options = noisy_crowd(0, 20, 4, side=0.2, noise=0.08)
    seen = []
    assert tgospa(truth, estimate, solver="lp", **options).solver == "lp"
    assert tgospa(truth, estimate, time_limit=0, **options).status == "approximate"
    assert not settled
    value = tgospa(truth, estimate, callback=seen.append, **options).value
    assert (seen[-1].upper_bound, settled) == (pytest.approx(value), [True])
    assert (tgospa(truth, estimate, time_limit=5, **options).value, settled) == (value, [True, True])


def test_the_breakdown_survives_pickling_and_changes_to_the_input(settled):
    truth, estimate, options = noisy_crowd(0, 20, 3)
    weights = np.linspace(1, 2, 20)
    result = tgospa(truth, estimate, time_weights=weights, **options)
    truth[:] = weights[:] = 0
    frames = pickle.loads(pickle.dumps(result)).breakdown().frames
    assert (frames["localisation"].sum(), settled) == (pytest.approx(result.localisation), [True])
