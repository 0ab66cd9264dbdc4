"""What CVAT's files may hold."""

import pytest

from support.files import COST, TRACKER, TRUTH, evaluate, write
from support.video import cvat_text
from tgospa_adapters import read

EXPORT = cvat_text(TRUTH)
FIRST = '<box frame="0" outside="0"'
POLYGON = '<track id="9" label="road"><polygon frame="0" outside="0" points="1,1;2,2;1,2"/></track>'


@pytest.fixture
def run(tmp_path):
    return lambda content, *flags, tracker=TRACKER, name="clip.xml": evaluate(
        write(tmp_path / name, content), write(tmp_path / "mine.txt", tracker), *flags
    )


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", ""])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
def test_encodings_and_line_endings(run, encoding, ending):
    content = EXPORT.replace("person", "piéton").replace("\n", ending).encode(encoding)
    found = run(content, "--class", "piéton", "--max-line-length", 200, name="saved.txt")
    assert found.cost == pytest.approx(COST)


def test_outside_boxes_are_no_detections(run):
    rows = [row for row in TRUTH if row[:2] != [4, 1]]
    found = run(cvat_text(rows))
    assert (found.cost, found.json["warnings"]) == (pytest.approx(COST - 0.125), [])
    only_keys = "\n".join(line for line in cvat_text(rows).split("\n") if 'outside="1"' not in line)
    assert "line 8: the track skips frames without being outside (1 gap in all)" in run(only_keys).err


@pytest.mark.parametrize("flags", [(), ("--labelled-frames",)])
@pytest.mark.parametrize(("start", "step", "length"), [(0, 1, 3), (8, 1, 3), (6, 2, 3), (0, 2, 3)])
def test_a_task_that_covers_part_of_its_video(run, start, step, length, flags):
    rows = [row for row in TRUTH if row[0] - 1 in range(start, start + step * length, step)]
    found = run(cvat_text(rows, start=start, step=step), *flags)
    assert found.cost == pytest.approx(6 * 0.01)
    assert ["left out 17 rows of 23" in note for note in found.json["warnings"]] == [True] * (not flags)


def test_covered_frames_without_objects_count(run):
    assert run(cvat_text(TRUTH[:6], length=12)).cost == pytest.approx(6 * 0.01 + 17 * 0.125)


def test_frames_that_contradict_the_task(run):
    found = run(cvat_text(TRUTH, length=5))
    assert found.cost == pytest.approx(COST)
    assert "frame 5 is not among those" in found.err


@pytest.mark.parametrize(
    ("degrees", "box"), [(90, [90.5, 60.25, 40, 20]), (45, [89.287, 49.037, 42.426, 42.426])]
)
def test_rotated_boxes(tmp_path, degrees, box):
    rows = [[1, 1, 100.5, 50.25, 20, 40]]
    path = write(tmp_path / "a.xml", cvat_text(rows).replace(FIRST, f'{FIRST} rotation="{degrees}"'))
    assert read(path, shape="box").states[0] == pytest.approx(box, abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        (
            "</annotations>",
            POLYGON + "</annotations>",
            "left out the shapes that are no boxes: 1 of 'polygon'",
        ),
        ("</box>", '<attribute name="ignored">true</attribute></box>', "1 box marked as ignored"),
        ("</box>", '<attribute name="ignored">false</attribute></box>', None),
        (FIRST, FIRST + ' rotation="180.00"', None),
        ("<meta>", "<meta><project><tasks/></project>", None),
    ],
)
def test_what_is_not_scored_is_reported(run, old, new, warning):
    found = run(EXPORT.replace(old, new, 1))
    assert found.cost == pytest.approx(COST)
    assert [warning in note for note in found.json["warnings"]] == [True] * bool(warning)


PROJECT = (
    "<meta><project><tasks><task><name>a</name></task><task><name>b</name></task></tasks></project></meta>"
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"<annotations>{POLYGON}</annotations>", "has no boxes, only other shapes"),
        ('<annotations>\n<image id="0"><box/></image></annotations>', 'line 2: this is "CVAT for images"'),
        (f"<annotations>{PROJECT}</annotations>", "is a project of 2 tasks ('a', 'b')"),
        ("<annotation><object/></annotation>", "Pascal VOC's"),
        (EXPORT[:-40], "damaged or cut short"),
        ("", "damaged or cut short"),
        (EXPORT.replace('xtl="101.50"', 'xtl="101,50"'), "line 6: xtl must be a finite number"),
        (EXPORT.replace('xtl="101.50"', 'xtl="inf"'), "line 6: xtl must be a finite number"),
        (EXPORT.replace('xtl="101.50"', ""), "line 6: the attribute xtl is missing"),
        (EXPORT.replace('frame="0"', 'frame="-1"'), "frame must be a whole number"),
        (EXPORT.replace('outside="0"', 'outside="no"'), "outside must be 0 or 1"),
        (EXPORT.replace('track id="1"', 'track id="0"'), "appears twice in frame 0"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><annotations>&b;</annotations>', "DOCTYPE and its entities"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><annotations/>', "DOCTYPE and its entities"),
        ("<annotations>" + "<a>" * 100, "nested over 64 deep"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(run, content, message):
    assert message in run(content).error
