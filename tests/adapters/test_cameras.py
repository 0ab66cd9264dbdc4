"""Identities across cameras, from files and from memory."""

import csv
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import tgospa_adapters
from support.files import COST, TRACKER, TRUTH, advised, cli, evaluate, text, write
from tgospa_adapters import InputError

WALKERS = Path(__file__).parents[1] / "cases/cameras"
FILES = WALKERS / "gt.csv", WALKERS / "tracker.csv"
EXPECTED = json.loads((WALKERS / "expected.json").read_text(encoding="utf-8"))
WALKERS_COST = EXPECTED["combined"]["tgospa"]["cost"]
HEADER = "camera,id,frame,left,top,width,height\n"


def assert_figures(found, expected):
    for metric, figures in expected.items():
        assert {name: found[metric][name] for name in figures} == pytest.approx(figures, rel=1e-8)


def walkers():
    return [np.loadtxt(file, delimiter=",", skiprows=1, dtype=int).tolist() for file in FILES]


def written(folder, truth, tracker, header=HEADER):
    return write(folder / "gt.csv", header + text(truth)), write(
        folder / "tracker.csv", header + text(tracker)
    )


def in_camera(rows, camera):
    """MOTChallenge's rows under HEADER."""
    return [[camera, label, frame, *rest[:4]] for frame, label, *rest in rows]


@pytest.mark.parametrize("engine", ["builtin", "trackeval"])
def test_the_walkers_have_their_figures_together_and_in_each_camera(engine):
    if engine == "trackeval":
        pytest.importorskip("trackeval")
    found = cli("eval", *FILES, "--engine", engine, "--json", "-").json
    (sequence,) = found["sequences"].values()
    assert_figures(found["combined"], EXPECTED["combined"])
    assert_figures(sequence, EXPECTED["combined"])
    assert [*sequence["cameras"]] == ["1", "2", "3"]
    for camera, expected in EXPECTED["cameras"].items():
        assert_figures(sequence["cameras"][camera], expected)
    assert (found["warnings"], sequence["tgospa"]["status"]) == ([], "optimal")


def test_names_and_the_order_of_rows_do_not_matter(tmp_path):
    names, rng = {1: "door10", 2: "door9", 3: 7}, np.random.default_rng(0)
    sides = [[[names[rows[k][0]], *rows[k][1:]] for k in rng.permutation(len(rows))] for rows in walkers()]
    found = cli("eval", *written(tmp_path, *sides, HEADER.replace("camera", "Cam ID")), "--json", "-").json
    (sequence,) = found["sequences"].values()
    assert [*sequence["cameras"]] == ["7", "door9", "door10"]
    assert_figures(sequence, {name: EXPECTED["combined"][name] for name in ("tgospa", "hota", "identity")})
    assert_figures(sequence["cameras"]["door10"], EXPECTED["cameras"]["1"])


@pytest.mark.parametrize(
    ("header", "stated"),
    [
        ("", "aicity"),
        (HEADER, "aicity"),
        ("", "cam,id,frame,left,top,width,height"),
        ("view,n,t,a,b,c,d\n", "camera=view,id=n,frame=t,left=a,top=b,width=c,height=d"),
        ("camera_id,n,t,a,b,c,d\n", "id=n,frame=t,left=a,top=b,width=c,height=d"),
    ],
)
def test_the_role_can_be_stated(tmp_path, header, stated):
    run = evaluate(*written(tmp_path, *walkers(), header), "--format", stated)
    assert (run.cost, run.json["warnings"]) == (pytest.approx(WALKERS_COST), [])


def test_cameras_in_memory():
    pandas = pytest.importorskip("pandas")
    tables = [pandas.read_csv(file) for file in FILES]
    for sides, options in ((tables, {}), ([*map(np.array, walkers())], {"format": "aicity"})):
        (scores,) = tgospa_adapters.evaluate(*sides, **options).sequences.values()
        assert scores.tgospa.cost == pytest.approx(WALKERS_COST)
        assert scores.cameras["2"].others["identity"]["IDTP"] == 94


@pytest.mark.parametrize("clock", ["frame", "time"])
def test_points_in_two_cameras(tmp_path, clock):
    """One object is 1 off in both cameras, and gets a new id in the second."""
    truth = [[1 + t // 4, 1, t if clock == "frame" else t / 4, 0] for t in range(8)]
    tracker = [[camera, camera, when, 1] for camera, _, when, _ in truth]
    run = evaluate(
        *written(tmp_path, truth, tracker, f"camera,id,{clock},x\n"), *["-c", "10", "-p", "1", "--gamma", "5"]
    )
    assert (run.cost, run.json["input"]["columns"], run.json["warnings"]) == (8 + 5, ["x"], [])


def test_each_class_is_scored_across_the_cameras(tmp_path):
    sides = [[[*row, kind] for kind in ("car", "bus") for row in rows] for rows in walkers()]
    run = evaluate(*written(tmp_path, *sides, HEADER.replace("\n", ",class\n")), "--per-class")
    (sequence,) = run.json["sequences"].values()
    assert run.cost == pytest.approx(2 * WALKERS_COST)
    assert sequence["cameras"]["3"]["tgospa"]["cost"] == pytest.approx(
        2 * EXPECTED["cameras"]["3"]["tgospa"]["cost"]
    )


def test_a_distractor_excuses_only_in_its_own_camera(tmp_path):
    header = "camera,id,frame,left,top,width,height,conf,class\n"
    truth = [[1, 1, 1, 0, 0, 9, 9, 0, 8], [1, 2, 1, 50, 0, 9, 9, 1, 1], [2, 2, 1, 50, 0, 9, 9, 1, 1]]
    tracker = [[*row[:7], 1, 1] for row in truth] + [[2, 1, 1, 0, 0, 9, 9, 1, 1]]
    assert evaluate(*written(tmp_path, truth, tracker, header), "--benchmark", "MOT17").cost == 0.125


def test_everyone_in_the_wrong_camera_matches_nothing(tmp_path):
    truth = in_camera(TRUTH[::2], 1) + in_camera(TRUTH[1::2], 2)
    run = evaluate(*written(tmp_path, truth, [[3 - row[0], *row[1:]] for row in truth]))
    assert run.cost == 2 * len(truth) * 0.125


@pytest.mark.parametrize("camera", [4, "front", "", 0.5])
def test_one_camera_is_as_good_as_none(tmp_path, camera):
    truth, tracker = written(tmp_path, in_camera(TRUTH, camera), in_camera(TRACKER, camera))
    for run in (evaluate(truth, tracker), evaluate(truth, write(tmp_path / "plain.txt", TRACKER))):
        (sequence,) = run.json["sequences"].values()
        assert (run.cost, run.json["warnings"], "cameras" in sequence) == (pytest.approx(COST), [], False)
    assert (
        "camera"
        not in cli("diagnose", truth, tracker, "--json", "-").json["combined"]["causes"]["gap"]["examples"][0]
    )
    assert len(tgospa_adapters.read(truth)) == len(TRUTH)


def test_cameras_on_one_side_only_are_refused_with_ways_out(tmp_path):
    truth = in_camera(TRUTH[::2], 1) + in_camera(TRUTH[1::2], 2)
    several, plain = write(tmp_path / "gt.csv", HEADER + text(truth)), write(tmp_path / "plain.txt", TRACKER)
    error = evaluate(several, plain).error
    assert "plain.txt: has no cameras, but the ground truth has 2 (1, 2)" in error
    assert "skip it with _ in --truth-format" in error
    assert "but the tracker has 2" in evaluate(write(tmp_path / "gt.txt", TRUTH), several).error
    skipped = evaluate(several, plain, "--truth-format", "_,id,frame,left,top,width,height")
    assert skipped.cost == pytest.approx(COST)
    assert evaluate(several, write(tmp_path / "empty.txt", "")).cost == len(truth) * 0.125


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda rows: [[row[0] - 1, *row[1:]] for row in rows],
            "has camera 0, which the ground truth lacks, but no row in camera 3",
        ),
        (lambda rows: [[4 - row[0], *row[1:]] for row in rows], "camera 1 fits the ground truth's camera 3"),
        (lambda rows: [row for row in rows if row[0] != 2], "no row in camera 2"),
        (lambda rows: [*rows, [9, *rows[0][1:]]], "has camera 9, which the ground truth lacks"),
    ],
)
def test_cameras_that_differ_get_one_warning(tmp_path, change, words):
    truth, tracker = walkers()
    (warning,) = evaluate(*written(tmp_path, truth, change(tracker))).json["warnings"]
    assert words in warning


def test_a_row_without_a_camera_and_an_id_twice_in_one_are_refused(tmp_path):
    truth, tracker = walkers()
    blank = evaluate(*written(tmp_path, truth, [*tracker, ["", *tracker[0][1:]]])).error
    assert "line 300: the camera is missing" in blank
    assert (
        "lines 2 and 300: id '1' appears twice"
        in evaluate(*written(tmp_path, truth, [*tracker, tracker[0]])).error
    )


def test_what_takes_one_camera_refuses_several():
    assert "has 3 cameras (1, 2, 3), but only one" in cli("over-time", *FILES).error
    with pytest.raises(InputError, match="has 3 cameras"):
        tgospa_adapters.read(FILES[0])


def test_diagnose_names_the_handover_and_its_camera(tmp_path):
    truth = [[1 + t // 20, 1, t + 1, 50, 50, 20 + 80 * (t // 20), 100] for t in range(40)]
    files = written(tmp_path, truth, [[row[0], row[0], *row[2:]] for row in truth[:-1]])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        diagnosis = tgospa_adapters.diagnose(*files)
    assert {name: cause.cost for name, cause in diagnosis.causes.items() if cause.cost} == {
        "handover": 1,
        "early_end": 0.125,
    }
    assert [figures["num_matches"] for figures in diagnosis.sizes.values()] == [0, 20, 19]
    assert "camera 2, frame 21, truth 1, estimate 1 to 2" in cli("diagnose", *files).out


def test_the_table_shows_each_camera_and_then_all():
    lines = cli("eval", *FILES).out.splitlines()
    rows = [line.split() for line in lines if line.startswith(("cameras", "COMBINED"))]
    assert [(row[1], row[-1]) for row in rows] == [
        *(("1", "84.16"), ("2", "95.43"), ("3", "88.56"), ("ALL", "57.19"), ("ALL", "57.19"))
    ]
    alone = sum(camera["tgospa"]["cost"] for camera in EXPECTED["cameras"].values()) ** 0.5
    (remark,) = [line for line in lines if "each camera scored alone" in line]
    assert f"TGOSPA {alone:.4f}" in remark
    assert f"IDF1 {200 * (93 + 94 + 89) / (321 + 298):.2f}" in remark


def test_sequences_with_and_without_cameras_share_their_tables(tmp_path):
    sides = [
        [*(["many", *row] for row in rows), *(["one", *row] for row in in_camera(plain, 1))]
        for rows, plain in zip(walkers(), (TRUTH, TRACKER), strict=True)
    ]
    files = written(tmp_path, *sides, f"sequence,{HEADER}")
    run = cli("eval", *files, "--csv", "-", "--breakdown", tmp_path / "tables")
    rows = [*csv.DictReader(run.out.splitlines())]
    assert [(row["sequence"], row["camera"]) for row in rows] == [
        *(("many", "1"), ("many", "2"), ("many", "3"), ("many", "ALL"), ("one", "ALL"), ("COMBINED", "ALL"))
    ]
    assert float(rows[-1]["cost"]) == pytest.approx(WALKERS_COST + COST)
    errors = [*csv.DictReader((tmp_path / "tables/errors.csv").read_text(encoding="utf-8").splitlines())]
    assert {row["camera"] for row in errors} == {"1", "2", "3", ""}
    assert sum(float(row["cost"]) for row in errors) == pytest.approx(WALKERS_COST + COST)


def test_compare_and_rank_see_ids_that_do_not_agree_between_cameras(tmp_path):
    truth, _ = walkers()
    write(
        tmp_path / "all/apart.csv", HEADER + text([[row[0], 10 * row[0] + row[1], *row[2:]] for row in truth])
    )
    write(tmp_path / "all/walkers.csv", FILES[1].read_text(encoding="utf-8"))
    write(tmp_path / "all/perfect.csv", HEADER + text(truth))
    ranking = cli("rank", FILES[0], *sorted((tmp_path / "all").iterdir()), "--json", "-").json["ranking"]
    costs = {entry["name"]: entry["combined"]["tgospa"]["cost"] for entry in ranking}
    assert (costs["perfect"], costs["walkers"]) == (0, pytest.approx(WALKERS_COST))
    (apart,) = next(entry["sequences"] for entry in ranking if entry["name"] == "apart").values()
    assert apart["tgospa"]["cost"] > 0 == max(each["tgospa"]["cost"] for each in apart["cameras"].values())
    trackers = [tmp_path / f"all/{name}.csv" for name in ("perfect", "apart")]
    with pytest.warns(tgospa_adapters.InputWarning, match="looks like ground truth"):
        (contrast,) = tgospa_adapters.compare(FILES[0], *trackers, sweep=True).comparisons
    assert {cause for cause, cost in contrast.costs.causes.items() if cost} == {"wrong_id", "handover"}
    assert sum(contrast.costs.causes.values()) == pytest.approx(costs["apart"])


def test_the_plots_span_all_cameras():
    pytest.importorskip("matplotlib")
    from tgospa_adapters.plots import plot_costs_over_time, plot_timeline

    (scores,) = tgospa_adapters.evaluate(*FILES).sequences.values()
    assert plot_costs_over_time(scores.tgospa).axes[0].get_xlim() == (3.5, 47.5)
    labels = [label.get_text() for label in plot_timeline(scores.tgospa).axes[0].get_yticklabels()]
    assert {*labels} == {f"{row[1]} in {row[0]}" for row in walkers()[0]}


@pytest.mark.parametrize("values", [{1: 1, 2: 2, 3: 3}, {1: "north", 2: "east", 3: "west"}])
def test_a_column_that_tells_repeats_apart_may_be_videos_or_cameras(tmp_path, values):
    sides = [
        [[frame, label, *box, -1, -1, values[at]] for at, label, frame, *box in rows] for rows in walkers()
    ]
    error = evaluate(*written(tmp_path, *sides, "frame,id,left,top,width,height,a,b,view\n")).error
    assert "the column 'view' tells such rows apart" in error
    assert "videos, name it sequence; if for cameras that share their ids, name it camera" in error

    files = written(tmp_path, *sides, "")
    videos, cameras = re.findall(r"--format ([\w,]+)", evaluate(*files).error)
    assert evaluate(*files, "--format", cameras).cost == pytest.approx(WALKERS_COST)
    apart = sum(camera["tgospa"]["cost"] for camera in EXPECTED["cameras"].values())
    assert evaluate(*files, "--format", videos).cost == pytest.approx(apart)


def test_points_that_repeat_name_the_column_too(tmp_path):
    rows = [[frame, 1, sensor, frame + sensor] for sensor in (1, 2) for frame in range(6)]
    error = evaluate(*written(tmp_path, rows, rows, "frame,id,sensor,x\n"), "-c", 1, "--gamma", 1).error
    assert "the column 'sensor' tells such rows apart" in error


def test_a_file_with_the_camera_first_is_told_its_format(tmp_path):
    files = written(tmp_path, *([[*row, -1, -1] for row in rows] for rows in walkers()), "")
    assert advised(evaluate(*files)) == ["--format", "aicity"]
    assert advised(evaluate(*files, "--max-detections-per-frame", 50)) == ["--format", "aicity"]
    twice = write(tmp_path / "twice.txt", TRACKER * 2)
    assert "appended twice" in evaluate(write(tmp_path / "gt.txt", TRUTH), twice).error


@pytest.mark.parametrize(
    ("clock", "flags"), [("frame", ["--labelled-frames"]), ("time", ["--interpolate", 2])]
)
def test_each_camera_has_labelled_times_of_its_own(tmp_path, clock, flags):
    tracker = [[camera, 1, when, when + 0.5] for camera in (1, 2) for when in range(8)]
    truth = [[camera, 1, when, when] for camera, _, when, _ in tracker if when % 2 == camera - 1]
    files = written(tmp_path, truth, tracker, f"camera,id,{clock},x\n")
    assert evaluate(*files, "-c", 10, "-p", 1, "--gamma", 5, *flags).cost == 8 * 0.5


def test_an_absent_object_labels_its_frame_in_its_own_camera(tmp_path):
    tracker = [[camera, 1, frame, 0.5] for camera in (1, 2) for frame in (1, 2)]
    truth = [[1, 1, 1, 0], [2, 1, 1, 0], [2, 1, 2, ""]]
    files = written(tmp_path, truth, tracker, "camera,id,frame,x\n")
    assert evaluate(*files, "-c", 10, "-p", 1, "--gamma", 5, "--labelled-frames").cost == 2 * 0.5 + 5


def test_half_cuts_all_cameras_at_one_frame(tmp_path):
    """The last frame is 47, so the second half begins at 25."""
    later = [[row for row in rows if row[2] >= 25] for rows in walkers()]
    assert evaluate(*FILES, "--half", "val").cost == pytest.approx(evaluate(*written(tmp_path, *later)).cost)


def test_align_pairs_boxes_within_their_camera(tmp_path):
    truth = [
        [camera, 1, frame, 100 * (camera % 2), 0, 50, 50] for camera in (1, 2, 3) for frame in range(1, 9)
    ]
    tracker = [[camera, 1, frame, 30 + 100 * (camera % 2), 0, 50, 50] for camera, _, frame, *_ in truth]
    (found,) = cli("align", *written(tmp_path, truth, tracker), "--json", "-").json["sequences"].values()
    assert (found["dx"], found["correspondences"], found["after"]["cost"]) == (-30, len(truth), 0)
