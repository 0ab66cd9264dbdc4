"""Which frames the two sides cover, and times in their place."""

import csv
import math
import re

import numpy as np
import pytest

from support.files import COST, TRACKER, TRUTH, changed, cli, evaluate, text, warned, write, write_zip
from support.reference import dense_cost


def walk(frames, first=1, late=0):
    """Two boxes that move 6 pixels a frame."""
    return [[first + t - frames[0], k, 200 * k + 6 * t + late, 90, 40, 80] for t in frames for k in (1, 2)]


@pytest.fixture
def score(tmp_path):
    return lambda truth, tracker, *flags: evaluate(
        write(tmp_path / "a.csv", truth), write(tmp_path / "b.csv", tracker), *flags
    )


@pytest.mark.parametrize("given", ["train", "train/clip", "train/clip/gt", "train.zip"])
def test_a_half_split(tmp_path, given):
    files = {
        "clip/gt/gt.txt": walk(range(1, 21)),
        "clip/gt/gt_train_half.txt": walk(range(1, 11)),
        "clip/gt/gt_val_half.txt": walk(range(11, 21)),
        "clip/seqinfo.ini": "[Sequence]\nseqLength=20\n",
    }
    for name, content in files.items():
        write(tmp_path / "train" / name, content)
    write_zip(tmp_path / "train.zip", files)
    pair = tmp_path / given, write(tmp_path / "res/clip.txt", changed(walk(range(11, 21)), 5, 72)).parent
    warned(evaluate(*pair), "frames 1 to 10, and the rest counts as missed")
    warned(evaluate(*pair), "--truth-file gt_val_half.txt")
    run = evaluate(*pair, "--truth-file", "gt_val_half.txt")
    assert (run.cost, run.json["warnings"]) == (pytest.approx(20 * 0.01), [])
    assert "gt_test.txt" in evaluate(*pair, "--truth-file", "gt_test.txt").error


def test_a_tracker_that_skips_frames(score):
    warned(score(TRUTH, [row for row in TRACKER if row[0] % 2]), "has only one frame in 2")


@pytest.mark.parametrize("step", [1, -1])
def test_one_frame_off(score, step):
    truth, tracker = walk(range(1, 15)), walk(range(3, 13), first=3 - step, late=1)
    warned(score(truth, tracker), f"pass --frame-offset {step},")
    assert score(truth, tracker, "--frame-offset", step).json["warnings"] == []
    assert score(truth, tracker, "--frame-offset", 0).json["warnings"] == []


@pytest.mark.parametrize("labelled", [(1, 6, 11), (1, 2, 11, 12), (1, 2, 3)])
def test_truth_on_some_frames(score, tmp_path, labelled):
    truth = [row for row in TRUTH if row[0] in labelled]
    warned(score(truth, TRACKER), "--labelled-frames")
    kept = [row for row in TRACKER if row[0] in labelled]
    for flag in ("--labelled-frames", "--labeled-frames"):
        run = score(truth, TRACKER, flag)
        assert run.json["removed_rows"]["a"]["unlabelled"] == len(TRACKER) - len(kept)
        assert (run.cost, run.json["warnings"]) == (pytest.approx(score(truth, kept).cost), [])
    config = write(tmp_path / "a.toml", "labeled-frames = true")
    assert score(truth, TRACKER, "--config", config).cost == run.cost


def test_a_frame_is_labelled_whatever_its_class(score):
    truth = [[1, 1, 0, 0, 9, 9, 1, 1], [2, 2, 50, 0, 9, 9, 1, 2]]
    tracker = [[t, 1, 0, 0, 9, 9, 1, 1] for t in (1, 2, 3)]
    assert score(truth, tracker, "--labelled-frames", "--class", 1).cost == 0.125


def test_a_frame_out_of_range_gives_the_range(tmp_path):
    write(tmp_path / "clip/seqinfo.ini", "[Sequence]\nseqLength=12\n")
    late = write(tmp_path / "b.txt", changed(TRACKER, 0, lambda frame: frame + 100))
    assert "the file has frames 101 to 112" in evaluate(write(tmp_path / "clip/gt.txt", TRUTH), late).error


@pytest.mark.parametrize(
    "words",
    [
        *("eval '' B", "eval A ''", "rank A ''", "score '' out", "align '' B"),
        *(f"eval A B --{flag} ''" for flag in ("json", "seqmap", "config", "breakdown", "truth-file")),
    ],
)
def test_an_empty_path_is_not_the_current_folder(tmp_path, monkeypatch, words):
    paths = {"A": write(tmp_path / "gt.txt", TRUTH), "B": write(tmp_path / "b.txt", TRACKER), "''": ""}
    monkeypatch.chdir(tmp_path)
    assert re.search("is empty|must be a name", cli(*(paths.get(word, word) for word in words.split())).error)


FLAGS = ("-c", 1.5, "--gamma", 1)
rng = np.random.default_rng(3)
SCENE = rng.uniform(0, 2, (2, 8, 3, 2)).round(2)
SCENE[0, 2] = SCENE[1, 5] = np.nan
SECONDS = [0.1, 0.3, 0.7, 0.75, 2, 2.000001, 30, 59.5]
CLOCKS = {
    "seconds": (repr, lambda t: f"{t + 1e-8:.8f}"),
    "epoch": (lambda t: f"{1714737600 + t:.6f}",) * 2,
    "dates": (lambda t: f"2024-05-03T12:00:{t:09.6f}", lambda t: f"2024-05-03 12:00:{t:012.9f}"),
    "zones": (lambda t: f"2024-05-03T23:00:{t:09.6f}Z", lambda t: f"2024-05-04T01:30:{t:09.6f}+02:30"),
}


def timed(tensor, clock):
    rows = [[clock(SECONDS[t]), k, *tensor[t, k]] for t, k in np.argwhere(np.isfinite(tensor[:, :, 0]))]
    return "time,id,x,y\n" + text(rows[::-1])


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_steps_are_both_sides_times(score, tmp_path, clock):
    run = score(*map(timed, SCENE, CLOCKS[clock]), *FLAGS, "--breakdown", tmp_path)
    assert (run.cost, run.json["warnings"]) == (pytest.approx(dense_cost(*SCENE, c=1.5, p=2, gamma=1)), [])
    with (tmp_path / "frames.csv").open() as file:
        shown = [row["frame"] for row in csv.DictReader(file)]
    written = [CLOCKS[clock][step == 2](time) for step, time in enumerate(SECONDS)]
    assert shown == written or [*map(float, shown)] == [*map(float, written)]


def test_boxes_with_times(score):
    truth, tracker = (changed(rows, 0, lambda frame: frame / 25) for rows in (TRUTH, TRACKER))
    assert "--format can name a column as time" in score(truth, tracker).error
    assert score(truth, tracker, "--format", "time,id,left,top,width,height").cost == pytest.approx(COST)


def line(times, track=1):
    return "time,id,x\n" + text([[t, track, 10 * t] for t in times])


def test_interpolation(score):
    truth, estimate = line(range(1, 6)), line([0.5, 1.5, 2, 2.5, 3.5, 3.75, 5.5, 9])
    warned(score(truth, estimate, *FLAGS), "--interpolate")
    run = score(truth, estimate, *FLAGS, "--interpolate", 1)
    assert warned(run, "3 rows of 8 went unused (first on line 7)") == pytest.approx(2 * 1.5**2 / 2)
    assert warned(score(truth, estimate, *FLAGS, "--interpolate", 1.75), "1 row of 8") == pytest.approx(0)
    warned(score(line(range(0, 20, 2)), line(range(1, 20, 2)), *FLAGS), "--interpolate")


def test_interpolation_agrees_with_numpy(score):
    times = np.sort(rng.uniform(0, 10, (3, 12))).round(3)
    places = rng.uniform(0, 2, (3, 12)).round(3)
    truth = "time,id,x\n" + text([[t, 0, x] for t, x in zip(times[0], places[0], strict=True)])
    estimate = "time,id,x\n" + text([[times[k, n], k, places[k, n]] for n in range(12) for k in (1, 2)])
    at_truth = np.stack([np.interp(times[0], times[k], places[k], np.nan, np.nan) for k in (1, 2)], axis=1)
    cost = dense_cost(places[0][:, None, None], at_truth[:, :, None], c=1.5, p=2, gamma=1)
    assert score(truth, estimate, *FLAGS, "--interpolate", 10).cost == pytest.approx(cost)


def test_a_heading_is_interpolated_the_short_way(score):
    header = "time,id,x,y,z,l,w,h,yaw\n"
    truth = header + text([[1, 1, 0, 0, 0, 4, 1, 1, 3 + (2 * math.pi - 6) / 4]])
    estimate = header + text([[0.5, 1, 0, 0, 0, 4, 1, 1, 3], [2.5, 1, 0, 0, 0, 4, 1, 1, -3]])
    flags = ("--distance", "iou3d", "--columns", "x,y,z,l,w,h,yaw", "--interpolate", 2)
    assert score(truth, estimate, *flags).cost == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["2024-05-03T12:00Z", "2024-05-03T12:01"], "line 3: the time '2024-05-03T12:01' has no zone"),
        (["1.5", "2024-05-03T12:01Z"], "line 3: the time '2024-05-03T12:01Z' is a date among seconds"),
        (["2024-05-03T12:01Z", "1.5"], "line 3: the time '1.5' is not in ISO 8601"),
        (["03/05/2024 12:00"], "line 2: the time '03/05/2024 12:00' is not in ISO 8601"),
        (["2024-02-30T12:00Z"], "line 2: the time '2024-02-30T12:00Z' does not exist"),
        (["2024-05-03T12:00"], "has dates, but the ground truth has dates with a zone"),
        (["1.5"], "has seconds, but the ground truth has dates with a zone"),
        (["1e15", "0.5"], "line 2: the time is too large"),
    ],
)
def test_ambiguous_times(score, times, message):
    estimate = "time,id,x\n" + text([[time, 1, 0] for time in times])
    assert message in score("time,id,x\n2024-05-03T12:00Z,1,0\n", estimate, *FLAGS).error


def test_frames_and_times_do_not_mix(score):
    frames = line([1, 2]).replace("time", "frame")
    assert "has seconds, but the ground truth has frames" in score(frames, line([1.5]), *FLAGS).error
    assert "--interpolate needs times" in score(frames, frames, *FLAGS, "--interpolate", 1).error
    assert "--frame-offset does not" in score(line([1.5]), line([1.5]), *FLAGS, "--frame-offset", 1).error
    for flags in ((), ("--interpolate", 1)):
        assert (
            score(line([1.5]), "", *FLAGS, *flags).cost == score(line([]), line([1.5]), *FLAGS).cost == 1.125
        )
