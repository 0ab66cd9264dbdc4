"""The report's player shows one camera at a time."""

import re
from pathlib import Path

import numpy as np
import pytest

from support.browser import Player, unpacked
from support.files import cli, text, write

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")

WALKERS = Path(__file__).parents[1] / "cases/cameras"
HEADER = "camera,id,frame,left,top,width,height\n"
DOOR = "<b>door"
# Object 1 walks from the door to the yard, where it gets a new id. Object 2 is in the yard, and is missed.
TRUTH = [[DOOR if t <= 20 else "yard", 1, t, 10 * t, 50, 20, 40] for t in range(1, 41)]
TRACKER = [[row[0], 7 if row[0] == DOOR else 8, *row[2:6], 39] for row in TRUTH]
TRUTH += [["yard", 2, t, 20, 200, 20, 40] for t in (3, 4)]


def table(path, rows):
    return write(path, HEADER + text(rows))


def footages(report):
    return [*map(unpacked, re.findall(r'class="footage">([^<]*)', report.read_text(encoding="utf-8")))]


def test_the_cameras_costs_add_up_to_the_whole(tmp_path):
    report = tmp_path / "a.html"
    cost = cli("eval", WALKERS / "gt.csv", WALKERS / "tracker.csv", "--report", report, "--json", "-").cost
    trackers = [footage["trackers"][0] for footage in footages(report)]
    parts = [
        np.sum(each["costs"][part])
        for each in trackers
        for part in ("localisation", "missed", "false", "switching")
    ]
    assert (len(trackers), sum(parts)) == (3, pytest.approx(cost, rel=1e-3))


def test_a_link_and_the_chooser_lead_to_a_camera(tmp_path, browse):
    files = table(tmp_path / "site/gt.csv", TRUTH), table(tmp_path / "tracker.csv", TRACKER)
    assert cli("diagnose", *files, "--report", tmp_path / "a.html").status == 0
    page = browse(tmp_path / "a.html")
    player = Player(page)
    assert (player.title, player.now) == ("site, camera yard", "frame 21")  # the costliest error
    assert player.states() == {("truth", "1"): "matched", ("estimate", "8"): "matched"}
    assert any("7 → 8" in label for label in player.labels())
    assert "Handover" in " ".join(player.story)

    player = Player(page, f"site, camera {DOOR}")
    player.seek(2)
    assert (player.now, player.states()) == (
        "frame 3",
        {("truth", "1"): "matched", ("estimate", "7"): "matched"},
    )
    assert "camera=%3Cb%3Edoor" in page.url
    page.locator("tr.leads", has_text="yard").locator("a").click()
    Player(page)
    assert player.title == "site, camera yard"
    player.seek(0)
    assert (player.now, player.states()) == ("frame 3", {("truth", "2"): "missed"})


def test_trackers_are_compared_in_a_camera_that_only_one_has(tmp_path, browse):
    more = [*TRACKER, ["roof", 9, 5, 0, 0, 9, 9]]
    files = (
        table(tmp_path / "site/gt.csv", TRUTH),
        table(tmp_path / "a.csv", TRACKER),
        table(tmp_path / "b.csv", more),
    )
    assert cli("compare", *files, "--report", tmp_path / "a.html").status == 0
    player = Player(browse(tmp_path / "a.html"), "site, camera roof")
    assert (player.states(0), player.states(1)) == ({}, {("estimate", "9"): "false"})


def test_each_camera_has_images_of_its_own(tmp_path):
    files = table(tmp_path / "site/gt.csv", TRUTH), table(tmp_path / "tracker.csv", TRACKER)
    for frame in range(1, 41):
        write(tmp_path / f"videos/yard/{frame:03d}.jpg", b"")
    report = tmp_path / "a.html"
    assert cli("eval", *files, "--video", tmp_path / "videos", "--report", report).status == 0
    assert ["videos/yard" in str(footage.get("images")) for footage in footages(report)] == [False, True]
    assert "each camera needs its own" in report.read_text(encoding="utf-8")
