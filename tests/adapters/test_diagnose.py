"""`tgospa diagnose` and its function."""

import csv
import io
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from support import drawings
from support.data import data_path
from support.faults import CERTAIN, FAULTS, rows_of, write_faults
from support.files import TRACKER, TRUTH, changed, cli, text, write, write_benchmark
from tgospa_adapters import InputError, diagnose, evaluate
from tgospa_adapters._diagnosis.confidence import thresholds_for
from tgospa_adapters._diagnosis.meanings import MEANINGS
from tgospa_eval import Trajectories, tgospa
from tgospa_eval._internal import CAUSES

GAMMA = ("--gamma", 0.3**0.5)  # a switch costs a little more than a miss and a false detection together
TRACKERS = sorted(
    [
        ("mot_challenge/MOT15-train", "MPNTrack"),
        *(("mot_challenge/MOT17-train", name) for name in ("MPNTrack", "BoTSORT", "IOU")),
        *(("mot_challenge/MOT20-train", name) for name in ("MPNTrack", "CenterTrack", "FairMOT")),
        ("mot_challenge/DanceTrack-val", "OCSORT"),
        ("kitti/kitti_2d_box_train", "CIWT"),
        ("bdd100k/bdd100k_val", "qdtrack"),
    ]
)


def charged(scores):
    return {name: cause["count"] for name, cause in scores["causes"].items() if cause["cost"]}


def assert_adds_up(document):
    for group in (document, *document.get("classes", {}).values()):
        for scores in (group["combined"], *group["sequences"].values()):
            result = scores["tgospa"]
            total = sum(cause["cost"] for cause in scores["causes"].values())
            assert total == pytest.approx(result["cost"], rel=1e-9, abs=1e-12)
            for slices in (scores[name].values() for name in ("visibility", "sizes") if name in scores):
                for key in next(iter(slices)):
                    total = sum(figures[key] for figures in slices)
                    assert total == pytest.approx(result.get(key, 0), rel=1e-9, abs=1e-9), key


def test_each_fault_in_boxes_is_charged_to_its_cause(tmp_path):
    paths = write_faults(tmp_path)
    found = cli("diagnose", *paths, *GAMMA, "--json", "-").json
    assert {name: charged(scores) for name, scores in found["sequences"].items()} == {
        cause: {cause: FAULTS[cause][-1]} for cause in CERTAIN
    }
    assert_adds_up(found)
    assert found["combined"]["causes"]["drift"]["examples"] == [
        {"sequence": "drift", "class_name": None, "truth_id": 1, "estimate_id": 1, "old_estimate_id": None}
        | {"first_frame": 4, "last_frame": 5, "worst_frame": 4, "count": 4, "cost": 0.5}
    ]
    for scores in (found["combined"], *found["sequences"].values()):
        del scores["causes"], scores["visibility"], scores["sizes"]
    assert found == cli("eval", *paths, *GAMMA, "--json", "-").json


@pytest.mark.parametrize("distance", ["euclidean", "ground", "iou3d"])
def test_each_fault_as_a_class_of_points_or_3d_boxes_with_times(tmp_path, distance):
    shape = {} if distance == "euclidean" else {"z": 0, "length": 30, "width": 2, "height": 2, "heading": 0}
    head, files = ["time", "id", "class", "x", "y", *shape], []
    for side in (0, 1):
        rows = [
            [t / 4, f"{cause} {name}", cause, x, 100 * lane, *shape.values()]
            for lane, cause in enumerate(CERTAIN)
            for t, name, x in rows_of(FAULTS[cause][side])
        ]
        files.append(write(tmp_path / f"{side}/one.csv", text([head, *rows])))
    options = {"gamma": GAMMA[1]} if distance == "iou3d" else {"c": 10, "p": 1, "gamma": 12}
    found = diagnose(*files, distance=distance, columns=head[3:], per_class=True, **options)
    document = json.loads(json.dumps(found.to_dict()))
    assert {name: charged(group["combined"]) for name, group in document["classes"].items()} == {
        cause: {cause: FAULTS[cause][-1]} for cause in CERTAIN
    }
    assert_adds_up(document)
    gap = replace(found, causes={"gap": found.causes["gap"]})  # only the costliest causes are explained
    assert "one: gap, times 1.0 to 1.25, truth gap 1, estimate gap x" in repr(gap)
    assert (found.visibility, found.sizes is None) == (None, not shape)
    assert not shape or found.sizes["large"]["num_matches"] == found.combined.tgospa.num_matches


def test_what_is_printed(tmp_path):
    out = cli("diagnose", *write_benchmark(tmp_path)).out
    rows = [line.split() for line in out.splitlines() if line.rstrip().endswith("%")]
    assert [(row[0], row[-3], row[-1]) for row in rows[:3]] == [
        ("fragment", "2", "73.8%"),
        ("localisation", "46", "17.0%"),
        ("gap", "2", "9.2%"),
    ]
    for words in ("not what mending it is sure to gain", MEANINGS["gap"].sentence, MEANINGS["gap"].settings):
        assert words in out
    assert "one, frame 7, truth 2, estimate 2 to 3 (cost 1.00)" in out
    assert "two, frame 7" not in out  # the very same example once more
    assert "threshold" not in out  # the confidences are all equal
    assert "nothing has any cost" in cli("diagnose", *write_benchmark(tmp_path / "a", tracker=TRUTH)).out


def test_the_function_and_the_files(tmp_path):
    paths = write_benchmark(tmp_path, ["=&b", "two"])
    found = diagnose(*paths)
    assert found.to_dict() == cli("diagnose", *paths, "--json", "-").json
    assert found.causes_in("two")["gap"].cost == 0.125 == found.causes["gap"].cost / 2
    assert "=&amp;b" in found._repr_html_()
    first, *_ = csv.DictReader(io.StringIO(cli("diagnose", *paths, "--csv", "-").out))
    assert (first["sequence"], first["cause"], first["cost"]) == ("'=&b", "fragment", "1.0")
    assert cli("diagnose", *paths, "--breakdown", tmp_path / "tables").status == 0
    assert "two,gap,missed,1,1,,4,4,4,1.0,0.125" in (tmp_path / "tables/errors.csv").read_text(
        encoding="utf-8"
    )
    found.save(tmp_path / "a.md")
    assert "| fragment |" in (tmp_path / "a.md").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="no sequence 'tow'"):
        found.causes_in("tow")
    with pytest.raises(InputError, match="needs the metric tgospa"):
        diagnose(*paths, metrics="hota")
    pytest.importorskip("pandas")
    assert found.to_frame().loc[("COMBINED", "fragment"), "count"] == 2


def test_slices_go_by_each_rows_own_size_and_visibility(tmp_path):
    def box(frame, track, side, last=1):
        return [frame, track, 200 * track, 0, side, side, 1, 1, last]

    truth = [box(2, 1, 31, 0.25), box(2, 2, 96), box(1, 2, 32, 0.5), box(1, 1, 31, 0)]
    tracker = [box(1, 2, 32), box(2, 1, 31), box(1, 3, 100)]
    found = diagnose(write(tmp_path / "one/gt/gt.txt", truth), write(tmp_path / "one.txt", tracker))
    counts = {
        name: [figures.get(f"num_{kind}") for kind in ("matches", "missed", "false")]
        for name, figures in (found.sizes | found.visibility).items()
    }
    assert counts == {"small": [1, 1, 0], "medium": [1, 0, 0], "large": [0, 1, 1]} | {
        "occluded": [1.25, 1, None],
        "visible": [0.75, 1, None],
    }


def test_visibility_that_only_some_sequences_give_is_not_combined(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    write(truth / "two/gt/gt.txt", changed(TRUTH, 8, -1))
    found = diagnose(truth, tracker).to_dict()
    given = ["visibility" in scores for scores in (*found["sequences"].values(), found["combined"])]
    assert given == [True, False, False]


def test_the_published_split_by_visibility():
    files = (
        data_path("data/gt/mot_challenge/MOT17-train/MOT17-09-FRCNN/gt/gt.txt"),
        data_path("data/sort-mot17/MOT17-09-FRCNN.txt"),
    )
    run = cli("diagnose", *files, "--preset", "occlusion", "--benchmark", "none", "--json", "-")
    assert {
        name: [round(figures[key], 1) for key in ("localisation", "num_matches", "num_missed")]
        for name, figures in run.json["combined"]["visibility"].items()
    } == {"occluded": [7.9, 221.1, 1985.4], "visible": [17.5, 2618.9, 499.6]}


@pytest.mark.parametrize("preset", ["default", "occlusion"])
@pytest.mark.parametrize(("benchmark", "tracker"), TRACKERS)
def test_causes_and_slices_add_up_on_real_trackers(benchmark, tracker, preset):
    paths = data_path("data/gt", benchmark), data_path("data/trackers", benchmark, tracker)
    flags = "--preset", preset, "--metrics", "tgospa", "--no-confidence-curve"
    assert_adds_up(cli("diagnose", *paths, *flags, "--json", "-").json)


@pytest.mark.parametrize("preset", ["default", "occlusion"])
def test_causes_and_slices_add_up_on_sort_and_on_3d_boxes(preset):
    flags = "--preset", preset, "--metrics", "tgospa", "--no-confidence-curve", "--json", "-"
    for path in data_path("data/sort-mot17").glob("*.txt"):
        truth = data_path("data/gt/mot_challenge/MOT17-train", path.stem, "gt/gt.txt")
        assert_adds_up(cli("diagnose", truth, path, *flags).json)
    kitti = data_path("data/gt/kitti/kitti_2d_box_train")
    paths = kitti / "label_02", data_path("data/kitti-3d/Tracker3D")
    cars = "--seqmap", kitti / "evaluate_tracking.seqmap.val", "--class", "car", "--distance", "iou3d"
    assert_adds_up(cli("diagnose", *paths, *cars, *flags).json)


def test_the_worst_examples_are_the_costliest_once_misses_and_false_detections_are_joined():
    rng = np.random.default_rng(0)
    truth = np.broadcast_to(10.0 * np.arange(30)[:, None], (80, 30, 1))
    sides = [truth.copy(), truth + rng.choice([0, 5], truth.shape, p=[0.6, 0.4])]
    for side in sides:
        side[rng.random((80, 30)) < 0.1] = np.nan
    options = {"c": 2, "p": 1, "gamma": 9}
    errors, costs = tgospa(*sides, **options).breakdown().errors, Counter()
    for cause, _, *where, _, cost in zip(*errors.values(), strict=True):
        costs[tuple(where)] += cost * (cause == "drift")
    rows = [np.isfinite(side[..., 0]).nonzero() for side in sides]
    found = diagnose(*(Trajectories(*at, side[at]) for at, side in zip(rows, sides, strict=True)), **options)
    assert [each.cost for each in found.causes["drift"].examples] == sorted(costs.values())[:-6:-1]


@pytest.mark.parametrize("own", [None, 0.15])
def test_the_confidence_curve_equals_separate_runs(tmp_path, own):
    # On a distractor, the rules excuse one box only, so dropping it lets them excuse the other.
    distractor = [[t, 5, 500, 0, 20, 40, 0, 8, 1] for t in range(1, 13)]
    doubled = [[t, k, 494 + k, 0, 20, 40, k / 20, -1, -1, -1] for t in range(1, 13) for k in (6, 7)]
    ghost = [[t, 9, 700, 0, 20, 40, t / 25, -1, -1, -1] for t in range(1, 13)]
    sure = [[*row[:6], 0.6 + row[0] / 100, *row[7:]] for row in TRACKER]
    paths = write_benchmark(tmp_path, tracker=sure + doubled + ghost)
    write(paths[0] / "one/gt/gt.txt", TRUTH + distractor)
    found = diagnose(*paths, benchmark="MOT17", min_confidence=own)
    first, *curve = found.confidence_curve
    assert (first.min_confidence, first.scores, len(curve) >= 5) == (own, found.combined, True)
    costs = {}
    for point in found.confidence_curve:
        alone = evaluate(*paths, benchmark="MOT17", min_confidence=point.min_confidence)
        assert point.scores.to_dict() == alone.combined.to_dict()
        dropped = [
            row for row in sure + doubled + ghost if (own or 0) <= row[6] < (point.min_confidence or 0)
        ]
        assert point.dropped_rows == 2 * len(dropped)
        costs[point.min_confidence] = alone.combined.tgospa.cost
    best = found.to_dict()["combined"]["confidence"]["best"]
    assert best == min(costs, key=costs.get) != own
    assert f"min_confidence={best} is best" in repr(found)
    assert "chosen on this very data" in repr(found)
    assert not diagnose(*paths, benchmark="MOT17", confidence_curve=False).confidence_curve


def test_thresholds_are_round_and_each_drops_more_rows():
    rng = np.random.default_rng(0)
    assert thresholds_for(np.array([0.1, 0.1, 0.55, 0.58, 1])) == {0.5: 2, 0.58: 3, 1: 4}
    assert thresholds_for(np.ones(5)) == thresholds_for(np.empty(0)) == {}
    assert [*thresholds_for(np.linspace(0, 1, 1000))] == [0.02, 0.06, 0.1, 0.2, 0.4, 0.6, 0.7, 0.88]
    close = 0.3 + np.spacing(0.3) * np.arange(5)
    for values in (rng.normal(0, 50, 500), 1 - rng.random(500) ** 9, rng.random(500) * 1e-30, close):
        found = thresholds_for(np.sort(values))
        assert [(values < least).sum() for least in found] == [*found.values()] == sorted({*found.values()})
        assert len(found) >= 4


def test_the_manual_draws_each_cause_from_its_test_case():
    assert {*FAULTS} == {*MEANINGS} == {*CAUSES}
    page = (drawings.FOLDER.parent / "diagnosis.md").read_text(encoding="utf-8")
    for cause in FAULTS:
        assert f"(causes/{cause}.svg)" in page
        assert (drawings.FOLDER / f"{cause}.svg").read_text(encoding="utf-8") == drawings.drawing(cause)


def test_sequences_that_lack_a_class_have_rows_of_nothing(tmp_path):
    head = ["sequence", "frame", "id", "class", "x", "y"]
    rows = [[name, 1, 1, kind, 0, 0] for name, kind in (("a", "bus"), ("b", "car"), ("c", "car"))]
    truth = write(tmp_path / "truth.csv", text([head, *rows]))
    tracker = write(tmp_path / "tracker.csv", text([head, *([*row[:4], 1, 0] for row in rows)]))
    found = diagnose(truth, tracker, per_class=True, c=10, p=1, gamma=1)
    found.causes_in("b", "bus").clear()  # what is shared is not handed out
    found.save(tmp_path / "causes.csv")
    written = [*csv.DictReader(io.StringIO((tmp_path / "causes.csv").read_text()))]
    assert len(written) == 3 * 4 * len(found.causes)
    costs = {(row["class"], row["sequence"]): float(row["cost"]) for row in written if float(row["cost"])}
    assert costs == {
        **{("bus", "a"): 1, ("bus", "COMBINED"): 1},
        **{("car", "b"): 1, ("car", "c"): 1, ("car", "COMBINED"): 2},
        **{("ALL", "a"): 1, ("ALL", "b"): 1, ("ALL", "c"): 1, ("ALL", "COMBINED"): 3},
    }
