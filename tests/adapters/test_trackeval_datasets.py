"""The engine trackeval against TrackEval's evaluator on every dataset, and on faulty installations."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest

from support import hosts
from support.datasets import COST, write_dataset
from support.files import cli, write
from tgospa_adapters.trackeval import trajectories

trackeval = pytest.importorskip("trackeval")

SHIPPED = sorted(name for name, member in vars(trackeval.datasets).items() if isinstance(member, type))
USUAL = {"HOTA": {}, "CLEAR": {}, "Identity": {}}
# The metrics that each scripts/run_*.py builds by default, with their settings; USUAL for the rest.
OFFICIAL = {
    "BURST": {"HOTA": {}, "TrackMAP": {}},
    "BURST_OW": {"HOTA": {}},
    "DAVIS": USUAL | {"JAndF": {}},
    "HeadTrackingChallenge": {name: {"THRESHOLD": 0.4} for name in (*USUAL, "IDEucl")},
    "RobMOTS": {"HOTA": {}},
    "SoccerNetGS": {"HOTA": {}, "Identity": {}},
    "TAO": USUAL | {"TrackMAP": {}},
    "TAO_OW": {"HOTA": {}},
    "YouTubeVIS": USUAL
    | {"TrackMAP": {"USE_TIME_RANGES": False, "AREA_RANGES": [[0, 16384], [16384, 65536], [65536, 1e10]]}},
}
soccernet = pytest.mark.skipif("SoccerNetGS" not in SHIPPED, reason="needs sn-trackeval")


def command(name, config, *flags):
    own = (word for key, value in config.items() for word in (f"--{key}", value))
    quiet = "--PLOT_CURVES", "False", "--PRINT_CONFIG", "False"
    return cli("trackeval", name, *own, *quiet, "--engine", "trackeval", "--json", "-", *flags)


def combined(run):
    return next(iter(run.json["trackers"]["mine"].values()))["combined"]


def last_line(run):
    assert (run.status, run.out) == (2, "")
    assert "Traceback" not in run.err
    return run.err.splitlines()[-1]


@pytest.mark.parametrize("name", SHIPPED)
def test_host_figures_equal_those_of_the_official_settings(name, tmp_path):
    config, categories = write_dataset(name, tmp_path), "datasets/burst_helpers/tao_categories.json"
    if name.startswith("BURST") and not (Path(trackeval.__file__).parent / categories).exists():
        assert "tao_categories.json" in last_line(command(name, config))  # sn-trackeval's wheel lacks it
        return
    if name == "DAVIS":
        pytest.importorskip("skimage")
    settings = OFFICIAL.get(name, USUAL)
    metrics = [getattr(trackeval.metrics, metric)(dict(own)) for metric, own in settings.items()]
    dataset = getattr(trackeval.datasets, name)(dict(config))
    official, document = hosts.run(trackeval, dataset, metrics), command(name, config).json

    ours = document["trackers"]["mine"]
    assert ours.keys() == official["COMBINED_SEQ"].keys()
    assert {sequence for table in ours.values() for sequence in table["sequences"]} == {*dataset.seq_list}
    for cls, table in ours.items():
        for sequence, entry in (*table["sequences"].items(), ("COMBINED_SEQ", table["combined"])):
            for metric in metrics:
                fields = official[sequence][cls][metric.get_name()]
                expected = {field: np.mean(fields[field]) for field in metric.summary_fields}
                assert entry[metric.get_name().lower()] == pytest.approx(expected, rel=1e-12)
    if name != "SoccerNetGS":
        assert document["parameters"]["distance"] == "iou"
        assert max(table["combined"]["tgospa"]["cost"] for table in ours.values() if table["sequences"]) == (
            pytest.approx(COST)
        )


def test_head_tracking_matches_from_an_iou_of_0_4(tmp_path):
    name = "HeadTrackingChallenge"
    config = write_dataset(name, tmp_path)
    official = combined(command(name, config, "--jobs", 2))
    assert (official["clear"]["MOTA"], official["ideucl"]["IDEucl"]) == pytest.approx((11 / 12, 0.8))
    assert combined(command(name, config, "--THRESHOLD", 0.5))["clear"]["MOTA"] == pytest.approx(-1 / 12)
    assert combined(command(name, config, "--THRESHOLD", 0.95))["ideucl"] == {"IDEucl": 0}
    assert combined(command(name, config, "--metrics", "clear")).keys() == {"clear"}


def test_track_map_by_name_has_youtube_vis_ranges(tmp_path):
    found = combined(command("YouTubeVIS", write_dataset("YouTubeVIS", tmp_path), "--METRICS", "TrackMAP"))
    assert found.keys() == {"trackmap", "tgospa", "count"}
    assert found["trackmap"]["AP_area_s"] == found["trackmap"]["AP_all"] > 0


def test_a_similarity_that_is_not_known_is_not_called_iou(tmp_path, monkeypatch):
    own = type("Mine", (trackeval.datasets.MotChallenge2DBox,), {})
    monkeypatch.setattr(trackeval.datasets, "Mine", own, raising=False)
    config = write_dataset("MotChallenge2DBox", tmp_path)
    assert command("Mine", config).json["parameters"]["distance"] == "1 - similarity"
    stated = write(tmp_path / "a.toml", 'distance = "iou"')
    assert "Mine has a similarity of its own" in command("Mine", config, "--config", stated).error


@soccernet
def test_soccernet_has_a_gaussian_similarity(tmp_path):
    run = command("SoccerNetGS", write_dataset("SoccerNetGS", tmp_path))
    one_metre = 1 - math.exp(math.log(0.05) / 5**2)  # the similarity is 0.05 at 5 m
    assert run.json["parameters"]["distance"] == "1 - similarity"
    assert combined(run)["tgospa"]["cost"] == pytest.approx(4 * one_metre**2 + 16 * 0.125)


@soccernet
def test_trajectories_refuses_boxes_whose_attributes_count(tmp_path):
    config = write_dataset("SoccerNetGS", tmp_path, jersey="8") | {"EVAL_SPACE": "image"}
    with pytest.raises(ValueError, match="does not compare boxes by IoU alone"):
        trajectories(trackeval.datasets.SoccerNetGS(config), "mine", "clip", "person")


def test_a_metric_whose_package_is_missing(tmp_path, monkeypatch):
    config = write_dataset("DAVIS", tmp_path)
    monkeypatch.setitem(sys.modules, "skimage", None)
    message = "JAndF needs scikit-image: pip install scikit-image"
    assert message in command("DAVIS", config, "--METRICS", "JAndF").error
    run = command("DAVIS", config)
    assert f"warning: JAndF is left out; {message}" in run.err
    assert combined(run).keys() == {"hota", "clear", "identity", "tgospa", "count"}


def test_a_dataset_that_is_missing(monkeypatch):
    for name in ("BURST", "SoccerNetGS"):
        monkeypatch.delattr(trackeval.datasets, name, raising=False)
    monkeypatch.setitem(sys.modules, "tabulate", None)
    assert "BURST needs tabulate: pip install tabulate" in cli("trackeval", "BURST").error
    assert "pip install sn-trackeval" in cli("trackeval", "SoccerNetGS").error


@pytest.mark.parametrize("flags", [(), ("--BREAK_ON_ERROR", "False")])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda *_: np.float, "uses np.float, which numpy"),  # noqa: NPY001 (as the original does)
        (lambda *_: __import__("absent.module"), "TrackEval needs absent: pip install absent"),
    ],
)
def test_a_fault_of_the_installation_is_not_the_trackers(tmp_path, monkeypatch, fault, message, flags):
    monkeypatch.setattr(trackeval.metrics.HOTA, "eval_sequence", fault)
    assert message in last_line(command("BDD100K", write_dataset("BDD100K", tmp_path), *flags))


def test_whatever_a_reader_raises_is_one_line(tmp_path):
    assert "TrackEval: " in command("TAO_OW", write_dataset("TAO_OW", tmp_path), "--SUBSET", "some").error


def test_a_benchmark_that_a_dataset_ignores_is_told(tmp_path):
    flags = "--config", write(tmp_path / "a.toml", 'benchmark = "none"')
    run = command("BDD100K", write_dataset("BDD100K", tmp_path), *flags)
    assert "BDD100K keeps its own rules; benchmark has no effect" in run.err
