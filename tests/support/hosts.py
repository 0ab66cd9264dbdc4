"""Real TrackEval runs on the real data."""

import pytest

from .data import data_path, expected_values

QUIET = dict.fromkeys(("PRINT_CONFIG", "TIME_PROGRESS", "PLOT_CURVES"), False) | {"LOG_ON_ERROR": None}


def settings(benchmark, tracker):
    """The name of TrackEval's class for one of the real benchmarks, and its configuration."""
    name, _, split = benchmark.partition("-")
    kind, folder = {
        "kitti_2d_box_train": ("Kitti2DBox", "kitti/kitti_2d_box_train"),
        "bdd100k_val": ("BDD100K", "bdd100k/bdd100k_val"),
        "MOTS": ("MOTSChallenge", "mot_challenge"),
    }.get(name, ("MotChallenge2DBox", "mot_challenge"))
    config = {
        "GT_FOLDER": str(data_path("data/gt", folder)),
        "TRACKERS_FOLDER": str(data_path("data/trackers", folder)),
        "TRACKERS_TO_EVAL": [tracker],
    }
    if kind == "MotChallenge2DBox":
        config |= {"BENCHMARK": name, "SPLIT_TO_EVAL": split}
    return kind, config


def dataset(trackeval, benchmark, tracker, output, **config):
    kind, own = settings(benchmark, tracker)
    return getattr(trackeval.datasets, kind)(
        config | own | {"OUTPUT_FOLDER": str(output), "PRINT_CONFIG": False}
    )


def host_metrics(trackeval):
    return [
        getattr(trackeval.metrics, name)({"PRINT_CONFIG": False}) for name in ("HOTA", "CLEAR", "Identity")
    ]


def run(trackeval, data, metrics, **config):
    """The only tracker's results, by sequence, class and metric."""
    results, _ = trackeval.Evaluator(QUIET | config).evaluate([data], metrics)
    (by_tracker,) = results.values()
    (result,) = by_tracker.values()
    result.pop("SUMMARIES", None)  # of sn-trackeval, and no sequence
    return result


def assert_expected(scores, benchmark, tracker, preset="default", cls="pedestrian"):
    """`scores` is a JSON entry with "sequences" and "combined"."""
    found = {
        name: entry["tgospa"]
        for name, entry in (scores["sequences"] | {"COMBINED": scores["combined"]}).items()
    }
    assert {entry["status"] for entry in found.values()} == {"optimal"}
    values = {name: entry["value"] for name, entry in found.items()}
    assert values == pytest.approx(expected_values(benchmark, tracker, preset, cls), rel=1e-8)
