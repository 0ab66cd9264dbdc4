"""Sinkhorn, stopped at a proven gap, against the dense programme in CLP: both times, and the true error.

Times are CPU seconds. Sinkhorn's is the median of three whole calls of `tgospa`; CLP's is one solve, and
leaves out building its matrices.
"""

from __future__ import annotations

import argparse
import importlib.util
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from common import print_table
from solver_baselines import dense_programme, in_clp
from solvers import crowd, percent

from tgospa_eval.solvers import Sinkhorn


def clocked(job: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return job(), time.process_time() - started


def measure(tracks: int, frames: int, seed: int, solver: Sinkhorn) -> list[object]:
    case = crowd(frames, tracks, seed)
    programme = dense_programme(case.truth, case.estimate, **case.options)
    optimum, dense = clocked(partial(in_clp, programme))
    if abs(case.optimum() / optimum - 1) > 1e-7:
        sys.exit(f"CLP gives {optimum}, but auto gives {case.optimum()}")
    runs = [clocked(partial(case.solve, solver)) for _ in range(3)]
    result, seconds = runs[0][0], statistics.median(seconds for _, seconds in runs)
    errors = percent(result.value / optimum - 1), percent(result.gap)
    return [f"{tracks} × {frames}", seed, dense, seconds, f"{dense / seconds:.0f}", *errors, result.status]


def size(text: str) -> tuple[int, int]:
    tracks, frames = map(int, text.split("x"))
    return tracks, frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=size, default=[(80, 25), (30, 400)], metavar="TRACKSxFRAMES")
    parser.add_argument("--seeds", type=int, default=1, help="scenes of each size")
    parser.add_argument("--gap", type=float, default=0.01)
    arguments = parser.parse_args()
    if not all(importlib.util.find_spec(name) for name in ("cylp", "pytest")):
        sys.exit("This benchmark needs the extras: pip install -e '.[benchmark,test]'")
    solver = Sinkhorn(gap=arguments.gap)
    measure(20, 25, 0, solver)  # loads CLP and the compiled code
    print_table(
        ["Tracks × frames", "Seed", "CLP, s", "Sinkhorn, s", "Ratio", "True error", "Proven gap", "Status"],
        (measure(*shape, seed, solver) for shape in arguments.sizes for seed in range(arguments.seeds)),
    )


if __name__ == "__main__":
    main()
