"""The rules of VisDrone and UAVDT, and the warnings for files that look like a benchmark's."""

import math
import random

import numpy as np
import pytest

import tgospa_adapters
from support.data import data_path
from support.files import COST, TRACKER, TRUTH, changed, evaluate, text, write, write_zip
from support.video import SIZE, write_all, yolo_files
from tgospa_adapters import motchallenge
from tgospa_adapters._formats.layouts.truth import find_truth
from tgospa_adapters._formats.source import Source
from tgospa_adapters._messages import spell
from tgospa_adapters._rules import find_resemblance
from tgospa_adapters._settings import Settings
from tgospa_adapters._stages.reading import read_side

CARS, FOUND = changed(TRUTH, 7, 4), changed(TRACKER, 7, 4)
REGIONS = [[t, 0, 300, 200, 100, 100, 0, 0, 0] for t in range(1, 13)]
INSIDE = [[t, 9, 320, 220, 20, 20, 0.5, 4, -1, -1] for t in (1, 2)]
VISDRONE, UAVDT = ("--benchmark", "VisDrone"), ("--benchmark", "UAVDT")


@pytest.fixture
def run(tmp_path):
    return lambda truth, tracker, *flags, name="clip.txt": evaluate(
        write(tmp_path / name, truth), write(tmp_path / "mine.txt", tracker), *flags
    )


def by_pixels(box, regions):
    """Whether half of the box's pixels are painted. A region spans x to x + w, and a box x + 1 to x + w."""
    painted = np.zeros((80, 80), dtype=bool)
    for region in [*regions, box]:
        x, y, width, height = (max(1, math.floor(value + 0.5)) for value in region)
        if region is not box:
            painted[y : y + height + 1, x : x + width + 1] = True
    return painted[y + 1 : y + height + 1, x + 1 : x + width + 1].mean() >= 0.5


def random_rows(rng, ids, mark, categories, largest):
    def box():
        return [rng.randrange(low, high) / 2 for low, high in [(-4, 50)] * 2 + [(1, 2 * largest)] * 2]

    return [[t, k, *box(), mark, rng.choice(categories)] for t in range(1, 120) for k in ids]


@pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")
def test_visdrone_against_painted_pixels(tmp_path):
    rng = random.Random(0)
    regions = random_rows(rng, [0] * 4, 0, [0, 11], 18)
    sides = [random_rows(rng, range(1, 9), 1, [4], 14) for _ in range(2)]
    files = write(tmp_path / "a.txt", regions + sides[0]), write(tmp_path / "b.txt", sides[1])
    for rows, kept in zip(sides, motchallenge.load(*files, "VisDrone", class_id="car"), strict=True):
        near = [(row, [region[2:6] for region in regions if region[0] == row[0]]) for row in rows]
        expected = [row[:2] for row, boxes in near if not by_pixels(row[2:6], boxes)]
        assert np.column_stack((kept.frames, kept.ids)).tolist() == expected
        only_together = [
            row
            for row, boxes in near
            if by_pixels(row[2:6], boxes) > any(by_pixels(row[2:6], [b]) for b in boxes)
        ]
        assert len(only_together) > 5


def test_visdrone_scores_five_classes_apart(run):
    cyclist = [[t, 7, 500, 300, 20, 40, 1, 3, 0] for t in (1, 2)]
    truth = [[*row[:7], 5 if row[1] == 2 else 4, 0] for row in TRUTH] + cyclist + REGIONS
    tracker = [[*row[:7], 4 if row[1] == 1 else 5, -1, -1] for row in TRACKER] + INSIDE
    found = run(truth, [*tracker, [1, 8, 9, 9, 9, 9, 1, 10, -1, -1]], *VISDRONE)
    assert (found.cost, found.json["warnings"]) == (pytest.approx(COST), [])
    assert set(found.json["classes"]) == {"pedestrian", "car", "van", "truck", "bus"}
    assert run(truth, tracker, *VISDRONE, "--class", "van").cost == pytest.approx(1.12)
    merged = run(truth, tracker, *VISDRONE, "--class-map", "van=car")
    assert merged.json["classes"]["car"]["combined"]["tgospa"]["cost"] == pytest.approx(COST)
    assert "renames only the tracker's" in run(truth, tracker, *VISDRONE, "--class-map", "5=4").err


def test_visdrone_with_a_models_own_classes(tmp_path):
    """The model's 0 is a pedestrian, and the truth's 0 stays a region."""
    truth = write(tmp_path / "clip.txt", TRUTH + REGIONS)
    flags = (write_all(tmp_path / "run", yolo_files(TRACKER + INSIDE)), *VISDRONE, "--image-size", *SIZE)
    assert "=pedestrian" in evaluate(truth, *flags).err
    found = evaluate(truth, *flags, "--class-map", "0=pedestrian")
    assert (found.cost, found.json["warnings"]) == (pytest.approx(COST, rel=1e-4), [])


def test_visdrone_refuses_other_files(run):
    assert "line 1: VisDrone has no class '12'" in run(changed(TRUTH, 7, 12), FOUND, *VISDRONE).error
    assert "classes in the eighth column" in run([row[:6] for row in TRUTH], FOUND, *VISDRONE).error
    assert "has no classes" in run(CARS, TRACKER, *VISDRONE).error


def test_visdrone_with_nothing_on_one_side(run):
    assert run(REGIONS, INSIDE, *VISDRONE).cost == 0
    assert run("", INSIDE, *VISDRONE).cost == 2 * 0.125
    assert run(CARS + REGIONS, "", *VISDRONE).cost == 24 * 0.125


def test_visdrone_layout(tmp_path):
    name = "uav0000086_00000_v"
    write_all(tmp_path / "val/annotations", {f"{name}.txt": CARS + REGIONS, f"{name}_clean.txt": CARS})
    mine = write(tmp_path / "mine" / f"{name}.txt", FOUND + INSIDE).parent
    assert evaluate(tmp_path / "val", mine, *VISDRONE).cost == pytest.approx(COST)


def uavdt_files(name="M0101", regions=REGIONS):
    return {
        f"GT/{name}_gt.txt": text(changed(TRUTH, 8, -1)),
        f"GT/{name}_gt_ignore.txt": text([[*row[:6], 1, -1, -1] for row in regions]),
        f"GT/{name}_gt_whole.txt": text(TRUTH[:2]),
        f"RES_MOT/SORT/{name}.txt": text(TRACKER + INSIDE),
    }


@pytest.mark.parametrize("name", ["M0101", "renamed"])
@pytest.mark.parametrize(
    "given", ["kit", "kit/GT", "kit/GT/{}_gt.txt", "kit.zip", "nested", "nested/{}/gt/gt.txt"]
)
def test_uavdt_layouts(tmp_path, given, name):
    files = uavdt_files(name)
    write_zip(tmp_path / "kit.zip", files)
    write_all(
        tmp_path / "nested" / name / "gt",
        {f"gt{end}": files[f"GT/{name}_gt{end}"] for end in (".txt", "_ignore.txt")},
    )
    paths = tmp_path / given.format(name), write_all(tmp_path / "kit", files) / "RES_MOT"
    found = evaluate(*paths, *UAVDT)
    assert (found.cost, found.json["warnings"], list(found.json["sequences"])) == (
        pytest.approx(COST),
        [],
        [name],
    )
    plain = evaluate(*paths)
    assert plain.cost == pytest.approx(COST + 2 * 0.125)
    assert "--benchmark UAVDT" in plain.err


@pytest.mark.parametrize(
    ("box", "is_excused"),
    [
        ([300.5, 200.5, 99, 99], True),
        ([350, 250, 0, 0], True),
        ([300, 220, 20, 20], False),
        ([320, 280, 20, 20], False),
        ([390, 220, 20, 20], False),  # inside the two regions together
    ],
)
def test_uavdt_excuses_only_what_is_strictly_inside(tmp_path, box, is_excused):
    kit = write_all(tmp_path / "kit", uavdt_files(regions=changed(REGIONS, 2, 395) + REGIONS))
    mine = write(tmp_path / "mine.txt", [*TRACKER, [3, 9, *box, 1, -1, -1, -1]])
    assert evaluate(kit, mine, *UAVDT).cost == pytest.approx(COST + 0.125 * (not is_excused))


@pytest.mark.filterwarnings("error")
def test_uavdt_keeps_the_truth_inside_regions(tmp_path):
    kit = write_all(tmp_path, uavdt_files(regions=[[1, 1, 90, 40, 50, 70]]))
    found = tgospa_adapters.evaluate(kit / "GT", kit / "RES_MOT", benchmark="UAVDT", metrics="tgospa")
    assert found.combined.tgospa.cost == pytest.approx(COST - 0.01 + 3 * 0.125)


def test_uavdt_with_files_missing(tmp_path):
    kit = write_all(tmp_path, uavdt_files(regions=[]))
    paths = kit / "GT", kit / "RES_MOT"
    assert evaluate(*paths, *UAVDT).json["warnings"] == []
    (kit / "GT/M0101_gt_ignore.txt").unlink()
    assert "has no SEQ_gt_ignore.txt beside it" in evaluate(*paths, *UAVDT).err
    assert "--benchmark UAVDT" in evaluate(*paths).err
    (kit / "GT/M0101_gt.txt").unlink()
    assert "no ground truth for M0101" in evaluate(*paths).error


def test_a_sequence_may_be_named_gt(tmp_path):
    paths = write(tmp_path / "a/clip_gt.txt", TRUTH).parent, write(tmp_path / "b/clip_gt.txt", TRACKER).parent
    assert list(evaluate(*paths).json["sequences"]) == ["clip_gt"]


VEHICLE = [[1, 5, 300, 9, 20, 40, 0, 6, 1]]


@pytest.mark.parametrize(
    ("name", "truth", "advice"),
    [
        ("clip", CARS + REGIONS, "--benchmark VisDrone"),
        ("clip", TRUTH + REGIONS, "--benchmark VisDrone"),
        ("clip", CARS + changed(REGIONS, 7, 11), "--benchmark VisDrone"),
        ("uav0000086_00000_v", CARS, "--benchmark VisDrone"),
        ("clip", TRUTH + VEHICLE, "--benchmark MOT20"),
        ("HT21-01", TRUTH, "tgospa trackeval HeadTrackingChallenge"),
        ("uid_vid_00008.mp4", TRUTH + VEHICLE, "tgospa trackeval PersonPath22"),
        ("clip", TRUTH + changed(REGIONS, 7, 11), None),
        ("clip", changed(TRUTH, 7, 0) + REGIONS, None),
        ("M0101", TRUTH, None),
    ],
)
def test_lookalikes(run, name, truth, advice):
    warnings = run(truth, TRACKER, name=f"{name}.txt").json["warnings"]
    assert [advice in note for note in warnings] == [True] * bool(advice)
    assert run(truth, TRACKER, "--benchmark", "none", name=f"{name}.txt").json["warnings"] == []


def test_a_refused_lookalike_gets_the_advice_too(run):
    assert "--benchmark VisDrone" in run(CARS + REGIONS[:1] * 2, FOUND).error
    kitti = "frame,id,class,left,top,right,bottom\n1,1,Car,1,1,9,9\n1,-1,DontCare,20,20,30,30\n"
    assert "--truth-format kitti" in run(kitti, TRACKER).error


def test_real_ground_truth_looks_like_nothing_else():
    settings, seen = Settings(), set()
    for folder in ("MOT15-train", "MOT17-train", "MOT20-train", "DanceTrack-val", "../kitti"):
        with find_truth(data_path("data/gt/mot_challenge", folder), settings) as found:
            for files in found:
                advice = find_resemblance(
                    files.name,
                    read_side(
                        Source(content=files.read(), side="truth", settings=settings, notes=[]), settings
                    ),
                )
                advice = advice and spell(advice)
                assert advice is None or (folder[:5] in ("MOT17", "MOT20") and "MOTChallenge's" in advice)
                seen.add((folder, advice and "MOT20" in advice))
    assert ("MOT20-train", True) in seen
