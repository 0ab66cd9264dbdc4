"""MOTChallenge files as users have them: each gives the right value or the right message."""

import re

import pytest

from support.files import COST, TRACKER, TRUTH, changed, evaluate, text, warned, write
from tgospa_adapters import InputError, InputWarning
from tgospa_adapters.motchallenge import load
from tgospa_eval import tgospa

HEADER = "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"


@pytest.fixture
def score(tmp_path):
    def run(truth=TRUTH, tracker=TRACKER, *flags, name="clip", length=None):
        if length:
            write(tmp_path / name / "seqinfo.ini", f"[Sequence]\nseqLength={length}\n")
        files = write(tmp_path / name / "gt" / "gt.txt", truth), write(tmp_path / "out.txt", tracker)
        return evaluate(*files, *flags)

    return run


def moved_columns(rows):
    return "height,width,y,x,id,frame\n" + text([row[5::-1] for row in rows])


SAME = {
    "clean": text,
    "comma and space": lambda rows: text(rows, ", "),
    "tab": lambda rows: text(rows, "\t"),
    "spaces": lambda rows: text([["", *row, ""] for row in rows], "   "),
    "semicolon": lambda rows: text(rows, ";"),
    "semicolon, decimal comma": lambda rows: text(rows, ";").replace(".", ","),
    "tab, decimal comma": lambda rows: text(rows, "\t").replace(".", ","),
    "spaces, decimal comma": lambda rows: text(rows, " ").replace(".", ","),
    "trailing separator": lambda rows: text(rows).replace("\n", ",\n"),
    "some trailing separators": lambda rows: text(rows).replace("\n", ",\n", 3),
    "quoted": lambda rows: text([[f'"{cell}"' for cell in row] for row in rows]),
    "quoted decimal commas": lambda rows: text(
        [[f'"{cell}"'.replace(".", ",") for cell in row] for row in rows]
    ),
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows).replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "latin-1": lambda rows: ("Résultats\n" + text([[*row, "piéton"] for row in rows])).encode("latin-1"),
    "carriage returns": lambda rows: text(rows).replace("\n", "\r"),
    "doubled carriage returns": lambda rows: text(rows).replace("\n", "\r\r\n"),
    "no last line end": lambda rows: text(rows).strip(),
    "blank lines": lambda rows: "\n \n" + text(rows).replace("\n", "\n\n\t\n"),
    "empty rows": lambda rows: ",,,,\n" + text(rows[:3]) + ",,,,,,,,\n" + text(rows[3:]) + ",,,\n",
    "header": lambda rows: HEADER + text(rows),
    "german header": lambda rows: "Bild,Nr,links,oben,Breite,Höhe\n" + text(rows),
    "numbered header": lambda rows: text([range(len(rows[0])), *rows]),
    "header in another order": moved_columns,
    "index column": lambda rows: "," + HEADER + text([[k, *row] for k, row in enumerate(rows)]),
    "title": lambda rows: "Results of 3 May 2024, run 7\n\n" + HEADER + text(rows),
    "comments": lambda rows: "# run 1, 2, 3\n" + text(rows[:5]) + "# 1,1,1,1,1,1,1,1,1\n" + text(rows[5:]),
    "markdown fence": lambda rows: f"```csv\n{text(rows)}```\n",
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "six columns": lambda rows: text([row[:6] for row in rows]),
    "seven columns": lambda rows: text([row[:7] for row in rows]),
    "many columns": lambda rows: text([row + [0.5] * 128 for row in rows]),
    "floats": lambda rows: text([[float(cell) for cell in row] for row in rows]),
    "scientific": lambda rows: text([[f"{cell:e}" for cell in row] for row in rows]),
    "numpy's default": lambda rows: text([[f"{cell:.18e}" for cell in row] for row in rows], " "),
    "unsorted": lambda rows: text(rows[1::2] + rows[::2][::-1]),
    "ids near 2**63": lambda rows: text(changed(rows, 1, lambda label: 2**63 - label)),
    "ids up to 2**63": lambda rows: text(changed(rows, 1, lambda label: f"{2**63 + 1 - label}.0")),
    "words as ids": lambda rows: text(changed(rows, 1, lambda label: f"person_{label}")),
    "hashes as ids": lambda rows: text(changed(rows, 1, {1: "9f3e", 2: "1000", 3: "1e3"}.get)),
    "hashes like numbers": lambda rows: text(changed(rows, 1, lambda label: f"{label}e45678901")),
    "unused words": lambda rows: text([[*row, '"a, b"' if row[0] % 2 else ""] for row in rows]),
    "unused phrases": lambda rows: text([[*row, "on foot" if row[0] % 2 else "bike"] for row in rows], " "),
    "high frames": lambda rows: text(changed(rows, 0, lambda frame: frame + 10**15)),
}


@pytest.mark.parametrize("variant", SAME)
def test_same_result(score, variant):
    run = score(SAME[variant](TRUTH), SAME[variant](TRACKER))
    assert run.cost == pytest.approx(COST, rel=1e-12)
    assert run.json["warnings"] == []


def with_cell(row, column, value):
    return [*TRACKER[:row], *changed([TRACKER[row]], column, value), *TRACKER[row + 1 :]]


REFUSED = {
    "web page": (
        "<!DOCTYPE html>\n<html><body>Not found</body></html>\n",
        "line 1: found neither data rows nor a header",
    ),
    "comments alone": ("# nothing\n", "line 1: found neither"),
    "binary": (bytes(range(256)), "line 1: holds a NUL byte"),
    "spreadsheet": (b"PK\x03\x04 and so on", "is a zip or a spreadsheet"),
    "repeated id": ([*TRACKER, TRACKER[2]], r"lines 3 and 24: id '1' appears twice in frame 2$"),
    "appended twice": (TRACKER * 2, "lines 1 and 24: .* looks appended twice"),
    "negative id": (with_cell(4, 1, -5), "line 5: id -5 is negative.*--drop-negative-ids"),
    "detections": (changed(TRACKER, 1, -1), "line 1: .* detections, not tracks"),
    "fractional id": (with_cell(4, 1, 1.5), "line 5: the id must be a whole number"),
    "no id": (with_cell(4, 1, "nan"), "line 5: the id is missing"),
    "fractional frame": (with_cell(4, 0, 2.5), "line 5: the frame must be a whole number"),
    "spreadsheet error": (with_cell(4, 0, "#N/A"), "line 5: the frame must be a whole number"),
    "spreadsheet error first": (with_cell(0, 0, "#DIV/0!"), "line 1: the frame must be a whole number"),
    "huge frame": (with_cell(4, 0, 10**30), "line 5: the frame must be a whole number"),
    "negative frame": (with_cell(4, 0, -2), "line 5: frame -2 is negative"),
    "nan": (with_cell(4, 2, "nan"), "line 5: left must be a finite number, not 'nan'"),
    "nan in the first row": (with_cell(0, 0, "nan"), "line 1: the frame must"),
    "infinity": (with_cell(4, 5, "1e999"), "line 5: height must be a finite number"),
    "a word": ("\n\n" + text(with_cell(4, 3, "12px")), "line 7: top must be a finite number, not '12px'"),
    "an empty field": (with_cell(4, 4, ""), "line 5: width must be a finite number"),
    "last row cut short": (text(TRACKER)[:-15], "line 23: the row is cut short"),
    "first row cut short": ("1,7\n" + text(TRACKER), "line 1: the row is cut short"),
    "rows run together": (text(TRACKER[:3]).strip() + text(TRACKER[3:]), "line 3: the row has 19 columns"),
    "open quote": (with_cell(4, 2, '"5'), "line 5: a quote is not closed"),
    "line break in the first row": (HEADER + '"a\nb",' + text(TRACKER), "line 2: a quote is not closed"),
    "thousands": (with_cell(4, 2, '"1,204"'), "line 5: a number has a comma, but one on line 1 has a point"),
    "no place": (
        "frame,id,width,height,a,b\n" + text([row[:6] for row in TRACKER]),
        "boxes need the columns",
    ),
    "unknown header": ("kuva,kohde,a,b,c,d\n" + text(TRACKER), "line 1: the header .* --format mot"),
    "spreadsheet error as id": (with_cell(4, 1, "#REF!"), "line 5: the id is a spreadsheet's error"),
    "masks": ("0 2001 2 375 1242 WSV:2d;1O10000O\n", "line 1: the mask has runs that add up to less"),
}


@pytest.mark.parametrize("side", ["truth", "tracker"])
@pytest.mark.parametrize("variant", REFUSED)
def test_refused_in_one_line(score, variant, side):
    content, message = REFUSED[variant]
    assert re.search(
        ("gt.txt" if side == "truth" else "out.txt") + "[:,] .*" + message, score(**{side: content}).error
    )


@pytest.mark.parametrize("above", ["1 abc\n", HEADER.replace(",", " ") + "abc 1\n"])
def test_a_title_that_may_be_a_row_is_reported(score, above):
    message = f"line {len(above.splitlines())}: passed over '{above.splitlines()[-1]}' as a title"
    assert warned(score(above + text(TRUTH, " ")), "gt.txt, " + message) == pytest.approx(COST)
    assert warned(score(TRUTH, above + text(TRACKER, " ")), "out.txt, " + message) == pytest.approx(COST)


def test_only_a_confidence_of_zero_means_ignore(score):
    assert score(changed(TRUTH, 6, -1)).cost == pytest.approx(COST)
    assert warned(score(changed(TRUTH, 6, 0.9)), "TrackEval drops such rows") == pytest.approx(COST)
    assert score([*TRUTH, [1, 9, 500, 0, 9, 9, 0, 1, 1]]).cost == pytest.approx(COST)


def test_no_classes_means_no_class_rules(score):
    assert warned(score(changed(TRUTH, 7, -1), name="MOT17-02"), "TrackEval refuses") == pytest.approx(COST)
    assert score(changed(TRUTH, 7, -1), name="TUD-Campus").json["warnings"] == []


def test_class_rules_apply_to_benchmarks_alone(score):
    truth, tracker = changed(TRUTH, 7, 42), changed(TRACKER, 7, 17)
    assert score(truth, tracker).cost == pytest.approx(COST)
    assert "line 1: MOT17 has no class '42'" in score(truth, name="MOT17-02-DPM").error
    assert score(truth, tracker, "--benchmark", "none", name="MOT17-02-DPM").cost == pytest.approx(COST)
    assert warned(score(TRUTH, tracker, name="MOT20-01"), "scored as pedestrians") == pytest.approx(COST)


@pytest.mark.parametrize(
    ("name", "excused"), [("MOT16-02", 1), ("MOT17-02-SDP", 1), ("MOT20-01", 2), ("clip", 0)]
)
def test_distractors_excuse_their_matches(score, name, excused):
    extra = [[1, 8, 500, 0, 9, 9, 0, 7, 1], [1, 9, 600, 0, 9, 9, 0, 6, 1]]
    run = score(TRUTH + extra, TRACKER + [[*row[:6], 1, -1, -1, -1] for row in extra], name=name)
    assert run.cost == pytest.approx(COST + 0.125 * (2 - excused))
    assert run.json["removed_rows"] == {name: {"truth": 2, "estimate": excused}}
    assert ("--benchmark MOT17" in run.err) == (name == "clip")


def test_ground_truth_as_tracker_output(score):
    truth = [*TRUTH, [1, 8, 500, 0, 9, 9, 0, 7, 1], [1, 9, 600, 0, 9, 9, 0, 3, 1]]
    assert warned(score(truth, truth, name="MOT17-02"), "looks like ground truth") == 0.125


@pytest.mark.parametrize("content", ["", "\n\n", HEADER, "\ufeff"])
def test_empty_tracker_file(score, content):
    assert warned(score(TRUTH, content), "is empty") == 24 * 0.125


def test_boxes_without_area(score):
    flat = [[1, 7, *TRUTH[0][2:4], 0, 40, 1, -1, -1, -1], [4, 1, 124.5, 90.25, -20, -40, 1, -1, -1, -1]]
    assert warned(score(TRUTH, TRACKER + flat), "2 boxes with zero or negative") == pytest.approx(COST + 0.25)


def test_dropping_negative_ids(score):
    run = score(TRUTH + changed(TRUTH, 1, -1), TRACKER + changed(TRACKER[:3], 1, -1), "--drop-negative-ids")
    assert warned(run, "dropped 3 rows") == warned(run, "dropped 24 rows") == pytest.approx(COST)


@pytest.mark.parametrize("length", [None, 12])
def test_frames_from_zero_are_never_shifted_silently(score, length):
    early = changed(TRACKER, 0, lambda frame: frame - 1)
    assert re.search("line 1: frames start at 0.*--frame-offset 1", score(TRUTH, early, length=length).error)
    assert score(TRUTH, early, "--frame-offset", 1, length=length).cost == pytest.approx(COST)
    assert score(changed(TRUTH, 0, lambda frame: frame - 1), early, length=length).cost == pytest.approx(COST)


def test_frames_beyond_the_length(score):
    late = [*TRACKER, [13, *TRACKER[0][1:]]]
    assert score(TRUTH, late).cost == pytest.approx(COST + 0.125)
    assert (
        "out.txt, line 24: frame 13 lies beyond the sequence's seqLength of 12"
        in score(TRUTH, late, length=12).error
    )
    assert "gt.txt, line 23: frame 12 lies beyond" in score(length=11).error
    assert "seqinfo.ini, line 2: seqLength must" in score(length="many").error


def test_a_clip_with_high_frames_and_a_length(score):
    truth, tracker = (changed(rows, 0, lambda frame: frame + 10**12) for rows in (TRUTH, TRACKER))
    assert score(truth, tracker, length=12).cost == pytest.approx(COST)
    assert "before the sequence's first" in score(truth, length=12).error


def test_almost_nothing_overlaps(score):
    shifted = changed(TRACKER, 3, lambda top: top + 300)
    run = score(TRUTH, shifted)
    for suspect in ("corner or centre", "normalised", "scale", "frame numbering", "offset", "tgospa align"):
        assert warned(run, suspect) == 47 * 0.125
    assert score(TRUTH, shifted, "--shift", 0, -300).cost == pytest.approx(COST)


@pytest.mark.parametrize("other", [2, "car"])
def test_several_classes(score, other):
    truth = [[*row[:7], 1 if row[1] == 1 else other, 1] for row in TRUTH]
    tracker = [[*row[:7], 1 if row[1] == 1 else other, -1, -1] for row in TRACKER]
    assert warned(score(truth, tracker), "evaluated together") == pytest.approx(COST)
    assert score(truth, tracker, "--class", 1).cost == pytest.approx(11 * 0.01 + 0.125)
    assert score(truth, tracker, "--class", other).cost == pytest.approx(12 * 0.01 + 1)
    assert warned(score(truth, tracker, "--class", 5), "has no row of class 5") == 0


def test_load(tmp_path):
    files = write(tmp_path / "gt.txt", changed(TRUTH, 6, 0.9)), write(tmp_path / "out.txt", TRACKER)
    with pytest.warns(InputWarning, match="TrackEval drops"):
        truth, estimate = load(*files)
    assert (truth.frames[0], estimate.track_ids.tolist()) == (1, [1, 2, 3])
    assert tgospa(truth, estimate).cost == pytest.approx(COST)
    with pytest.raises(InputError, match="no such file"):
        load(files[0], tmp_path / "absent.txt")
