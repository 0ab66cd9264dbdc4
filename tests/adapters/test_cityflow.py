"""CityFlow's filters, on drawn regions of interest and on the benchmark's own data."""

import json

import numpy as np
import pytest
from PIL import Image

from support.data import data_path
from support.files import cli, evaluate, text, write

BOX = [10, 10, 20, 20]
TRUTH = [[camera, 1, frame, *BOX, -1, -1] for camera in (1, 2) for frame in (1, 2, 3)]
FILTERS = ("outside_roi", "single_camera", "repeated", "other_camera")


def write_roi(folder, camera, mode="L", upright=False):
    """128 by 64 pixels, and black from column 96 on."""
    pixels = np.full((64, 128), 255, dtype=np.uint8)
    pixels[:, 96:] = 0
    path = folder / f"roi/c{camera:03d}/roi.jpg"
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels.T if upright else pixels).convert(mode).save(path, quality=100)
    return path


@pytest.fixture
def score(tmp_path):
    write_roi(tmp_path, 1)
    write_roi(tmp_path, 2, "RGB", upright=True)
    write_roi(tmp_path, 3)

    def run(more, *flags, roi="roi", command=evaluate):
        tracker = [*TRUTH, *([*row, -1, -1] for row in more)]
        files = write(tmp_path / "gt.txt", TRUTH), write(tmp_path / "result.txt", text(tracker, " "))
        return command(*files, "--benchmark", "CityFlow", *(["--roi", tmp_path / roi] if roi else []), *flags)

    return run


def removed(run):
    (counts,) = run.json["removed_rows"].values()
    assert counts["estimate"] == sum(counts.get(name, 0) for name in FILTERS)
    return {name: counts[name] for name in FILTERS if counts.get(name)}


@pytest.mark.parametrize("camera", [1, 2])
@pytest.mark.parametrize(
    ("box", "goes"),
    [
        ([75, 10, 20, 20], False),
        ([76, 10, 20, 20], True),  # the right corners lie on the first black column
        ([75.5, 10, 20.25, 20], False),
        ([80, 10, 48, 20], False),  # they lie beyond the image
        ([100, -5, 20, 69], False),  # all corners do
        ([100, -5, 20, 68], True),
    ],
)
def test_a_box_goes_if_a_corner_is_in_the_image_and_not_on_white(score, camera, box, goes):
    run = score([[camera, 1, 4, *box]])
    assert (removed(run), run.cost) == (({"outside_roi": 1}, 0) if goes else ({}, 0.125))


def test_the_filters_apply_in_their_order(score):
    far = [50, 40, 9, 9]
    more = [
        *([1, 5, 1, *far], [2, 5, 1, 100, 10, 9, 9]),  # once the second has gone, its id is in one camera
        *([1, 6, 1, *far], [1, 6, 1, *far]),  # in one camera, before it counts as repeated
        [1, 1, 1, *far],  # the earlier row stays, which is the true one
        *([1, 7, 2, *far], [3, 7, 2, *far]),  # a camera that the truth lacks still makes it two
    ]
    run = score(more)
    assert removed(run) == {"outside_roi": 1, "single_camera": 3, "repeated": 1, "other_camera": 1}
    assert (run.cost, run.json["warnings"]) == (0.125, [])
    printed = " ".join(score(more, command=lambda *words: cli("eval", *words)).out.split())
    assert "1 outside the region of interest, 3 of ids in only one camera, 1 repeated, 1 in" in printed


def test_without_regions_it_warns_and_applies_the_other_filters(score):
    run = score([[1, 1, 4, 100, 10, 9, 9], [1, 5, 1, *BOX]], roi=None)
    (warning,) = run.json["warnings"]
    assert "not CityFlow's official" in warning
    assert "--roi FOLDER" in warning
    assert (removed(run), run.cost) == ({"single_camera": 1}, 0.125)


def test_missing_and_damaged_regions_are_refused(score, tmp_path):
    assert "has no c004/roi.jpg, which the tracker's camera 4 needs" in score([[4, 1, 1, *BOX]]).error
    assert "is not a folder" in score([], roi="elsewhere").error
    assert "holds no c001/roi.jpg or the like; try --roi" in score([], roi=".").error
    path = write_roi(tmp_path, 2)
    for damaged in (path.read_bytes()[:-20], b"", b"<html>"):
        path.write_bytes(damaged)
        assert "roi.jpg: is damaged" in score([]).error
    assert "--max-pixels" in score([], "--max-pixels", 5000).error


def test_regions_need_the_rules_and_the_rules_need_cameras(score, tmp_path):
    assert "--benchmark CityFlow" in score([], "--benchmark", "none", "--format", "aicity").error
    one = write(tmp_path / "one.txt", TRUTH[:3])
    assert "pass --benchmark none --format aicity" in evaluate(one, one, "--benchmark", "CityFlow").error


@pytest.mark.parametrize("scene", ["S01", "S03", "S04"])
def test_the_benchmarks_own_scenes(scene):
    folder = data_path("data/cityflow")
    expected = json.loads(data_path("expected/cameras.json").read_text())[scene]["combined"]
    files = folder / scene / "gt.txt", folder / scene / "result.txt"
    found = cli("eval", *files, "--benchmark", "CityFlow", "--roi", folder / "roi", "--json", "-").json
    for metric, figures in expected.items():
        assert {name: found["combined"][metric][name] for name in figures} == pytest.approx(figures, rel=1e-8)
    assert (found["combined"]["tgospa"]["status"], found["warnings"]) == ("optimal", [])
