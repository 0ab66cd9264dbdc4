"""The five published methods through `tgospa`: true bounds, accuracy, options and limits."""

import _thread
import math
import pickle
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from support.data import crowd_cases, small_cases, thesis_cases
from support.instances import EFFORT, fractional_instance, noisy_crowd, random_instance
from support.reference import brute_force_cost, dense_cost
from support.walkers import walker_scenes, walkers
from tgospa_eval import forgetting_weights, tgospa
from tgospa_eval.solvers import ADMM, Heuristic, Sinkhorn, SolutionPath, Subgradient, _base
from tgospa_eval.solvers._published import component

SOLVERS = [Sinkhorn(), Subgradient(), ADMM(), Heuristic(), SolutionPath()]
NAMES = [solver.name for solver in SOLVERS]
BRIEF = [
    Sinkhorn(max_iterations=25),
    Subgradient(max_iterations=25),
    ADMM(max_iterations=25, bridges=2),
    Heuristic(),
    SolutionPath(start_iterations=25, stages=3),
]
VARIANTS = [
    Sinkhorn(eta=1e-4, tolerance=1e-4),
    Sinkhorn(eta=1e-12, max_iterations=3),
    Sinkhorn(max_iterations=1),
    Sinkhorn(gap=0.01),
    Sinkhorn(gap=0, max_iterations=1),
    Subgradient(max_iterations=2),
    ADMM(bridges=3),
    ADMM(penalty=20, adaptive=True),
    Heuristic(max_iterations=1),
    SolutionPath(start_iterations=1, stages=1),
]


def assert_encloses(result, cost):
    lower, upper = (bound**result.parameters.p for bound in (result.lower_bound, result.upper_bound))
    assert lower <= cost * (1 + 1e-8) + 1e-11
    assert cost <= upper * (1 + 1e-8) + 1e-11
    assert result.value == result.upper_bound
    if result.status == "optimal":
        assert result.cost == pytest.approx(cost, rel=1e-8, abs=1e-11)


@cache
def solved_instance(seed):
    truth, estimate, options = random_instance(seed, weighted=seed % 4 > 1, max_frames=9 if seed % 5 else 25)
    return truth, estimate, options, dense_cost(truth, estimate, **options)


@cache
def instance_set(name):
    if name == "walkers":
        return [("", *scene, tgospa(*scene[:2], **scene[2]).value) for scene in walker_scenes()]
    if name == "thesis":
        return list(thesis_cases())
    return [case for case in crowd_cases() if case[0].startswith(name)]


@cache
def errors(solver, name):
    """Each instance's relative error of the value, and of the lower bound."""
    found = []
    for _, truth, estimate, options, value in instance_set(name):
        result = tgospa(truth, estimate, solver=solver, **options)
        assert_encloses(result, value ** options["p"])
        found.append((result.value / value - 1, 1 - result.lower_bound / value))
    return np.array(found).T


@pytest.mark.parametrize("solver", SOLVERS + VARIANTS, ids=repr)
def test_bounds_enclose_the_dense_programme(solver):
    for seed in range(20 * EFFORT):
        truth, estimate, options, cost = solved_instance(seed)
        result = tgospa(truth, estimate, solver=solver, **options)
        assert_encloses(result, cost)
        assert result.solver == solver.name


@pytest.mark.parametrize("solver", SOLVERS, ids=NAMES)
@pytest.mark.parametrize("gamma", [1e-7, 1e9])
def test_extreme_switch_prices(solver, gamma):
    for seed in range(20):
        truth, estimate, options = random_instance(seed, weighted=seed % 4 > 1, max_tracks=3)
        options["gamma"] = gamma
        result = tgospa(truth, estimate, solver=solver, **options)
        assert_encloses(result, brute_force_cost(truth, estimate, **options))


@pytest.mark.parametrize("solver", ["sinkhorn", "subgradient", "solution-path"])
def test_weights_and_rho_are_optimised_not_only_priced(solver):
    truth, estimate, options = noisy_crowd(2, 30, 4, side=0.3)
    options["time_weights"], _ = forgetting_weights(30, 0.9)
    options.update(switch_weights=np.tile([0.0, 3.0, 1.0], 10)[1:], rho=0.3)
    result = tgospa(truth, estimate, solver=solver, **options)
    assert result.cost == pytest.approx(dense_cost(truth, estimate, **options), rel=1e-3)


@pytest.mark.parametrize("solver", NAMES)
def test_switch_takes_the_cheapest_step_while_the_component_is_absent(solver):
    truth, estimate = np.full((6, 2, 1), np.nan), np.full((6, 3, 1), np.nan)
    truth[[0, 5], 0], estimate[0, 0], estimate[5, 1] = 0, 0, 0
    truth[:, 1] = estimate[:, 2] = 100
    result = tgospa(truth, estimate, c=10, p=1, gamma=1, switch_weights=[4, 3, 0.5, 2, 5], solver=solver)
    assert (result.cost, result.num_switches) == (0.5, 1)


@pytest.mark.parametrize("solver", NAMES)
def test_small_cases(solver):
    for _, truth, estimate, options, values in small_cases():
        result = tgospa(truth, estimate, solver=solver, **options)
        assert_encloses(result, values["relaxed"] ** options["p"])
        assert not result.integral or result.value >= values["integer"] * (1 - 1e-8)


@pytest.mark.parametrize("name", ["thesis", "crowd", "walkers"])
@pytest.mark.parametrize(
    ("solver", "most"), [("sinkhorn", 0.001), ("subgradient", 0.001), ("solution-path", 0.005)]
)
def test_mean_error(solver, most, name):
    assert errors(solver, name)[0].mean() <= most


@pytest.mark.parametrize(("solver", "most"), [("admm", 0.01), (ADMM(bridges=5), 0.01), ("heuristic", 0.12)])
def test_mean_error_on_walkers(solver, most):
    assert errors(solver, "walkers")[0].mean() <= most


def test_admm_improves_on_the_heuristic_in_crowds():
    assert (errors("admm", "crowd")[0] < errors("heuristic", "crowd")[0] / 2).all()


@pytest.mark.parametrize("solver", NAMES)
def test_noisy_crowds_with_a_fractional_optimum(solver):
    assert errors(solver, "noisy")[0].max() <= {"heuristic": 0.7, "admm": 0.05}.get(solver, 0.005)


def test_results_of_the_thesis():
    assert (errors("heuristic", "thesis")[0] < 1e-8).sum() >= 17
    assert errors("admm", "thesis")[0].max() <= 0.00175
    assert errors("subgradient", "thesis")[1].max() <= 0.002


def test_fractional_optimum():
    truth, estimate, options = fractional_instance()
    relaxed, integer = dense_cost(truth, estimate, **options), brute_force_cost(truth, estimate, **options)
    entropic, path = (tgospa(truth, estimate, solver=s, **options) for s in ("sinkhorn", "solution-path"))
    assert entropic.cost == pytest.approx(relaxed, rel=1e-3)
    assert not entropic.integral
    assert (path.cost, path.integral, path.status) == (pytest.approx(integer), True, "approximate")
    assert path.lower_bound == pytest.approx(relaxed, rel=1e-3)


def test_the_papers_epsilon_and_stopping_rule():
    truth, estimate, options = walkers(1, 25, 10)
    optimum, lengths = tgospa(truth, estimate, **options).value, []
    for tolerance in (1e-2, 1e-4):
        seen, solver = [], Sinkhorn(eta=1e-4, tolerance=tolerance, max_iterations=10**6)
        result = tgospa(truth, estimate, solver=solver, callback=seen.append, **options)
        lengths.append(len(seen))
    assert lengths[0] < lengths[1] < 10**5
    assert result.value <= 1.01 * optimum
    assert tgospa(truth, estimate, solver=Sinkhorn(eta=1e-2), **options).lower_bound < result.lower_bound


@pytest.mark.parametrize("gap", [0.1, 0.01])
def test_a_stated_gap_bounds_the_true_error(gap):
    for seed in range(40):
        truth, estimate, options, cost = solved_instance(seed)
        result = tgospa(truth, estimate, solver=Sinkhorn(gap=gap), **options)
        assert_encloses(result, cost)
        assert result.cost <= cost * (1 + gap) + 1e-11
        assert result.gap <= gap


def test_a_stated_gap_stops_as_soon_as_the_whole_problem_meets_it():
    parts = [noisy_crowd(seed, 15, 8, side=0.3) for seed in (4, 5)]
    truth, estimate = (np.concatenate([parts[0][side], parts[1][side] + 50], axis=1) for side in (0, 1))
    options, lengths = parts[0][2] | {"p": 1}, []
    for gap in (0.05, 0.002):
        seen = []
        result = tgospa(truth, estimate, solver=Sinkhorn(gap=gap), callback=seen.append, **options)
        met = [step.upper_bound <= (1 + gap) * step.lower_bound for step in seen[:-1]]
        assert met == [False] * (len(met) - 1) + [True]
        assert result.status == "approximate"
        lengths.append(len(met))
    assert lengths[0] < lengths[1] < 200


def test_one_percent_takes_a_few_sweeps_among_packed_walkers():
    for seed in range(3):
        seen, (truth, estimate, _) = [], walkers(seed, 25, 30, side=1.0)
        tgospa(truth, estimate, c=0.25, p=1, gamma=1, solver=Sinkhorn(gap=0.01), callback=seen.append)
        assert len(seen) <= 10


@pytest.mark.parametrize("solver", NAMES)
@pytest.mark.parametrize("p", [1, 2])
def test_defaults_do_not_depend_on_units(solver, p):
    truth, estimate, options = noisy_crowd(3, 20, 8, side=0.4)
    traces = []
    for unit in (1.0, 2.0**-20, 2.0**20):  # powers of two change no rounding, so all iterates agree
        seen, scaled = [], {"c": options["c"] * unit, "gamma": options["gamma"] * unit, "p": p}
        tgospa(truth * unit, estimate * unit, solver=solver, callback=seen.append, **scaled)
        traces.append(np.array([(step.lower_bound, step.upper_bound) for step in seen]) / unit)
    np.testing.assert_allclose(traces[1], traces[0], rtol=1e-12)
    np.testing.assert_allclose(traces[2], traces[0], rtol=1e-12)


@pytest.mark.parametrize("solver", NAMES)
def test_callback_sees_true_bounds_of_the_whole_problem(solver):
    parts = [noisy_crowd(seed, 15, 5, side=0.3) for seed in (4, 5)]
    truth, estimate = (np.concatenate([parts[0][side], parts[1][side] + 50], axis=1) for side in (0, 1))
    options, seen = parts[0][2], []
    result = tgospa(truth, estimate, solver=solver, callback=seen.append, **options)
    cost = dense_cost(truth, estimate, **options)
    assert len(seen) > 3
    assert all(step.lower_bound - 1e-9 <= cost <= step.upper_bound + 1e-9 for step in seen)
    assert all(a.lower_bound <= b.lower_bound and a.upper_bound >= b.upper_bound for a, b in pairwise(seen))
    assert seen[0].upper_bound > seen[-2].upper_bound == pytest.approx(result.value)
    assert tgospa(truth, estimate, solver=solver, **options).value == result.value


@pytest.mark.parametrize("solver", NAMES)
def test_no_time_at_all(solver):
    truth, estimate, options = noisy_crowd(4, 15, 5, side=0.3)
    result = tgospa(truth, estimate, solver=solver, time_limit=0, **options)
    assert_encloses(result, dense_cost(truth, estimate, **options))
    assert result.status == "approximate"
    assert result.lower_bound > 0


@pytest.mark.parametrize("solver", BRIEF, ids=NAMES)
def test_time_may_run_out_between_any_two_compiled_calls(monkeypatch, solver):
    truth, estimate, options = noisy_crowd(4, 12, 5, side=0.3)
    cost, whole = dense_cost(truth, estimate, **options), tgospa(truth, estimate, solver=solver, **options)
    monkeypatch.setattr(component, "_BLOCK_CELLS", 100)
    values = []
    for checks in [*range(60), *range(60, 1000, 37), 10**5]:
        answers = iter([False] * checks)
        monkeypatch.setattr(_base.Control, "expired", lambda _, answers=answers: next(answers, True))
        result = tgospa(truth, estimate, solver=solver, **options)
        assert_encloses(result, cost)
        assert result.integral or solver.name == "sinkhorn"
        values.append(result.value)
    assert values[0] == pytest.approx(whole.baseline)
    assert values[59] < values[0]
    assert values[-1] == pytest.approx(whole.value)


@pytest.mark.parametrize("solver", NAMES)
def test_ctrl_c_ends_the_solve(solver):
    truth, estimate, options = noisy_crowd(4, 15, 5, side=0.3)
    seen = []

    def press(progress):
        seen.append(progress)
        _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        tgospa(truth, estimate, solver=solver, callback=press, **options)
    assert len(seen) == 1


def peak_bytes(run):
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def fragmented(frames):
    """Two truths, and an estimate that changes its id every ten frames: many cells, few edges."""
    truth, estimate = np.zeros((frames, 2, 1)), np.full((frames, frames // 10, 1), np.nan)
    truth[:, 1] = 1
    estimate[np.arange(frames), np.arange(frames) // 10, 0] = np.random.default_rng(0).random(frames)
    return truth, estimate, {"c": 2, "p": 1, "gamma": 1}


@pytest.mark.parametrize("solver", BRIEF, ids=NAMES)
def test_memory_limit_is_checked_first_and_then_kept(solver):
    truth, estimate, options = fragmented(1000)
    cells = 1000 * (200 + 2 + 100 + 1)
    needed = solver._bytes_per_cell * cells

    def solve(limit):
        return tgospa(truth, estimate, solver=replace(solver, memory_limit=limit), **options)

    def refuse():
        with pytest.raises(ValueError, match=f"'{solver.name}' needs {needed:,} bytes.*use solver 'auto'"):
            solve(needed - 1)

    assert_encloses(solve(needed), tgospa(truth, estimate, **options).cost)
    assert peak_bytes(refuse) < 8 * 1000 * 200 < peak_bytes(lambda: solve(needed)) <= needed


@pytest.mark.parametrize("solver", SOLVERS, ids=NAMES)
def test_memory_is_counted_per_component(solver):
    truth = np.broadcast_to(10.0 * np.arange(100)[:, None], (20, 100, 1))
    one_tensor = 8 * 20 * 100 * 100
    result = tgospa(truth, truth + 0.25, c=1, p=1, gamma=1, solver=replace(solver, memory_limit=one_tensor))
    assert (result.cost, result.status) == (500, "optimal")


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (Sinkhorn, {"max_iterations": 0}),
        (Sinkhorn, {"eta": 0}),
        (Sinkhorn, {"gap": -0.01}),
        (Sinkhorn, {"gap": "1%"}),
        (Sinkhorn, {"eta": math.inf}),
        (Sinkhorn, {"tolerance": 1e-4}),
        (Sinkhorn, {"tolerance": -1, "eta": 1e-4}),
        (Subgradient, {"max_iterations": 2.5}),
        (Subgradient, {"memory_limit": math.nan}),
        (ADMM, {"max_iterations": None}),
        (ADMM, {"penalty": 0}),
        (ADMM, {"bridges": True}),
        (ADMM, {"adaptive": "yes"}),
        (Heuristic, {"max_iterations": -1}),
        (Heuristic, {"memory_limit": "2 GB"}),
        (SolutionPath, {"stages": 0}),
        (SolutionPath, {"start_iterations": 0}),
    ],
)
def test_bad_options_are_refused_by_name(kind, options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} "):
        kind(**options)


def test_solver_objects_can_be_sent_to_other_processes():
    assert pickle.loads(pickle.dumps(VARIANTS)) == VARIANTS


def test_no_answer_comes_from_the_exact_solvers():
    script = f"""
import sys
import numpy as np
from tgospa_eval import tgospa
assert not {{"numba", "scipy"}} & set(sys.modules)
truth, estimate = np.random.default_rng(0).random((2, 10, 4, 1))
for solver in {NAMES}:
    tgospa(truth, estimate, c=0.5, p=1, gamma=0.2, solver=solver)
exact = ("highspy", "scipy.optimize", "_descent_kernels", "_dual_kernels", "_segment_kernels")
print([name for name in sys.modules if name.endswith(exact)])
"""
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert finished.stdout.strip() == "[]"
