"""Flags, placeholders, units and names that change what a row means."""

import math
import re
import shlex
import unicodedata

import pytest

from support.files import COST, TRACKER, TRUTH, evaluate, text, write

BOX = "frame,id,left,top,width,height"
POINTS = ("-c", 10, "-p", 1, "--gamma", 1)
GHOSTS = [[frame, 9, 300, 5, 20, 40] for frame in (2, 3)]


@pytest.fixture
def run(tmp_path):
    def run(truth, tracker, *flags):
        return evaluate(write(tmp_path / "a.csv", truth), write(tmp_path / "b.csv", tracker), *flags)

    return run


def table(header, rows):
    return f"{header}\n{text(rows)}"


def flagged(name, rows, usual, odd):
    return table(f"{BOX},{name}", [[*row[:6], usual] for row in rows] + [[*row, odd] for row in GHOSTS])


def remedy(run):
    return shlex.split(re.search(r"--\w+-format .*", run.json["warnings"][0])[0])


@pytest.mark.parametrize("name", ["lost", "Outside", "is_absent", "out_of_view"])
@pytest.mark.parametrize("values", [(0, 1), ("False", "True"), ("", "yes")])
def test_rows_that_are_surely_not_there(run, name, values):
    found = run(flagged(name, TRUTH, *values), TRACKER)
    assert found.cost == pytest.approx(COST)
    assert f"2 rows of 26 with {name!r} set (first on line 26), taken as absent" in found.err


@pytest.mark.parametrize(
    ("side", "name", "values"),
    [(0, "ignore", (0, 1)), (0, "Is Visible", (1, 0)), (1, "lost", (0, 1)), (1, "valid", ("true", "false"))],
)
def test_a_doubtful_flag_has_a_remedy(run, side, name, values):
    sides = [TRUTH, TRACKER]
    sides[side] = flagged(name, sides[side], *values)
    found = run(*sides)
    assert found.cost == pytest.approx(COST + 2 * 0.125)
    mended = run(*sides, *remedy(found))
    assert (mended.cost, mended.json["warnings"]) == (pytest.approx(COST), [])


def test_a_flag_named_as_the_mark_is_not_read_backwards(run):
    stated = ",".join(f"{role}={role}" for role in BOX.split(","))
    truth = flagged("lost", TRUTH, 0, 1)
    assert run(truth, TRACKER, "--truth-format", f"{stated},mark=lost").cost == pytest.approx(COST)
    assert "scored 2 rows with 'lost' set" in run(truth, TRACKER, "--truth-format", stated).err
    assert run(truth, TRACKER, "--truth-format", f"{BOX},_").json["warnings"] == []


def test_a_share_of_visible_pixels_is_no_flag(run):
    found = run(flagged("visibility", TRUTH, 0.5, 0), TRACKER)
    assert (found.cost, found.json["warnings"]) == (pytest.approx(COST + 2 * 0.125), [])


@pytest.mark.parametrize("place", ["0,0", "-1,-1", '"0,0","0,0"'])
def test_an_invisible_ball_is_not_at_the_origin(run, place):
    truth = f"Frame,Visibility,X,Y\n1,1,50,50\n2,0,{place}\n3,1,0,0\n"
    found = run(truth, f"Frame,Visibility,X,Y\n1,1,53,54\n2,0,{place}\n3,0,{place}\n", *POINTS)
    assert found.cost == pytest.approx(5 + 10 / 2)
    assert len(found.json["warnings"]) == 2


def test_a_flag_is_no_coordinate(run):
    found = run("frame,id,x,y,valid\n1,1,5,5,1\n", "frame,id,x,y\n1,1,8,9\n", *POINTS)
    assert found.cost == pytest.approx(5)


@pytest.mark.parametrize("untracked", [2**64 - 1, 2**32 - 1])
def test_an_unsigned_minus_one_is_no_track(run, untracked):
    found = run(TRUTH, [row[:6] for row in TRACKER] + [[2, untracked, 300 + k, 5, 20, 40] for k in range(2)])
    assert found.cost == pytest.approx(COST)
    assert f"dropped 2 rows with the id {untracked}" in found.err


@pytest.mark.parametrize(
    ("name", "heading", "is_said"),
    [
        ("yaw", 28.5 * math.pi, True),
        ("yaw (deg)", 90, False),
        ("yaw_deg", 90, False),
        ("yaw", 6.5 * math.pi, False),
    ],
)
def test_headings_in_degrees(run, name, heading, is_said):
    def boxes(heading):
        return table(f"frame,id,x,y,z,l,w,h,{name}", [[1, 1, 5, 5, 0, 4, 2, 2, heading]])

    flags = ("--distance", "iou3d", "-c", 1, "-p", 1, "--gamma", 1, "--columns", f"x,y,z,l,w,h,{name}")
    found = run(boxes(0), boxes(heading), *flags)
    assert found.cost == pytest.approx(1 - 8 / 24)  # a cross of two 4 by 2 boxes
    assert ("as large as degrees" in found.err) == is_said


@pytest.mark.parametrize("flags", [(), ("--format", "frame=frame,id=id,x=Lon,y=Lat")])
def test_latitude_and_longitude(run, flags):
    rows = "frame,id,Lat,Lon\n1,1,54.1,10.2\n"
    assert "project both sides to metres" in run(rows, rows, *POINTS, *flags).err


@pytest.mark.parametrize(
    ("tracker", "words"),
    [
        ("x1,y1,x2,y2,tracker_id\n1,1,5,5,7\n", "has no column for the frame"),
        ("frame,who,x1,y1,x2,y2\n1,7,1,1,5,5\n", "has no column for the id"),
        ("frame,x1,y1,x2,y2\n1,1,1,5,5\n1,2,2,6,6\n", "line 3: there is no column for the id"),
        ("frame,id,left,top,width\n1,7,1,1,5\n", "has no column for a box's height"),
    ],
)
def test_a_header_error_names_what_is_missing(run, tracker, words):
    assert words in run(TRUTH, tracker).error


def test_one_object_needs_no_id(run):
    found = run("1,50,50\n2,60,50\n", "1,53,54\n", "--format", "frame,x,y", *POINTS)
    assert found.cost == pytest.approx(5 + 10 / 2)


@pytest.mark.parametrize(
    "names", [("1.1", "1.10"), ("1_2", "12"), ('12" pipe', "12” pipe"), ("vélo", "velo")]
)
def test_names_are_kept_as_written(run, names):
    def rows(form):
        cells = ['"' + unicodedata.normalize(form, name).replace('"', '""') + '"' for name in names]
        return table(f"{BOX},class", [[1, k, 100 * k, 5, 20, 40, cell] for k, cell in enumerate(cells)])

    assert {*run(rows("NFC"), rows("NFD"), "--per-class").json["classes"]} == {*names}
    chosen = run(rows("NFC"), table(BOX, []), "--class", unicodedata.normalize("NFD", names[0]))
    assert chosen.cost == pytest.approx(0.125)
