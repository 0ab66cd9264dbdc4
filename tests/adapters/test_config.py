"""Configuration files, and every ready-made one."""

from pathlib import Path

import pytest

from support import hosts
from support.data import data_path, expected_rows, mot_folders
from support.files import COST, cli, evaluate, write, write_benchmark

CONFIGS = Path(__file__).parents[2] / "configs"
BOXES = {
    "mot17": ("MOT17-train", "IOU"),
    "mot20": ("MOT20-train", "FairMOT"),
    "dancetrack": ("DanceTrack-val", "OCSORT"),
}


@pytest.fixture
def run(tmp_path):
    pair = write_benchmark(tmp_path)
    return lambda content, *flags: evaluate(
        *pair, "--config", write(tmp_path / "run" / "a.toml", content), *flags
    )


def test_flags_override_the_file(run):
    content = 'preset = "occlusion"\nc = 0.8\ngamma = inf\ntime-limit = 60\n'
    assert [run(content).json["parameters"][name] for name in ("c", "gamma")] == [0.8, "inf"]
    assert [run(content, "--gamma", 2).json["parameters"][name] for name in ("c", "gamma")] == [0.8, 2]
    assert run(content, "--preset", "default").cost == pytest.approx(2 * COST)
    assert (
        run("drop_negative_ids = true", "--no-drop-negative-ids").json["input"]["drop_negative_ids"] is False
    )


@pytest.mark.parametrize("command", ["align", "over-time"])
def test_a_requirement_that_a_command_cannot_check_is_refused(tmp_path, command):
    run = cli(
        command, *write_benchmark(tmp_path), "--config", write(tmp_path / "a.toml", 'require = "hota>99"')
    )
    assert f"a.toml: `tgospa {command}` cannot check require" in run.error


def test_paths_are_relative_to_the_file(run, tmp_path):
    write(tmp_path / "run" / "map.txt", "two\n")
    assert list(run('seqmap = "map.txt"').json["sequences"]) == ["two"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings(run, encoding):
    assert run("# réglage\r\ngamma = 0\r\n".encode(encoding)).cost == pytest.approx(2 * COST - 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("c = 1\n\ngama = 2\n", "a.toml, line 3: unknown key 'gama'; did you mean 'gamma'?"),
        ("[zebra]\nc = 1\n", "line 1: unknown key 'zebra'; the keys are preset"),
        ('p = 2\nc = "wide"\n', "line 2: c must be a number, not 'wide'"),
        ("c = true\n", "c must be a number"),
        ("\nc = -1\n", "line 2: c must be positive"),
        ("c = 0,5\n", "is not valid TOML"),
        ("shift = [1]\n", "two finite numbers"),
        ('max_file_size = "huge"\n', "max_file_size must be a whole number"),
        ("max_file_size = 10\n", "--max-file-size"),
        ("time_limit = 1\ntime-limit = 2\n", "line 2: time_limit is set twice"),
    ],
)
def test_bad_files(run, content, message):
    assert message in run(content).error


def test_every_ready_made_file_has_a_test():
    assert {path.stem for path in CONFIGS.iterdir()} == {*BOXES, "kitti", "kitti-3d", "points"}


@pytest.mark.parametrize("name", BOXES)
def test_box_benchmarks(tmp_path, name):
    config = ("--config", CONFIGS / f"{name}.toml")
    assert evaluate(*write_benchmark(tmp_path), *config).cost == pytest.approx(2 * COST)
    hosts.assert_expected(evaluate(*mot_folders(*BOXES[name]), *config).json, *BOXES[name])


def through_trackeval(name, folder, output, *flags):
    pytest.importorskip("trackeval")
    folders = (
        "--GT_FOLDER",
        data_path("data/gt", folder),
        "--TRACKERS_FOLDER",
        data_path("data/trackers", folder),
    )
    quick = ("--OUTPUT_FOLDER", output, "--PLOT_CURVES", "False", "--metrics", "tgospa", "--jobs", 2)
    return cli(
        "trackeval", "--config", CONFIGS / f"{name}.toml", *folders, *quick, "--json", "-", *flags
    ).json["trackers"]


@pytest.mark.parametrize("name", BOXES)
def test_box_benchmarks_through_trackeval(tmp_path, name):
    benchmark, tracker = BOXES[name]
    scores = through_trackeval(name, "mot_challenge", tmp_path, "--TRACKERS_TO_EVAL", tracker)
    hosts.assert_expected(scores[tracker]["pedestrian"], benchmark, tracker)


def test_kitti(tmp_path):
    scores = through_trackeval("kitti", "kitti/kitti_2d_box_train", tmp_path)["CIWT"]
    for cls in ("car", "pedestrian"):
        hosts.assert_expected(scores[cls], "kitti_2d_box_train", "CIWT", cls=cls)


def test_kitti_in_3d():
    truth = data_path("data/gt/kitti/kitti_2d_box_train")
    flags = ("--config", CONFIGS / "kitti-3d.toml", "--seqmap", truth / "evaluate_tracking.seqmap.val")
    found = evaluate(truth, data_path("data/kitti-3d/Tracker3D"), *flags).json["sequences"]
    expected = {row["sequence"]: float(row["value"]) for row in expected_rows("kitti3d", c="0.75")}
    assert {name: scores["tgospa"]["value"] for name, scores in found.items()} == pytest.approx(
        expected, rel=1e-6
    )


def test_points(tmp_path):
    truth = write(tmp_path / "a.csv", "frame,id,x,y\n1,a,0,0\n2,a,0,0\n")
    estimate = write(tmp_path / "b.csv", "frame,id,x,y\n1,a,0,1\n2,a,5,0\n")
    config = ("--config", CONFIGS / "points.toml")
    assert cli("eval", truth, estimate, *config, "--json", "-").cost == 1 + 4
    assert evaluate(truth, estimate, *config, "--preset", "detection").json["parameters"]["c"] == 2
