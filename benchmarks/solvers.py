"""Every solver's error and time as tracks and frames grow, and its worst error on a set of instances.

Writes docs/solvers.png, and prints the table of docs/solvers.md. TGOSPA_DATA adds the instances that need it.
"""

from __future__ import annotations

import argparse
import importlib.util
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import print_table
from solver_baselines import dense_programme, in_clp, in_highs
from solver_chart import Point, draw

from tgospa_eval import tgospa
from tgospa_eval.solvers import Sinkhorn, Solver

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.walkers import walker_scenes, walkers  # noqa: E402

EXACT = ("auto", "lp", "milp")
PUBLISHED: dict[str, str | Solver] = {"Sinkhorn(gap=0.01)": Sinkhorn(gap=0.01)}
PUBLISHED |= {name: name for name in ("sinkhorn", "subgradient", "solution-path", "admm", "heuristic")}
# (frames, tracks) of each series
SERIES = {
    "tracks": [(25, tracks) for tracks in (10, 20, 40, 80)],
    "frames": [(frames, 30) for frames in (25, 100, 400)],
}
REPEAT_BELOW = 0.5  # seconds; a quicker run is timed three times


class Case(NamedTuple):
    truth: np.ndarray
    estimate: np.ndarray
    options: dict[str, Any]

    def solve(self, solver: str | Solver) -> Any:
        return tgospa(self.truth, self.estimate, solver=solver, **self.options)

    def value(self, solver: str | Solver) -> float:
        return self.solve(solver).value

    def optimum(self) -> float:
        result = self.solve("auto")
        if result.status != "optimal":
            sys.exit("solver auto did not prove its value")
        return result.value


def crowd(frames: int, tracks: int, seed: int = 0) -> Case:
    """Walkers packed into the unit square, with the Sinkhorn paper's c, p and gamma."""
    truth, estimate, _ = walkers(seed, frames, tracks, side=1.0)
    return Case(truth, estimate, {"c": 0.25, "p": 1, "gamma": 1})


def timed(job: Callable[[], float]) -> tuple[float, float]:
    seconds: list[float] = []
    while not seconds or (len(seconds) < 3 and seconds[0] < REPEAT_BELOW):
        started = time.process_time()
        value = job()
        seconds.append(time.process_time() - started)
    return value, statistics.median(seconds)


def measure(case: Case, size: int) -> dict[str, Point]:
    """CPU time. A solver's is a whole call of `tgospa`; a baseline's leaves out building its matrices."""
    jobs = {name: partial(case.value, PUBLISHED.get(name, name)) for name in (*EXACT, *PUBLISHED)}
    programme = dense_programme(case.truth, case.estimate, **case.options)
    baselines = {"Dense, HiGHS": in_highs, "Dense, CLP": in_clp}
    jobs.update({name: partial(solve, programme) for name, solve in baselines.items()})
    optimum, points = case.optimum(), {}
    for name, job in jobs.items():
        value, seconds = timed(job)
        if name not in PUBLISHED and abs(value / optimum - 1) > 1e-7:
            sys.exit(f"{name} gives {value}, but auto gives {optimum}")
        points[name] = Point(size, seconds, value / optimum - 1)
    return points


def percent(share: float) -> str:
    return "0" if abs(share) < 1e-8 else "<0.001%" if share < 1e-5 else f"{float(f'{100 * share:.2g}'):g}%"


def instances() -> Iterator[Case]:
    for truth, estimate, options in walker_scenes():
        yield from (Case(truth, estimate, options | {"gamma": gamma}) for gamma in (1, 10))
    if os.environ.get("TGOSPA_DATA"):
        from support.data import crowd_cases, thesis_cases

        yield from (Case(*case[1:4]) for case in (*thesis_cases(), *crowd_cases()))


def worst_errors() -> dict[str, list[str]]:
    """Each published solver's largest error of `value`, and of `lower_bound`."""
    cases = [*instances()]
    print(f"The errors are the worst of {len(cases)} instances.")
    optima, worst = np.array([case.optimum() for case in cases]), {}
    for name, solver in PUBLISHED.items():
        results = [case.solve(solver) for case in cases]
        found = np.array([(result.value, result.lower_bound) for result in results]).T
        worst[name] = [percent(error) for error in np.abs(found / optima - 1).max(axis=1)]
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", type=Path, default=ROOT / "docs" / "solvers.png")
    chart = parser.parse_args().chart
    if not all(importlib.util.find_spec(name) for name in ("cylp", "matplotlib", "pytest")):
        sys.exit("This benchmark needs the extras: pip install -e '.[benchmark,test]'")

    measure(crowd(25, 20), 0)  # loads the compiled code
    series: dict[str, dict[str, list[Point]]] = {}
    for axis, sizes in SERIES.items():
        measured = [measure(crowd(*size), size[axis == "tracks"]) for size in sizes]
        series[axis] = {name: [points[name] for points in measured] for name in measured[0]}
    titles = {"tracks": f"{SERIES['tracks'][0][0]} frames", "frames": f"{SERIES['frames'][0][1]} tracks"}
    draw(series, titles, chart)

    worst, rows = worst_errors(), []
    for name in series["tracks"]:
        seconds = [f"{float(f'{series[axis][name][-1].seconds:.2g}'):g}" for axis in SERIES]
        label = name if name.startswith("Dense") else f"`{name}`"
        rows.append([label, *seconds, *worst.get(name, ("", ""))])
    largest = [f"{sizes[-1][1]} × {sizes[-1][0]}, s" for sizes in SERIES.values()]
    print_table(["Solver", *largest, "Error of `value`", "Of `lower_bound`"], rows)


if __name__ == "__main__":
    main()
