"""Oriented boxes from every source, against a polygon library; and Ultralytics's polygons and poses."""

import json
import math
import re

import numpy as np
import pytest

from support.files import COST, TRACKER, TRUTH, changed, cli, evaluate, text, write
from support.json_labels import studio_task
from support.nuscenes import write_json
from support.video import SIZE, cvat_text
from tgospa_adapters import InputWarning, read
from tgospa_adapters import evaluate as evaluate_in_python
from tgospa_eval import tgospa

# Frame, id, cx, cy, width, height, angle.
SHIPS = [[t, k, 150 * k + t, 200 - t, 90, 30, 0.1 * t - 0.8 * k] for t in range(1, 7) for k in (1, 2)]
TRACKED = [[t, k + 4, x + 2, y - 1, h + 2, w - 4, a + math.pi / 2 + 0.08] for t, k, x, y, w, h, a in SHIPS]
IMAGE = np.zeros((*SIZE[::-1], 3), dtype=np.uint8)


def polygon(row):
    shapely, (x, y, w, h, angle) = pytest.importorskip("shapely"), row[2:]
    box = shapely.box(x - w / 2, y - h / 2, x + w / 2, y + h / 2)
    return shapely.affinity.rotate(box, angle, use_radians=True)


def expected(truth=polygon, estimate=polygon):
    """Each ship keeps its partner, so the cost is that of the pairs."""
    pairs = zip(map(truth, SHIPS), map(estimate, TRACKED), strict=True)
    return pytest.approx(sum(min(1 - (a & b).area / (a | b).area, 0.5) ** 2 for a, b in pairs), rel=1e-3)


def around(row):
    return polygon(row).envelope


def upright(rows):
    boxes = ((row[:2], around(row).bounds) for row in rows)
    return [[*keys, left, top, right - left, bottom - top] for keys, (left, top, right, bottom) in boxes]


def cvat(folder, rows):
    unturned = [[t, k, x - w / 2, y - h / 2, w, h] for t, k, x, y, w, h, _ in rows]
    angles = (math.degrees(row[6]) % 360 for row in sorted(rows, key=lambda row: row[1]))
    content = re.sub(
        'outside="0"', lambda found: f'{found[0]} rotation="{next(angles)}"', cvat_text(unturned)
    )
    return write(folder / "clip.xml", content)


def label_studio(folder, rows):
    tracks = {}
    for t, k, x, y, w, h, angle in rows:
        corner = complex(x, y) - complex(w, h) / 2 * np.exp(1j * angle)
        percent = np.array([corner.real, corner.imag, w, h]) / (SIZE * 2) * 100
        box = dict(zip(("x", "y", "width", "height"), percent.tolist(), strict=True))
        tracks.setdefault(k, []).append(
            {"frame": t, "enabled": False, "rotation": math.degrees(angle), **box}
        )
    return write_json(folder / "clip.json", [studio_task(*tracks.values())])


def result(**tensors):
    kind, torch = pytest.importorskip("ultralytics.engine.results").Results, pytest.importorskip("torch")
    tensors = {name: torch.tensor(np.array(values), dtype=torch.float32) for name, values in tensors.items()}
    return kind(IMAGE, "clip.mp4", {0: "person"}, **tensors)


def arrays(_, rows):
    return [np.array([[*row[2:], row[1], 0.9, 0, 0] for row in rows if row[0] == t]) for t in range(1, 7)]


def results(_, rows):
    return [result(obb=array[:, :8]) for array in arrays(_, rows)]


def detections(_, rows):
    return [*map(pytest.importorskip("supervision").Detections.from_ultralytics, results(_, rows))]


def saved(folder, frames, save_conf=False):
    for frame, one in enumerate(frames, 1):
        one.save_txt(folder / f"labels/clip_{frame}.txt", save_conf)
    return folder / "labels"


def table(folder, rows, angle="angle"):
    return write(folder / "clip.csv", f"frame,id,cx,cy,w,h,{angle}\n" + text(rows))


def corners(folder, rows):
    rows = [[*row[:2], *np.ravel(polygon(row).exterior.coords[:4]).tolist()] for row in rows]
    return write(folder / "clip.csv", "frame,id,x1,y1,x2,y2,x3,y3,x4,y4\n" + text(rows))


def sunk(folder, rows, kind):
    path = folder / f"clip.{kind.lower()}"
    with getattr(pytest.importorskip("supervision"), f"{kind}Sink")(str(path)) as sink:
        for frame, one in enumerate(detections(folder, rows), 1):
            sink.append(one, {"frame": frame})
    return path


SOURCES = {
    "radians": table,
    "degrees": lambda folder, rows: table(folder, changed(rows, 6, math.degrees), "Rotation"),
    "four corners": corners,
    "CSVSink": lambda folder, rows: sunk(folder, rows, "CSV"),
    "JSONSink": lambda folder, rows: sunk(folder, rows, "JSON"),
    "CVAT": cvat,
    "Label Studio": label_studio,
    "Results": results,
    "OBB": lambda folder, rows: [one.obb for one in results(folder, rows)],
    "Detections": detections,
    "boxmot": arrays,
    "Ultralytics's files": lambda folder, rows: saved(folder, results(folder, rows)),
    "with confidences": lambda folder, rows: saved(folder, results(folder, rows), True),
}


@pytest.mark.filterwarnings("error::tgospa_adapters.InputWarning", "ignore:.*(swapped|a confidence between)")
@pytest.mark.parametrize("source", SOURCES)
def test_oriented_boxes_from_each_source(tmp_path, source):
    truth, tracker = (SOURCES[source](tmp_path / name, rows) for name, rows in (("a", SHIPS), ("b", TRACKED)))
    for sides in (
        (table(tmp_path / "c", SHIPS, "radians"), tracker),
        (truth, table(tmp_path / "d", TRACKED, "radians")),
    ):
        offset = 0 if source != "CVAT" else -1 if sides[0] is truth else 1
        assert (
            evaluate_in_python(*sides, image_size=SIZE, frame_offset=offset).combined.tgospa.cost
            == expected()
        )


def test_the_truth_decides_the_shape(tmp_path):
    found = evaluate(write(tmp_path / "a.txt", upright(SHIPS)), cvat(tmp_path, TRACKED))
    assert found.cost == expected(around, around)
    found = evaluate(cvat(tmp_path, SHIPS), write(tmp_path / "b.txt", upright(TRACKED)))
    assert found.cost == expected(polygon, around)


@pytest.mark.parametrize(
    ("name", "angle", "stated", "unit", "is_doubtful"),
    [
        ("theta", 1.5, None, "radians", False),
        ("theta", -30, None, "degrees", False),
        ("angle (deg)", 1.5, None, "degrees", False),
        ("angle_rad", 30, None, "radians", False),
        ("angle", 7.5, None, "degrees", True),
        ("angle", 2, None, "radians", True),
        ("turn", 2, "degrees", "degrees", False),
        ("turn", 30, "rotation", "degrees", False),
    ],
)
def test_the_unit_of_a_tables_angles(tmp_path, name, angle, stated, unit, is_doubtful):
    truth = table(
        tmp_path / "a",
        [[1, 1, 50, 50, 90, 9, math.radians(angle) if unit == "degrees" else angle]],
        "angle_rad",
    )
    flags = ["--tracker-format", f"frame,id,cx,cy,width,height,{stated}"] if stated else []
    sides = truth, table(tmp_path, [[1, 1, 50, 50, 90, 9, angle]], name), *flags
    assert evaluate(*sides).cost == pytest.approx(0, abs=1e-12)
    run = cli("eval", *sides)
    assert unit in " ".join(run.out.split()).partition("Tracker read as")[2]
    assert ("could be" in run.err) == is_doubtful


def test_a_table_in_fractions_of_the_image(tmp_path):
    fractions = [[*row[:2], *(np.array(row[2:6]) / (SIZE * 2)).tolist(), row[6]] for row in TRACKED]
    tracker, truth = table(tmp_path, fractions), write(tmp_path / "a.txt", upright(SHIPS))
    assert evaluate(table(tmp_path / "a", SHIPS), tracker, "--image-size", *SIZE).cost == expected()
    assert evaluate(truth, tracker, "--image-size", *SIZE).cost == expected(around, around)
    assert "look like fractions" in evaluate(tracker, tracker).err


def test_doubtful_and_faulty_tables(tmp_path):
    truth, content = table(tmp_path / "a", SHIPS), table(tmp_path, TRACKED).read_text()

    def run(content, *flags):
        return evaluate(truth, write(tmp_path / "b.csv", content), *flags)

    assert "name them cx and cy" in run(content.replace("cx,cy", "x,y")).err
    assert (
        "add angle=angle"
        in run(content, "--tracker-format", "frame=frame,id=id,cx=cx,cy=cy,width=w,height=h").err
    )
    assert "line 14: the angle" in run(content + "7,1,9,9,9,9,\n").error
    assert "line 14: the oriented box has a negative" in run(content + "7,1,9,9,-9,9,0\n").error
    assert "only a box can have an angle" in run(content, "--format", "frame,id,x,y,angle").error


def test_only_some_videos_need_have_a_slanted_box(tmp_path):
    truth = {"level": write(tmp_path / "a.xml", cvat_text(TRUTH)), "slanted": cvat(tmp_path, SHIPS)}
    found = evaluate_in_python(truth, {"level": TRACKER, "slanted": arrays(None, TRACKED)})
    assert [scores.tgospa.cost for scores in found.sequences.values()] == [pytest.approx(COST), expected()]


def test_interpolation_takes_the_shortest_turn(tmp_path):
    header = "time,id,cx,cy,w,h,angle\n"
    truth = write(tmp_path / "a.csv", f"{header}0.5,1,50,50,90,10,0.1\n")
    tracker = write(
        tmp_path / "b.csv", f"{header}0.0,1,40,50,90,10,0\n1.0,1,60,50,10,90,{0.2 - math.pi / 2}\n"
    )
    assert evaluate(truth, tracker, "--interpolate", 2).cost == pytest.approx(0, abs=1e-12)


def test_read_keeps_the_angles_on_request(tmp_path):
    paths = table(tmp_path / "a", SHIPS), table(tmp_path, TRACKED)
    with pytest.warns(InputWarning, match="given as their bounding boxes"):
        assert tgospa(*map(read, paths)).cost == expected(around, around)
    sides = (read(path, distance="iou_oriented") for path in paths)
    assert tgospa(*sides, distance="iou_oriented").cost == expected()


def test_every_command_takes_oriented_boxes(tmp_path):
    truth, tracker = table(tmp_path / "truth", SHIPS), table(tmp_path / "a", TRACKED)
    other = table(tmp_path / "b", TRACKED[2:])
    for command in (("diagnose", tracker), ("compare", tracker, other), ("rank", tracker, other)):
        run = cli(command[0], truth, *command[1:], "--json", "-")
        assert (run.status, run.json["parameters"]["distance"]) == (0, "iou_oriented")
    write(tmp_path / "in/ref/clip.csv", truth.read_text())
    write(tmp_path / "in/res/clip.csv", tracker.read_text())
    assert cli("score", tmp_path / "in", tmp_path / "out").status == 0
    assert json.loads((tmp_path / "out/scores.json").read_text())["TGOSPA"] ** 2 == expected()
    shifted = table(tmp_path / "d", changed(SHIPS, 2, lambda x: x + 40))
    found = cli("align", truth, shifted, "--json", "-").json
    assert [abs(one["dx"]) for one in found["sequences"].values()] == [pytest.approx(40)]
    moved = table(
        tmp_path / "c", [[t, k, x / 2 - 5, y / 2, w / 2, h / 2, a] for t, k, x, y, w, h, a in TRACKED]
    )
    assert evaluate(truth, moved, "--scale", 2, "--shift", 10, 0).cost == expected()


def test_ultralytics_corners_need_the_images_size(tmp_path):
    sides = write(tmp_path / "a.txt", upright(SHIPS)), saved(tmp_path, results(None, TRACKED))
    assert "--image-size W H" in evaluate(*sides).error
    assert evaluate(*sides, "--image-size", *SIZE).cost == expected(around, around)
    assert "make no rectangle" in evaluate(*sides, "--image-size", *SIZE[::-1]).err


def other_task(task, rows):
    """Results with masks or key points. A row whose id is None makes its frame one without tracks."""
    rng = np.random.default_rng(0)
    for frame in range(1, 13):
        own = [row for row in rows if row[0] == frame]
        ids = [[] if any(row[1] is None for row in own) else [row[1]] for row in own]
        corners = np.array([[x, y, x + w, y + h] for _, _, x, y, w, h, *_ in own])
        boxes = [[*box, *track, 0.9, 0] for box, track in zip(corners, ids, strict=True)]
        if isinstance(task, tuple):
            points = rng.uniform(size=(len(own), *task))
            points[:, :, :2] = corners[:, None, :2] + points[:, :, :2] * (20, 36)
            yield result(boxes=boxes, keypoints=points)
            continue
        masks = np.zeros((len(own), *SIZE[::-1]))
        for mask, (left, top, right, bottom) in zip(masks, corners.astype(int), strict=True):
            mask[top : bottom + 1, left : right + 1] = 1
            mask[
                top : top + 5, left : left + {"rectangles": 0, "alike": 5, "unlike": 5 * (frame % 2)}[task]
            ] = 0
        yield result(boxes=boxes, masks=masks)


@pytest.mark.parametrize("save_conf", [False, True])
@pytest.mark.parametrize("task", ["rectangles", "alike", "unlike", (17, 3), (17, 2), (2, 2), (1, 3)], ids=str)
def test_polygons_and_poses_score_as_boxes(tmp_path, task, save_conf):
    truth, rows = ([[*row[:2], int(row[2]), 50, *row[4:]] for row in side] for side in (TRUTH, TRACKER))
    rows.append([4, None, 9, 9, 20, 36])
    truth = write(tmp_path / "a.xml", cvat_text(truth))
    labels = saved(tmp_path, other_task(task, rows), save_conf)
    assert "the row has no id (2 of 24" in evaluate(truth, labels).error
    found = evaluate(truth, labels, "--drop-negative-ids", *(["--min-confidence", 0.89] if save_conf else []))
    assert found.cost == pytest.approx(COST - 0.01 + 0.125, rel=1e-3)


@pytest.mark.parametrize("save_conf", [False, True])
@pytest.mark.parametrize("task", ["unlike", (17, 3)], ids=str)
def test_polygons_and_poses_without_ids_are_no_tracks(tmp_path, task, save_conf):
    labels = saved(tmp_path, other_task(task, [[row[0], None, *row[2:]] for row in TRACKER]), save_conf)
    assert "no row has an id" in evaluate(write(tmp_path / "a.xml", cvat_text(TRUTH)), labels).error
