"""Masks as runs, against pycocotools and against whole images."""

import numpy as np
import pytest

from support.masks import code_of, code_of_lengths, dense_figures, encoded, j_and_f, random_mask, states
from tgospa_eval import Parameters, Trajectories, tgospa
from tgospa_eval._internal import METRICS, MetricInput, Objects, TrackRows, close_states
from tgospa_eval._masks import (
    CodeError,
    mask_areas,
    mask_boxes,
    masks_of_codes,
    masks_of_labels,
    moved_masks,
    outlines_of,
    union,
    without,
)

SIZES = [(1, 1), (1, 9), (9, 1), (2, 2), (13, 17), (40, 300)]


def decoded(code, height, width):
    text = code if isinstance(code, bytes) else code.encode()
    return masks_of_codes(text, *np.array([[0], [len(text)], [height], [width]]))[0]


def image_of(mask):
    words = np.frombuffer(mask, np.int32)
    assert (np.diff(words[8:]) > 0).all()
    inside = np.searchsorted(words[8:], np.arange(words[0] * words[1]), "right") % 2 == 1
    return inside.reshape(words[1], words[0]).T


def rows_of(masks):
    """From (objects, frames, height, width)."""
    frames, ids = np.nonzero(masks.any(axis=(2, 3)).T)
    return TrackRows(frames, ids, states(masks[ids, frames]))


def given(truth, estimate, objects=None):
    return MetricInput(truth, estimate, "iou_mask", Parameters(c=0.5, p=1, gamma=1), objects=objects)


@pytest.mark.parametrize("size", SIZES)
def test_runs_boxes_and_overlaps_are_those_of_pycocotools(size):
    coco = pytest.importorskip("pycocotools.mask")
    rng = np.random.default_rng(size)
    masks = [random_mask(rng, *size) for _ in range(40)]
    codes = [coco.encode(np.asfortranarray(mask, np.uint8)) for mask in masks]
    ours = states(masks)
    assert [code["counts"].decode() for code in codes] == [*map(code_of, masks)]
    assert [decoded(code["counts"], *size) for code in codes] == ours[:, 0].tolist()
    assert (mask_areas(ours) == coco.area(codes)).all()
    assert (mask_boxes(ours) == coco.toBbox(codes)).all()
    side = TrackRows(np.zeros(40, np.int64), np.arange(40), ours)
    expected = coco.iou(codes, codes, [0] * 40)
    assert (given(side, side).similarities.matrix(0) == expected).all()
    for c in (0.3, 0.5, 1, 1.5):
        rows, columns, distance = close_states(*(ours, np.array([0, 40])) * 2, "iou_mask", c)
        assert np.array_equal((rows, columns), np.nonzero(1 - expected < c))
        assert (distance == 1 - expected[rows, columns]).all()


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.int64])
def test_a_label_image_gives_a_mask_for_each_label(kind):
    rng = np.random.default_rng(0)
    for size in SIZES:
        image = np.zeros(size, kind)
        for label in (200, 3, 7):
            image[random_mask(rng, *size)] = label
        labels, masks = masks_of_labels(np.asfortranarray(image))
        assert labels.tolist() == sorted({*image.ravel().tolist()} - {0})
        assert all(
            (image_of(mask) == (image == label)).all() for label, mask in zip(labels, masks, strict=True)
        )
        padded = masks_of_labels(np.pad(image, ((2, 1), (3, 0))))[1]
        assert masks_of_labels(image, (size[0] + 3, size[1] + 3), (2, 3))[1] == padded


def test_masks_are_joined_cut_moved_and_stretched_as_their_images_are():
    rng = np.random.default_rng(1)
    for size in SIZES * 5:
        first, second = random_mask(rng, *size), random_mask(rng, *size)
        own, other = encoded(first), encoded(second)
        assert union([own, other]) == encoded(first | second)
        assert without(own, other) == encoded(first & ~second)
        assert moved_masks([own], 0, 0, 3, 2) == [encoded(first.repeat(2, axis=0).repeat(3, axis=1))]
        assert moved_masks([own], 2, -1, 1, 1) == [encoded(np.pad(first, ((0, 1), (2, 0)))[1:, :-2])]


def test_outlines_enclose_the_mask():
    rng = np.random.default_rng(3)
    for size in SIZES * 6:
        mask, crossings = random_mask(rng, *size), np.zeros((size[0] + 1, size[1]), int)
        for loop in outlines_of(encoded(mask), 0):
            for (x, y), (next_x, _) in zip(loop, np.roll(loop, -1, axis=0), strict=True):
                crossings[y, min(x, next_x) : max(x, next_x)] += 1
        assert (crossings.cumsum(axis=0)[:-1] % 2 == mask).all()
    (rim,) = outlines_of(encoded(np.hypot(*np.mgrid[-49.5:50, -49.5:50]) < 40), 1)
    assert 12 < len(rim) < 50
    assert np.abs(np.hypot(*(rim - 50).T) - 40).max() < 1


def test_a_spoiled_code_is_refused_or_read_as_plain_python_reads_it():
    def lengths_of(code):
        lengths, digits = [], []
        for digit in (byte - 48 for byte in code):
            digits.append(digit % 32)
            if not 0 <= digit < 64 or len(digits) > 7:
                return None
            if digit < 32:
                number = sum(d * 32**k for k, d in enumerate(digits)) - (digit >= 16) * 32 ** len(digits)
                lengths.append(number + (lengths[-2] if len(lengths) > 2 else 0))
                digits = []
        return None if digits or min(lengths, default=0) < 0 or sum(lengths) != 63 else lengths

    rng, outcomes = np.random.default_rng(2), set()
    for _ in range(3000):
        cuts = np.sort(rng.choice([0, 0, 63, *rng.integers(64, size=4)], rng.integers(8)))
        code = bytearray(code_of_lengths(np.diff([0, *cuts, 63]).tolist()).encode())
        for _ in range(rng.integers(3)):
            place, byte = rng.integers(len(code) + 1), rng.choice([48, 111, rng.integers(40, 120), 255])
            code[place : place + rng.integers(2)] = [byte] * rng.choice([0, 1, 1, 1, 14])
        if (lengths := lengths_of(code)) is None:
            with pytest.raises(CodeError) as refusal:
                decoded(bytes(code), 7, 9)
            outcomes.add(str(refusal.value))
        else:
            image = (np.arange(len(lengths)) % 2 == 1).repeat(lengths).reshape(9, 7).T
            assert decoded(bytes(code), 7, 9) == encoded(image)
            outcomes.add("read")
    assert len(outcomes) == 6


@pytest.mark.parametrize("size", [(0, 5), (-1, -1), (2**16, 2**15), (2**40, 2**40)])
def test_an_impossible_size_is_refused(size):
    with pytest.raises(CodeError, match="impossible size"):
        decoded("0", *size)


@pytest.mark.parametrize("size", [*SIZES, (260, 30)])
def test_j_and_f_of_one_frame(size):
    rng = np.random.default_rng(size)
    for turn in range(30):
        truth = random_mask(rng, *size)
        near = np.roll(truth, rng.integers(-4, 5, 2), (0, 1))
        estimate = near if turn % 2 else random_mask(rng, *size)
        sides = (TrackRows(np.array([0]), np.array([1]), states([mask])) for mask in (truth, estimate))
        assert METRICS["jf"].totals(given(*sides))[[1, 4]] == pytest.approx(
            j_and_f(truth, estimate), abs=1e-14
        )


@pytest.mark.parametrize("seed", range(12))
def test_j_and_f_of_a_video(seed):
    rng, size, steps, assign = np.random.default_rng(seed), (12, 130), 1 + seed, seed % 3 > 0
    truth = np.array([[random_mask(rng, *size) for _ in range(steps)] for _ in range(2)])
    estimate = np.roll(truth[[1, 0, 0] if assign else [0, 1, 0]], 2, axis=3)
    estimate[rng.random((3, steps)) < 0.3] = False
    void = np.array([random_mask(rng, *size) & (seed % 3 == 2) for _ in range(steps)])
    objects = Objects(
        np.arange(steps), np.arange(2), not assign, np.arange(3), void=dict(enumerate(map(encoded, void)))
    )
    totals = METRICS["jf"].totals(given(rows_of(truth), rows_of(estimate), objects))
    expected = dense_figures(truth & ~void, estimate & ~void, assign)
    assert METRICS["jf"].figures(totals, added=False) == pytest.approx(expected, abs=1e-14)


def test_masks_of_different_sizes_and_numbers_for_masks_are_refused():
    sides = [TrackRows(np.array([0]), np.array([1]), states([np.ones((n, 3), bool)])) for n in (2, 3)]
    for metric in ("jf", "hota"):
        with pytest.raises(ValueError, match="different sizes"):
            METRICS[metric].totals(given(*sides))
    with pytest.raises(ValueError, match="needs masks"):
        tgospa(*[Trajectories([1], [1], [[3.0]])] * 2, distance="iou_mask")
