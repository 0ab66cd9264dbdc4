"""Small scenes per call, and the memory of 300,000 one-frame tracks, each beside a released tree's figure."""

from __future__ import annotations

import math
import statistics
import time
from functools import partial
from typing import Any

import numpy as np
from common import print_table
from released import Figures, both, released_tree

from tgospa_eval import Trajectories, forgetting_weights, tgospa

FORGETTING = dict(zip(("time_weights", "switch_weights"), forgetting_weights(50, 0.95), strict=True))
# Tracks, frames, the side of the square that they pass halfway, noise, and options over c=10, p=2, gamma=1.
SMALL: dict[str, tuple[int, int, float, float, dict[str, Any]]] = {
    "4 × 50, apart": (4, 50, 100, 1, {}),
    "4 × 50, meeting": (4, 50, 3, 1, {}),
    "4 × 50, noisy": (4, 50, 10, 3, {}),
    "4 × 50, p=1, gamma=10": (4, 50, 3, 1, {"p": 1, "gamma": 10}),
    "4 × 50, gamma=0": (4, 50, 3, 1, {"gamma": 0}),
    "4 × 50, gamma=inf": (4, 50, 3, 1, {"gamma": math.inf}),
    "4 × 50, forgetting": (4, 50, 3, 1, FORGETTING),
    "2 × 10": (2, 10, 100, 1, {}),
    "8 × 50, meeting": (8, 50, 3, 1, {}),
    "10 × 100, apart": (10, 100, 100, 1, {}),
}
SEEDS = 40
MANY = 300_000


def small_scene(seed: int, tracks: int, frames: int, side: float, noise: float) -> tuple[Any, Any]:
    """The estimate has a swap, a fragment, a false track and 10% misses."""
    rng = np.random.default_rng(seed)
    steps = np.arange(frames)[:, None, None] - frames / 2
    truth = rng.uniform(0, side, (tracks, 2)) + steps * rng.normal(0, 1, (tracks, 2))
    truth += np.cumsum(rng.normal(0, 0.3, truth.shape), axis=0)
    estimate = np.full((frames, tracks + 2, 2), np.nan)
    estimate[:, :tracks] = truth + rng.normal(0, noise, truth.shape)
    swap, fragment, false = rng.integers(frames, size=3)
    for frame, two in ((swap, [0, 1]), (fragment, [tracks - 1, tracks])):
        estimate[frame:, two] = estimate[frame:, two[::-1]]
    estimate[false : false + 5, -1] = rng.uniform(0, side, 2)
    estimate[rng.random(estimate.shape[:2]) < 0.1] = np.nan
    return truth, estimate


def small() -> Figures:
    figures = {}
    for name, (*shape, options) in SMALL.items():
        score = partial(tgospa, **{"c": 10, "p": 2, "gamma": 1} | options)
        tensors = [small_scene(seed, *shape) for seed in range(SEEDS)]
        results = [score(*scene) for scene in tensors]
        assert all(result.status == "optimal" for result in results)
        figures[f"{name} cost"] = sum(result.cost for result in results)
        sets = [[Trajectories.from_tensor(side) for side in scene] for scene in tensors]
        for form, scenes in (("tensors", tensors), ("Trajectories", sets)):
            passes = []  # one alone is over in 10 ms, too soon to be timed well
            for _ in range(9):
                started = time.process_time()
                for scene in scenes:
                    score(*scene)
                passes.append(time.process_time() - started)
            figures[f"{name} {form}"] = statistics.median(passes) / SEEDS * 1e6
    return figures


def many(count: int, per_frame: int, gamma: float) -> Figures:
    """Every detection of either side is a track of its own, with about 1.3 of the other side's within c."""
    rng = np.random.default_rng(0)
    ids, places = np.arange(count), rng.uniform(0, 3 * per_frame**0.5, (count, 2))
    truth = Trajectories(ids // per_frame, ids, places)
    estimate = Trajectories(ids // per_frame, ids, places + rng.normal(0, 0.3, places.shape))
    started = time.process_time()
    result = tgospa(truth, estimate, c=1, p=2, gamma=gamma)
    assert result.status == "optimal"
    return {"seconds": time.process_time() - started, "cost": result.cost}


MANY_CASES = {"100 a frame": (100, 1), "1 a frame": (1, 1), "100 a frame, gamma=0": (100, 0)}
MEASURES = {"small": small, "idle": partial(many, 1000, 1, 1)} | {
    name: partial(many, MANY, *case) for name, case in MANY_CASES.items()
}


def main() -> None:
    released = released_tree(__doc__, MEASURES)
    now, before = both("small", released, 5)
    rows = []
    for name in SMALL:
        assert math.isclose(now[f"{name} cost"], before[f"{name} cost"], rel_tol=1e-8), name
        times = [(now[f"{name} {form}"], before[f"{name} {form}"]) for form in ("tensors", "Trajectories")]
        rows.append([name, *(cell for new, old in times for cell in (round(new), round(old), old / new))])
    print_table(
        ["Tracks × frames", "Tensors (µs)", "Released", "Gain", "Trajectories (µs)", "Released", "Gain"], rows
    )

    print()
    idle = both(
        "idle", released, 3
    )  # a process that has loaded the compiled code; the median has not compiled
    rows = []
    for name in MANY_CASES:
        now, before = both(name, released, 3)
        assert math.isclose(now["cost"], before["cost"], rel_tol=1e-8), name
        memory = [
            round(figures["peak"] - rest["peak"]) for figures, rest in zip((now, before), idle, strict=True)
        ]
        rows.append([name, *memory, now["seconds"], before["seconds"]])
    print_table([f"{MANY:,} one-frame tracks", "MB above idle", "Released", "Seconds", "Released"], rows)


if __name__ == "__main__":
    main()
