"""A sequence's images or video behind the player's boxes. Each frame shows its number, as stripes."""

import io
import json
import shutil
import subprocess

import numpy as np
import pytest

from support.browser import Player, unpacked
from support.files import TRACKER, TRUTH, cli, text, write, write_benchmark
from tgospa_adapters import evaluate
from tgospa_adapters._output.report import playback_clips
from tgospa_adapters._output.report.video_times import read_timing

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")
Image = pytest.importorskip("PIL.Image")

BITS = 4
# Frames of uneven length, as from a phone, which are stored out of order.
UNEVEN = ("-vf", "setpts=N+N*N/8", "-fps_mode", "passthrough", "-bf", "2")


def striped(number):
    return np.tile((255 * (number >> np.arange(BITS) & 1)).astype(np.uint8).repeat(320 // BITS), (180, 1))


def number_shown(player):
    box = player.find(".backdrop").first.bounding_box()
    line = box | {"y": box["y"] + 0.9 * box["height"], "height": 1}
    pixels = np.array(Image.open(io.BytesIO(player.page.screenshot(clip=line))).convert("L"))[0]
    return sum(int(np.median(stripe) > 160) << bit for bit, stripe in enumerate(np.array_split(pixels, BITS)))


def write_images(folder, name, numbers):
    folder.mkdir(parents=True)
    for number in numbers:
        Image.fromarray(striped(number)).save(folder / name.format(number))


def write_video(path, *flags, frames=12, rate="30000/1001"):
    if not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    path.parent.mkdir(exist_ok=True)
    source = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "320x180", "-r", rate, "-i", "-"]
    raw = b"".join(striped(number).tobytes() for number in range(1, frames + 1))
    subprocess.run(
        ["ffmpeg", "-v", "error", *source, *flags, "-pix_fmt", "yuv420p", path], input=raw, check=True
    )
    return path


def clips_of(truth, tracker, **options):
    scored = evaluate(truth, tracker, metrics="tgospa", **options)
    return playback_clips({"a": scored}, "-")


def test_images_are_linked_and_move_with_the_report(tmp_path, browse):
    old, new, odd = tmp_path / "old", tmp_path / "new", "a b#%41?é"
    truth, tracker = write_benchmark(old, [odd, "stated"])
    frames = [frame for frame in range(1, 13) if frame != 9]
    write_images(truth / odd / "img1", "{:06}.jpg", frames)
    write(truth / "stated/seqinfo.ini", "imDir = a #b\nimExt=.png\nimWidth=320\nimHeight=180")
    write_images(truth / "stated/a", "img{:08}.png", frames)
    (old / "out").mkdir()
    assert cli("eval", truth, tracker, "--metrics", "tgospa", "--report", old / "out/a.html").status == 0
    shutil.move(old, new)
    page = browse(new / "out/a.html", linked=new / "truth")
    for sequence in (odd, "stated"):
        player = Player(page, sequence)
        player.press("n")
        player.wait_for("frame 7")
        assert number_shown(player) == 7
        width = player.find(".backdrop").bounding_box()["width"]
        assert player.boxes()["truth", "1"][2] / width == pytest.approx(20 / 320, 0.01)
    player.seek(8)
    player.wait_for("frame 9")
    assert (player.find("canvas").is_visible(), len(player.states())) == (False, 4)
    assert "image not found" in player.find(".counts").text_content()


def test_a_video_is_in_step_with_the_tracks(tmp_path, browse):
    truth, tracker = write_benchmark(tmp_path, ["uneven", "short", "moved", "absent"])
    write_video(tmp_path / "my videos/uneven.mp4", *UNEVEN)
    write_video(tmp_path / "my videos/short.webm", frames=10)
    moved = shutil.copy(tmp_path / "my videos/short.webm", tmp_path / "my videos/moved.webm")
    flags = ("--metrics", "tgospa", "--video", tmp_path / "my videos", "--report", tmp_path / "a.html")
    assert cli("eval", truth, tracker, *flags).status == 0
    moved.unlink()
    page = browse(tmp_path / "a.html", linked=tmp_path / "my videos")
    for sequence, frames in (("short", (10, 1)), ("uneven", (12, 1, 2, 7, 6))):
        player = Player(page, sequence)
        for frame in frames:
            player.seek(frame - 1)
            player.wait_for(f"frame {frame}")
            assert number_shown(player) == frame
    player.find("[name=speed]").select_option("10")
    player.press(" ")
    page.wait_for_function("() => location.hash.includes('frame=12')")
    assert (player.now, number_shown(player)) == ("frame 12", 12)

    for sequence, why in (
        ("short", "not in the video"),
        ("moved", "no longer at my videos/moved.webm"),
        ("absent", "has none named as in absent.mp4"),
    ):
        player = Player(page, sequence)
        player.seek(11)
        player.wait_for("frame 12")
        assert (why in player.section.inner_text(), len(player.states())) == (True, 4)


def test_the_times_of_frames_are_those_that_ffmpeg_finds(tmp_path):
    whole = write_video(tmp_path / "whole.mp4", *UNEVEN)
    for name, flags in (("cut.mov", ("-ss", "0.1")), ("late.mp4", ("-itsoffset", "0.5"))):
        subprocess.run(
            ["ffmpeg", "-v", "error", *flags, "-i", whole, "-c", "copy", tmp_path / name], check=True
        )
    for path in tmp_path.iterdir():
        probe = ["ffprobe", "-v", "error", "-of", "json", "-show_entries", "frame=pts_time", path]
        times = [float(frame["pts_time"]) for frame in json.loads(subprocess.check_output(probe))["frames"]]
        assert read_timing(path).edges[:-1] == pytest.approx(times, abs=2e-3), path.name

    content, random = whole.read_bytes(), np.random.default_rng(0)
    for place in random.integers(content.index(b"moov") - 4, len(content), 300).tolist():
        whole.write_bytes(content[:place] + random.bytes(2) + content[place + 2 :])
        timing = read_timing(whole)
        assert timing is None or (timing.rate > 0 and np.isfinite(timing.edges).all())


def test_which_frame_of_a_video_each_step_takes(tmp_path):
    video = write(tmp_path / "mine.ogv", "no index")
    table = [["frame", "id", "left", "top", "width", "height"], *(row[:6] for row in TRUTH[4:])]
    files = write(tmp_path / "a.csv", text(table)), write(tmp_path / "b.csv", text(table))
    assert "add --report FILE" in cli("eval", *files, "--video", video).err
    (clip,) = clips_of(*files, video=video)
    assert "the frame rate of mine.ogv is not known. Give it with frame_rate" in clip.warning
    (clip,) = clips_of(*files, video=video, frame_rate=4)
    assert clip.remarks == ["The video is taken to start with frame 1."]
    assert unpacked(clip.footage)["video"]["times"].tolist() == [(k + 0.5) / 4 for k in range(2, 12)]
    assert "there is no file or folder typo.mp4" in clips_of(*files, video=tmp_path / "typo.mp4")[0].warning

    write_images(tmp_path / "frames", "{:05}.jpg", range(12))
    (clip,) = clips_of(*write_benchmark(tmp_path, ["one"]), video=tmp_path / "frames")
    assert unpacked(clip.footage)["images"]["shift"] == -1


def test_kittis_images(tmp_path):
    rows = text([[t, 1, "Car", 0, 0, 0, 10, 10, 90, 70, 1.5, 2, 4, 0, 1, 9, 0] for t in range(3)], " ")
    truth, tracker = (write(tmp_path / folder / "0003.txt", rows).parent for folder in ("k/label_02", "mine"))
    write_images(tmp_path / "k/image_02/0003", "{:06}.png", range(3))
    prefix = (tmp_path / "k/image_02/0003").as_uri() + "/"
    for given in (truth.parent, truth, truth / "0003.txt"):
        clip, *_ = clips_of(given, tracker, benchmark="KITTI")
        assert unpacked(clip.footage)["images"] == {
            "prefix": prefix,
            "digits": 6,
            "suffix": ".png",
            "shift": 0,
        }


@pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")
@pytest.mark.parametrize(
    ("labels", "images", "start", "digits"),
    [("annotations/a.txt", "sequences/a", "", 7), ("kit/GT/M0101_gt.txt", "UAV-benchmark-M/M0101", "img", 6)],
)
def test_the_images_of_drones(tmp_path, labels, images, start, digits):
    truth = write(tmp_path / labels, [[*row[:6], 1, 1, 1] for row in TRUTH]).parent
    write_images(tmp_path / images, f"{start}{{:0{digits}}}.jpg", (1, 12))
    tracker = write(tmp_path / f"mine/{(tmp_path / images).name}.txt", TRACKER)
    found = unpacked(clips_of(truth, tracker.parent, benchmark="none")[0].footage)["images"]
    assert (found["prefix"], found["digits"]) == (f"{(tmp_path / images).as_uri()}/{start}", digits)


def test_bdd100ks_images_count_from_one(tmp_path):
    label = {"id": "1", "category": "car", "box2d": {"x1": 1, "y1": 1, "x2": 50, "y2": 50}}
    frames = [{"videoName": "b-7", "frameIndex": k, "labels": [label]} for k in range(2)]
    truth = write(tmp_path / "labels/box_track_20/val/b-7.json", json.dumps(frames))
    label["box2d"]["x2"] = 45
    tracker = write(tmp_path / "mine/b-7.json", json.dumps(frames))
    write_images(tmp_path / "images/track/val/b-7", "b-7-{:07}.jpg", (1, 2))
    found = [
        unpacked(clip.footage)["images"] for clip in clips_of(truth.parent, tracker.parent) if clip.footage
    ]
    assert [(each["prefix"][-9:], each["shift"]) for each in found] == [("/b-7/b-7-", 1)]


@pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")
@pytest.mark.parametrize(
    ("file", "first", "remark"),
    [
        ("gt_val_half.txt", 1, "gt_val_half.txt may number its frames anew"),
        ("val.txt", 1, "val.txt may number its frames anew"),
        ("gt.txt", 2, "lacks that of frame 1"),
    ],
)
def test_images_that_may_be_of_other_frames_are_not_shown(tmp_path, file, first, remark):
    truth, tracker = write(tmp_path / "one/gt" / file, TRUTH), write(tmp_path / "one.txt", TRACKER)
    write_images(tmp_path / "one/img1", "{:06}.jpg", range(first, 14))
    (clip,) = clips_of(truth.parent.parent, tracker, truth_file=file)
    assert remark in clip.warning
    assert "images" not in unpacked(clip.footage)
