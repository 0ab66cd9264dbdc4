import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from support.instances import random_instance
from support.reference import dense_cost
from tgospa_eval import Accumulator


def feed(accumulator, truth, estimate, frame):
    i, j = (np.flatnonzero(np.isfinite(side[frame, :, 0])) for side in (truth, estimate))
    accumulator.update([("t", k) for k in i], j, cdist(truth[frame, i], estimate[frame, j]), frame=frame - 3)


def test_equals_dense_programme_with_frames_in_any_order():
    for seed in range(40):
        truth, estimate, options = random_instance(seed, weighted=True)
        weights = {name: options.pop(name) for name in ("time_weights", "switch_weights")}
        accumulator = Accumulator(**options)
        for frame in np.random.default_rng(seed).permutation(len(truth)):
            feed(accumulator, truth, estimate, frame)
        assert accumulator.compute(**weights).cost == pytest.approx(
            dense_cost(truth, estimate, **options, **weights)
        )


def test_updates_go_on_after_compute_and_after_pickling():
    truth, estimate, options = random_instance(3, max_frames=12)
    accumulator = Accumulator(**options)
    for frame in range(len(truth)):
        assert accumulator.compute().cost == pytest.approx(
            dense_cost(truth[:frame], estimate[:frame], **options)
        )
        accumulator = pickle.loads(pickle.dumps(accumulator))
        feed(accumulator, truth, estimate, frame)
    accumulator.reset()
    assert accumulator.compute().cost == 0


def test_nan_empty_frames_and_numbering():
    accumulator = Accumulator()
    accumulator.update(["a"], [1, 2], [[np.nan, 0.1]])
    accumulator.update([], [], [])
    accumulator.update(["a"], [], [], frame=10**12)
    accumulator.update(["a"], [2], [[np.inf]])
    result = accumulator.compute()
    assert (result.num_matches, result.num_missed, result.num_false) == (1, 2, 2)
    assert result.breakdown().frames["frame"].tolist() == [0, 1, 10**12, 10**12 + 1]


def test_far_pairs_are_not_kept():
    accumulator = Accumulator()
    for _ in range(10):
        accumulator.update(range(300), range(300), 1 - np.eye(300))
    assert len(pickle.dumps(accumulator)) < 10 * 300 * 50


@pytest.mark.parametrize(
    ("update", "message"),
    [
        ((["a", "b"], [1, 2, 3], np.zeros((3, 2))), r"frame 1: the distance matrix has shape \(3, 2\)"),
        ((["a", "b"], [1, 2], np.zeros(4)), "frame 1: the distance matrix has shape"),
        ((["a", "b"], [1, 2], [[0, 0], [0]]), "frame 1: the distances are not a matrix"),
        ((["b"], [7], [[-0.1]]), "frame 1: a distance is negative"),
        ((["b", "b"], [7], [[0], [0]]), "frame 1: truth id 'b' appears twice"),
        ((["b"], np.array([7, 7]), [[0, 0]]), "frame 1: estimate id 7 appears twice"),
        (([[1]], [7], [[0]]), "frame 1: truth ids must be a sequence of hashable"),
        ((["b"], [np.nan], [[0]]), "frame 1: .* NaN"),
        ((["b"], [7], [[0]], 0), "frame 0: this frame has been added"),
        ((["b"], [7], [[0]], 1.5), "frame 1.5: .* whole number"),
    ],
)
def test_a_bad_update_changes_nothing(update, message):
    accumulator = Accumulator()
    accumulator.update(["a"], [1], [[0.1]])
    before = pickle.dumps(accumulator)
    with pytest.raises(ValueError, match=message):
        accumulator.update(*update)
    assert pickle.dumps(accumulator) == before


def test_single_precision_rounding_below_zero_counts_as_zero():
    accumulator, distances = Accumulator(p=1), np.array([[-1e-7, 1], [1, -2e-5]])
    accumulator.update(["a", "b"], [1, 2], distances)
    accumulator.update(["b"], [2], np.float32([[-1e-7]]))
    result = accumulator.compute()
    assert (result.cost, result.num_matches, distances[0, 0]) == (0, 3, -1e-7)
    with pytest.raises(ValueError, match="a distance is negative"):
        Accumulator(c=1e-6, gamma=1e-6).update(["a"], [1], [[-1e-7]])


def test_no_estimate_at_all_warns():
    accumulator = Accumulator()
    accumulator.update(["a"], [], [])
    with pytest.warns(UserWarning, match="all of the ground truth is missed"):
        assert accumulator.compute().num_missed == 1
