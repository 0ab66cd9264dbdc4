"""Time limits, progress and Ctrl-C for the exact solvers."""

import contextlib
import itertools
import math
import signal
import subprocess
import sys
import threading
import types
from pathlib import Path

import highspy
import pytest

from support.instances import fractional_instance, noisy_crowd
from support.reference import brute_force_cost
from tgospa_eval import _solve, forgetting_weights, tgospa
from tgospa_eval.solvers._base import Control
from tgospa_eval.solvers._exact import auto, highs, milp


@pytest.fixture(params=["plain", "weighted", "primal-dual", "weighted primal-dual", "crowd"])
def crowd(request, monkeypatch):
    """An instance that descent does not solve, and the path that takes it from there."""
    truth, estimate, options = noisy_crowd(4, 20, 16 if request.param == "plain" else 10, side=0.5)
    if "weighted" in request.param:
        options["time_weights"], options["switch_weights"] = forgetting_weights(20, 0.97)
    if "primal-dual" in request.param:
        monkeypatch.setattr(auto, "_ROUNDS", ())
        monkeypatch.setattr(auto, "_LARGE_PROGRAMME", 0)
    if request.param == "crowd":
        monkeypatch.setattr(auto, "_CROWD", 0)
        monkeypatch.setattr(auto, "_CROWD_PER_ROW", 0)
        options |= {"c": 1, "p": 2}
    return truth, estimate, options


@pytest.mark.parametrize("solver", ["auto", "lp", "milp"])
def test_bounds_hold_wherever_time_runs_out(monkeypatch, crowd, solver):
    truth, estimate, options = crowd
    optimum = tgospa(truth, estimate, solver=solver, **options).value
    statuses = []
    for looks in (0, 1, 2, 4, 6, 9, 12, 16, 24, 32, 48, 10_000):
        clock = itertools.count()
        monkeypatch.setattr(
            Control, "remaining", lambda _, clock=clock, looks=looks: 60.0 * (next(clock) < looks)
        )
        result = tgospa(truth, estimate, solver=solver, **options)
        assert result.lower_bound <= optimum * (1 + 1e-12)
        assert optimum <= result.value * (1 + 1e-12)
        assert (result.status == "optimal") == (result.gap <= 1e-9)
        assert result.score > 0
        assert result.integral or solver != "milp"
        statuses.append(result.status)
    assert (statuses[0], statuses[-1]) == ("approximate", "optimal")


@pytest.mark.parametrize("solver", ["auto", "milp"])
def test_progress_closes_in_on_the_value(crowd, solver):
    truth, estimate, options = crowd
    seen = []
    result = tgospa(truth, estimate, solver=solver, callback=seen.append, **options)
    lower, upper = [step.lower_bound for step in seen], [step.upper_bound for step in seen]
    assert [step.iteration for step in seen] == list(range(1, len(seen) + 1))
    assert (lower, upper) == (sorted(lower), sorted(upper, reverse=True))
    assert lower[0] < lower[-1] == pytest.approx(result.value) == upper[-1]


@pytest.mark.parametrize("solver", ["auto", "milp", "heuristic"])
def test_the_pulse_keeps_true_bounds_and_the_result(monkeypatch, crowd, solver):
    truth, estimate, options = crowd
    unwatched, seen = tgospa(truth, estimate, solver=solver, **options), {}
    for seconds in (math.inf, 0):
        monkeypatch.setattr(_solve, "_PULSE_SECONDS", seconds)
        seen[seconds] = []
        result = tgospa(truth, estimate, solver=solver, callback=seen[seconds].append, **options)
        assert result.to_dict() == unwatched.to_dict()
    assert len(seen[0]) > len(seen[math.inf])
    for step in seen[0]:
        assert step.lower_bound <= result.value * (1 + 1e-12)
        assert result.lower_bound <= step.upper_bound * (1 + 1e-12) < math.inf


def test_the_pulse_goes_on_while_highs_runs(monkeypatch):
    run, running, heard = highspy.Highs.run, threading.Event(), threading.Event()

    def held_run(model):
        running.set()
        assert heard.wait(20)
        run(model)

    monkeypatch.setattr(highs, "_QUICK_COLUMNS", 0)
    monkeypatch.setattr(_solve, "_PULSE_SECONDS", 0)
    monkeypatch.setattr(highspy.Highs, "run", held_run)
    truth, estimate, options = noisy_crowd(0, 10, 4)
    result = tgospa(
        truth, estimate, solver="lp", callback=lambda _: running.is_set() and heard.set(), **options
    )
    assert result.status == "optimal"


@pytest.mark.parametrize("fails", [False, True])
def test_a_thread_dismisses_the_workers_of_highs_before_it_ends(monkeypatch, fails):
    """The deadlock itself needs Windows. This holds the order of calls that highspy uses to avoid it."""
    name = (
        "resetThreadScheduler" if hasattr(highspy.Highs, "resetThreadScheduler") else "resetGlobalScheduler"
    )
    run, reset, calls = highspy.Highs.run, getattr(highspy.Highs, name), []

    def noted_run(model):
        calls.append(("run", threading.current_thread()))
        run(model)
        if fails:
            raise MemoryError

    def noted_reset(blocking):
        calls.append((f"reset({blocking})", threading.current_thread()))
        reset(blocking)

    monkeypatch.setattr(highs, "_QUICK_COLUMNS", 0)
    monkeypatch.setattr(highspy.Highs, "run", noted_run)
    monkeypatch.setattr(highspy.Highs, name, staticmethod(noted_reset))
    truth, estimate, options = noisy_crowd(0, 10, 4)
    with pytest.raises(MemoryError) if fails else contextlib.nullcontext():
        assert tgospa(truth, estimate, solver="lp", **options).status == "optimal"
    thread = calls[0][1]
    assert calls == [("run", thread), ("reset(False)", thread)]
    assert thread is not threading.current_thread()


_LONG_SOLVE = """
import highspy
from support.instances import fractional_instance, noisy_crowd
from support.reference import brute_force_cost
from tgospa_eval import tgospa

run = highspy.Highs.run
highspy.Highs.run = lambda highs: (print("solving", flush=True), run(highs))
truth, estimate, options = noisy_crowd(0, 150, 100)
try:
    tgospa(truth, estimate, solver="lp", **options)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_highs():
    """Left alone, this programme takes HiGHS many minutes."""
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + _LONG_SOLVE
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "interrupted\n"
            assert process.returncode == 0
        finally:
            process.kill()


@pytest.mark.parametrize("stalls_after_a_plan", [False, True])
def test_milp_does_not_wait_for_a_search_that_ignores_the_clock(monkeypatch, stalls_after_a_plan):
    truth, estimate, options = fractional_instance()
    optimum, release, run = brute_force_cost(truth, estimate, **options), threading.Event(), highspy.Highs.run
    clock, solve_integer, plans = [0.0], milp.solve_integer, []

    def stall(self):
        if not self.getLp().integrality_.count(highspy.HighsVarType.kInteger):
            return run(self)
        if stalls_after_a_plan:
            run(self)
        clock[0] = math.inf
        return release.wait(60)

    monkeypatch.setattr(highspy.Highs, "run", stall)
    monkeypatch.setattr(highs, "time", types.SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(
        milp, "solve_integer", lambda *given: plans.append(solve_integer(*given)) or plans[-1]
    )
    result = tgospa(truth, estimate, solver="milp", time_limit=600, **options)
    (search,) = [thread for thread in threading.enumerate() if thread.name == "HiGHS"]
    release.set()
    search.join()
    assert (result.status, result.integral, plans[0][0].any()) == ("approximate", True, stalls_after_a_plan)
    assert result.lower_bound**result.parameters.p <= optimum <= result.cost * (1 + 1e-12)
    assert not stalls_after_a_plan or result.cost == pytest.approx(optimum)
