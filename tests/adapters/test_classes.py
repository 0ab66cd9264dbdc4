"""Classes apart, KITTI's files and rules, 3D boxes, and TrackEval's metrics for any distance."""

import csv
import io
import re

import numpy as np
import pytest

from support.files import COST, TRACKER, TRUTH, changed, cli, evaluate, text, warned, write
from tgospa_eval._internal import METRICS


def classed(rows, first, second):
    return [[*row[:7], first if row[1] == 1 else second] for row in rows]


PEOPLE, CARS = 11 * 0.01 + 0.125, 12 * 0.01 + 1


@pytest.fixture
def pair(tmp_path):
    """One sequence has both classes, and the other people alone."""
    for name, rows in (("truth", classed(TRUTH, "person", "car")), ("tracker", classed(TRACKER, 0, 2))):
        write(tmp_path / name / "both.txt", rows)
        write(tmp_path / name / "people.txt", [row for row in rows if row[1] == 1])
    return tmp_path / "truth", tmp_path / "tracker"


APART = ("--per-class", "--class-map", "0=person,2=car")


def costs(scores):
    return [found["tgospa"]["cost"] for found in (*scores["sequences"].values(), scores["combined"])]


def test_a_row_per_class_and_the_total(pair, tmp_path):
    run = evaluate(*pair, *APART, "--breakdown", tmp_path / "tables")
    assert (list(run.json["classes"]), run.json["warnings"]) == (["car", "person"], [])
    assert costs(run.json["classes"]["car"]) == pytest.approx([CARS, 0, CARS])
    assert costs(run.json["classes"]["person"]) == pytest.approx([PEOPLE, PEOPLE, 2 * PEOPLE])
    assert costs(run.json) == pytest.approx([COST, PEOPLE, COST + PEOPLE])
    assert "\nboth,car,7,2,2,3,full," in (tmp_path / "tables/switches.csv").read_text()

    command = ("eval", *pair, *APART, "--metrics", "tgospa")
    rows = list(csv.DictReader(io.StringIO(cli(*command, "--csv", "-").out)))
    assert [row["class"] for row in rows if row["sequence"] == "COMBINED"] == ["car", "person", "ALL"]
    assert float(rows[-1]["cost"]) == pytest.approx(COST + PEOPLE)
    for flags in ((), ("--markdown", "-"), ("--latex", "-")):
        assert re.search(r"car\W+COMBINED\W+1.0583", cli(*command, *flags).out)


def test_ranking_by_class(pair):
    command = ("rank", *pair, *APART, "--metrics", "tgospa")
    (entry,) = cli(*command, "--json", "-").json["ranking"]
    assert entry["classes"] == evaluate(*pair, *APART).json["classes"]
    assert re.search(r"tracker\W+car\W+1.0583", cli(*command).out)
    assert "1,tracker,car,1.0583" in cli(*command, "--csv", "-").out


def test_a_class_on_one_side_only(pair):
    run = evaluate(*pair, "--per-class", "--class-map", "0=person")
    assert warned(run, "pass --tracker-class-map 0=person,2=car") == pytest.approx(2 * PEOPLE + 24 * 0.125)
    assert len(run.json["warnings"]) == 1


def test_several_classes_may_get_one_name(pair, tmp_path):
    config = write(
        tmp_path / "a.toml", 'per_class = true\n[class_map]\n0 = "x"\n2 = "x"\nPERSON = "x"\ncar = "x"'
    )
    run = evaluate(*pair, "--config", config)
    assert (list(run.json["classes"]), run.cost) == (["x"], pytest.approx(COST + PEOPLE))


def test_each_class_may_have_its_own_ids(tmp_path):
    truth = write(tmp_path / "a.txt", changed(classed(TRUTH, 1, 2), 1, 7))
    tracker = write(tmp_path / "b.txt", classed(TRACKER, 1, 2))
    assert "pass --per-class" in evaluate(truth, tracker).error
    assert evaluate(truth, tracker, "--per-class").cost == pytest.approx(COST)


def test_classes_that_are_not_apart_are_mentioned(tmp_path):
    files = write(tmp_path / "a.txt", TRUTH), write(tmp_path / "b.txt", classed(TRACKER, 0, 2))
    assert warned(evaluate(*files), "b.txt: classes 0, 2 are evaluated together") == pytest.approx(COST)


def test_refusals(pair, tmp_path):
    plain = write(tmp_path / "plain.txt", TRACKER)
    assert "plain.txt: has no classes" in evaluate(pair[0] / "both.txt", plain, "--per-class").error
    assert (
        "--per-class needs --benchmark none" in evaluate(*pair, "--per-class", "--benchmark", "MOT17").error
    )
    for class_map in ("0", "0=a,0=b", "=a", "0=a=b"):
        assert "the class map" in evaluate(*pair, "--class-map", class_map).error


def kitti(frame, track, kind, left, *, height=50, x=0.0, truncated=0, occluded=0, turn=0.0):
    return [
        frame,
        track,
        kind,
        truncated,
        occluded,
        -10,
        left,
        0,
        left + 40,
        height,
        2,
        2,
        4,
        x,
        1.5,
        20,
        turn,
    ]


@pytest.fixture
def score(tmp_path):
    def run(truth, tracker, *flags):
        files = (
            write(tmp_path / name, text(rows, " ")) for name, rows in (("a.txt", truth), ("b.txt", tracker))
        )
        return evaluate(*files, *flags)

    return run


BASE = [kitti(0, 0, "Car", 0), kitti(0, 1, "Pedestrian", 100)]
REGION = kitti(0, -1, "DontCare", 300)


@pytest.mark.parametrize(
    ("truth", "tracker", "cost"),
    [
        ([kitti(0, 5, "Van", 300)], [kitti(0, 5, "Car", 300)], 0),
        ([kitti(0, 5, "Van", 300)], [kitti(0, 5, "Pedestrian", 300)], 0.125),
        ([kitti(0, 5, "Person", 300)], [kitti(0, 5, "pedestrian", 300)], 0),
        ([kitti(0, 5, "Truck", 300)], [kitti(0, 5, "Car", 300)], 0.125),
        ([kitti(0, 5, "Cyclist", 300)], [kitti(0, 5, "Cyclist", 500)], 0),
        ([kitti(0, 5, "Car", 300, truncated=1)], [kitti(0, 5, "Car", 302)], 0),
        ([kitti(0, 5, "Car", 300, occluded=3)], [], 0),
        ([kitti(0, 5, "Car", 300, occluded=2)], [], 0.125),
        ([], [kitti(0, 5, "Car", 300, height=25)], 0),
        ([], [kitti(0, 5, "Car", 300, height=26)], 0.125),
        ([kitti(0, 5, "Car", 300, height=20)], [kitti(0, 5, "Car", 300, height=18)], 0.01),
        ([REGION, REGION], [kitti(0, 5, "Car", 319)], 0),
        ([REGION], [kitti(0, 5, "Car", 320)], 0.125),
        ([REGION], [kitti(1, 5, "Car", 300)], 0.125),
        ([REGION, kitti(0, 5, "Car", 300)], [kitti(0, 5, "Car", 300, height=45)], 0.01),
    ],
)
def test_kittis_rules(score, truth, tracker, cost):
    run = score(BASE + truth, BASE + tracker)
    assert (run.cost, list(run.json["classes"])) == (pytest.approx(cost), ["car", "pedestrian"])


def test_kitti_against_a_format_that_counts_from_one(tmp_path):
    truth = write(tmp_path / "a.txt", text([kitti(t, 0, "Car", 100 * t) for t in range(3)], " "))
    tracker = write(tmp_path / "b.txt", [[t + 1, 9, 100 * t, 0, 40, 45] for t in range(3)])
    assert evaluate(truth, tracker, "--class", "Car").cost == pytest.approx(0.03)
    assert "frame offset -1" in cli("eval", truth, tracker, "--class", "car", "--metrics", "tgospa").out
    assert "--class cyclist needs --benchmark none" in evaluate(truth, tracker, "--class", "cyclist").error


@pytest.mark.parametrize(
    ("estimate", "iou", "ground"),
    [({"x": 1}, 3 / 5, 1), ({"turn": np.pi / 2}, 1 / 3, 0), ({"turn": np.pi}, 1, 0)],
)
def test_3d_boxes(score, estimate, iou, ground):
    files = BASE[:1], [kitti(0, 3, "Car", 0, **estimate)]
    assert score(*files, "--distance", "iou3d", "-c", 1).cost == pytest.approx((1 - iou) ** 2, abs=1e-12)
    assert score(*files, "--distance", "ground", "-c", 2, "--gamma", 1).cost == pytest.approx(ground)


def test_files_without_3d_boxes_are_refused(score):
    flat = [*BASE[:1], [*BASE[1][:10], -1, -1, -1, -1000, -1000, -1000, -10]]
    assert score(BASE, flat).cost == 0
    for flags in (("iou3d",), ("ground", "-c", 2, "--gamma", 1)):
        assert "b.txt, line 2: has no real 3D box" in score(BASE, flat, "--distance", *flags).error
        assert "a.txt: holds boxes, and has no 3D boxes" in score(TRUTH, TRACKER, "--distance", *flags).error
    assert "has no real 3D box" in score(BASE, changed(BASE, 16, -10), "--distance", "iou3d").error
    assert "has no 2D boxes" in score(BASE, [[*row[:6], -1, -1, -1, -1, *row[10:]] for row in BASE]).error
    assert "holds boxes" in score(BASE, BASE, "--distance", "euclidean", "-c", 1, "--gamma", 1).error


def test_the_hosts_metrics_for_points(tmp_path):
    pytest.importorskip("trackeval")
    truth = write(tmp_path / "a.csv", "frame,id,x\n" + text([[t, 1, 0] for t in (1, 2, 3, 4)]))
    estimate = write(
        tmp_path / "b.csv", "frame,id,x\n" + text([[1, 1, 0], [2, 1, 1], [3, 1, 2], [4, 1, 2.01]])
    )
    command = ("eval", truth, estimate, "-c", 2, "--gamma", 1, "--json", "-")
    assert list(cli(*command).json["combined"]) == ["tgospa"]
    found = cli(*command, "--metrics", "clear,identity").json["combined"]
    assert (found["clear"]["MOTA"], found["identity"]["IDF1"]) == (0.5, 0.75)
    assert found["clear"]["MOTP"] == pytest.approx((1 + 0.75 + 0.5) / 3)


def test_a_class_mean_is_in_percent_only_if_it_is_a_ratio(tmp_path, monkeypatch):
    head = "frame,id,class,left,top,width,height\n"
    pair = write(tmp_path / "one.csv", f"{head}1,1,bus,0,0,9,9\n1,2,car,50,0,9,9\n")
    monkeypatch.setitem(METRICS["identity"].fields, "IDF1", ".+")
    assert "are mHOTA 100.00, mMOTA 100.00, mIDF1 1.00." in cli("eval", pair, pair, "--per-class").out
