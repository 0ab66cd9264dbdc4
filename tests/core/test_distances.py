"""The named distances, each against an independent implementation."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tgospa_eval import tgospa
from tgospa_eval._distances import DISTANCES, close_states, named_distance, search

POINTS = {"c": 2, "p": 2, "gamma": 1}


def matrix(truth, estimate, name, c, p=2):
    """One frame's distances, inf where there is no edge."""
    edges = close_states(truth, np.array([0, len(truth)]), estimate, np.array([0, len(estimate)]), name, c, p)
    distances = np.full((len(truth), len(estimate)), np.inf)
    distances[edges.truth, edges.estimate] = edges.distance
    assert np.isfinite(distances).sum() == len(edges.distance)
    return distances


def centres(boxes):
    return (boxes[:, :2] + (boxes[:, :2] + boxes[:, 2:])) / 2


@pytest.mark.parametrize("crowded", [1, 300])
@pytest.mark.parametrize(
    ("name", "dims", "p", "function"),
    [
        ("euclidean", 3, 1, cdist),
        ("wasserstein", 3, 1, cdist),
        ("manhattan", 3, 2, lambda a, b: cdist(a, b, "cityblock")),
        *(("minkowski", 3, p, lambda a, b, p=p: cdist(a, b, "minkowski", p=p)) for p in (1, 1.5, 2, 7)),
        ("centre", 4, 2, lambda a, b: cdist(centres(a), centres(b))),
        ("ground", 7, 2, lambda a, b: cdist(a[:, :2], b[:, :2])),
    ],
)
def test_named_distances_equal_a_function(monkeypatch, name, dims, p, function, crowded):
    monkeypatch.setattr(search, "_CROWDED", crowded)
    truth, estimate = np.random.default_rng(0).uniform(0, 4, (2, 3, 12, dims))
    own, named = (tgospa(truth, estimate, distance=d, **POINTS | {"p": p}) for d in (function, name))
    assert named.value == pytest.approx(own.value, rel=1e-12)
    assert named.num_matches > 0


def test_the_room_for_edges_grows():
    truth, estimate = np.random.default_rng(0).random((2, 700, 2))
    truth[:100] += 0.9  # few edges at first, so that the first guess of the room is too low
    expected = cdist(truth, estimate)
    np.testing.assert_allclose(
        matrix(truth, estimate, "euclidean", 0.8), np.where(expected < 0.8, expected, np.inf)
    )


@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1, 1e200])
@pytest.mark.parametrize("p", [3, 300, 1e6])
def test_minkowski_stays_in_range(scale, p):
    others = scale * np.array([[3.0, -3, 0], [0, 0, 0], [0, 2, 0]])
    found = matrix(np.zeros((1, 3)), others, "minkowski", 9 * scale, p)
    np.testing.assert_allclose(found / scale, [[3 * 2 ** (1 / p), 0, 2]], rtol=1e-14)


@pytest.mark.parametrize(
    ("box", "c", "cost"),
    [
        ([0, 0, 10, 8], 0.5, 0.2**2),
        ([0, 0, 10, 5], 0.5, 0.25),
        ([5, 0, 10, 10], 1, (2 / 3) ** 2),
        ([10, 10, -10, -10], 1, 1),
        ([3, 3, 0, 4], 1, 1),
        ([50, 50, 5, 5], 2, 1),
    ],
)
def test_iou(box, c, cost):
    result = tgospa([[[0, 0, 10, 10]]], [[box]], c=c, distance="iou")
    assert result.cost == pytest.approx(cost)
    assert result.num_matches == (cost < c**2)


def polygon_distances(truth, estimate):
    shapely = pytest.importorskip("shapely")

    def footprints(boxes):
        corners = (boxes[:, 3:4] * [1, -1, -1, 1] + 1j * boxes[:, 4:5] * [1, 1, -1, -1]) / 2
        corners = corners * np.exp(1j * boxes[:, 6:]) + boxes[:, :1] + 1j * boxes[:, 1:2]
        return shapely.polygons(np.stack((corners.real, corners.imag), axis=2))

    # Without a grid, the library itself can fail on sides that coincide up to rounding.
    area = shapely.area(
        shapely.intersection(footprints(truth)[:, None], footprints(estimate), grid_size=1e-11)
    )
    top = np.minimum.outer(*(boxes[:, 2] + boxes[:, 5] / 2 for boxes in (truth, estimate)))
    bottom = np.maximum.outer(*(boxes[:, 2] - boxes[:, 5] / 2 for boxes in (truth, estimate)))
    overlap = area * np.maximum(top - bottom, 0)
    return 1 - overlap / (np.add.outer(truth[:, 3:6].prod(1), estimate[:, 3:6].prod(1)) - overlap)


def random_boxes(rng, count):
    return rng.uniform([-3, -3, -1, 0.2, 0.2, 0.2, -7], [3, 3, 1, 6, 3, 3, 7], (count, 7))


def moved_ahead(boxes, lengths):
    moved = boxes.copy()
    moved[:, :2] += lengths * boxes[:, 3:4] * np.column_stack((np.cos(boxes[:, 6]), np.sin(boxes[:, 6])))
    return moved


RELATIVES = {
    "unrelated": lambda boxes: random_boxes(np.random.default_rng(9), len(boxes)),
    "identical": lambda boxes: boxes,
    "nested": lambda boxes: boxes * [1, 1, 1, 0.5, 0.5, 0.5, 1],
    "touching": lambda boxes: moved_ahead(boxes, 1),
    "stacked": lambda boxes: boxes + np.outer(boxes[:, 5], np.eye(7)[2]),
    "parallel": lambda boxes: moved_ahead(boxes, 0.3),
    "nearly parallel": lambda boxes: moved_ahead(boxes, 0.3) + 1e-13 * np.eye(7)[6],
    "reversed": lambda boxes: boxes + math.pi * np.eye(7)[6],
    "crossed": lambda boxes: boxes + math.pi / 2 * np.eye(7)[6],
    "on a grid": lambda boxes: np.ceil(boxes[::-1]) * [1, 1, 1, 1, 1, 1, math.pi / 2],
}


@pytest.mark.parametrize("relative", RELATIVES)
def test_iou3d_equals_a_polygon_library(monkeypatch, relative):
    truth = random_boxes(np.random.default_rng(0), 30)
    if relative == "on a grid":
        truth = RELATIVES[relative](truth)[::-1]
        estimate = truth[::-1]
    else:
        estimate = RELATIVES[relative](truth)
    expected = polygon_distances(truth, estimate)
    assert (expected < 1).mean() > 0.1
    np.testing.assert_allclose(matrix(truth, estimate, "iou3d", 2), expected, atol=1e-9)
    monkeypatch.setattr(search, "_CROWDED", 1)
    np.testing.assert_allclose(np.minimum(matrix(truth, estimate, "iou3d", 1), 1), expected, atol=1e-9)


@pytest.mark.parametrize("relative", sorted(RELATIVES.keys() - {"stacked"}))
def test_oriented_boxes_equal_a_polygon_library(relative):
    shapely = pytest.importorskip("shapely")
    truth = random_boxes(np.random.default_rng(1), 20)
    sides = [boxes[:, [0, 1, 3, 4, 6]] for boxes in (truth, RELATIVES[relative](truth))]
    first, second = (
        np.array(
            [
                shapely.affinity.rotate(
                    shapely.box(x - w / 2, y - h / 2, x + w / 2, y + h / 2), angle, use_radians=True
                )
                for x, y, w, h, angle in boxes
            ]
        )
        for boxes in sides
    )
    overlap = shapely.area(shapely.intersection(first[:, None], second, grid_size=1e-11))
    expected = 1 - overlap / (np.add.outer(shapely.area(first), shapely.area(second)) - overlap)
    assert (expected < 1).mean() > 0.1
    np.testing.assert_allclose(matrix(*sides, "iou_oriented", 2), expected, atol=1e-9)


def test_thin_boxes_that_cross_barely_overlap():
    result = tgospa(
        [[[5, 5, 10, 1, 0.3]]], [[[5, 5, 10, 1, 0.3 + math.pi / 2]]], distance="iou_oriented", c=1
    )
    assert result.value == pytest.approx(1 - 1 / 19)


def test_iou3d_far_from_the_origin():
    truth, estimate = (np.round(random_boxes(np.random.default_rng(s), 20) * 1024) / 1024 for s in (0, 1))
    far = np.array([4e9, -6e11, 1e9, 0, 0, 0, 0])
    found = matrix(truth + far, estimate + far, "iou3d", 2)
    np.testing.assert_allclose(found, polygon_distances(truth, estimate), atol=1e-9)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_identical_3d_boxes_are_at_distance_zero(scale):
    boxes = random_boxes(np.random.default_rng(0), 200) * [*[scale] * 6, 1]
    assert not matrix(boxes, boxes, "iou3d", 0.5).diagonal().any()


@pytest.mark.parametrize("size", [(0, 2, 2), (2, 0, 2), (2, 2, 0), (0, 0, 0), (-2, -2, 2), (-1, -1, -1)])
def test_a_3d_box_without_volume_overlaps_nothing(size):
    boxes = np.array([[0, 0, 0, *size, 0.3], [0, 0, 0, 2, 2, 2, 0.3]])
    assert matrix(boxes, boxes, "iou3d", 2).tolist() == [[1, 1], [1, 0]]


def test_the_axes_of_3d_boxes_and_the_presets():
    # After an eighth of a turn, the length lies along (1, 1); a shift of a fifth of it leaves 2/3.
    box = np.array([0, 0, 0, 5 * math.sqrt(2), 1, 2, math.pi / 4])
    result = tgospa([[box]], [[box + np.array([1, 1, 0, 0, 0, 0, 0])]], distance="iou3d")
    assert (result.value, result.parameters.c) == (pytest.approx(1 / 3), 0.5)


def test_names_in_any_case():
    assert named_distance("Center") is named_distance("CENTRE") is DISTANCES["centre"]
    boxes = np.ones((1, 1, 4))
    result = tgospa(boxes, boxes, distance="IoU", preset="Occlusion", solver="LP")
    assert (result.parameters.c, result.solver) == (1, "lp")


@pytest.mark.parametrize(
    ("distance", "dims", "message"),
    [
        ("cosine", 2, "unknown distance 'cosine'; choose from euclidean, .*iou3d.*, or pass a function"),
        (3, 2, "unknown distance 3"),
        ("centre", 2, "four columns"),
        ("iou_oriented", 4, "five columns"),
        ("iou3d", 4, "seven columns"),
        ("ground", 3, "seven columns"),
        ("ground", 7, "state c and gamma"),
        ("centre", 4, "state c and gamma"),
    ],
)
def test_refusals(distance, dims, message):
    with pytest.raises(ValueError, match=message):
        tgospa(np.ones((1, 1, dims)), np.ones((1, 1, dims)), distance=distance)
