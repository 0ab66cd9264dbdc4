"""Headers, `--format`, and the doubts about a file's columns."""

import re

import pytest

from support.files import COST, TRACKER, TRUTH, changed, cli, evaluate, text, warned, write


@pytest.fixture
def score(tmp_path):
    return lambda truth=TRUTH, tracker=TRACKER, *flags: evaluate(
        write(tmp_path / "a.txt", truth), write(tmp_path / "b.txt", tracker), *flags
    )


def sizes(rows):
    return [row[:6] for row in rows]


def corners(rows):
    return [[t, k, x, y, x + w, y + h] for t, k, x, y, w, h, *_ in rows]


def centres(rows):
    return [[t, k, x + w / 2, y + h / 2, w, h] for t, k, x, y, w, h, *_ in rows]


def indexed(rows):
    return [[k, *row] for k, row in enumerate(rows)]


def swapped(rows):
    return [[k, t, *rest] for t, k, *rest in rows]


HEADERS = {
    "frame,person_id,x1,y1,x2,y2": corners,
    "Frame No,Track,x0,y0,x1,y1": corners,
    "image_id,object_id,xmin,ymin,xmax,ymax": corners,
    "fr,tid,xtl,ytl,xbr,ybr": corners,
    "# frame id left top right bottom": corners,
    "time,id,l,t,r,b": corners,
    "frame,vehicleId,cx,cy,w,h": centres,
    "frame,id,x_center,y_center,width,height": centres,
    "frame,id,Centre X (px),Centre Y (px),Width (px),Height (px)": centres,
    "id,frame,bbox_x,bbox_y,bbox_w,bbox_h": lambda rows: swapped(sizes(rows)),
    "Unnamed: 0,frame,id,x1,y1,x2,y2": lambda rows: indexed(corners(rows)),
    ",0,1,2,3,4,5": lambda rows: indexed(sizes(rows)),
    "FRAME,TRACK_ID,X1,Y1,X2,Y2\nFrame,Track ID,x1,y1,x2,y2\n,,(px),(px),(px),(px)": corners,
    "frame,id,x,y,width,height,velocity": lambda rows: [[*row[:6], 0] for row in rows],
    "frame,id,x,y,width,height,occluded,truncated": lambda rows: [[*row[:6], 0, row[1]] for row in rows],
    "frame,camera_id,id,x,y,w,h": lambda rows: [[row[0], 4, *row[1:6]] for row in rows],
}


@pytest.mark.parametrize("header", HEADERS)
def test_a_header_is_believed(score, header):
    separator = " " if header.startswith("#") else ","
    truth, tracker = (f"{header}\n{text(HEADERS[header](rows), separator)}" for rows in (TRUTH, TRACKER))
    for run in (score(truth, tracker), score(truth), score(TRUTH, tracker)):
        assert (run.cost, run.json["warnings"]) == (pytest.approx(COST), [])


@pytest.mark.parametrize(
    "header", ["a,b,c,d,e,f", "frame,thing,x1,y1,x2,y2", "moment id left top right bottom", "f;o;x1;y1;x2;y2"]
)
def test_or_refused(score, header):
    tracker = f"{header}\n{text(corners(TRACKER), re.search('[, ;]', header)[0])}"
    assert re.search("b.txt, line 1: the header .*--format", score(TRUTH, tracker).error)
    stated = score(TRUTH, tracker, "--tracker-format", "frame,id,left,top,right,bottom")
    assert stated.cost == pytest.approx(COST)


@pytest.mark.parametrize(("name", "no", "yes"), [("mark", 0, 1), ("valid", False, True)])
def test_a_named_mark_means_ignore(score, name, no, yes):
    rows = [[yes, *row] for row in sizes(TRUTH)] + [[no, 1, 9, 500, 0, 9, 9]]
    assert score(f"{name},frame,id,x,y,w,h\n{text(rows)}").cost == pytest.approx(COST)


def test_roles_by_name(score):
    header = "When,Tracklet ID,px,py,across,down,keep\n"
    roles = "frame=When,id=tracklet id,cx=px,cy=py,width=across,height=down,mark=keep"
    truth = header + text([*([*row, 1] for row in centres(TRUTH)), [1, 9, 500, 0, 9, 9, 0]])
    assert score(truth, TRACKER, "--truth-format", roles).cost == pytest.approx(COST)
    assert (
        "b.txt, line 1: --format needs a header with When" in score(truth, TRACKER, "--format", roles).error
    )
    assert "column 'pz', which --format names as cy, appears nowhere" in (
        score(truth, TRACKER, "--truth-format", roles.replace("py", "pz")).error
    )


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ("coco", "unknown format 'coco'"),
        ("frame,id,x,why", "'why' is no role"),
        ("frame,id,x,x", "a role is given twice"),
        ("frame,x,y", "no column for the id"),
        ("frame,time,id,x", "either frame or time"),
        ("frame,id,left,top,width", "it needs a box as"),
        ("frame,id,cx,cy,right,bottom", "it needs a box as"),
        ("frame=a,id,x", "all by position"),
        ("frame,id," + "_," * 12 + "x", "line 1: the row is cut short"),
    ],
)
def test_bad_formats(score, stated, message):
    assert message in score(TRUTH, TRACKER, "--format", stated).error


def test_a_flag_overrides_the_files_one_sided_format(score, tmp_path):
    config = write(tmp_path / "a.toml", 'truth_format = "id,frame,x,y"')
    assert score(TRUTH, TRACKER, "--config", config, "--format", "MOT").cost == pytest.approx(COST)


DOUBTFUL = {
    "right and bottom edges": corners,
    "may be an index": indexed,
    "look swapped": swapped,
    "a class or a score seems": lambda rows: [[t, k, 2, *rest[:4]] for t, k, *rest in rows],
    "seems to stand before the box": lambda rows: [[t, k, t / 20, *rest[:4]] for t, k, *rest in rows],
}


@pytest.mark.parametrize("doubt", DOUBTFUL)
def test_another_layout_is_noticed_and_the_advice_works(score, doubt):
    files = [DOUBTFUL[doubt](rows) for rows in (TRUTH, TRACKER)]
    run = score(*files)
    warned(run, doubt)
    advice = re.findall(r"pass (--\w+-format) (\S+)", run.err)
    mended = score(*files, *(word for words in advice for word in words))
    assert (len(advice), mended.cost, mended.json["warnings"]) == (2, pytest.approx(COST), [])
    assert doubt not in score(*files, "--format", "mot").err


def test_unknown_names_before_a_size_keep_their_value(score):
    run = score(TRUTH, "frame,id,u,v,width,height\n" + text(sizes(TRACKER)))
    assert warned(run, "'u', 'v' are taken as a box's left and top") == pytest.approx(COST)


def test_a_radius_and_a_colour_are_no_corner(score):
    points = "frame,id,x,y,r,b\n1,1,0,0,5,5\n"
    assert score(points, points, "-c", 1, "--gamma", 1).json["parameters"]["distance"] == "euclidean"


def test_a_size_and_corners_that_disagree(score):
    header = "frame,id,left,top,right,bottom,width,height\n"
    both = [[*corner, *row[4:6]] for corner, row in zip(corners(TRACKER), TRACKER, strict=True)]
    run = score(TRUTH, header + text(both))
    assert (run.cost, run.json["warnings"]) == (pytest.approx(COST), [])
    in_metres = header + text([[*row[:6], 0.6, 1.8] for row in both])
    warned(score(TRUTH, in_metres), "with which right, bottom disagree")


def test_a_mistyped_header_is_not_taken_for_points_in_silence(score):
    truth = "frame,id,left,top,widht,height\n" + text(sizes(TRUTH))
    assert "is read as points (left, top, widht, height); for boxes, see --format" in score(truth).error


@pytest.mark.parametrize("table", ["trackeval", "class_map"])
def test_an_option_that_slipped_into_a_table(score, tmp_path, table):
    config = write(tmp_path / "a.toml", f'[{table}]\npreset = "occlusion"\n')
    assert (
        f"a.toml, line 1: preset stands in the table [{table}]"
        in score(TRUTH, TRACKER, "--config", config).err
    )


def test_one_large_box_near_the_corner_is_no_corner_box(score):
    face = [[t, 1, 10 + 3 * t, 20, 400, 400] for t in range(1, 13)]
    assert score(face, changed(face, 5, 390)).json["warnings"] == []


def test_tracks_of_one_row(score):
    numbered = [[row[0], k, *row[2:]] for k, row in enumerate(TRACKER)]
    warned(score(TRUTH, numbered), "b.txt: every track is one row long")
    one_frame = [[1, k, 50 * k, 0, 9, 9] for k in range(9)]
    assert score(one_frame, changed(one_frame, 5, 8)).json["warnings"] == []


def test_most_rows_marked_zero(score):
    truth = [[*row[:6], int(row[0] == 3)] for row in TRUTH]
    warned(score(truth), "22 of 24 rows are marked 0")
    assert score(truth, TRACKER, "--truth-format", "frame,id,left,top,width,height").cost == pytest.approx(
        COST
    )
    assert (
        "marked 0" not in score(truth, TRACKER, "--truth-format", "frame,id,left,top,width,height,mark").err
    )


@pytest.mark.parametrize(
    ("rest", "flags"), [([-1, -1], []), ([-0.5, 0.2], []), ([1.8, 0.9], []), ([4.5, 1.8], ["-c", 20])]
)
def test_points_read_as_boxes(score, rest, flags):
    files = [[[*row[:4], *rest] for row in rows] for rows in (TRUTH, TRACKER)]
    warned(score(*files, *flags), "format frame,id,x,y")
    assert score(*files, "--format", "frame,id,x,y", "-c", 2, "--gamma", 1).cost == 2 + 1


def test_more_than_a_position_keeps_its_value(score):
    truth, tracker = "frame,id,x,y,vx\n1,1,0,0,0\n", "frame,id,x,y,vx\n1,1,3,0,4\n"
    assert warned(score(truth, tracker, "-c", 9, "--gamma", 1), "--columns x,y") == 25
    chosen = score(truth, tracker, "-c", 9, "--gamma", 1, "--columns", "x,y,vx")
    assert (chosen.cost, chosen.json["warnings"]) == (25, [])


def test_a_stray_word_among_ids(score):
    tracker = [*TRACKER[:4], *changed(TRACKER[4:5], 1, "l"), *TRACKER[5:]]
    warned(score(TRUTH, tracker), "b.txt, line 5: the id 'l' is a word among numbers")


def test_no_message_advises_deleting(score):
    assert not re.search("delete|remove", score(TRUTH, TRACKER * 2).error)


def test_the_output_says_how_each_side_was_read(score, tmp_path):
    run = score(TRUTH, "frame,person_id,x1,y1,x2,y2\n" + text(corners(TRACKER)))
    columns = ["frame", "id=person_id", "left=x1", "top=y1", "right=x2", "bottom=y2"]
    assert run.json["read"]["a"]["estimate"] == {
        **{"format": "table", "holds": "boxes", "columns": columns},
        **{"first": 1, "last": 12, "tracks": 3, "rows": 23},
    }
    shown = cli("eval", tmp_path / "a.txt", tmp_path / "b.txt", "--metrics", "tgospa").out.splitlines()
    assert f"Tracker read as table boxes ({','.join(columns)}): frames 1 to 12, 3 tracks, 23 rows." in shown
    assert [line for line in shown if re.match("Ground truth read as mot .*2 tracks, 24 rows", line)]


def test_names_in_any_letter_case(score):
    flags = ("--preset", "Default", "--solver", "LP", "--distance", "IoU", "--benchmark", "mot15")
    assert score(TRUTH, TRACKER, *flags, "--format", "Frame,ID,Left,Top,Width,Height").cost == pytest.approx(
        COST
    )


def test_normalised_boxes_take_the_image_size(score):
    fractions = [[t, k, x / 640, y / 480, w / 640, h / 480] for t, k, x, y, w, h in sizes(TRACKER)]
    warned(score(TRUTH, fractions), "--image-size")
    assert score(TRUTH, fractions, "--image-size", 640, 480).cost == pytest.approx(COST)
    assert score(TRUTH, TRACKER, "--image-size", 640, 480).cost == pytest.approx(COST)


def test_centres(score):
    run = score(TRUTH, TRACKER, "--distance", "center", "-c", 10, "--gamma", 3)
    assert run.cost == pytest.approx(23 * 2**2 + 50 + 9)


def test_existence(score):
    run = score(TRUTH, TRACKER, "--existence")
    assert run.json["combined"]["tgospa"]["existence"] == pytest.approx(23 * 0.1 * 0.125)
    assert run.cost == pytest.approx(23 * (0.9 * 0.01 + 0.1 * 0.125) + 0.125 + 1)
    assert "existence" not in score().json["combined"]["tgospa"]
    assert score(TRUTH, "", "--existence").json["combined"]["tgospa"]["existence"] == 0
    assert "b.txt: has no confidence" in score(TRUTH, sizes(TRACKER), "--existence").error
    tracker = [*TRACKER[:4], *changed(TRACKER[4:], 6, 87)]
    assert "b.txt, line 5: the confidence 87 is no probability" in score(TRUTH, tracker, "--existence").error


def test_existence_for_points_and_in_the_table(tmp_path):
    files = (
        write(tmp_path / "a.csv", "frame,id,x\n1,1,0\n"),
        write(tmp_path / "b.csv", "frame,id,probability,x\n1,1,0.25,2\n"),
    )
    table = cli("eval", *files, "-c", 4, "--gamma", 1, "--existence", "--markdown", "-").out
    assert re.search(r"Exist cost ↓ \|\n.*\n\| a \| 2.6458 \| 1.00 \| .* \| 6.00 \|", table)
