"""A sequence's images behind the player's boxes."""

import shutil

import pytest

from support.browser import Player
from support.files import TRACKER, TRUTH, cli, text, write, write_benchmark

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")


def write_images(folder, names):
    image = pytest.importorskip("PIL.Image")
    folder.mkdir(parents=True)
    for name in names:
        image.new("RGB", (320, 180), "grey").save(folder / name)


@pytest.mark.parametrize(
    ("info", "folder", "name"),
    [("", "img1", "{:06}.jpg"), ("imDir = a #b\nimExt=.png\nimWidth=320\nimHeight=180", "a", "{:08}.png")],
)
def test_images_are_linked_and_move_with_the_report(tmp_path, browse, info, folder, name):
    old, new, sequence = tmp_path / "old", tmp_path / "new", "a b#%41?é"
    truth, tracker = write_benchmark(old, [sequence])
    write(truth / sequence / "seqinfo.ini", info)
    write_images(truth / sequence / folder, [name.format(frame) for frame in range(1, 13) if frame != 9])
    (old / "out").mkdir()
    assert cli("eval", truth, tracker, "--metrics", "tgospa", "--report", old / "out/a.html").status == 0
    shutil.move(old, new)
    player = Player(browse(new / "out/a.html", images=new / "truth"), sequence)
    player.press("n")
    player.wait_for("frame 7")
    image = player.find(".backdrop img")
    assert image.evaluate("e => e.src") == (new / "truth" / sequence / folder / name.format(7)).as_uri()
    assert image.evaluate("e => e.decode().then(() => e.naturalWidth)") == 320
    assert player.boxes()["truth", "1"][2] / image.bounding_box()["width"] == pytest.approx(20 / 320, 0.01)
    player.seek(8)
    player.wait_for("frame 9")
    assert (image.count(), len(player.states())) == (0, 4)
    assert "image not found" in player.find(".counts").text_content()


def test_kittis_images(tmp_path, browse):
    rows = text([[t, 1, "Car", 0, 0, 0, 10, 10, 90, 70, 1.5, 2, 4, 0, 1, 9, 0] for t in range(3)], " ")
    truth, tracker = (write(tmp_path / folder / "0003.txt", rows).parent for folder in ("k/label_02", "mine"))
    write_images(tmp_path / "k/image_02/0003", [f"{t:06}.png" for t in range(3)])
    flags = ("--metrics", "tgospa", "--benchmark", "KITTI", "--report", tmp_path / "a.html")
    for given in (truth.parent, truth, truth / "0003.txt"):
        assert cli("eval", given, tracker, *flags).status == 0
        player = Player(browse(tmp_path / "a.html", images=tmp_path / "k"), "0003: car")
        assert player.find(".backdrop img").get_attribute("src") == "k/image_02/0003/000000.png"


@pytest.mark.parametrize(
    ("file", "first", "remark"),
    [
        ("gt_val_half.txt", 1, "gt_val_half.txt may number its frames anew"),
        ("val.txt", 1, "val.txt may number its frames anew"),
        ("gt.txt", 2, "lacks that of frame 1"),
    ],
)
def test_images_that_may_be_of_other_frames_are_not_shown(tmp_path, browse, file, first, remark):
    truth, tracker = write(tmp_path / "one/gt" / file, TRUTH), write(tmp_path / "one.txt", TRACKER)
    write_images(tmp_path / "one/img1", [f"{frame:06}.jpg" for frame in range(first, 14)])
    flags = ("--truth-file", file, "--metrics", "tgospa", "--report", tmp_path / "a.html")
    assert cli("eval", truth.parent.parent, tracker, *flags).status == 0
    player = Player(browse(tmp_path / "a.html"), "one")
    assert remark in player.section.inner_text()
    assert player.find("img").count() == 0
