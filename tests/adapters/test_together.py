"""Shapes, cameras and options in combination. Upright rectangles must score alike in every form."""

import numpy as np
import pandas as pd
import pytest

from support.files import cli, evaluate, write
from support.masks import code_of
from tgospa_adapters import InputWarning
from tgospa_adapters import evaluate as evaluate_in_python

TRUTH = pd.DataFrame(
    {"frame": t, "id": k, "class": k, "left": 4 + 2 * t, "top": 16 * k - 14, "width": 16, "height": 10}
    for t in range(1, 11)
    for k in (1, 2)
)
TRACKER = TRUTH.assign(width=14, id=TRUTH.id + 2 * ((TRUTH.id == 2) & (TRUTH.frame > 8))).drop([2, 14])
BOX = ["left", "top", "width", "height"]


def boxes(rows):
    return rows.to_csv(index=False)


def one_camera(rows):
    return boxes(rows.assign(camera="gate"))


def turned(rows):
    centres = rows.assign(cx=rows.left + rows.width / 2, cy=rows.top + rows.height / 2, degrees=90)
    return boxes(centres.drop(columns=["left", "top"]).assign(width=rows.height, height=rows.width))


def masks(rows):
    zoom, lines = rows.height.max() // 10, []
    for frame, label, kind, left, top, width, height in rows.to_numpy():
        image = np.zeros((40 * zoom, 50 * zoom), dtype=bool)
        image[top : top + height, left : left + width] = True
        lines.append(f"{frame} {label} {kind} {40 * zoom} {50 * zoom} {code_of(image)}\n")
    return "".join(lines)


def files(folder, form, truth, tracker):
    return write(folder / "truth.txt", form(truth)), write(folder / "tracker.txt", form(tracker))


def figures(paths, *flags):
    run = cli("eval", *paths, "--benchmark", "none", "--json", "-", *flags)
    combined = run.json["combined"]
    return [run.cost, combined["hota"]["HOTA"], combined["clear"]["MOTA"], combined["identity"]["IDF1"]]


def enlarged(rows):
    moved = rows.assign(left=rows.left + 3)
    return moved.assign(**moved[BOX] * 2)


@pytest.mark.parametrize("form", [one_camera, turned, masks])
@pytest.mark.parametrize(
    ("flags", "tracker", "kept"),
    [
        ("--per-class", TRACKER, "frame > 0"),
        ("--class 2", TRACKER, "`class` == 2"),
        ("--half train", TRACKER, "frame <= 6"),
        ("--half val --frame-offset -3", TRACKER.assign(frame=TRACKER.frame + 3), "frame > 6"),
        ("--scale 0.5 --shift -3 0", enlarged(TRACKER), "frame > 0"),
    ],
)
def test_options_equal_boxes_changed_by_hand(tmp_path, form, flags, tracker, kept):
    expected = figures(files(tmp_path / "hand", boxes, TRUTH.query(kept), TRACKER.query(kept)))
    assert figures(files(tmp_path, form, TRUTH, tracker), *flags.split()) == pytest.approx(expected)


def test_half_of_two_cameras(tmp_path):
    truth, tracker = (pd.concat([rows.assign(camera=1), TRUTH.assign(camera=2)]) for rows in (TRUTH, TRACKER))
    expected = figures(files(tmp_path / "hand", boxes, truth.query("frame > 6"), tracker.query("frame > 6")))
    assert figures(files(tmp_path, turned, truth, tracker), "--half", "val") == pytest.approx(expected)


def test_a_half_numbered_anew_keeps_each_cameras_labelled_frames(tmp_path):
    half = pd.concat(TRUTH.query("frame <= 4").assign(camera=camera) for camera in (1, 2))
    write(tmp_path / "truth/a/gt/gt_val_half.txt", boxes(half))
    write(tmp_path / "truth/a/seqinfo.ini", "[Sequence]\nseqLength=10\n")
    flags = ["--truth-file", "gt_val_half.txt", "--half", "val", "--labelled-frames"]
    assert evaluate(tmp_path / "truth", write(tmp_path / "a.txt", boxes(half)), *flags).cost == 0


@pytest.mark.parametrize("form", [turned, masks])
def test_any_shape_in_an_image_is_aligned(tmp_path, form):
    paths = files(tmp_path, form, TRUTH, TRUTH.assign(left=TRUTH.left + 4))
    (found,) = cli("align", *paths, "--threshold", 0.5, "--json", "-").json["sequences"].values()
    assert (found["dx"], found["dy"]) == pytest.approx((-4, 0))


SLIGHT, STEEP = TRUTH.assign(sequence="a", angle=1.5), TRUTH.assign(sequence="b", angle=40.5)


def in_radians(rows):
    return rows.drop(columns="angle").assign(radians=np.radians(rows.angle))


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_table_has_one_unit_of_angles(tmp_path, style):
    both = pd.concat([SLIGHT, STEEP])
    truth = write(tmp_path / "truth.csv", both.to_csv(index=False, **style))
    run = evaluate(truth, write(tmp_path / "tracker.csv", boxes(in_radians(both))), "--per-class")
    assert run.cost == pytest.approx(0, abs=1e-9)
    assert "units-" not in run.err
    in_memory = evaluate_in_python(both, in_radians(both).drop(0), per_class=True)
    assert in_memory.combined.tgospa.cost == pytest.approx(2 * 0.125)  # the two rows that are missed


@pytest.mark.parametrize(
    ("truth", "tracker"),
    [
        ({"a": SLIGHT, "b": STEEP}, {"a": in_radians(SLIGHT), "b": in_radians(STEEP)}),
        ({"a": in_radians(SLIGHT), "b": in_radians(STEEP)}, {"a": SLIGHT, "b": STEEP}),
        ({"a": SLIGHT.rename(columns={"angle": "angle_deg"})}, {"a": SLIGHT}),
    ],
)
def test_small_angles_beside_degrees_are_doubted(truth, tracker):
    with pytest.warns(InputWarning) as caught:
        evaluate_in_python(truth, tracker, per_class=True)
    (doubt,) = (str(one.message) for one in caught if one.message.code == "units-doubtful")
    assert doubt.count("for 'a'") == 1
    assert "for 'b'" not in doubt


@pytest.mark.parametrize("angle", ["", "side"])
def test_a_column_angle_without_numbers_leaves_boxes_upright(tmp_path, angle):
    expected = evaluate(*files(tmp_path / "plain", boxes, TRUTH, TRACKER)).cost
    run = evaluate(*files(tmp_path, boxes, TRUTH.assign(angle=angle), TRACKER))
    assert run.cost == expected
    assert "'angle' holds no numbers" in run.err


def test_a_ranking_takes_no_video(tmp_path):
    paths = files(tmp_path, boxes, TRUTH, TRACKER)
    assert "--video" in cli("rank", *paths, "--video", tmp_path, "--report", tmp_path / "r.html").error


def test_text_from_frame_one_against_images_from_zero(tmp_path):
    images = np.zeros((10, 40, 50), dtype=np.uint8)
    for frame, label, _, left, top, width, height in TRUTH.to_numpy():
        images[frame - 1, top : top + height, left : left + width] = label
    tracker = write(tmp_path / "tracker.txt", masks(TRUTH.assign(**{"class": 1}, width=14)))
    with pytest.warns(InputWarning, match="frame_offset=-1"):
        evaluate_in_python(images, tracker)
    assert not evaluate_in_python(images, tracker, frame_offset=-1).warnings
