"""Spoiled files give the right score or a message that names the cause, and advice that leads to it."""

import re
from random import Random

import pytest

import tgospa_adapters
from support.files import COST, TRACKER, TRUTH, advised, cli, evaluate, text, warned, write, write_benchmark
from support.instances import EFFORT
from support.spoiled import SPOILERS, clip
from support.video import write_all
from tgospa_adapters import InputWarning

SEEDS = range(EFFORT)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("spoil", SPOILERS, ids=lambda spoil: spoil.__name__)
def test_spoiled_real_tracks(tmp_path, spoil, seed):
    random = Random(f"{spoil.__name__} {seed}")
    sides = clip(random)
    spoiled = spoil(*sides, random)
    truth, tracker, *flags = spoiled.clean or sides
    clean = evaluate(write(tmp_path / "a.txt", truth), write(tmp_path / "b.txt", tracker), *flags)
    right = pytest.approx(clean.cost, rel=1e-4)  # Ultralytics writes six digits
    given = (*spoiled.paths(tmp_path), *spoiled.flags)
    run = evaluate(*given)
    if run.status or run.cost != right:
        messages = [line for line in run.err.splitlines() if line.startswith(("tgospa: warn", "tgospa: err"))]
        assert messages
        assert all(spoiled.cause in line for line in messages), messages
    if advice := advised(run):
        assert evaluate(*given, *advice).cost == right, run.err


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_real_clips_get_no_warning(tmp_path, seed):
    truth, tracker = clip(Random(seed))
    assert (
        evaluate(write(tmp_path / "a.txt", truth), write(tmp_path / "b.txt", tracker)).json["warnings"] == []
    )


@pytest.fixture
def score(tmp_path):
    def run(truth, tracker, *flags):
        return evaluate(write(tmp_path / "a.txt", truth), write(tmp_path / "b.txt", tracker), *flags)

    return run


def test_a_still_scene_gets_no_guess_between_a_part_and_a_frame_step(score):
    still = [[t, k, 100 * k, 50, 20, 40] for t in range(1, 61) for k in (1, 2)]
    tracker = [[t, k, left + 1 + t % 7 / 10, *rest] for t, k, left, *rest in still]
    (warning,) = score(still[:40], tracker).json["warnings"]
    assert re.search("no numbering stands out.*--labelled-frames.*frame step", warning)
    assert score(still[:40], tracker, "--labelled-frames").json["warnings"] == []


def test_neighbours_under_a_turning_camera_keep_their_ids(score):
    truth = [[t, k, 40 * (k + t), 50, 24, 64] for t in range(1, 21) for k in (1, 2)]
    assert score(truth, [[*row[:5], 62] for row in truth]).json["warnings"] == []


def test_the_advice_can_be_left_out_and_changes_no_score():
    turned = [[*row[:4], row[5], row[4], *row[6:]] for row in TRACKER]
    with pytest.warns(InputWarning, match="left, top, height, width"):
        with_advice = tgospa_adapters.evaluate(TRUTH, turned)
    without = tgospa_adapters.evaluate(TRUTH, turned, advice=False)
    assert (without.combined.to_dict(), without.warnings) == (with_advice.combined.to_dict(), [])


def classed(rows, first, second):
    return [[*row[:7], first if row[1] == 1 else second, *row[8:]] for row in rows]


def test_a_class_map_for_each_side(score):
    sides = classed(TRUTH, 1, 2), classed(TRACKER, 2, 1), "--per-class"
    assert "--tracker-class-map 1=2,2=1" in score(*sides).err
    run = score(*sides, "--truth-class-map", "1=a,2=b", "--tracker-class-map", "2=a,1=b")
    assert (run.cost, [*run.json["classes"]], run.json["warnings"]) == (pytest.approx(COST), ["a", "b"], [])


@pytest.mark.parametrize("name", ["ball", 2])
def test_cvats_class_names_and_their_numbers(tmp_path, name):
    export = write_all(tmp_path, {"gt/gt.txt": classed(TRUTH, 1, 2), "gt/labels.txt": "player\nball\n"})
    run = evaluate(export / "gt/gt.txt", write(tmp_path / "b.txt", classed(TRACKER, 1, 2)), "--class", name)
    assert (run.cost, run.json["warnings"]) == (pytest.approx(12 * 0.01 + 1), [])


def test_warnings_in_memory_are_those_of_files_with_keywords(score):
    sides = classed(TRUTH, 1, 2), classed(TRACKER, 0, 5)
    (message,) = score(*sides, "--per-class").json["warnings"]
    with pytest.warns(InputWarning) as caught:
        tgospa_adapters.evaluate(*sides, per_class=True)
    expected = message.split(": ", 1)[1].replace("--tracker-class-map 0=1,5=2", 'tracker_class_map="0=1,5=2"')
    assert [str(warning.message) for warning in caught] == [f"the tracker: {expected}"]
    assert 'tracker_class_map="' in expected


def test_rank_warns_of_the_truth_once(tmp_path):
    truth = write(tmp_path / "truth.txt", classed(TRUTH, 1, 2))
    run = cli("rank", truth, *(write(tmp_path / f"{k}.txt", classed(TRACKER, 1, 2)) for k in range(3)))
    assert run.err.count("warning") == run.err.count("evaluated together") == 1


def test_trackpys_columns_are_no_coordinates(score):
    header = "y,x,mass,size,ecc,signal,raw_mass,ep,frame,particle\n"
    run = score(header + "0,0,1,1,1,1,1,,0,0\n", header + "3,4,9,9,9,9,9,9,0,0\n", "-c", 9, "--gamma", 1)
    assert (run.cost, run.json["warnings"]) == (25, [])


def test_points_get_a_suggestion_for_c_and_no_score(score):
    points = "frame,id,x,y\n" + text(row[:4] for row in TRUTH)
    assert "typically 100 away, so you might start from -c 50 --gamma 100" in score(points, points).error


def test_a_frame_whose_objects_are_absent_is_labelled(score):
    truth, tracker = "frame,id,x,y\n1,1,0,0\n2,,,NaN\n", "frame,id,x,y\n1,1,0,0\n2,1,0,0\n3,1,0,0\n"
    run = score(truth, tracker, "-c", 2, "--gamma", 1, "--labelled-frames")
    assert warned(run, "1 row of 2 with empty or NaN coordinates (first on line 3)") == 2
    assert "line 3: x must be a finite number" in score(truth.replace(",,,NaN", ",1,,5"), tracker).error


@pytest.mark.parametrize(
    "written",
    [
        *("2024/5/14 13:05", "14.05.2024 13:05:00", "5/14/2024 1:05 PM", "14/05/2024 13:05:00.000"),
        *("Tue May 14 13:05:00 2024", "14-May-2024 13:05", "May 14th, 2024 at 1:05 p.m."),
        *("2024年5月14日 13:05", "13:05 14-05-2024"),
    ],
)
def test_dates_in_any_unambiguous_spelling(score, written):
    run = score("time,id,x\n2024-05-14T13:05,1,0\n", f'time,id,x\n"{written}",1,1\n', "-c", 9, "--gamma", 1)
    assert (run.cost, run.json["warnings"]) == (1, [])


@pytest.mark.parametrize("dates", [["03/05/2024"], ["14/05/24"], ["13/05/2024", "05/14/2024"]])
def test_ambiguous_dates(score, dates):
    table = "time,id,x\n" + text([date, 1, 0] for date in dates)
    assert "is ambiguous" in score(table, table, "-c", 9, "--gamma", 1).error


def test_one_date_settles_the_order_for_all(score):
    truth, tracker = "time,id,x\n2024-05-03,1,0\n2024-05-13,1,0\n", "time,id,x\n3/5/2024,1,1\n13/5/2024,1,1\n"
    assert score(truth, tracker, "-c", 9, "--gamma", 1).cost == 2
    assert score("time,id,x\n3661.5,1,0\n", "time,id,x\n1:01:01.5,1,1\n", "-c", 9, "--gamma", 1).cost == 1


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", '{"images": [], "annotations": []}', "COCO.*CSV table"),
        ("a.xml", "<TrackMate></TrackMate>", "TrackMate.*as CSV"),
        ("a.parquet", b"PAR1\x15\x04", "Parquet.*read_parquet"),
        ("a.xlsx", b"PK\x03\x04xl/workbook.xml", "Excel.*as CSV"),
    ],
)
def test_files_that_are_not_read_are_named(tmp_path, name, content, words):
    file, other = write(tmp_path / "folder" / name, content), write(tmp_path / "a.txt", TRUTH)
    for sides in ((file, other), (other, file), (file.parent, other), (other, file.parent)):
        assert re.search(words, evaluate(*sides).error)


@pytest.mark.parametrize("x", ["1,001,015.5", "1.001.015,500", "1\xa0001\xa0015,5", "1'001'015.5"])
def test_thousands_that_cannot_be_mistaken(score, x):
    run = score("frame,id,x\n1,1,1001014.5\n", f"frame;id;x\n1;1;{x}\n", "-c", 9, "--gamma", 1)
    assert (run.cost, run.json["warnings"]) == (1, [])


@pytest.mark.parametrize("place", ["1.015;1.015,5", "2,5;1.015", "1,015.5;1,015"])
def test_thousands_that_can(score, place):
    table = f"frame;id;x;y\n1;1;{place}\n"
    assert "use one decimal mark" in score(table, table, "-c", 9, "--gamma", 1).error


def test_swapped_folders_get_one_warning(tmp_path):
    truth, tracker = write_benchmark(tmp_path, ["MOT17-02", "MOT17-04"])
    (warning,) = evaluate(tracker, truth).json["warnings"]
    assert "swapped" in warning
    assert evaluate(truth, tracker, "--class", "person").json["warnings"] == []
