"""What Ultralytics's files may hold."""

import pytest

from support.files import COST, TRACKER, TRUTH, changed, evaluate, write
from support.video import SIZE, cvat_text, write_all, yolo_files

NEAR = pytest.approx(COST, rel=1e-4)


@pytest.fixture
def run(tmp_path):
    truth = write(tmp_path / "annotations.xml", cvat_text(TRUTH))
    return lambda files, *flags: evaluate(truth, write_all(tmp_path / "run", files), *flags)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \n\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_encodings_and_line_endings(run, encoding, ending):
    files = yolo_files(TRACKER, "clip_{}.txt")
    assert (
        run({name: text[:-1].replace("\n", ending).encode(encoding) for name, text in files.items()}).cost
        == NEAR
    )


@pytest.mark.parametrize("score", [0.9, 1])
@pytest.mark.parametrize("confidence", [False, True])
def test_detections_are_not_tracks(run, confidence, score):
    rows = changed(changed(TRACKER, 1, None), 6, score)
    rows[0][6] = 0.5
    error = run(yolo_files(rows, confidence=confidence), "--drop-negative-ids").error
    assert "clip_1.txt, line 1: no row has an id" in error
    assert "yolo track save_txt=True" in error


def test_one_track_with_id_one_is_no_confidence(run):
    found = run(yolo_files([row for row in TRACKER if row[1] == 1]))
    assert found.cost == pytest.approx(11 * 0.01 + 13 * 0.125, rel=1e-4)


@pytest.mark.parametrize("score", [0.3, 1])
@pytest.mark.parametrize("confidence", [False, True])
def test_frames_without_tracks(run, confidence, score):
    rows = [[4, None, 9, 9, 9, 9, score]] + [row for row in TRACKER if row[0] != 4]
    files = yolo_files(rows, confidence=confidence)
    assert "clip_4.txt, line 1: the row has no id (1 of 23 have none)" in run(files).error
    dropped = run(files, "--drop-negative-ids")
    assert dropped.cost == pytest.approx(COST - 0.01 + 0.125, rel=1e-4)
    assert "dropped 1 row without an id" in dropped.err


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0 .1 .1 .2 .1 .2 .2 .1 .2 7", "like a polygon, key points or an oriented box"),
        ("0" + " 0.5" * 55 + " 7", "like a polygon, key points or an oriented box"),
        ("0 .1 .1 .2 .1 .2 .2", "may be from another run"),
        ("0 .1 .1 .2 .1 7 0.9", "does not end in a confidence and an id"),
        ("0.98 tabby", "a row must be class, cx, cy"),
        ("0 .1 .1 .2", "a row must be class, cx, cy"),
        ("0 .1 nan .2 .1 .9 7", "finite numbers"),
        ("0 .1 .1 .2 .1 .9 1_0", "finite numbers"),
        ("0 320 240 20 40 .9 7", "as fractions of the image"),
        ("0.5 .1 .1 .2 .1 .9 7", "the class must be a whole number"),
    ],
)
def test_rows_that_are_no_tracked_boxes(run, row, message):
    error = run(yolo_files(TRACKER, confidence=True) | {"labels/clip_10.txt": f"\n{row}\n"}).error
    assert "clip_10.txt, line 2: " in error
    assert message in error


@pytest.mark.parametrize("confidence", [False, True])
def test_a_second_run_appended(run, confidence):
    error = run(yolo_files(TRACKER + TRACKER, confidence=confidence)).error
    assert "clip_1.txt, line 3: id 1 appears twice in frame 1; a second run" in error
    renumbered = changed(TRACKER, 1, lambda track: track + 10)
    assert "23 of 46 rows repeat a box" in run(yolo_files(TRACKER + renumbered, confidence=confidence)).err


def test_runs_with_and_without_confidence(run):
    files = yolo_files(TRACKER, confidence=True) | yolo_files(TRACKER[-2:])
    assert "clip_12.txt, line 2: " in (error := run(files, "--drop-negative-ids").error)
    assert "from another run" in error


@pytest.mark.parametrize("row", ["0 .1 .1 .2 .1 .2 .2", "0 .1 .1 .2 .1 .9", "0 .1 .1 .2 .1 .9 7\n" * 2])
def test_the_way_out_of_mixed_runs_keeps_the_users_files(run, row):
    error = run(yolo_files(TRACKER, confidence=True) | {"labels/clip_10.txt": row}).error
    assert "a new " in error
    assert "delete" not in error.lower()


def test_ids_that_lost_digits(run):
    assert "six digits" in run(yolo_files(changed(TRACKER, 1, lambda track: track * 10**6))).err


def test_a_warning_names_the_frames_file(run):
    assert "labels/clip_5.txt, line 3)" in run(yolo_files([*TRACKER, [5, 9, 50, 50, 0, 9]])).err


def test_existence(run, tmp_path):
    assert "save_conf=True" in run(yolo_files(TRACKER), "--existence").error
    plain = evaluate(write(tmp_path / "a.txt", TRUTH), write(tmp_path / "b.txt", TRACKER), "--existence")
    assert plain.cost != NEAR
    assert run(yolo_files(TRACKER, confidence=True), "--existence").cost == pytest.approx(
        plain.cost, rel=1e-4
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [("clip_03.txt", "is frame 3, and so is"), ("clip_3 copy.txt", "ends in no frame number")],
)
def test_stray_files(run, name, message):
    files = yolo_files(TRACKER)
    assert message in run(files | {f"labels/{name}": files["labels/clip_3.txt"]}).error


def test_all_frames_in_one_file(tmp_path):
    joined = write(tmp_path / "tracks.txt", "".join(yolo_files(TRACKER).values()))
    assert (
        "a file per frame" in evaluate(write(tmp_path / "a.txt", TRUTH), joined, "--image-size", *SIZE).error
    )


def test_stated_formats(run):
    assert run(yolo_files(TRACKER), "--tracker-format", "yolo", "--truth-format", "cvat").cost == NEAR
    for stated in ("mot", "cvat", "frame,id,x,y"):
        assert "has a file per frame" in run({}, "--tracker-format", stated).error
