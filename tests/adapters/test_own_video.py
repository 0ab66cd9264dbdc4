"""CVAT's and Ultralytics's files: where they are found, and that they give MOTChallenge's value."""

import json

import numpy as np
import pytest

import tgospa_adapters
from support.data import expected_values, mot_folders
from support.files import COST, TRACKER, TRUTH, changed, cli, evaluate, write, write_zip
from support.video import SIZE, cvat_text, write_all, yolo_files
from tgospa_adapters import motchallenge

NEAR = pytest.approx(COST, rel=1e-4)  # Ultralytics writes six digits
TWICE = pytest.approx(2 * COST, rel=1e-4)


@pytest.fixture
def truth(tmp_path):
    return write(tmp_path / "annotations.xml", cvat_text(TRUTH))


def assert_quietly(run, cost=NEAR):
    assert run.cost == cost
    assert run.json["warnings"] == []


@pytest.mark.parametrize("confidence", [False, True])
@pytest.mark.parametrize("given", ["runs/track/labels", "runs/track", "runs", "runs.zip"])
@pytest.mark.parametrize("video", ["clip", "cam_2", "2024-05-03 12.00", "0", "frame"])
def test_one_video_whatever_its_name(tmp_path, truth, video, given, confidence):
    files = yolo_files(TRACKER, f"track/labels/{video}_{{}}.txt", confidence=confidence)
    files |= {f"track/{video}.avi": "RIFF", "track/labels/classes.txt": "person\n"}
    write_all(tmp_path / "runs", files)
    write_zip(tmp_path / "runs.zip", files)
    assert_quietly(evaluate(truth, tmp_path / given))


def test_the_output_says_how_it_read_and_aligned(tmp_path, truth):
    run = cli("eval", truth, write_all(tmp_path / "run", yolo_files(TRACKER)), "--metrics", "tgospa")
    words = " ".join(run.out.split())
    for said in ("read as cvat boxes", "yolo boxes (class,cx,cy,width,height,id)", "frame offset -1"):
        assert said in words


def side(folder, kind, rows):
    text = cvat_text(rows)
    return {
        "mot": lambda: write(folder / "clip.txt", rows),
        "cvat": lambda: write(folder / "clip.xml", text),
        "cvat zip": lambda: write_zip(
            write(folder / "task.zip", ""), {"annotations.xml": text, "a/0.png": ""}
        ),
        "cvat folder": lambda: write(folder / "annotations.xml", text).parent,
        "yolo": lambda: write_all(folder, yolo_files(rows)),
        "yolo from 0": lambda: write_all(
            folder,
            yolo_files(changed(rows, 0, lambda frame: frame - 1), "labels/train/frame_{:06}.txt")
            | {"train.txt": "data/images/train/frame_000000.png\n"},
        ),
        "yolo from images": lambda: write_all(folder, yolo_files(rows, "{:06}.txt")),
    }[kind]()


KINDS = ("mot", "cvat", "cvat zip", "cvat folder", "yolo", "yolo from 0", "yolo from images")


@pytest.mark.parametrize(
    ("first", "second"),
    [(first, second) for first in KINDS for second in KINDS if {first, second} != {*KINDS[-2:]}],
)
def test_any_format_on_either_side(tmp_path, first, second):
    paths = side(tmp_path / "a", first, TRUTH), side(tmp_path / "b", second, TRACKER)
    needs_size = "mot" in (first, second) and "yolo" in first + second
    if needs_size:
        assert "--image-size" in evaluate(*paths).error
    assert_quietly(evaluate(*paths, *("--image-size", *SIZE) * needs_size))


@pytest.mark.parametrize("pattern", ["{}.xml", "{}/annotations.xml"])
@pytest.mark.parametrize("labels", ["labels/{}_{{}}.txt", "{}/labels/{{:06}}.txt"])
def test_several_videos(tmp_path, pattern, labels):
    """cam_2.txt is a frame of cam, though cam_2 is a sequence."""
    for name in ("cam", "cam_2"):
        write(tmp_path / "truth" / pattern.format(name), cvat_text(TRUTH))
        write_all(tmp_path / "run", yolo_files(TRACKER, labels.format(name)))
    run = evaluate(tmp_path / "truth", tmp_path / "run", "--jobs", 2)
    assert_quietly(run, TWICE)
    assert list(run.json["sequences"]) == ["cam", "cam_2"]
    assert_quietly(evaluate(tmp_path / "truth" / pattern.format("cam_2"), tmp_path / "run"))
    other = write(tmp_path / "other.xml", cvat_text(TRUTH))
    assert "several videos could be other" in evaluate(other, tmp_path / "run").error


def test_a_video_without_files_is_not_skipped(tmp_path):
    write_all(tmp_path / "truth", {f"{name}.xml": cvat_text(TRUTH) for name in ("clip", "empty")})
    run = write_all(tmp_path / "run", yolo_files(TRACKER))
    assert "no file for empty" in (error := evaluate(tmp_path / "truth", run).error)
    assert "an empty SEQ.txt" in error
    write(run / "labels/empty.txt", "")
    assert evaluate(tmp_path / "truth", run).cost == pytest.approx(COST + 24 * 0.125, rel=1e-4)


def test_two_runs_are_not_mixed(tmp_path, truth):
    for name in ("track", "track2"):
        write_all(tmp_path / "runs" / name, yolo_files(TRACKER))
    assert "track/labels/clip_*.txt, track2/labels/clip_*.txt" in evaluate(truth, tmp_path / "runs").error


@pytest.mark.parametrize("separator", [",", " "])
def test_numbered_sequences_are_not_frames(tmp_path, separator):
    for side_, rows in (("truth", TRUTH), ("run", TRACKER)):
        content = "".join(separator.join(map(str, row)) + "\n" for row in rows)
        write_all(tmp_path / side_ / "labels", {"seq_1.txt": content, "seq_2.txt": content})
    assert_quietly(evaluate(tmp_path / "truth/labels", tmp_path / "run/labels"), TWICE)


@pytest.mark.parametrize("header", ["id x y z w frame", "# id x y z w frame"])
def test_numbered_tables_of_small_numbers_are_not_frames(tmp_path, header):
    for side_, x in (("truth", 0.5), ("run", 0.25)):
        content = f"{header}\n1 {x} 0.5 0.5 0.5 1\n1 {x} 0.5 0.5 0.5 2\n"
        write_all(tmp_path / side_, {"seq_1.txt": content, "seq_2.txt": content})
    assert evaluate(tmp_path / "truth", tmp_path / "run", "-c", 1, "--gamma", 1).cost == 4 * 0.25**2


def test_xml_beside_text_files(tmp_path):
    """Neither what a file was converted from, nor other XML, is a sequence; CVAT's own file is."""
    spare = dict.fromkeys(("a.xml", "annotations.xml"), cvat_text(TRUTH[:2])) | {"camera.xml": "<camera/>"}
    write_all(tmp_path / "truth", spare | {"a.txt": TRUTH, "b.xml": cvat_text(TRUTH)})
    write_all(tmp_path / "run", spare | {"a.txt": TRACKER, "b.txt": TRACKER})
    assert_quietly(evaluate(tmp_path / "truth", tmp_path / "run"), TWICE)
    write_all(tmp_path / "nested/a/gt", {"gt.txt": TRUTH, "gt.xml": "<a/>"})
    assert_quietly(evaluate(tmp_path / "nested", tmp_path / "run/a.txt"))


def test_classes(tmp_path):
    labels = cvat_text(TRUTH, label=lambda row: "person" if row[1] == 1 else "car")
    paths = (
        write(tmp_path / "clip.xml", labels),
        write_all(tmp_path / "run", yolo_files(TRACKER, category=lambda row: 0 if row[1] == 1 else 2)),
    )
    assert "--per-class" in evaluate(*paths).err
    assert "--tracker-class-map 0=person,2=car" in evaluate(*paths, "--per-class").err
    run = evaluate(*paths, "--per-class", "--class-map", "0=person,2=car")
    assert_quietly(run)
    assert run.json["classes"]["car"]["combined"]["tgospa"]["cost"] == pytest.approx(1.12, rel=1e-4)


def test_rank_names_runs_by_their_folders(tmp_path, truth):
    runs = [
        write_all(tmp_path / name, yolo_files(rows)) for name, rows in (("a", TRACKER[:-1]), ("b", TRACKER))
    ]
    run = cli("rank", truth, *(folder / "labels" for folder in runs), "--metrics", "tgospa", "--json", "-")
    assert [entry["name"] for entry in run.json["ranking"]] == ["b", "a"]


def test_score_and_align(tmp_path):
    write(tmp_path / "ref/annotations.xml", cvat_text(TRUTH))
    write_all(tmp_path / "res", yolo_files(TRACKER))
    assert cli("score", tmp_path, tmp_path / "out", "--metrics", "tgospa").status == 0
    assert json.loads((tmp_path / "out/scores.json").read_text())["TGOSPA"] ** 2 == NEAR
    moved = write_all(tmp_path / "moved", yolo_files(changed(TRUTH, 2, lambda left: left + 30)))
    (found,) = cli("align", tmp_path / "ref", moved, "--json", "-").json["sequences"].values()
    assert (found["dx"], found["dy"]) == pytest.approx((-30, 0), abs=0.01)


def test_python(tmp_path, truth):
    run = write_all(tmp_path / "run", yolo_files(TRACKER))
    assert tgospa_adapters.evaluate(truth, run, metrics="tgospa").combined.tgospa.cost == NEAR
    for read, rows, first in (
        (tgospa_adapters.read(truth), TRUTH, 0),
        (tgospa_adapters.read(run, image_size=SIZE), TRACKER, 1),
        (tgospa_adapters.read(run / "labels/clip_1.txt", image_size=SIZE), TRACKER[:2], 1),
    ):
        assert read.frames.tolist() == [row[0] - 1 + first for row in rows]
        np.testing.assert_allclose(read.states, [row[2:6] for row in rows], atol=1e-3)


def test_a_real_sequence_keeps_its_value(tmp_path):
    name, size = "MOT17-09-FRCNN", (1920, 1080)
    truths, trackers = mot_folders("MOT17-train", "MPNTrack")
    truth, estimate = (
        [[int(frame), int(track), *box] for frame, track, box in zip(s.frames, s.ids, s.states, strict=True)]
        for s in motchallenge.load(truths / name, trackers)
    )
    run = evaluate(
        write(tmp_path / f"{name}.xml", cvat_text(truth, size=size, length=525)),
        write_all(tmp_path / "run", yolo_files(estimate, size=size)),
    )
    assert_quietly(
        run, pytest.approx(expected_values("MOT17-train", "MPNTrack", "default")[name] ** 2, rel=1e-5)
    )
