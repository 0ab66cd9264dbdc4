"""BDD100K's JSON with its rules, Label Studio's export, and FairMOT's labels_with_ids."""

import json
import math

import numpy as np
import pytest

from support.data import data_path
from support.files import COST, TRACKER, TRUTH, cli, evaluate, text, warned, write, write_benchmark
from support.hosts import assert_expected
from support.json_labels import bdd_label, bdd_video, key_frame, studio_task
from support.nuscenes import write_json
from tgospa_adapters import InputError, InputWarning, read


@pytest.mark.parametrize("preset", ["default", "occlusion"])
def test_bdd100k_with_a_real_tracker(preset):
    name = "bdd100k_val"
    folders = data_path("data/gt/bdd100k", name), data_path("data/trackers/bdd100k", name, "qdtrack")
    found = evaluate(*folders, "--preset", preset).json
    assert (len(found["classes"]), found["warnings"]) == (8, [])
    for key, scores in found["classes"].items():
        assert_expected(scores, name, "qdtrack", preset, key)


def test_a_mistyped_format_gets_the_nearest_name():
    assert "(did you mean labelstudio?)" in cli("eval", "a", "b", "--format", "label-studio").error


def test_a_damaged_file_of_several_videos_is_refused_for_its_damage(tmp_path):
    truth, _ = write_benchmark(tmp_path)
    table = write(tmp_path / "all.csv", "sequence,frame,id,x,y,w,h\none,1,1,0,0,\0,9\n")
    assert "all.csv, line 2" in evaluate(truth, table).error


def bdd(folder, truth, tracker):
    return evaluate(write_json(folder / "truth.json", truth), write_json(folder / "mine.json", tracker))


@pytest.mark.parametrize(
    "region", [{"attributes": {"Crowd": True}}, {"attributes": {"crowd": 1}}, {"category": "trailer"}]
)
def test_bdd100k_excuses_unmatched_boxes_over_half_inside_a_region(tmp_path, region):
    truth = [bdd_label("007", 0), bdd_label("008", 0, width=100) | region]
    tracker = [bdd_label(1, 0), bdd_label(2, 89), bdd_label(3, 90)]  # matched, inside, and half inside
    found = bdd(tmp_path, bdd_video([truth]), bdd_video([tracker], keys=("video_name", "index")))
    assert (found.cost, found.json["removed_rows"]["clip"]) == (0.125, {"truth": 1, "estimate": 1})
    assert found.json["read"]["clip"]["truth"]["rows"] == 2


def test_bdd100k_scores_a_label_that_is_marked_as_ignored_and_says_so(tmp_path):
    truth = [bdd_label(1, 0), bdd_label(2, 50, attributes={"ignored": True})]
    found = bdd(tmp_path, bdd_video([truth]), bdd_video([[bdd_label(1, 1)]]))
    assert warned(found, "ignored: true is on 1 label") == pytest.approx(0.125 + (2 / 21) ** 2)


def test_a_class_without_truth_keeps_trackevals_mean_and_says_what_it_does(tmp_path):
    tracker = [bdd_label(1, 1), *(bdd_label(k, 50 * k, "train") for k in (2, 3, 4))]
    sides = {"truth.json": [bdd_label(1, 0)], "mine.json": tracker}
    found = cli(
        "eval",
        *(write_json(tmp_path / name, bdd_video([labels])) for name, labels in sides.items()),
        "--json",
        "-",
    )
    assert "mMOTA is -25.00; with 0 for such a class it would be 12.50" in found.err
    assert found.json["class_average"]["clear"]["MOTA"] == -0.25


def test_bdd100k_in_a_file_for_each_video_or_in_one(tmp_path):
    videos = {name: bdd_video([[bdd_label(1, 0)], [], [bdd_label(1, 9)]], name) for name in "ab"}
    for name, frames in videos.items():
        write_json(tmp_path / f"truth/{name}.json", frames)
        write_json(tmp_path / f"mine/{name}.json", frames[::-1] if name == "a" else [])
    assert warned(evaluate(tmp_path / "truth", tmp_path / "mine"), "b.json: is empty") == 0.25
    both = write_json(tmp_path / "all.json", {"frames": videos["b"] + videos["a"], "config": {}})
    assert evaluate(tmp_path / "truth", both).cost == evaluate(both, tmp_path / "truth").cost == 0
    assert "has nothing for b" in evaluate(both, tmp_path / "truth/a.json").error


def test_bdd100k_against_motchallenges_rows(tmp_path):
    truth = write_json(tmp_path / "clip.json", bdd_video([[bdd_label(1, 0)], [bdd_label(1, 50)]]))
    tracker = write(tmp_path / "mine.txt", [[1, 1, 0, 0, 20, 40], [2, 1, 50, 0, 20, 40]])
    assert evaluate(truth, tracker, "--class", "car").cost == 0


@pytest.mark.parametrize(
    ("frames", "words"),
    [
        (bdd_video([[], [bdd_label(1, 0, "cat")]]), "label 1 of entry 2: BDD100K has no class 'cat'"),
        (bdd_video([[bdd_label(1, math.nan)]]), "entry 1, label 1, box2d.x1: must be a finite number"),
        (bdd_video([[bdd_label(1, 0), bdd_label(1, 50)]]), "id '1' appears twice in frame 0"),
        (bdd_video([[bdd_label(1, 0)]]) * 2, "entry 2: is frame 0, and so is entry 1"),
        (bdd_video([[], [], [bdd_label(1, 0)]]), "label 1 of entry 3: frame 2"),
        ([{"name": "a.jpg", "labels": [bdd_label(1, 0)]}], "labels for detection have no tracks"),
        (bdd_video([[{"id": 1, "category": "car", "poly2d": []}]]), "no label has a box2d"),
        (json.dumps(bdd_video([[bdd_label(1, 0)]]))[:-9], "line 1, column 123: the JSON is cut off"),
    ],
)
def test_bad_bdd100k(tmp_path, frames, words):
    error = bdd(tmp_path, bdd_video([[bdd_label(1, 0)], []]), frames).error
    assert "mine.json" in error
    assert words in error


def studio(folder, *tracks, size=(100, 100), **value):
    """The frames, and the boxes in pixels."""
    found = read(write_json(folder / "export.json", [studio_task(*tracks, **value)]), image_size=size)
    return found.frames.tolist(), found.states


def test_label_studio_moves_a_box_only_after_an_enabled_key_frame(tmp_path):
    keys = [key_frame(1, 10), key_frame(3, 20, enabled=False), key_frame(6.0, 50)]
    frames, boxes = studio(tmp_path, keys[::-1], size=(200, 100))
    assert frames == [1, 2, 3, 6, 7, 8]
    assert boxes == pytest.approx(np.array([[left, 20, 20, 30] for left in (20, 30, 40, 100, 100, 100)]))


@pytest.mark.parametrize(("value", "end"), [({}, 2), ({"duration": 0.2}, 5)])
def test_a_stand_in_frame_count_is_never_expanded(tmp_path, value, end):
    with pytest.warns(InputWarning, match=f"stand-in.*will end at frame {end}"):
        frames, _ = studio(tmp_path, [key_frame(2, time=0.08)], framesCount=10_000_000, **value)
    assert frames == [*range(2, end + 1)]


def test_key_frames_far_apart_keep_to_the_size_limit(tmp_path):
    with pytest.raises(InputError, match=r"region 1: the size of the boxes between.*exceeds the limit"):
        studio(tmp_path, [key_frame(1), key_frame(10**9, enabled=False)])


def test_label_studio_turns_a_box_about_its_corner(tmp_path):
    keys = [key_frame(1, 50, enabled=False, rotation=90)]
    assert studio(tmp_path, keys, size=(200, 100))[1][0] == pytest.approx([70, 20, 30, 20])
    with pytest.raises(InputError, match="image_size"):
        studio(tmp_path, keys, size=None)


@pytest.mark.parametrize(
    ("rate", "frames", "lefts"),
    [
        (24, [1, 2, 3, 4, 5, 6, 7, 8], [10, 20, 30, 40, 50, 50, 50, 50]),
        (36, range(1, 13), [10, 15, 20, 25, 30]),
        (6, [1, 2], [50, 50]),
    ],
)
def test_label_studios_key_frames_move_to_the_videos_rate(tmp_path, rate, frames, lefts):
    keys = [key_frame(frame, x, time=frame / 24) for frame, x in ((1, 10), (3, 30), (5, 50))]
    found = read(write_json(tmp_path / "a.json", [studio_task(keys)]), image_size=(100, 100), frame_rate=rate)
    assert found.frames.tolist() == [*frames]
    assert found.states[: len(lefts), 0] == pytest.approx(lefts)


@pytest.mark.parametrize("rate", [12, 25, 30, 60])
def test_a_tracker_at_another_rate_than_label_studios_is_told_the_way_out(tmp_path, rate):
    ends = [[key_frame(t, x, y=y, time=t / 24) for t, x in ((1, 5), (120, 65))] for y in (10, 60)]
    export = write_json(tmp_path / "export.json", [studio_task(*ends, framesCount=120)])
    lefts = np.linspace(50, 650, 5 * rate).tolist()
    rows = [[t, y, left, y, 100, 299] for t, left in enumerate(lefts, 1) for y in (100, 600)]
    arguments = export, write(tmp_path / "mine.txt", rows), "--image-size", 1000, 1000
    assert f"--frame-rate {rate}" in evaluate(*arguments).err
    mended = evaluate(*arguments, "--frame-rate", rate)
    assert (mended.cost, mended.json["warnings"]) == (pytest.approx(10 * rate / 300**2), [])


def test_label_studios_videos_of_one_name_are_told_apart_by_their_folders(tmp_path):
    paths = ("s3://b/cam1/video.mp4", "/data/local-files/?d=cam2%2Fvideo.mp4", "s3://b/cam2/other.mp4")
    tasks = [studio_task([key_frame(1)]) | {"data": {"video": path}} for path in paths]
    export = write_json(tmp_path / "export.json", tasks)
    assert [*evaluate(export, export).json["sequences"]] == ["cam1_video", "cam2_video", "other"]


@pytest.mark.parametrize("regions", [[], [{"type": "choices", "value": {}}]])
def test_label_studios_export_without_boxes(tmp_path, regions):
    export = write_json(tmp_path / "export.json", [studio_task() | {"annotations": [{"result": regions}]}])
    found = evaluate(export, write(tmp_path / "a.txt", TRACKER))
    assert (found.cost, "holds no detection" in found.err) == (23 * 0.125, True)
    assert ("1 of 'choices'" in found.err) == bool(regions)


@pytest.mark.parametrize("holder", ["key frame", "region", "prediction"])
def test_the_score_of_label_studios_prediction_is_its_confidence(tmp_path, holder):
    task = studio_task([key_frame(1)])
    task["predictions"] = (prediction,) = studio_task([key_frame(1, 11)])["annotations"]
    (region,) = prediction["result"]
    prediction["score"] = 0.1
    {"key frame": region["value"]["sequence"][0], "region": region, "prediction": prediction}[holder][
        "score"
    ] = 0.6
    export = write_json(tmp_path / "export.json", [task])
    costs = [evaluate(export, export, "--min-confidence", least).cost for least in (0.5, 0.7)]
    assert costs == pytest.approx([8 * (2 / 11) ** 2, 8 * 0.125])


def test_label_studios_tasks_are_sequences_and_their_predictions_a_tracker(tmp_path):
    tasks = [studio_task([key_frame(1)], video=name) for name in ("one", "two")]
    for task in tasks:
        task["predictions"] = studio_task([key_frame(2)])["annotations"]
        task["annotations"].append({"was_cancelled": True, "result": []})
    export = write_json(tmp_path / "export.json", tasks)
    found = evaluate(export, export)
    assert warned(found, "its prediction is scored as the tracker") == 2 * 0.125
    assert [*found.json["sequences"]] == ["one", "two"]


@pytest.mark.parametrize(
    ("tasks", "words"),
    [
        ([studio_task([key_frame(1), key_frame(1)])], "region 1: has two key frames in frame 1"),
        ([studio_task([key_frame(1), key_frame(2, None)])], "region 1, key frame 2, x: must be a finite"),
        ([studio_task([key_frame(1.5)])], "key frame 1, frame: must be a whole number"),
        ([studio_task([key_frame(1)])] * 2, "task 2: is the second task of the video 'clip'"),
        ([{"video": "a.mp4", "box": [{"framesCount": 8, "sequence": []}]}], "not as JSON-MIN"),
        ([studio_task([key_frame(1)]), {"annotations": []}], "task 2: has no submitted annotation"),
    ],
)
def test_a_bad_export(tmp_path, tasks, words):
    export = write_json(tmp_path / "export.json", tasks)
    assert words in evaluate(export, export).error


@pytest.fixture
def fairmot(tmp_path):
    for frame in range(1, 13):
        rows = [
            [0, k, (x + w / 2) / 400, (y + h / 2) / 200, w / 400, h / 200]
            for t, k, x, y, w, h, *_ in TRUTH
            if t == frame
        ]
        write(tmp_path / f"labels_with_ids/train/MOT17-02-SDP/img1/{frame:06}.txt", text(rows, " "))
    tracker = write(tmp_path / "mine/MOT17-02-SDP.txt", TRACKER).parent
    return lambda inside="": evaluate(
        tmp_path / "labels_with_ids" / inside, tracker, "--image-size", 400, 200
    )


@pytest.mark.parametrize("inside", ["", "train/MOT17-02-SDP", "train/MOT17-02-SDP/img1"])
def test_fairmot_from_any_of_its_folders(fairmot, inside):
    assert fairmot(inside).cost == pytest.approx(COST)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("000003.txt", "0 1 .5 .5 .1 .1\n0 2 .5 .5 .1\n", "000003.txt, line 2: a row must be"),
        ("000003.txt", "0 1 nan .5 .1 .1\n", "000003.txt, line 1: a row must be"),
        ("000003.txt", "0 1 50 50 20 40\n", "line 1: cx, cy, width and height must be fractions"),
        ("3.txt", "", "is frame 3, and so is"),
        ("000003 (copy).txt", "", "the name ends in no frame number"),
    ],
)
def test_bad_fairmot_labels(fairmot, tmp_path, name, content, words):
    write(tmp_path / "labels_with_ids/train/MOT17-02-SDP/img1" / name, content)
    assert words in fairmot().error
