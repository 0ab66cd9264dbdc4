"""TGOSPA inside real TrackEval runs."""

import copy
import csv
import importlib.util
import io
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from support import hosts
from support.data import expected_rows, expected_values
from support.files import COST, TRACKER, TRUTH, cli, write
from tgospa_adapters.trackeval import TGOSPA, trajectories
from tgospa_eval import tgospa

trackeval = pytest.importorskip("trackeval")


@pytest.fixture
def folders(tmp_path):
    for name in ("one", "two"):
        write(tmp_path / "gt" / name / "gt/gt.txt", TRUTH)
        write(tmp_path / "gt" / name / "seqinfo.ini", "[Sequence]\nseqLength=14\n")
        write(tmp_path / "trackers/mine/data" / f"{name}.txt", TRACKER)
    config = {
        "GT_FOLDER": tmp_path / "gt",
        "TRACKERS_FOLDER": tmp_path / "trackers",
        "OUTPUT_FOLDER": tmp_path / "out",
    }
    config["SEQMAP_FILE"] = write(tmp_path / "map.txt", "name\none\ntwo\n")
    return {key: str(path) for key, path in config.items()} | {"SKIP_SPLIT_FOL": True}


def test_tables_files_and_plot(folders, tmp_path, capsys):
    metrics = [trackeval.metrics.HOTA(), TGOSPA(), TGOSPA(gamma=0, suffix="det")]
    hosts.run(trackeval, trackeval.datasets.MotChallenge2DBox(folders), metrics, PLOT_CURVES=True)
    lines = capsys.readouterr().out.splitlines()
    top = next(k for k, line in enumerate(lines) if line.startswith("TGOSPA: mine-pedestrian"))
    printed = dict(zip(lines[top].split()[2:], lines[top + 3].split()[1:], strict=True))
    (summary,) = csv.DictReader(
        (tmp_path / "out/mine/pedestrian_summary.txt").read_text().splitlines(), delimiter=" "
    )
    assert printed.items() <= summary.items()
    assert float(summary["TGOSPA"]) == pytest.approx((2 * COST) ** 0.5, abs=1e-4)
    assert float(summary["TG_Score"]) == pytest.approx(100 * (1 - COST / (47 * 0.125)), abs=1e-3)
    assert (summary["TG_TP"], summary["TG_IDSW"], summary["TG_Switch_det"]) == ("46", "2", "0")
    detailed = trackeval.utils.load_detail(tmp_path / "out/mine/pedestrian_detailed.csv")
    assert detailed["one"]["TG_Cost"] == pytest.approx(COST)
    assert detailed["one"]["TGOSPA_det"] == pytest.approx((COST - 1) ** 0.5)
    assert (tmp_path / "out/mine/pedestrian_TGOSPA_det.png").read_bytes().startswith(b"\x89PNG")


def test_approximate_results_say_so(folders, capsys):
    result = hosts.run(trackeval, trackeval.datasets.MotChallenge2DBox(folders), [TGOSPA(time_limit=0)])
    fields = result["COMBINED_SEQ"]["pedestrian"]["TGOSPA"]
    assert "COMBINED is approximate, with a gap of" in capsys.readouterr().out
    assert fields["TG_Optimal"] == 0
    assert fields["TG_Lower"] < (2 * COST) ** 0.5 <= fields["TG_Upper"] + 1e-12


def test_data_is_not_changed_and_needs_no_other_key(folders):
    dataset = trackeval.datasets.MotChallenge2DBox(folders)
    whole = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data("mine", "one"), "pedestrian")
    data = {key: whole[key] for key in ("gt_ids", "tracker_ids", "similarity_scores")}
    data["similarity_scores"] = [np.asfortranarray(matrix) for matrix in data["similarity_scores"]]
    before = copy.deepcopy(data)
    assert json.loads(json.dumps(TGOSPA().eval_sequence(data)))["TG_Cost"] == pytest.approx(COST)
    np.testing.assert_equal(data, before)
    data["similarity_scores"][2] = data["similarity_scores"][2] * 2
    with pytest.raises(ValueError, match="frame 2: a similarity is above 1"):
        TGOSPA().eval_sequence(data)


def test_a_repeated_id_in_a_custom_dataset():
    data = {
        "gt_ids": [np.array([0])],
        "tracker_ids": [np.array([1, 1])],
        "similarity_scores": [np.ones((1, 2))],
    }
    with pytest.raises(ValueError, match="frame 0: an id appears twice"):
        TGOSPA().eval_sequence(data)


def test_a_vendored_copy_under_another_name(folders, tmp_path, monkeypatch):
    root = shutil.copytree(Path(trackeval.__file__).parent, tmp_path / "vendored")
    spec = importlib.util.spec_from_file_location("vendored", root / "__init__.py")
    vendored = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "vendored", vendored)
    spec.loader.exec_module(vendored)
    monkeypatch.setitem(sys.modules, "trackeval", None)
    result = hosts.run(
        vendored, vendored.datasets.MotChallenge2DBox(folders), [vendored.metrics.CLEAR(), TGOSPA()]
    )
    assert result["one"]["pedestrian"]["TGOSPA"]["TG_Cost"] == pytest.approx(COST)


def test_a_video_segmentation_dataset(tmp_path):
    """YouTube-VIS: masks, a class without tracks, and frames without ids."""
    masks = pytest.importorskip("pycocotools.mask")

    def mask(height):
        pixels = np.zeros((10, 10), np.uint8, order="F")
        pixels[:height] = 1
        return {"size": [10, 10], "counts": masks.encode(pixels)["counts"].decode()}

    whole = {"size": [10, 10], "counts": [0, 100]}
    video = {"id": 1, "length": 3, "file_names": ["clip/0.jpg"] * 3, "width": 10, "height": 10}
    track = {
        "id": 1,
        "video_id": 1,
        "category_id": 1,
        "iscrowd": 0,
        "width": 10,
        "height": 10,
        "areas": [100, None, 100],
        "segmentations": [whole, None, whole],
    }
    categories = [{"id": 1, "name": "person"}, {"id": 2, "name": "dog"}]
    write(
        tmp_path / "gt/youtube_vis_val/a.json",
        json.dumps({"videos": [video], "annotations": [track], "categories": categories}),
    )
    found = [{"video_id": 1, "category_id": 1, "score": 1, "segmentations": [mask(8), None, None]}]
    write(tmp_path / "trackers/youtube_vis_val/mine/data/a.json", json.dumps(found))
    flags = (
        "--GT_FOLDER",
        f"{tmp_path}/gt/",
        "--TRACKERS_FOLDER",
        f"{tmp_path}/trackers/",
        "--SPLIT_TO_EVAL",
        "val",
    )
    classes = cli("trackeval", "youtube_vis", *flags, "--PLOT_CURVES", "False", "--json", "-").json[
        "trackers"
    ]["mine"]
    values = {name: entry["combined"]["tgospa"]["value"] for name, entry in classes.items()}
    value = (0.2**2 + 0.125) ** 0.5
    assert values == pytest.approx(
        {"person": value, "dog": 0, "cls_comb_det_av": value, "cls_comb_cls_av": value / 2}
    )


DATASETS = [("kitti_2d_box_train", "CIWT"), ("bdd100k_val", "qdtrack"), ("MOTS-train", "track_rcnn")]


@pytest.mark.parametrize(("benchmark", "tracker"), DATASETS)
def test_reference_values_serial_and_parallel(tmp_path, benchmark, tracker):
    dataset = hosts.dataset(trackeval, benchmark, tracker, tmp_path)
    theirs = hosts.host_metrics(trackeval)[tracker == "CIWT" :]  # HOTA takes too long on KITTI to run thrice
    alone = hosts.run(trackeval, dataset, theirs)
    for parallel in (False, True):
        metrics = [TGOSPA(), *theirs, TGOSPA(preset="occlusion", suffix="occ")]
        result = hosts.run(trackeval, dataset, metrics, USE_PARALLEL=parallel, NUM_PARALLEL_CORES=2)
        for row in expected_rows("benchmarks", benchmark=benchmark):
            sequence, suffix = (
                row["sequence"].replace("COMBINED", "COMBINED_SEQ"),
                "_occ" * (row["preset"] == "occlusion"),
            )
            fields = result[sequence][row["class"]]["TGOSPA" + suffix]
            assert fields["TGOSPA" + suffix] == pytest.approx(float(row["value"]), rel=1e-8)
            assert fields["TG_Optimal" + suffix] == 1
        for sequence, classes in alone.items():
            for cls, by_metric in classes.items():
                for name, fields in by_metric.items():
                    for field, value in fields.items():  # the order of summing differs in a parallel run
                        np.testing.assert_allclose(
                            result[sequence][cls][name][field], value, rtol=1e-12 * parallel
                        )


def test_class_averages(tmp_path):
    dataset = hosts.dataset(trackeval, "bdd100k_val", "qdtrack", tmp_path)
    metric = TGOSPA()
    result = {
        cls: entry["TGOSPA"] for cls, entry in hosts.run(trackeval, dataset, [metric])["COMBINED_SEQ"].items()
    }
    values = {
        cls: expected_values("bdd100k_val", "qdtrack", "default", cls)["COMBINED"]
        for cls in dataset.class_list
    }
    assert result["cls_comb_cls_av"]["TGOSPA"] == pytest.approx(np.mean([*values.values()]))
    assert result["cls_comb_det_av"]["TGOSPA"] == pytest.approx(np.linalg.norm([*values.values()]))
    assert result["HUMAN"]["TGOSPA"] == pytest.approx(np.hypot(values["pedestrian"], values["rider"]))
    present = metric.combine_classes_class_averaged(
        {cls: result[cls] for cls in values}, ignore_empty_classes=True
    )
    assert present["TGOSPA"] == pytest.approx(np.mean([value for value in values.values() if value]))
    assert (
        metric.combine_classes_det_averaged({})["TGOSPA"]
        == metric.combine_classes_class_averaged({})["TGOSPA"]
        == 0
    )


def test_trajectories(tmp_path):
    kitti = hosts.dataset(trackeval, *DATASETS[0], tmp_path)
    expected = expected_values(*DATASETS[0], "default", "car")["0001"]
    assert tgospa(*trajectories(kitti, "CIWT", "0001", "car")).value == pytest.approx(expected, rel=1e-8)
    with pytest.raises(ValueError, match="no class 'van'"):
        trajectories(kitti, "CIWT", "0001", "van")
    with pytest.raises(ValueError, match="does not compare boxes"):
        trajectories(hosts.dataset(trackeval, *DATASETS[2], tmp_path), "track_rcnn", "MOTS20-05")


def command(folders, *flags):
    own = (word for key, value in folders.items() for word in (f"--{key}", value))
    return cli("trackeval", *own, "--PLOT_CURVES", "False", *flags)


def test_command(folders):
    printed = command(folders, "--METRICS", "HOTA", "VACE").out
    assert [name for name in ("HOTA", "VACE", "CLEAR", "TGOSPA") if f"{name}: mine" in printed] == [
        "HOTA",
        "VACE",
        "TGOSPA",
    ]
    scores = command(folders, "--gamma", 0, "--jobs", 2, "--json", "-").json["trackers"]["mine"]["pedestrian"]
    assert scores["sequences"]["one"]["tgospa"]["cost"] == pytest.approx(COST - 1)
    assert scores["combined"]["clear"]["IDSW"] == 2
    rows = [*csv.DictReader(io.StringIO(command(folders, "--SEQ_INFO", "two", "--csv", "-").out))]
    assert [(row["sequence"], float(row["cost"])) for row in rows] == [
        ("two", pytest.approx(COST)),
        ("COMBINED", pytest.approx(COST)),
    ]
    assert "--CLASSES_TO_EVAL" in cli("trackeval", "Kitti2DBox", "--help").out


def test_command_knows_every_dataset():
    names = [name for name, member in vars(trackeval.datasets).items() if isinstance(member, type)]
    assert len(names) > 10
    for name in names:
        assert f"flags for {name}" in cli("trackeval", name, "--help").out


def test_command_errors(folders, tmp_path):
    assert "unknown dataset 'Cats'; choose from BDD100K" in cli("trackeval", "Cats").error
    assert "unrecognized arguments: --GT" in command(folders, "--GT", "x").error
    assert "invalid boolean value" in command(folders, "--USE_PARALLEL", "maybe").error
    assert (
        "unknown key 'SPLIT' in [trackeval]"
        in command(folders, "--config", write(tmp_path / "a.toml", "[trackeval]\nSPLIT = 1")).error
    )
    assert (
        "cannot apply frame_offset"
        in command(folders, "--config", write(tmp_path / "a.toml", "frame_offset = 1")).error
    )
    write(tmp_path / "trackers/mine/data/two.txt", TRACKER * 2)
    run = command(folders, "--engine", "trackeval")
    assert (run.status, len(run.err.splitlines())) == (2, 1)
    assert "same ID more than once" in run.err


def test_mot15_agrees_with_the_other_front_ends(tmp_path):
    result = hosts.run(trackeval, hosts.dataset(trackeval, "MOT15-train", "MPNTrack", tmp_path), [TGOSPA()])
    values = {
        name.removesuffix("_SEQ"): entry["pedestrian"]["TGOSPA"]["TGOSPA"] for name, entry in result.items()
    }
    assert values == pytest.approx(expected_values("MOT15-train", "MPNTrack", "default"), rel=1e-8)
