import csv

import numpy as np
import pytest
from scipy.io import loadmat

from support.data import data_path, mot_folders
from support.files import COST, TRACKER, TRUTH, changed, cli, write, write_benchmark
from support.instances import EFFORT
from tgospa_adapters.align import find_translation
from tgospa_adapters.align._consensus import mccormick_bound

BOUNDS = ["counting", "lp"]


def brute_force(shifts, threshold):
    """Some best shift has each coordinate at a correspondence's lowest tolerated value."""
    low, high = shifts - threshold, shifts + threshold
    x, y = (((low[:, k] <= low[:, k, None]) & (low[:, k, None] <= high[:, k])).astype(int) for k in range(2))
    return (x @ y.T).max()


@pytest.mark.parametrize("bound", BOUNDS)
def test_equals_brute_force(bound):
    for seed in range(7 * EFFORT if bound == "lp" else 300):
        rng = np.random.default_rng(seed)
        count, threshold = rng.integers(1, 40), rng.choice([0, 1, 3])
        shifts = rng.integers(-12, 12, (count, 2)) if seed % 2 else rng.normal(0, 8, (count, 2))
        found = find_translation(np.zeros((count, 2)), shifts, threshold=threshold, bound=bound)
        assert (found.inliers, found.upper_bound, found.status) == (brute_force(shifts, threshold),) * 2 + (
            "optimal",
        )
        within = np.abs(shifts - [found.dx, found.dy]).max(axis=1) <= threshold + 1e-12
        assert found.inlier_indices == tuple(np.flatnonzero(within))


def test_the_lp_bound_is_tighter_than_counting():
    low = np.array([[0.0, 0, 20, 20], [0, 20, 0, 20]])
    most, _ = mccormick_bound(low, low + 1, np.zeros(2), np.full(2, 21.0), np.inf)
    assert 1 <= most < 4


@pytest.mark.parametrize("bound", BOUNDS)
def test_the_reports_instance(bound):
    points = loadmat(data_path("cases/correspondences.mat"))["ListInputPoints"]
    found = find_translation(points[:, :2], points[:, 2:], threshold=3, bound=bound)
    assert (found.inliers, found.upper_bound, found.status) == (15, 15, "optimal")
    assert [k + 1 for k in found.inlier_indices] == [3, 8, 9, 15, 16, 20, 26, 31, 32, 34, 35, 40, 42, 45, 51]
    assert (found.dx, found.dy) == pytest.approx((-232, -156), abs=3)  # the report's shift is not central


def test_the_central_shift_is_given():
    found = find_translation([[0, 0], [0, 0], [0, 0]], [[10, 20], [12, 21], [90, 90]])
    assert (found.dx, found.dy, found.inliers) == (11, 20.5, 2)


@pytest.mark.parametrize("bound", BOUNDS)
def test_time_limit(bound):
    shifts = np.random.default_rng(0).normal(0, 10, (300, 2))
    found = find_translation(np.zeros_like(shifts), shifts, bound=bound, time_limit=0)
    assert found.status == "approximate"
    assert 0 < found.inliers <= brute_force(shifts, 3) <= found.upper_bound


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([[0, 0, 0]], {}, "shape"),
        ([[0, np.nan]], {}, "finite"),
        ([], {}, "no correspondences"),
        ([[0, 0]], {"threshold": -1}, "threshold"),
        ([[0, 0]], {"bound": "best"}, "unknown bound"),
    ],
)
def test_bad_input(source, options, message):
    with pytest.raises(ValueError, match=message):
        find_translation(source, source, **options)


def test_command(tmp_path):
    pair = write_benchmark(tmp_path, tracker=changed(TRACKER, 2, lambda left: left + 333))
    found = cli("align", *pair, "--json", "-").json["sequences"]["one"]
    assert [found[key] for key in ("dx", "dy", "inliers", "upper_bound", "status")] == [
        -333,
        2,
        23,
        23,
        "optimal",
    ]
    assert (found["before"]["cost"], found["after"]["cost"]) == pytest.approx((47 * 0.125, COST))
    assert cli("align", *pair).out.splitlines()[2].split() == [
        "one",
        "-333.00",
        "2.00",
        "23",
        "23",
        "optimal",
        "2.4238",
        "1.1640",
    ]


def test_no_usable_correspondences(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    write(tracker / "two.txt", changed(TRUTH, 4, 500))
    run = cli("align", truth, tracker, "--json", "-")
    assert [entry["status"] for entry in run.json["sequences"].values()] == ["optimal", "no correspondences"]
    assert "two.txt: no usable correspondences" in run.err
    assert "no usable correspondences" in cli("align", truth / "two", tracker).error


@pytest.mark.parametrize(
    ("name", "shift"), [("MOT17-09-SDP", (500, -500)), ("MOT17-04-FRCNN", (-37.25, 411.1))]
)
def test_a_shift_in_a_real_tracker_is_found_again(tmp_path, name, shift):
    truth, tracker = mot_folders("MOT17-train", "MPNTrack")
    rows = np.loadtxt(tracker / "data" / f"{name}.txt", delimiter=",")
    rows[:, 2:4] += shift
    np.savetxt(tmp_path / "shifted.txt", rows, "%.2f", ",")
    before, after = (
        cli("align", truth / name, path, "--json", "-").json["sequences"][name]
        for path in (tracker, tmp_path / "shifted.txt")
    )
    assert (before["status"], after["status"]) == ("optimal", "optimal")
    assert (before["dx"] - after["dx"], before["dy"] - after["dy"]) == pytest.approx(shift, abs=2)
    assert after["after"]["value"] == pytest.approx(before["before"]["value"], rel=0.02)


def test_the_csv_has_the_scores_before_and_after(tmp_path):
    pair = write_benchmark(tmp_path, tracker=changed(TRACKER, 2, lambda left: left + 333))
    row, _ = csv.DictReader(cli("align", *pair, "--csv", "-").out.splitlines())
    nothing_matches = (len(TRUTH) + len(TRACKER)) * 0.5**2 / 2
    assert float(row["before_value"]) ** 2 == pytest.approx(nothing_matches)
    assert float(row["after_value"]) ** 2 == pytest.approx(COST)
