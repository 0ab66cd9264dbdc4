"""nuScenes: the devkit's stored figures, each rule on a tiny scene, bad input, and the other commands."""

import json
import math
import pickle
import shutil

import numpy as np
import pytest

from support.browser import Player
from support.data import data_path
from support.files import cli, warned, write, write_zip
from support.nuscenes import box, result, tables, write_json, write_tables
from tgospa_adapters import Scorer, evaluate

pytestmark = pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")

# A car in each scene. The tracker is 1 m off in the first two, and does not cover the third.
TRUTH = [box(frame, f"car-{scene}", 10 + frame, scene=scene) for scene in "abc" for frame in range(5)]
TRACKER = [box(frame, "1", 10 + frame, 1, scene=scene) for scene in "ab" for frame in range(5)]


@pytest.fixture
def files(tmp_path):
    def written(truth=TRUTH, tracker=TRACKER):
        content = result(tracker) if isinstance(tracker, list) else tracker
        return write_tables(tmp_path / "v1.0-mini", truth), write_json(tmp_path / "result.json", content)

    return written


def run(*arguments, command="eval"):
    return cli(command, *arguments, "--json", "-")


def scored_rows(pair, name="car"):
    """Both sides of the first scene, as the rules leave them."""
    rows = evaluate(*pair)._outcomes["scene-a"].pairs[name]
    return rows.truth, rows.estimate


def test_the_devkits_figures():
    folder = data_path("cases/nuscenes")
    expected = json.loads(data_path("expected/nuscenes.json").read_text())
    found = run(folder / "v1.0-mini", folder / "result.json").json
    assert found["combined"]["amota"] == pytest.approx(expected["overall"], abs=1e-7)
    assert found["classes"].keys() == expected["classes"].keys()
    for name, figures in expected["classes"].items():
        scores = found["classes"][name]["combined"]
        tgospa = scores["tgospa"]
        ours = scores["amota"] | {
            "truth_boxes": tgospa["num_matches"] + tgospa["num_missed"],
            "tracker_boxes": tgospa["num_matches"] + tgospa["num_false"],
            "tgospa_cost": tgospa["cost"],
        }
        assert ours == pytest.approx(figures, abs=1e-7), name


def test_the_defaults_and_the_scenes_that_the_result_covers(files):
    found = run(*files())
    assert (found.cost, found.json["warnings"]) == (10, [])
    assert [*found.json["sequences"]] == ["scene-a", "scene-b"]
    assert {"c": 2, "p": 2, "gamma": 4, "distance": "ground"}.items() <= found.json["parameters"].items()
    amota = found.json["combined"]["amota"]
    assert (amota["amota"], amota["amotp"], amota["tp"]) == (1, 1, 10)
    assert set(found.json["classes"]["bus"]["combined"]["amota"].values()) == {None}
    assert cli("eval", *files()).out.split()[7:9] == ["AMOTA", "AMOTP"]


def test_stated_options_win_but_amota_keeps_its_two_metres(files, tmp_path):
    found = run(*files(), "-c", 0.5, "--seqmap", write(tmp_path / "map.txt", "scene-b\n"))
    assert (found.cost, found.json["combined"]["amota"]["amota"]) == (5 * 0.5**2, 1)
    assert run(*files(), "--distance", "iou3d", "-c", 1).cost == pytest.approx(10 * (2 / 3) ** 2)
    assert "--distance takes ground or iou3d" in run(*files(), "--distance", "euclidean").error


def test_which_boxes_count(files):
    boxes = [
        box(0, "near", 49.99, z=30),
        box(0, "at the limit", 30, 40),
        box(0, "radar", 5, num_lidar_pts=0, num_radar_pts=1, num_pts=1),
        box(0, "unseen", 15, num_lidar_pts=0, num_pts=0),
        box(0, "walking", 39.9, name="pedestrian"),
        box(0, "too far", 45, name="pedestrian"),
    ]
    pair = files([*boxes, box(0, "baby", 3, name="stroller")], boxes)
    for name, kept in (("car", ["near", "radar"]), ("pedestrian", ["walking"])):
        assert [side.ids.tolist() for side in scored_rows(pair, name)] == [kept, kept]


def test_cycles_in_a_turned_rack_do_not_count(files):
    quarter = [math.sqrt(0.5), 0, 0, math.sqrt(0.5)]  # so that its length lies along y
    places = {"in": (10, 4, 0), "beside": (14, 0, 0), "above": (10, 0, 0.8)}
    boxes = [box(0, track, *place, name="bicycle") for track, place in places.items()]
    boxes += [box(1, "later", 10, name="bicycle"), box(0, "car", 10)]
    pair = files([*boxes, box(0, "rack", 10, name="rack", size=[2, 9, 1.5], rotation=quarter)], boxes)
    assert [side.ids.tolist() for side in scored_rows(pair, "bicycle")] == [["beside", "above", "later"]] * 2
    assert [*map(len, scored_rows(pair))] == [1, 1]


def test_rounding_decides_on_a_racks_face_as_in_the_devkit(files):
    """Its `points_in_box` puts the first of these outside, and the second inside."""
    racks = [
        box(frame, "rack", 10, z=0.7, name="rack", size=[2, 9, 1.6], rotation=rotation)
        for frame, rotation in enumerate(([1 - 2e-15, 0, 0, 0], [1, 0, 0, 0]))
    ]
    boxes = [box(frame, f"in frame {frame}", 10, z=-0.1, name="bicycle") for frame in range(2)]
    assert scored_rows(files(racks, boxes), "bicycle")[1].ids.tolist() == ["in frame 0"]


def test_gaps_are_filled_with_the_devkits_reversed_weights(files):
    """At 0.5 s of 2 s, the box has gone three quarters of the way."""
    ends = [box(0, "x", 0, tracking_score=0.2), box(3, "x", 8, tracking_score=0.6)]
    pair = files(ends, [*ends, box(1, "x", 70, tracking_score=1)])  # which is out of range
    truth, estimate = scored_rows(pair)
    assert truth.states[:, 0].tolist() == estimate.states[:, 0].tolist() == [0, 6, 4, 8]
    assert estimate.confidence == pytest.approx([0.4] * 4)
    assert evaluate(*pair).removed_rows["scene-a"] == {"truth": 0, "estimate": 1}


def test_a_filled_box_has_the_later_class_also_where_one_class_is_chosen(files):
    pair = files(tracker=[box(0, "x", 10, name="truck"), box(2, "x", 12)])
    assert scored_rows(pair)[1].frames.tolist() == [1, 2]
    assert evaluate(*pair, class_id="car").combined.others["amota"]["tp"] == 2


def test_mean_scores_are_numpys_to_the_last_digit(files):
    scores = np.random.default_rng(0).random((40, 5)).tolist()
    tracker = [box(t, k, k, tracking_score=row[t]) for k, row in enumerate(scores) for t in range(5)]
    _, estimate = scored_rows(files(tracker=tracker))
    assert estimate.confidence[:40].tolist() == [np.mean(row) for row in scores]


def changed(**fields):
    return [*TRACKER[:6], box(1, "2", 5, scene="b") | fields, *TRACKER[6:]]


DETECTIONS = [
    {key.replace("tracking", "detection"): value for key, value in each.items() if key != "tracking_id"}
    for each in TRACKER
]
ITEM = "result.json (scene-b), item 1 of sample 'b1'"
BAD_RESULTS = {
    "cut off": (
        json.dumps(result(TRACKER), indent=1)[:200],
        "result.json, line 19, column 9: the JSON is cut",
    ),
    "empty": ("", "result.json, line 1, column 1: the JSON is cut off"),
    "other JSON": ('{"images": []}', "result.json: the key 'results' is missing"),
    "no samples": (result([], ""), "result.json: its results list no sample"),
    "unknown token": (result([], "az"), "result.json, sample 'z0': the tables have no sample"),
    "part of a scene": (
        {"results": {"a0": [], "a2": []}},
        "only 2 of the 5 samples of scene-a, and lacks 'a1'",
    ),
    "unknown class": (changed(tracking_name="barrier"), f"{ITEM}: nuScenes tracks no class 'barrier'"),
    "NaN": (changed(translation=[1, math.nan, 0]), f"{ITEM}, translation[1]: must be a finite number"),
    "infinite": (changed(tracking_score=math.inf), f"{ITEM}, tracking_score: must be a finite number"),
    "huge": (changed(size=[1, 1e200, 1]), f"{ITEM}: the box has a number beyond"),
    "short": (changed(rotation=[1, 0]), f"{ITEM}, rotation: must be a list of 4 numbers"),
    "id twice": (changed(tracking_id="1"), "put the camera before each id"),
    "detections": (
        DETECTIONS,
        "item 1 of sample 'a0': the key 'tracking_id' is missing. This is a detection",
    ),
    "nested": ('{"results": ' + "[" * 10**6, "result.json: the nesting of the JSON exceeds the limit of 100"),
}


@pytest.mark.parametrize("name", BAD_RESULTS)
def test_a_bad_result(files, name):
    content, words = BAD_RESULTS[name]
    assert words in run(*files(tracker=content)).error


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("ego_pose", None, "v1.0-mini: nuScenes' tables lack ego_pose.json"),
        (
            "sample_data",
            lambda rows: json.dumps(rows)[:99],
            "sample_data.json, line 1, column 100: the JSON is cut",
        ),
        ("sample_data", lambda rows: rows[1:], "has no key frame of LIDAR_TOP for the sample 'a0'"),
        ("ego_pose", lambda rows: rows[1:], "ego_pose.json: has no pose"),
        ("instance", lambda rows: rows[:1], "annotation.json, record 6: instance.json has no token 'car-b'"),
        ("instance", lambda rows: rows * 2, "instance.json, record 4: the token 'car-a' is there twice"),
        ("sample_annotation", lambda rows: [], "those of nuScenes' test set are not public"),
        (
            "sample_annotation",
            lambda rows: [rows[0], rows[1] | {"size": [math.nan] * 3}],
            "record 2, size[0]",
        ),
    ],
)
def test_a_bad_table(files, table, change, words):
    truth, tracker = files()
    (truth / f"{table}.json").unlink()
    if change:
        write_json(truth / f"{table}.json", change(tables(TRUTH)[table]))
    assert words in run(truth, tracker).error


def test_doubtful_results_are_scored_with_a_warning(files):
    assert warned(run(*files(tracker=[box(0, "1", 700)])), "in the map's global coordinates") == 20
    assert warned(run(*files(tracker=changed(tracking_id="1", tracking_name="truck"))), "two classes") == 12
    crowd = [box(0, f"n{k}", 60) for k in range(500)]
    assert warned(run(*files(tracker=TRACKER + crowd)), "refuses more than 500") == 10


@pytest.mark.parametrize("huge", [0, 10**9])
def test_what_is_not_scored_may_hold_anything(files, monkeypatch, huge):
    monkeypatch.setattr("tgospa_adapters._files.sources._HUGE", huge)
    tracker = [each | {"velocity": [math.nan, -math.inf], "size": [0, 0, 0]} for each in TRACKER]
    assert run(*files(tracker=tracker)).cost == 10


def test_folders_and_zips(files, tmp_path):
    truth, tracker = files()
    write_json(tmp_path / "out/metrics_summary.json", {"amota": 0.5})
    shutil.copy(tracker, tmp_path / "out")
    archive = write_zip(
        tmp_path / "meta.zip", {f"v1.0-mini/{f.name}": f.read_text() for f in truth.iterdir()}
    )
    assert run(tmp_path, tmp_path / "out").cost == 10
    assert run(archive, write_zip(tmp_path / "sent.zip", {"mine.json": tracker.read_text()})).cost == 10
    assert "give the whole folder of tables as the ground truth" in run(tracker, truth).error
    assert "has no single result" in run(truth, truth).error
    shutil.copytree(truth, tmp_path / "v1.0-test")
    assert "holds several versions" in run(tmp_path, tracker).error


def test_a_scorer_lets_each_tracker_choose_its_scenes(files):
    truth, tracker = files()
    scorer = Scorer(truth)
    rows = [[0, 1, 10, 1, 0, 4, 2, 1.5, 0, "car", 0.5]]
    names = ["frame", "id", "x", "y", "z", "length", "width", "height", "heading", "class", "score"]
    held = scorer.evaluate({"scene-c": pytest.importorskip("pandas").DataFrame(rows, columns=names)})
    assert ([*held.sequences], held.combined.tgospa.cost) == (["scene-c"], 1 + 4 * 2)
    assert scorer.evaluate(tracker).combined.tgospa.cost == 10


def test_a_scene_can_be_sent_to_another_process(files):
    from tgospa_adapters._formats.layouts.estimates import Tracker
    from tgospa_adapters._run.scoring import score_sequence

    truth, tracker = files()
    reference = Scorer(truth)._reference.covered_by(tracker)
    with reference.readers(Tracker(tracker), []) as readers:
        task = pickle.loads(pickle.dumps((reference.truths["scene-a"], readers[0](), reference.method)))
    assert pickle.loads(pickle.dumps(score_sequence(*task))).total.tgospa.cost == 5


def test_rank_takes_the_scenes_of_most_submissions(files, tmp_path):
    truth, tracker = files()
    perfect = write_json(tmp_path / "perfect.json", result(TRUTH[:10]))
    lazy = write_json(tmp_path / "lazy.json", result(TRUTH[:5], "a"))
    found = run(truth, lazy, tracker, perfect, command="rank").json
    ranked = [(entry["name"], entry["combined"]["amota"]["amotp"]) for entry in found["ranking"]]
    assert ranked == [("perfect", 0), ("result", 1)]
    assert "has nothing for scene-b" in found["rejected"][0]["reason"]


def test_a_participant_cannot_choose_the_scenes(tmp_path):
    write_tables(tmp_path / "ref", TRUTH)
    write_json(tmp_path / "res/result.json", result(TRACKER))
    assert "has nothing for scene-c" in cli("score", tmp_path, tmp_path / "out").error
    cli("score", tmp_path, tmp_path / "out", "--seqmap", write(tmp_path / "map", "scene-a\nscene-b\n"))
    assert json.loads((tmp_path / "out/scores.json").read_text())["AMOTA"] == 1


def test_compare(files, tmp_path):
    truth, tracker = files()
    perfect = write_json(tmp_path / "perfect.json", result(TRUTH[:10]))
    (contrast,) = run(truth, tracker, perfect, command="compare").json["comparisons"]
    assert contrast["tgospa"]["difference"] == pytest.approx(-math.sqrt(10))
    assert "no test for AMOTA" in cli("compare", truth, tracker, perfect).out
    lazy = write_json(tmp_path / "lazy.json", result(TRUTH[:5], "a"))
    assert "has nothing for scene-b" in cli("compare", truth, tracker, lazy).error


def test_over_time_takes_the_benchmarks_defaults_and_the_covered_scenes(files):
    curve = run(*files(), "--class", "car", command="over-time").json
    assert [curve["parameters"][name] for name in ("distance", "c", "p", "gamma")] == ["ground", 2, 2, 4]
    assert (curve["runs"], curve["steps"]["value"]) == (2, pytest.approx([1] * 5))  # every box is 1 m off


def test_diagnose(files):
    ghost = [box(frame, "2", 30, tracking_score=0.1) for frame in (0, 2)]
    found = run(*files(tracker=TRACKER + ghost), command="diagnose").json
    costs = {name: cause["cost"] for name, cause in found["combined"]["causes"].items() if cause["cost"]}
    assert costs == {"localisation": 10, "ghost": 3 * 2}


def test_the_report_draws_the_scene_from_above(files, tmp_path, browse):
    cli("eval", *files(tracker=[*TRACKER, box(0, "2", 20, 8)]), "--report", tmp_path / "report.html")
    page = browse(tmp_path / "report.html")
    player = Player(page, "scene-a: car")
    boxes = player.boxes()
    assert len(boxes) == 3
    _, top, width, height = boxes["truth", "car-a"]
    assert width / height == pytest.approx(2, rel=0.05)
    assert top - boxes["estimate", "1"][1] == pytest.approx(height / 2, rel=0.05)  # y points up
    assert "AMOTA" in page.inner_text("body")


def test_a_table_of_many_scenes_has_a_row_for_each_class(tmp_path):
    scenes = [f"s{k}-" for k in range(31)]
    boxes = [box(0, scene, 5, scene=scene) for scene in scenes]
    for name, rows in tables(boxes, scenes).items():
        write_json(tmp_path / f"truth/{name}.json", rows)
    found = evaluate(
        tmp_path / "truth", write_json(tmp_path / "r.json", result(boxes, scenes)), class_id="car"
    )
    assert "scene-" not in str(found)
    assert "combine 31 sequences" in str(found)
    assert len(found.to_dict()["classes"]["car"]["sequences"]) == 31
