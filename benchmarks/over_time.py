"""`over_time` on 100 runs of 100 steps with four targets, against one solve per step.

The scene is the usual hard one: the four targets meet halfway. The baselines are timed on the first
SAMPLE runs (an argument; 2 by default), scaled to all of them, and must give the same curve there.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from common import print_table
from scipy import sparse
from scipy.optimize import linprog

from tgospa_eval import over_time, tgospa

RUNS, STEPS, TARGETS = 100, 100, 4
C, P, GAMMA = 10.0, 2.0, 1.0


def make_truth(rng: np.random.Generator) -> np.ndarray:
    velocity = rng.normal(0, 1, (1, TARGETS, 2)) + np.cumsum(rng.normal(0, 0.1, (STEPS, TARGETS, 2)), axis=0)
    truth = np.cumsum(velocity, axis=0)
    truth += rng.normal(0, 0.3, (TARGETS, 2)) - truth[STEPS // 2]
    truth[STEPS // 2 + 1 :, 0] = np.nan
    return truth


def make_estimate(truth: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Noisy, late to start, confused where the targets meet, and with two short false tracks."""
    estimate = np.full((STEPS, TARGETS + 2, 2), np.nan)
    estimate[:, :TARGETS] = truth + rng.normal(0, 0.7, truth.shape)
    estimate[STEPS // 2 :, :TARGETS] = estimate[STEPS // 2 :, rng.permutation(TARGETS)]
    for track in range(TARGETS):
        estimate[: rng.integers(4), track] = np.nan
    for track in (TARGETS, TARGETS + 1):
        start = rng.integers(STEPS - 5)
        estimate[start : start + 5, track] = rng.uniform(-40, 40, 2)
    return estimate


def revised(estimate: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    return [estimate[:k] + rng.normal(0, 0.1, estimate[:k].shape) for k in range(1, STEPS + 1)]


def dense_cost(truth: np.ndarray, estimate: np.ndarray) -> float:
    """The programme as published, with a dummy row and column; built without loops, and solved by HiGHS."""
    sides = [side[:, ~np.isnan(side).all(axis=(0, 2)), :] for side in (truth, estimate)]
    (frames, m, _), n = sides[0].shape, sides[1].shape[1]
    first, second = (np.pad(side, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan) for side in sides)
    distance = np.linalg.norm(first[:, :, None] - second[:, None], axis=3)
    alone = np.isnan(first[:, :, None, 0]) != np.isnan(second[:, None, :, 0])
    costs = np.where(np.isnan(distance), alone * C**P / 2, np.minimum(distance, C) ** P).ravel()
    rows, columns = sparse.eye(m, m + 1), sparse.eye(n, n + 1)
    sums = sparse.vstack([sparse.kron(rows, np.ones((1, n + 1))), sparse.kron(np.ones((1, m + 1)), columns)])
    steps = sparse.eye(frames - 1, frames, 1) - sparse.eye(frames - 1, frames)
    change, count = sparse.kron(steps, sparse.kron(rows, columns)), (frames - 1) * m * n
    equal = sparse.hstack(
        [sparse.kron(sparse.eye(frames), sums), sparse.coo_matrix((frames * (m + n), count))]
    )
    below = sparse.bmat([[change, -sparse.eye(count)], [-change, -sparse.eye(count)]])
    objective = np.append(costs, np.full(count, GAMMA**P / 2))
    return linprog(objective, below, np.zeros(2 * count), equal, np.ones(equal.shape[0])).fun


def one_call(truth: np.ndarray, estimate: np.ndarray) -> float:
    return tgospa(truth, estimate, c=C, p=P, gamma=GAMMA).cost


def per_step(cost: Callable[..., float], truth: np.ndarray, runs: list[Any]) -> np.ndarray:
    steps = range(1, STEPS + 1)
    costs = [
        [cost(truth[:k], run[k - 1] if isinstance(run, list) else run[:k]) / k for k in steps] for run in runs
    ]
    return np.mean(costs, axis=0) ** (1 / P)


def timed(job: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return job(), time.process_time() - started


def rows(sample: int) -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    truth = make_truth(rng)
    cut = [make_estimate(truth, rng) for _ in range(RUNS)]
    score = partial(over_time, truth, c=C, p=P, gamma=GAMMA)
    score(cut)  # loads the compiled code, some of which only a few runs need
    for name, runs in (("one set, cut", cut), ("a set per step", [revised(run, rng) for run in cut])):
        expected = score(runs[:sample]).value
        curve, seconds = timed(partial(score, runs))
        assert curve.status == "optimal"
        row: list[object] = [name, seconds]
        for cost in (one_call, dense_cost):
            values, taken = timed(partial(per_step, cost, truth, runs[:sample]))
            np.testing.assert_allclose(values, expected, rtol=1e-7)
            row += [taken * RUNS / sample, taken * RUNS / sample / seconds]
        yield row


if __name__ == "__main__":
    sample = int(sys.argv[1]) if len(sys.argv) > 1 else 2
    print(f"CPU seconds for {RUNS} runs; the baselines are scaled from {sample}.\n")
    print_table(
        ["Run", "over_time", "tgospa per step", "Ratio", "Dense programme per step", "Ratio"], rows(sample)
    )
