"""The steps of the published methods, each against its definition or an independent optimiser."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, minimize, minimize_scalar

from support.instances import fractional_instance, noisy_crowd, random_instance
from support.reference import frame_costs, switch_prices
from tgospa_eval import tgospa
from tgospa_eval._problem import Problem
from tgospa_eval._scene import Pairs
from tgospa_eval.solvers import ADMM, Heuristic, Sinkhorn, SolutionPath, Subgradient
from tgospa_eval.solvers._base import Control
from tgospa_eval.solvers._published import dense as dense_solver
from tgospa_eval.solvers._published.admm import Blocks
from tgospa_eval.solvers._published.component import Component
from tgospa_eval.solvers._published.frames import assign, empty_plan
from tgospa_eval.solvers._published.projection_kernels import project
from tgospa_eval.solvers._published.rounding import repair
from tgospa_eval.solvers._published.sinkhorn import Transport
from tgospa_eval.solvers._published.solution_path import follow_path
from tgospa_eval.solvers._published.subgradient import _deflection


def complete(gain, switch):
    """The component in which every pair has an edge in every frame; `gain` is (frames, m, n)."""
    frames, m, n = gain.shape
    pairs = Pairs(
        *np.divmod(np.arange(m * n), n), frames * np.arange(m * n + 1), np.tile(np.arange(frames), m * n)
    )
    problem = Problem(frames, m, n, pairs, gain.reshape(frames, -1).T.ravel(), np.array(switch, float), 1e3)
    return Component(problem, np.arange(m * n), Control())


def assert_feasible(plan):
    assert plan.min() >= 0
    assert max(plan.sum(axis=1).max(), plan.sum(axis=2).max()) <= 1 + 1e-12


@pytest.mark.parametrize(
    "solver",
    [Sinkhorn(), Sinkhorn(max_iterations=8), Subgradient(), ADMM(bridges=2), Heuristic(), SolutionPath()],
    ids=repr,
)
def test_plan_is_feasible_and_value_is_its_cost_by_definition(monkeypatch, solver):
    solved, solve = [], dense_solver.DenseSolver._solve

    def spy(self, problem, control):
        solved.append((problem, solve(self, problem, control)))
        return solved[-1][1]

    monkeypatch.setattr(dense_solver.DenseSolver, "_solve", spy)
    instances = [fractional_instance(), noisy_crowd(0, 10, 5, side=0.3)]
    instances += [random_instance(seed, weighted=seed % 4 > 1) for seed in range(60)]
    checked = 0
    for truth, estimate, options in instances:
        # A truth that is always present and never close keeps the problem's frames those of the tensor.
        truth = np.concatenate((truth, np.full_like(truth[:, :1], 1e3)), axis=1)
        truth, estimate = (side[:, ~np.isnan(side).all(axis=(0, 2))] for side in (truth, estimate))
        solved.clear()
        result = tgospa(truth, estimate, solver=solver, **options)
        if len(solved) != 1:
            continue
        problem, (plan, _) = solved[0]
        matrix = np.zeros((len(truth), truth.shape[1] + 1, estimate.shape[1] + 1))
        real = matrix[:, :-1, :-1]
        for pair, start, stop, share in zip(plan.pair, plan.start, plan.stop, plan.share, strict=True):
            real[start:stop, problem.pairs.truth[pair], problem.pairs.estimate[pair]] += share
        assert_feasible(real)
        matrix[:, :-1, -1], matrix[:, -1, :-1] = 1 - real.sum(axis=2), 1 - real.sum(axis=1)
        c, p, rho = options["c"], options["p"], options.get("rho", 0.5)
        cost = (matrix * frame_costs(truth, estimate, c, p, rho, options.get("time_weights"))).sum()
        prices = switch_prices(len(truth), p, options["gamma"], options.get("switch_weights"))
        cost += np.dot(prices, np.abs(np.diff(real, axis=0)).sum(axis=(1, 2)))
        assert result.value == pytest.approx(cost ** (1 / p), rel=1e-9, abs=1e-9)
        checked += 1
    assert checked > 40


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (6, 1), (4, 9), (9, 4), (25, 25)])
def test_assignment_equals_scipy(shape):
    rng = np.random.default_rng(0)
    profit = rng.normal(rng.uniform(-2, 3, (200, 1, 1)), 1, (200, *shape))
    profit[::2] = profit[::2].round()  # ties
    component = complete(np.ones_like(profit), np.ones(199))
    held = empty_plan(component)
    total = assign(component, profit.reshape(200, -1), held)
    held = held.reshape(profit.shape)
    optima = [frame[linear_sum_assignment(frame, maximize=True)].sum() for frame in np.maximum(profit, 0)]
    assert_feasible(held)
    np.testing.assert_allclose((held * profit).sum(axis=(1, 2)), optima, atol=1e-12)
    assert total == pytest.approx(sum(optima))


def test_repair_finds_a_lone_truths_best_path():
    rng = np.random.default_rng(0)
    paths = np.eye(3, 2, dtype=np.int8)[list(itertools.product(range(3), repeat=5))]
    for _ in range(20):
        component = complete(rng.random((5, 1, 2)) ** 3, rng.uniform(0, 0.4, 4))
        held = paths[rng.integers(len(paths))].copy()
        repair(component, held)
        assert component.net_gain(held) == pytest.approx(max(map(component.net_gain, paths)))


def test_sinkhorn_sweeps_equal_scaling_the_whole_tensor():
    m, n, epsilon, switch = 2, 2, 0.3, [0.2, 0.0, 0.5]
    gain = np.random.default_rng(0).random((4, m, n))
    padded = np.pad(gain, ((0, 0), (0, 1), (0, 1)))
    # The tensor's entries that are not 0: a row, and its column in each frame.
    row, *columns = np.array(list(itertools.product(range(m + 1), *[range(n + 1)] * 4))).T
    net_gain = sum(padded[t, row, column] for t, column in enumerate(columns))
    for price, (a, b) in zip(switch, itertools.pairwise(columns), strict=True):
        net_gain -= price * (row < m) * (a != b) * (1.0 * (a < n) + (b < n))
    mass, log_scalings = np.exp(net_gain / epsilon), np.zeros((4, m + n + 2))
    transport = Transport(complete(gain, switch))
    for _ in range(3):
        transport.sweep(epsilon)
        for t, column in enumerate(columns):
            for index, marginal, first in ((row, [1, 1, n], 0), (column, [1, 1, m], m + 1)):
                scaling = marginal / np.bincount(index, mass)
                mass *= scaling[index]
                log_scalings[t, first : first + 3] += np.log(scaling)
        np.testing.assert_allclose(transport.log_scalings(epsilon), log_scalings, atol=1e-10)


def test_heuristic_equals_the_thesis_formula():
    rng, s = np.random.default_rng(0), 0.3
    gain = rng.random((12, 3, 4))
    component = complete(gain, np.full(11, s))
    iterates = []
    record = dense_solver.Record(component, np.inf, 0.0)
    record.offer = lambda held: iterates.append(held.reshape(gain.shape).copy())
    list(Heuristic()._iterate(component, record))
    assert len(iterates) > 2
    for previous, held in itertools.pairwise(iterates):
        around = np.pad(previous, ((1, 1), (0, 0), (0, 0)))
        profit = gain - s * (1 - around[:-2] - around[2:] - 1e-3)
        best = sum(
            frame[linear_sum_assignment(frame, maximize=True)].sum() for frame in np.maximum(profit, 0)
        )
        assert (held * profit).sum() == pytest.approx(best)


@pytest.mark.parametrize("bridges", [0, 2])
def test_each_admm_block_minimises_the_augmented_lagrangian(bridges):
    rng, s, penalty = np.random.default_rng(1), 0.4, 0.3
    gain = rng.random((6, 1, 2))
    component, choices = complete(gain, np.full(5, s)), np.eye(3, 2, dtype=np.int8)
    held = choices[rng.integers(0, 3, 6)]
    blocks = Blocks(component, held, bridges)
    w, h, (phi, psi) = held.astype(float), blocks.size.copy(), blocks.slack.copy()
    spans = list(itertools.pairwise(blocks.piers))
    assert len(spans) == bridges

    def residuals():
        change = np.diff(w, axis=0)
        across = [w[a] - w[b] + (phi - h)[a:b].sum(axis=0) for a, b in spans]
        return np.vstack((-change - h + phi, change - h + psi, *across))

    def lagrangian_at(value, array, index):
        array[index] = value
        r = residuals()
        return s * h.sum() - (gain[:, 0] * w).sum() + (multipliers * r + penalty * s / 2 * r**2).sum()

    multipliers = np.zeros_like(residuals())
    for _ in range(6):
        for t in range(6):
            w[t] = min(choices, key=lambda choice, t=t: lagrangian_at(choice, w, t))
        for index, array in itertools.product(np.ndindex(h.shape), (h, phi, psi)):
            best = minimize_scalar(lagrangian_at, bracket=(0, 1), args=(array, index))
            array[index] = max(best.x, 0)
        multipliers += penalty * s * residuals()
        primal, _ = blocks.update(penalty)
        np.testing.assert_array_equal(held, w)
        found = np.vstack((*blocks.multiplier, blocks.bridge_multiplier))
        np.testing.assert_allclose(found, multipliers, atol=1e-5)
        assert primal == pytest.approx(np.linalg.norm(residuals()), abs=1e-4)
    assert np.abs(multipliers[-2:]).max() > 0.01


def test_deflection_mixes_the_two_strategies():
    for g, v in np.random.default_rng(0).normal(size=(50, 2, 3)):
        beta = max(-g @ v / np.linalg.norm(g) / np.linalg.norm(v), 0)
        average, modified = np.linalg.norm(g) / np.linalg.norm(v), max(-(g @ v) / (2 - beta) / (v @ v), 0)
        assert _deflection(g @ g, g @ v, v @ v) == pytest.approx((1 - beta) * modified + beta * average)


def test_path_breaks_exact_halves_alike_in_every_frame():
    component = complete(np.ones((8, 2, 2)), np.ones(7))
    first, *_, last = follow_path(component, np.full((8, 4), 0.5), 10)
    assert_feasible(first.reshape(8, 2, 2))
    assert_feasible(last.reshape(8, 2, 2))
    assert component.net_gain(last) == 16


def nearest_by_slsqp(point, p, start):
    """In the variables y = |x|**p the ball is a simplex, and the distance is smooth."""
    found = minimize(
        lambda y: ((np.abs(y) ** (1 / p) - np.abs(point)) ** 2).sum(),
        np.abs(start) ** p,
        method="SLSQP",
        bounds=[(0, 1)] * len(point),
        constraints={"type": "ineq", "fun": lambda y: 1 - y.sum()},
        options={"ftol": 1e-14, "maxiter": 500},
    )
    return np.sign(point) * (np.abs(found.x) / max(found.x.sum(), 1)) ** (1 / p)


@pytest.mark.parametrize("p", [1.0, 0.9, 0.7, 0.5, 0.3, 0.1])
def test_projection_against_slsqp(p):
    rng, as_near = np.random.default_rng(0), 0
    for _ in range(40):
        point = rng.uniform(-1.2, 1.2, rng.integers(2, 7))
        ours = project(point, p, 1e-10, 10_000)
        distance = np.linalg.norm(ours - point)
        assert (np.abs(ours) ** p).sum() <= 1 + 1e-9
        assert (ours * point >= 0).all()
        # No descent from our point, and for the convex ball none from anywhere.
        assert distance <= np.linalg.norm(nearest_by_slsqp(point, p, ours) - point) + 1e-6
        others = [nearest_by_slsqp(point, p, rng.dirichlet(np.ones(len(point))) ** (1 / p)) for _ in range(5)]
        as_near += distance <= min(np.linalg.norm(other - point) for other in others) + 1e-6
    assert as_near >= (40 if p == 1 else 36)


def test_projection_keeps_inner_points_zeros_and_ties():
    inner = np.array([0.1, -0.2, 0.0])
    np.testing.assert_array_equal(project(inner, 0.5, 1e-10, 100), inner)
    np.testing.assert_allclose(project(np.array([0.5, 0.0, -0.5]), 0.5, 1e-10, 100), [0.25, 0, -0.25])
