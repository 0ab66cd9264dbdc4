"""`over_time` against its definition: one solve for each step of each run."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from support.instances import fractional_instance, noisy_crowd, random_tracks
from support.reference import dense_cost
from tgospa_eval import Trajectories, over_time, tgospa
from tgospa_eval._study import steps

PARTS = ("localisation", "missed", "false", "switching", "existence")
OPTIONS = {"c": 2, "p": 2, "gamma": 1}


def cut(tensor, k, mode="all"):
    alive = ~np.isnan(tensor[k - 1 :]).all(axis=(0, 2))
    return tensor[:k, alive] if mode == "alive" else tensor[:k]


def by_definition(truths, runs, mode, cost, p):
    costs = [
        [
            cost(cut(truth, k, mode), run[k - 1] if isinstance(run, list) else cut(run, k, mode)) / k
            for k in range(1, len(truth) + 1)
        ]
        for truth, run in zip(truths, runs, strict=True)
    ]
    return np.mean(costs, axis=0) ** (1 / p)


def study(seed):
    rng = np.random.default_rng(seed)
    length = rng.integers(1, 10)

    def tracks(frames):
        return random_tracks(rng, frames, rng.integers(0, 5), grid=seed % 2 == 0)

    runs = [tracks(length), [tracks(k) for k in range(1, length + 1)], tracks(length)]
    options = {"c": rng.choice([0.7, 2, 4]), "p": rng.choice([1, 1.5, 2]), "rho": rng.choice([0.5, 0.2])}
    return [tracks(length) for _ in runs], runs, options | {"gamma": rng.choice([0, 0.3, 1, 5, np.inf])}


@pytest.mark.parametrize("mode", ["all", "alive"])
@pytest.mark.parametrize("seed", range(30))
def test_equals_one_call_per_step(seed, mode, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(steps, "_ROWS_PER_SCENE", 20)
    truths, runs, options = study(seed)
    curve, p = over_time(truths, runs, trajectories=mode, **options), options["p"]
    expected = by_definition(truths, runs, mode, lambda *sets: tgospa(*sets, **options).cost, p)
    assert curve.value == pytest.approx(expected, rel=1e-9)
    assert sum(getattr(curve, part) ** p for part in PARTS) == pytest.approx(expected**p)
    assert curve.overall == pytest.approx(np.mean(expected**p) ** (1 / p))
    assert (curve.status, curve.num_runs) == ("optimal", 3)


@pytest.mark.parametrize("mode", ["all", "alive"])
def test_each_part_on_a_crowd(mode):
    truth, estimate, options = noisy_crowd(0, 15, 6)
    truth[9:, 0] = estimate[11:, 1] = np.nan
    options["gamma"] = 0.07
    curve = over_time(truth, [estimate], trajectories=mode, **options)
    results = [tgospa(cut(truth, k, mode), cut(estimate, k, mode), **options) for k in range(1, 16)]
    for part in PARTS[:4]:
        expected = np.array([getattr(result, part) for result in results]) / np.arange(1, 16)
        assert expected.any()
        assert getattr(curve, part) == pytest.approx(expected)


def test_a_fractional_optimum_against_the_dense_programme():
    truth, estimate, options = fractional_instance()
    expected = by_definition([truth], [estimate], "all", lambda *sets: dense_cost(*sets, **options), 1)
    assert over_time(truth, [estimate], **options).value == pytest.approx(expected)


def test_a_cheap_step_is_exact_beside_dear_ones():
    """The first steps' distances vanish in the rounding of the last step's missed detection."""
    truth = np.tile([[0.0], [1e-6]], (4, 1, 1))
    for order in ([0, 1], [1, 0]):
        estimate = truth[:, order] + 1e-8
        estimate[3, 0] = np.nan
        curve = over_time(truth, [estimate], c=1e4, p=2, gamma=1)
        assert curve.value[:3] == pytest.approx(2**0.5 * 1e-8, rel=1e-6, abs=0)
        assert curve.status == "optimal"


def test_probabilities_and_covariances():
    rng = np.random.default_rng(0)
    truth, estimate, options = noisy_crowd(1, 6, 3)
    existence, covariances = rng.random((6, 3)), rng.random((6, 3, 1, 1)) * np.eye(2) / 300

    def gaussians(k):
        extras = {"existence": existence[:k], "covariances": covariances[:k]} if k != 2 else {}
        return Trajectories.from_tensor(estimate[:k], **extras)

    for run, same in ((gaussians(6), [0, 2, 3, 4, 5]), ([gaussians(k) for k in range(1, 7)], range(6))):
        curve = over_time(truth, [run], **options)
        for step in same:
            result = tgospa(truth[: step + 1], gaussians(step + 1), **options)
            for part in ("value", *PARTS):
                assert getattr(curve, part)[step] == pytest.approx(getattr(result, part) / (step + 1))
        assert curve.to_dict()["overall"]["existence"] > 0


def test_distances_are_computed_once_for_a_run_that_is_cut():
    truth, estimate, options = noisy_crowd(2, 8, 3)
    calls = []
    curve = over_time(truth, [estimate], distance=lambda a, b: calls.append(1) or cdist(a, b), **options)
    assert len(calls) == 8
    revising = over_time(truth, [[estimate[:k] for k in range(1, 9)]], distance=cdist, **options)
    assert curve.value == pytest.approx(over_time(truth, [estimate], **options).value)
    assert curve.value == pytest.approx(revising.value)


def test_forms_of_input_and_the_first_step():
    truth, estimate, options = noisy_crowd(3, 6, 2)
    truth[:2] = estimate[:2] = np.nan
    expected = over_time(truth, [estimate], **options).value

    def numbered(tensor, first):
        rows = Trajectories.from_tensor(tensor, first_frame=first)
        return Trajectories(rows.frames[::-1], [f"t{i}" for i in rows.ids[::-1]], rows.states[::-1])

    cases = [
        (truth, estimate, None),
        (truth.tolist(), [estimate.tolist()], None),
        (np.stack([truth, truth]), np.stack([estimate, estimate]), None),
        (truth, (run for run in [numbered(estimate, 0)]), None),
        (numbered(truth, 1), [numbered(estimate, 1)], None),
        (numbered(truth, 500), [numbered(estimate, 500)], 500),
    ]
    for first in (0, 1, 500):
        cases.append((numbered(truth, first), [[numbered(estimate[:k], first) for k in range(1, 7)]], None))
    for given, runs, first in cases:
        assert over_time(given, runs, first_frame=first, **options).value == pytest.approx(expected)
    longer = over_time(numbered(truth, 1), [numbered(estimate, 1)], num_frames=12, **options)
    assert longer.value[-1] == pytest.approx(expected[-1] / 2)


def test_an_executor_and_a_callback():
    truths, runs, options = study(1)
    done = []
    with ThreadPoolExecutor(2) as executor:
        curve = over_time(truths, runs, executor=executor, callback=done.append, **options)
    assert pickle.loads(pickle.dumps(curve)).to_dict() == over_time(truths, runs, **options).to_dict()
    assert done == [1, 2, 3]


ONES, LATE = np.ones((3, 1, 2)), Trajectories([900, 901], [1, 1], [[0], [0]])


@pytest.mark.parametrize(
    ("truth", "runs", "options", "message"),
    [
        (ONES, [], {}, "runs is empty"),
        ([ONES, ONES], [ONES] * 3, {}, "3 runs, but 2 truths"),
        (ONES, [ONES, ONES[:2]], {}, "truth has 3 steps, but run 2 has 2"),
        (ONES, [[ONES[:1], ONES[:2]]], {}, "truth has 3 steps, but run 1 has 2"),
        (ONES, [[ONES] * 3], {}, "run 1, step 1 has frame 2, after step 1"),
        (ONES, [ONES[:, :, :1]], {}, "truth has states of 2 dimensions, but run 1 has 1"),
        (ONES, [[ONES[:1], ONES[0], ONES]], {}, "run 1, step 2: a tensor must have shape"),
        (ONES, "runs.mat", {}, "runs must be a set of trajectories or a list of them, not str"),
        (ONES, [ONES], {"trajectories": "live"}, '"all" or "alive"'),
        (ONES, [ONES], {"first_frame": 1}, "count from 0"),
        (ONES, [ONES], {"num_frames": 4}, "truth has 3 steps, but num_frames has 4"),
        (ONES[:0], [ONES[:0]], {}, "there are 0 steps"),
        (LATE, [LATE], {}, "say which frame is step 1"),
        (LATE, [LATE], {"first_frame": 901}, "truth has frame 900, but step 1 is frame 901"),
    ],
)
def test_refusals(truth, runs, options, message):
    with pytest.raises(ValueError, match=message):
        over_time(truth, runs, **OPTIONS, **options)
