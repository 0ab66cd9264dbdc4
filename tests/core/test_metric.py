"""The metric's axioms, its edge cases, and what `tgospa` refuses."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from support.instances import noisy_crowd, random_instance, random_tracks
from support.reference import brute_force_cost, dense_cost
from tgospa_eval import Trajectories, combine, forgetting_weights, prediction_weights, tgospa

pytestmark = pytest.mark.usefixtures("either_way")

POINTS = {"c": 2, "p": 2, "gamma": 1}


@pytest.mark.parametrize("solver", ["auto", "lp"])
def test_axioms(solver):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x, y, z = (random_tracks(rng, 7, rng.integers(1, 5), grid=seed % 2) for _ in range(3))
        options = random_instance(seed)[2] | {"solver": solver}
        xy, yx, yz, xz, xx = (tgospa(*pair, **options) for pair in ((x, y), (y, x), (y, z), (x, z), (x, x)))
        assert (xx.value, xx.status, xx.score) == (0, "optimal", 1)
        assert xy.value == pytest.approx(yx.value, rel=1e-9)
        assert xz.value <= xy.value + yz.value + 1e-9


@pytest.mark.parametrize("solver", ["auto", "lp"])
def test_parts_add_up_and_counts_agree(solver):
    for seed in range(60):
        truth, estimate, options = random_instance(seed)
        result = tgospa(truth, estimate, solver=solver, **options)
        c, p, gamma = options.values()
        assert result.localisation + result.missed + result.false + result.switching == pytest.approx(
            result.cost
        )
        assert result.value**p == pytest.approx(result.cost)
        assert result.num_matches + result.num_missed == pytest.approx(np.isfinite(truth).sum())
        assert result.num_matches + result.num_false == pytest.approx(np.isfinite(estimate).sum())
        assert result.missed == pytest.approx(result.num_missed * c**p / 2)
        assert result.switching == pytest.approx(result.num_switches * gamma**p)
        assert 0 <= result.score <= 1


def test_labels_row_order_and_frame_values_do_not_matter():
    for seed in range(40):
        truth, estimate, options = random_instance(seed)
        rng, sides = np.random.default_rng(seed), []
        for side in map(Trajectories.from_tensor, (truth, estimate)):
            order, names = (
                rng.permutation(len(side)),
                rng.permutation(np.array([*"abc", 1, "1", (2, 3)], dtype=object)),
            )
            sides.append(
                Trajectories(
                    10**15 + 10**9 * side.frames[order], list(names[side.ids[order]]), side.states[order]
                )
            )
        assert tgospa(*sides, **options).value == pytest.approx(tgospa(truth, estimate, **options).value)


@pytest.mark.parametrize("gamma", [0, 1, math.inf])
@pytest.mark.parametrize("solver", ["auto", "lp", "milp"])
def test_empty_sets_and_one_frame(solver, gamma):
    options = {"c": 2, "p": 2, "gamma": gamma, "rho": 0.25, "solver": solver}
    nothing, two = Trajectories([], [], []), Trajectories([4, 4], [1, 2], [[0, 0], [5, 5]])
    cases = [
        (nothing, nothing, 0),
        (two, nothing, 6),
        (nothing, two, 2),
        (np.zeros((0, 3, 2)), np.zeros((0, 0, 2)), 0),
    ]
    cases.append((two, Trajectories([4], [9], [[0, 1]]), 1 + 3))
    for truth, estimate, cost in cases:
        result = tgospa(truth, estimate, **options)
        assert (result.cost, result.status) == (pytest.approx(cost), "optimal")
    assert tgospa(nothing, nothing).score == 1


def test_weights_cover_empty_frames():
    for seed in range(40):
        truth, estimate, options = random_instance(seed, weighted=True)
        blank = np.random.default_rng(seed).random(len(truth)) < 0.4
        truth[blank] = estimate[blank] = np.nan
        assert tgospa(truth, estimate, **options).cost == pytest.approx(
            dense_cost(truth, estimate, **options)
        )


def test_weights_of_trajectories_start_at_their_first_frame():
    truth, estimate = Trajectories([7, 9], [1, 1], [0, 0]), Trajectories([7, 9, 10], [1, 2, 2], [1, 0, 0])
    result = tgospa(
        truth, estimate, c=10, p=1, gamma=1, time_weights=[2, 0, 1, 3], switch_weights=[5, 0.5, 9]
    )
    assert (result.localisation, result.switching, result.false) == (2, 0.5, 15)


def test_ready_made_weights():
    time, switch = forgetting_weights(4, 0.5, normalise=True)
    assert time == pytest.approx(np.array([1, 2, 4, 8]) / 15)
    assert switch == pytest.approx(time[1:])
    assert prediction_weights(4, 0.5, normalise=True)[0] == pytest.approx(time[::-1])
    with pytest.raises(ValueError, match="factor"):
        forgetting_weights(4, 1.5)


@pytest.mark.parametrize(("c", "gamma"), [(1e4, 1), (1e9, 1), (1e9, 1e9), (1e12, 0), (1e12, math.inf)])
def test_a_huge_cut_off_does_not_drown_the_distances(c, gamma):
    for seed in range(10):
        truth, estimate = np.random.default_rng(seed).uniform(0, 3, (2, 5, 3, 1))
        result = tgospa(truth, estimate, c=c, p=2, gamma=gamma, solver="milp")
        assert result.status == "optimal"
        assert result.cost == pytest.approx(
            brute_force_cost(truth, estimate, c=c, p=2, gamma=gamma), rel=1e-9
        )


def test_a_nearly_perfect_estimate_is_proven():
    truth, _, options = noisy_crowd(0, 30, 8)
    result = tgospa(truth, truth + np.array([1e-9, 0]), **options | {"p": 2})
    assert (result.status, result.value) == ("optimal", pytest.approx(1e-9 * math.sqrt(240), rel=1e-6))


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_units_only_scale_the_value(scale):
    truth, estimate, _ = noisy_crowd(3, 20, 8)
    scaled = tgospa(truth * scale, estimate * scale, c=0.25 * scale, p=2, gamma=0.2 * scale)
    assert scaled.status == "optimal"
    assert scaled.value / scale == pytest.approx(tgospa(truth, estimate, c=0.25, p=2, gamma=0.2).value)


def test_presets():
    truth = np.tile([0.0, 0, 10, 10], (20, 1, 1))
    estimate = np.full((20, 2, 4), np.nan)
    estimate[:12, 0] = estimate[12:, 1] = truth[0]
    costs = {
        name: tgospa(truth, estimate, preset=name).cost
        for name in ("default", "occlusion", "detection", "identity")
    }
    assert costs == pytest.approx({"default": 1, "occlusion": 8, "detection": 0, "identity": 2})
    assert tgospa(truth, estimate, preset="default", distance=cdist).cost == pytest.approx(1)
    assert tgospa(truth, estimate, preset="occlusion", gamma=1).cost == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"c": 0}, "c must be positive"),
        ({"c": math.nan}, "c must be positive"),
        ({"c": "1"}, "c must be a number"),
        ({"c": None}, "state c in"),
        ({"gamma": None}, "state gamma in"),
        ({"p": 0.5}, "p must be at least 1"),
        ({"p": 5000}, "floating-point range"),
        ({"gamma": -1}, "gamma must"),
        ({"rho": 1}, "rho must"),
        ({"preset": "best"}, "unknown preset 'best'"),
        ({"solver": "fast"}, "unknown solver 'fast'"),
        ({"distance": "cosine"}, "unknown distance"),
        ({"distance": "iou"}, "four columns"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_weights": [1, 1]}, "length 3"),
        ({"switch_weights": [1, -1]}, r"switch_weights\[1\]"),
        ({"distance": lambda a, b: np.zeros((3, 3))}, "frame 0: the distance matrix has shape"),
        ({"distance": lambda a, b: -np.ones((2, 2))}, "frame 0: a distance is negative"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        tgospa(np.zeros((3, 2, 2)), np.zeros((3, 2, 2)), **POINTS | options)


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        (np.zeros((2, 1, 4)), "3 frames"),
        (np.zeros((3, 1, 2)), "4 dimensions, but estimate states have 2"),
        (np.zeros((3, 1, 4)), "boxes or points"),
        (np.zeros((3, 4)), "estimate: a tensor must have shape"),
        (np.full((3, 1, 4), [0, 0, 0, np.nan]), "estimate: frame 0: .* not finite"),
        (Trajectories([3], [1], [[0, 0, 1, 1]], boxes=True), "covers frames 0 to 2"),
    ],
)
def test_bad_sets(estimate, message):
    with pytest.raises(ValueError, match=message):
        tgospa(np.zeros((3, 1, 4)), estimate, distance="euclidean" if len(estimate) == 2 else None, **POINTS)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([1, 1], [5, 5], [0, 1]), "frame 1: id 5 appears twice"),
        (([1.5], [5], [0]), "whole numbers"),
        (([1, 2], [5], [0, 1]), "lengths are 2, 1 and 2"),
        (([1], [math.nan], [0]), "NaN"),
        (([1], [[5]], [0]), "hashable"),
    ],
)
def test_bad_trajectories(columns, message):
    with pytest.raises(ValueError, match=message):
        Trajectories(*columns)


def test_a_repeat_is_found_anywhere_in_a_long_set():
    frames, ids = np.divmod(np.arange(100_000), 7)
    for row in (3, 32_767, 32_768, 99_999):
        with pytest.raises(ValueError, match=f"frame {frames[row]}: id {ids[row]} appears twice"):
            Trajectories(np.append(frames, frames[row]), np.append(ids, ids[row]), np.zeros(100_001))


def test_every_track_near_every_other():
    truth, estimate = np.random.default_rng(0).random((2, 1, 100, 2))
    costs = cdist(truth[0], estimate[0]) ** 2
    assert tgospa(truth, estimate, **POINTS).cost == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_ids_that_numpy_would_confuse_stay_apart():
    for ids in ([2**63 + 1, 2**63 + 2, -1], [1, "1", 1.5], ["a", "a\0", "b"]):
        assert len(Trajectories([1, 1, 1], ids, [0, 1, 2]).track_ids) == 3


def test_tensor_round_trip():
    tensor = np.random.default_rng(0).random((5, 3, 2))
    tensor[0] = tensor[2, 1] = np.nan
    tracks = Trajectories.from_tensor(tensor, first_frame=10)
    np.testing.assert_array_equal(tracks.to_tensor(), tensor[1:])
    np.testing.assert_array_equal(tracks.to_tensor(first_frame=10, num_frames=5), tensor)
    with pytest.raises(ValueError, match="do not fit"):
        tracks.to_tensor(first_frame=12)


def test_result_is_immutable_and_picklable():
    result = tgospa(*noisy_crowd(0, 5, 3)[:2], **POINTS)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert copy.breakdown().frames["localisation"].sum() == pytest.approx(result.localisation)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.value = 0


def test_combine_is_the_disjoint_union():
    (a, b, _), (x, y, _) = noisy_crowd(0, 9, 3), noisy_crowd(1, 9, 4)
    whole = tgospa(np.concatenate((a, x + 100), 1), np.concatenate((b, y + 100), 1), **POINTS)
    parts = [tgospa(a, b, **POINTS), tgospa(x, y, **POINTS)]
    assert combine(iter(parts)).to_dict() == pytest.approx(whole.to_dict(), abs=1e-8)
    assert combine([parts[0], tgospa(x, y, time_limit=0, **POINTS)]).status == "approximate"
    for other in ({"c": 3}, {"solver": "milp"}):
        with pytest.raises(ValueError, match="cannot combine"):
            combine([parts[0], tgospa(x, y, **POINTS | other)])
    with pytest.raises(ValueError, match="at least one"):
        combine([])


def test_a_functions_rounding_below_zero_is_zero():
    one = Trajectories([1], [1], [[0.0]])
    assert tgospa(one, one, c=1, gamma=1, distance=lambda *_: [[np.float32(-1e-7)]]).cost == 0
    with pytest.raises(ValueError, match="negative"):
        tgospa(one, one, c=1, gamma=1, distance=lambda *_: [[-1e-3]])
