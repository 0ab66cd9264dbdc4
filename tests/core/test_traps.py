"""Warnings for corners in place of sizes, and for IoU in place of 1 − IoU."""

import warnings

import numpy as np
import pytest

from tgospa_eval import Accumulator, Trajectories, over_time, tgospa
from tgospa_eval._distances.overlap import iou_matrix

pytestmark = pytest.mark.filterwarnings("error")


def walking_boxes(seed, tracks, scale=1.0):
    rng = np.random.default_rng(seed)
    places = rng.uniform(100, 900, (1, tracks, 2)) + np.cumsum(rng.normal(0, 5, (20, tracks, 2)), axis=0)
    return scale * np.concatenate((places, rng.uniform(60, 200, (tracks, 2)) + 0 * places), axis=2)


def as_corners(boxes):
    return np.concatenate((boxes[..., :2], boxes[..., :2] + boxes[..., 2:]), axis=2)


@pytest.mark.parametrize("tracks", [1, 3, 12])
@pytest.mark.parametrize("scale", [1, 0.001])
def test_corners_are_told_from_sizes(tracks, scale):
    for seed in range(10):
        boxes = walking_boxes(seed, tracks, scale)
        corners = as_corners(boxes)
        tgospa(boxes, boxes)
        tgospa(corners, corners, c=1, gamma=1, distance="euclidean")
        with pytest.warns(UserWarning, match="estimate's boxes look like .left, top, right") as caught:
            tgospa(boxes, Trajectories.from_tensor(corners, boxes=True))
        assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="truth's boxes look like"):
        over_time(corners, [boxes])


@pytest.mark.parametrize("score", [tgospa, lambda truth, estimate: over_time(truth, [estimate])])
def test_a_caveat_is_given_only_for_the_truth(score):
    plain, marked = (Trajectories.from_tensor(walking_boxes(0, 2), boxes=True) for _ in "ab")
    marked._caveat = UserWarning("no rules apply")
    score(plain, marked)
    with pytest.warns(UserWarning, match="no rules apply"):
        score(marked, plain)


def warnings_of(matrices, **options):
    accumulator = Accumulator(**options)
    for matrix in matrices:
        accumulator.update(range(matrix.shape[0]), range(matrix.shape[1]), matrix)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        accumulator.compute()
        accumulator.reset()
        accumulator.compute()
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("preset", ["default", "occlusion"])
@pytest.mark.parametrize("tracks", [3, 15])
def test_iou_is_told_from_a_distance(preset, tracks):
    overlaps = [iou_matrix(boxes, boxes + 4) for boxes in walking_boxes(0, tracks)]
    (message,) = warnings_of(overlaps, preset=preset)
    assert "pass 1 - IoU" in message
    assert not warnings_of([1 - matrix for matrix in overlaps], preset=preset)


def test_other_distances_with_many_zeros_are_left_alone():
    same_class = np.array([[0.0, 0, 1], [0, 0, 1], [1, 1, 0]])
    for matrix in (np.zeros((3, 3)), same_class, same_class * [0.5, 0.5, 4]):
        assert not warnings_of([matrix] * 3, c=5, gamma=1)
