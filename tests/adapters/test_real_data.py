"""Real trackers from their files, against reference values, published values and TrackEval."""

import numpy as np
import pytest

from support import hosts
from support.data import data_path, expected_rows, expected_values, mot_folders
from support.files import cli, evaluate, write
from tgospa_adapters import evaluate as evaluate_in_python
from tgospa_adapters.motchallenge import load
from tgospa_eval import tgospa

TRACKERS = [
    ("MOT15-train", "MPNTrack"),
    *(("MOT17-train", name) for name in ("MPNTrack", "BoTSORT", "IOU")),
    *(("MOT20-train", name) for name in ("MPNTrack", "CenterTrack", "FairMOT")),
    ("DanceTrack-val", "OCSORT"),
]


@pytest.mark.parametrize("preset", ["default", "occlusion"])
@pytest.mark.parametrize(("benchmark", "tracker"), TRACKERS)
def test_reference_values(benchmark, tracker, preset):
    run = evaluate(*mot_folders(benchmark, tracker), "--preset", preset)
    hosts.assert_expected(run.json, benchmark, tracker, preset)
    assert run.json["warnings"] == []


@pytest.mark.parametrize(("video", "published"), [("02", 40.15), ("04", 50.39), ("09", 20.69)])
def test_published_sort_values(video, published):
    name = f"MOT17-{video}-FRCNN"
    files = (
        data_path("data/gt/mot_challenge/MOT17-train", name, "gt/gt.txt"),
        data_path("data/sort-mot17", f"{name}.txt"),
    )
    result = evaluate(*files, "--preset", "occlusion", "--benchmark", "none").json["combined"]["tgospa"]
    assert result["value"] == pytest.approx(published, abs=0.01)
    if video == "09":
        assert [result[f"num_{name}"] for name in ("matches", "missed", "false", "switches")] == [
            2840,
            2485,
            44,
            19,
        ]


def assert_same_rows(ours, theirs):
    for mine, other in zip(ours, theirs, strict=True):
        np.testing.assert_array_equal(mine.frames - 1, other.frames)
        np.testing.assert_array_equal(mine.states, other.states)


@pytest.mark.parametrize(("benchmark", "tracker"), [TRACKERS[0], TRACKERS[3], TRACKERS[5]])
def test_rows_equal_trackevals(tmp_path, benchmark, tracker):
    """test_parity.py has the figures that follow from them."""
    trackeval = pytest.importorskip("trackeval")
    from tgospa_adapters.trackeval import trajectories

    truth, output = mot_folders(benchmark, tracker)
    names = [
        path.name for path in sorted(truth.iterdir()) if benchmark != "MOT17-train" or "SDP" in path.name
    ]
    dataset = hosts.dataset(trackeval, benchmark, tracker, tmp_path, SEQ_INFO=dict.fromkeys(names))
    for name in names:
        assert_same_rows(load(truth / name / "gt/gt.txt", output), trajectories(dataset, tracker, name))


@pytest.mark.parametrize("benchmark", ["MOT16", "MOT17", "MOT20"])
def test_preprocessing_equals_trackevals_among_ties(tmp_path, benchmark):
    """Boxes on a coarse grid, so that equal matchings and an IoU of exactly 0.5 are common."""
    trackeval = pytest.importorskip("trackeval")
    from tgospa_adapters.trackeval import TGOSPA, trajectories

    rng = np.random.default_rng(0)

    def boxes(tail):
        return [
            [t, k, 0.1 * rng.integers(4), 0, 0.1 * rng.integers(1, 5), 3, *tail()]
            for t in range(1, 301)
            for k in rng.permutation(7)[: rng.integers(7)]
        ]

    name = f"{benchmark}-01"
    truth = write(
        tmp_path / "gt" / name / "gt/gt.txt",
        boxes(lambda: [rng.integers(2), rng.choice([1, 1, 3, 6, 7, 8]), 1]),
    )
    tracker = write(tmp_path / "trackers/t/data" / f"{name}.txt", boxes(lambda: [1, -1, -1, -1]))
    config = {
        "GT_FOLDER": str(tmp_path / "gt"),
        "TRACKERS_FOLDER": str(tmp_path / "trackers"),
        "SKIP_SPLIT_FOL": True,
    }
    dataset = trackeval.datasets.MotChallenge2DBox(config | {"BENCHMARK": benchmark, "SEQ_INFO": {name: 300}})
    ours = load(truth, tracker)
    assert_same_rows(ours, trajectories(dataset, "t", name))
    inside = hosts.run(trackeval, dataset, [TGOSPA()])[name]["pedestrian"]["TGOSPA"]
    assert inside["TGOSPA"] == pytest.approx(tgospa(*ours).value)


@pytest.mark.parametrize("metrics", [("--metrics", "tgospa"), ()])
def test_results_do_not_depend_on_jobs(metrics):
    arguments = (
        "eval",
        *mot_folders("MOT15-train", "MPNTrack"),
        "--preset",
        "occlusion",
        "--json",
        "-",
        *metrics,
    )
    assert cli(*arguments, "--jobs", 3).json == cli(*arguments).json


def test_corner_boxes_under_a_header(tmp_path):
    truth, tracker = mot_folders("MOT17-train", "MPNTrack")
    for file in (tracker / "data").glob("*.txt"):
        rows = np.loadtxt(file, delimiter=",", usecols=range(6))
        rows[:, 4:] += rows[:, 2:4]
        np.savetxt(
            tmp_path / file.name, rows, "%.12g", ",", header="frame,person_id,x1,y1,x2,y2", comments=""
        )
    for document in (
        evaluate(truth, tmp_path).json,
        evaluate_in_python(truth, tmp_path, metrics="tgospa").to_dict(),
    ):
        hosts.assert_expected(document, "MOT17-train", "MPNTrack", "default")
        assert document["warnings"] == []


KITTI = "kitti_2d_box_train"


@pytest.mark.parametrize("preset", ["default", "occlusion"])
def test_kitti(preset):
    pair = data_path("data/gt/kitti", KITTI, "label_02"), data_path("data/trackers/kitti", KITTI, "CIWT")
    document = evaluate(*pair, "--preset", preset).json
    assert (list(document["classes"]), document["warnings"]) == (["car", "pedestrian"], [])
    for name, found in document["classes"].items():
        scores = found["sequences"] | {"COMBINED": found["combined"]}
        values = {sequence: entry["tgospa"]["value"] for sequence, entry in scores.items()}
        assert values == pytest.approx(expected_values(KITTI, "CIWT", preset, name), rel=1e-8)


@pytest.mark.parametrize(
    ("distance", "c"), [("iou", "0.5"), ("iou3d", "0.5"), ("iou3d", "0.75"), ("ground", "2")]
)
def test_kitti_in_3d(distance, c):
    truth, rows = data_path("data/gt/kitti", KITTI), expected_rows("kitti3d", distance=distance, c=c)
    document = cli(
        *("eval", truth / "label_02", data_path("data/kitti-3d/Tracker3D"), "--json", "-", "--class", "car"),
        *("--seqmap", truth / "evaluate_tracking.seqmap.val", "--metrics", "tgospa,hota,clear,identity"),
        *("--distance", distance, "-c", c, "--gamma", rows[0]["gamma"]),
    ).json
    assert document["warnings"] == []
    cars = document["classes"]["car"]
    for row in rows:
        found = (cars["sequences"] | {"COMBINED": cars["combined"]})[row["sequence"]]
        figures = found["tgospa"] | found["hota"] | found["clear"] | found["identity"]
        for name in ("cost", "value", "HOTA", "MOTA", "IDF1"):
            assert figures[name] == pytest.approx(float(row[name]), rel=1e-6), (row["sequence"], name)
