"""Masks from files: their formats, their benchmarks' rules, and bad input."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support.data import data_path
from support.files import advised, cli, process, write, write_zip
from support.masks import box_rows, code_of, dense_figures, drawn_video, j_and_f, rectangle, write_pngs

CASES = Path(__file__).parents[1] / "cases" / "masks"
TRUTH, TRACKER = drawn_video(), drawn_video(shift=3)


def run(truth, tracker, *flags):
    return cli("eval", truth, tracker, "--json", "-", *flags)


def figures(done, metric="jf"):
    assert done.status == 0, done.err
    return done.json["combined"][metric]


def codes(done):
    return [note["code"] for note in done.json["notes"]]


def assert_holds(found, expected):
    for key, value in expected.items():
        if isinstance(value, dict):
            assert_holds(found[key], value)
        else:
            assert found[key] == pytest.approx(value, rel=1e-8, abs=1e-12), key


def by_object(video, ids=(1, 2)):
    return np.array([video == label for label in ids])


@pytest.fixture
def folders(tmp_path):
    return write_pngs(tmp_path / "gt" / "clip", TRUTH).parent, write_pngs(
        tmp_path / "out" / "clip", TRACKER
    ).parent


@pytest.mark.parametrize("name", ["void, DAVIS", "void, DAVIS-unsupervised", "late, VOS"])
def test_the_official_scorers_figures_on_drawn_cases(name):
    case, rules = name.split(", ")
    done = run(CASES / case / "gt", CASES / case / "result", "--benchmark", rules)
    assert_holds(done.json, json.loads((CASES / "expected.json").read_text())[name])


REAL = {
    "kitti-mots": ("kitti-mots/gt", "kitti-mots/trackers/track_rcnn", "auto"),
    "MOTS20-05": ("gt/mot_challenge/MOTS-train", "trackers/mot_challenge/MOTS-train/track_rcnn", "auto"),
    "ags": ("davis/gt", "davis/trackers/ags", "DAVIS-unsupervised"),
    "osvos": ("davis/gt", "davis/trackers/osvos", "DAVIS"),
    "osvos, by default": ("davis/gt", "davis/trackers/osvos", "auto"),
}


@pytest.mark.parametrize("name", REAL)
def test_the_official_scorers_figures_on_real_data(name):
    truth, tracker, rules = REAL[name]
    chosen = ("--seqmap", data_path("data/davis/osvos-sequences.txt")) if "osvos" in name else ()
    done = run(data_path("data", truth), data_path("data", tracker), "--benchmark", rules, *chosen)
    assert_holds(done.json, json.loads(data_path("expected/masks.json").read_text())[name.split(",")[0]])
    assert done.json["warnings"] == []


def test_pngs_are_scored_without_their_ends_unless_no_rules_apply(folders):
    sides = by_object(TRUTH), by_object(TRACKER)
    done = run(*folders)
    assert figures(done) == pytest.approx(dense_figures(*(side[:, 1:-1] for side in sides), assign=False))
    assert (figures(done, "clear")["CLR_TP"], codes(done)) == (2 * (len(TRUTH) - 2), [])
    assert figures(run(*folders, "--benchmark", "none")) == pytest.approx(dense_figures(*sides, assign=True))


COLOURS = np.array([[0, 0, 0, 0], [128, 0, 0, 255], [0, 128, 0, 255]], np.uint8)
WAYS = {
    "grey": lambda labels: labels,
    "16 bits": lambda labels: labels.astype(np.uint16),
    "colour": lambda labels: COLOURS[labels, :3],
    "transparent": lambda labels: COLOURS[labels],
    "grey as colour": lambda labels: np.dstack([labels] * 3),
}


@pytest.mark.parametrize("way", WAYS)
def test_grey_levels_and_colours_are_the_palettes_ids(folders, way):
    expected = figures(run(*folders))
    write_pngs(folders[1] / "clip", map(WAYS[way], TRACKER), palette=False)
    assert figures(run(*folders)) == expected


@pytest.mark.parametrize("kind", [bool, np.uint8])
def test_black_and_white_is_one_object(tmp_path, kind):
    truth = write_pngs(tmp_path / "a", ((TRUTH == 1) * 255).astype(kind), palette=False)
    done = run(truth, write_pngs(tmp_path / "b", TRACKER * (TRACKER == 1)))
    sides = (by_object(side[1:-1], [1]) for side in (TRUTH, TRACKER))
    assert figures(done) == pytest.approx(dense_figures(*sides, assign=False))


def test_a_zip_and_a_data_sets_whole_folder(folders, tmp_path):
    expected = figures(run(*folders))
    members = {f"results/clip/{file.name}": file.read_bytes() for file in (folders[1] / "clip").iterdir()}
    shutil.copytree(folders[0], tmp_path / "DAVIS" / "Annotations" / "480p")
    write(tmp_path / "DAVIS" / "ImageSets" / "2017" / "val.txt", "clip\n")
    write(tmp_path / "DAVIS" / "JPEGImages" / "480p" / "clip" / "00000.jpg", b"\xff\xd8\xff")
    assert figures(run(tmp_path / "DAVIS", write_zip(tmp_path / "out.zip", members))) == expected
    write(folders[1] / "global_results-val.csv", "J&F-Mean\n0.5\n")
    assert figures(run(*folders)) == expected


def test_with_a_folder_for_each_object_masks_may_overlap_and_each_has_its_own_ends(tmp_path):
    truth, tracker = by_object(TRUTH), by_object(TRACKER)
    tracker[1] |= tracker[0]
    for k in (0, 1):
        write_pngs(tmp_path / "gt" / "clip" / f"{k:03}", truth[k, 2 * k :], first=2 * k, palette=False)
        write_pngs(tmp_path / "out" / "clip" / f"{k:03}", tracker[k], palette=False)
    each = [np.mean([*map(j_and_f, truth[k, 2 * k + 1 : -1], tracker[k, 2 * k + 1 : -1])]) for k in (0, 1)]
    done = run(tmp_path / "gt", tmp_path / "out")
    assert figures(done)["J&F"] == pytest.approx(np.mean(each))
    assert sum(figures(done, "identity")[name] for name in ("IDTP", "IDFP")) == 2 * len(TRUTH) - 6
    (tmp_path / "out" / "clip" / "001" / "00004.png").unlink()
    assert "frame 4 of object 1" in run(tmp_path / "gt", tmp_path / "out").error


def test_only_the_truths_frames_are_scored(folders):
    for frame in range(1, len(TRUTH), 2):
        (folders[0] / "clip" / f"{frame:05}.png").unlink()
    sides = (by_object(side[::2][1:-1]) for side in (TRUTH, TRACKER))
    done = run(*folders)
    assert figures(done) == pytest.approx(dense_figures(*sides, assign=False))
    assert (figures(done, "clear")["CLR_FP"], codes(done)) == (0, [])


def test_what_the_rules_drop_or_add_is_said(folders):
    late = TRUTH.copy()
    late[:3][late[:3] == 2] = 0
    write_pngs(folders[0] / "clip", late)
    assert "leaves out id 2" in run(*folders, "--benchmark", "DAVIS").err
    write_pngs(folders[0] / "clip", TRUTH * (TRUTH == 2))
    assert "object-empty" in codes(run(*folders, "--benchmark", "DAVIS"))
    write_pngs(folders[0] / "clip", np.where(TRUTH == 2, 255, TRUTH))
    assert codes(run(*folders)) == codes(run(*folders, "--benchmark", "none")) == ["official-differs"]


def test_ids_of_the_trackers_own_choice_are_noticed_but_a_later_swap_is_no_such_thing(folders):
    swapped, expected = np.array([0, 2, 1])[TRACKER], figures(run(*folders, "--benchmark", "none"))
    write_pngs(folders[1] / "clip", swapped)
    done = run(*folders)
    assert (figures(done)["J"], codes(done)) == (0, ["ids-differ"])
    assert figures(run(*folders, "--benchmark", "none")) == expected
    write_pngs(folders[1] / "clip", TRACKER[:2])
    assert codes(run(*folders)) == []


def saved(image, kind="PNG", **options):
    Image.fromarray(image).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


DISC = (np.hypot(*np.mgrid[-120:120, -160:160]) < 70).astype(np.uint8) * 255
SMOOTH = np.asarray(Image.fromarray(DISC).resize((80, 60), Image.BILINEAR))
WAS_JPEG = np.asarray(Image.open(io.BytesIO(saved(DISC[::4, ::4], "JPEG"))))
BAD_FILES = {
    "another size": (saved(TRACKER[3, 1:]), "has 80 by 59 pixels"),
    "cut short": (saved(TRACKER[3])[:-30], "not a readable PNG"),
    "empty": (b"", "not a readable PNG"),
    "JPEG": (saved(TRACKER[3], "JPEG"), "is a JPEG"),
    "anti-aliased": (saved(SMOOTH), "anti-aliased"),
    "soft alpha": (saved(np.dstack([SMOOTH * 0, SMOOTH])), "anti-aliased"),
    "once a JPEG": (saved(WAS_JPEG), "once a JPEG"),
    "a photograph": (
        saved(np.random.default_rng(0).integers(256, size=(60, 80, 3), dtype=np.uint8)),
        "no mask",
    ),
}


@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_png_is_named(folders, fault):
    data, words = BAD_FILES[fault]
    write(folders[1] / "clip" / "00003.png", data)
    for sides in (folders, folders[::-1]):
        error = run(*sides).error
        assert "00003.png" in error
        assert words in error


def test_missing_renumbered_and_resized_frames_are_refused(folders):
    expected, own = figures(run(*folders)), folders[1] / "clip"
    (own / "00000.png").unlink()
    assert figures(run(*folders)) == expected
    (own / "00003.png").unlink()
    assert "clip: has nothing for frame 3," in run(*folders).error
    write_pngs(own, TRACKER, first=1)
    assert figures(run(*folders, *advised(run(*folders)))) == expected
    shutil.rmtree(own)
    write_pngs(own, TRACKER.repeat(2, axis=1).repeat(2, axis=2))
    assert "160 by 120 pixels, but the truth's masks have 80 by 60" in run(*folders).error
    assert figures(run(*folders, *advised(run(*folders)))) == expected
    for file in own.iterdir():
        write(file.with_suffix(".jpg"), BAD_FILES["JPEG"][0])
        file.unlink()
    assert "is a JPEG" in run(*folders).error


def test_too_many_pixels_are_refused_before_decoding(folders, tmp_path, monkeypatch):
    monkeypatch.setattr("PIL.PngImagePlugin.PngImageFile.load", None)
    assert "exceeds the limit of 4,799 (--max-pixels)" in run(*folders, "--max-pixels", "4799").error
    huge = write(tmp_path / "huge.txt", "1 1 2 100000 100000 0a\n")
    assert "huge.txt, line 1: the number of pixels" in run(huge, huge).error
    assert "cannot have" in run(huge, huge, "--max-pixels", "99999999999").error


def test_rules_and_metrics_that_do_not_suit_the_input_are_refused(folders, tmp_path):
    boxes = write(tmp_path / "boxes.txt", "1,1,5,5,10,10\n2,1,5,5,10,10\n")
    assert "needs masks" in run(boxes, boxes, "--metrics", "jf").error
    assert "are for masks" in run(boxes, boxes, "--benchmark", "VOS").error
    assert "are for boxes" in run(*folders, "--benchmark", "MOT17").error
    write_pngs(
        folders[1] / "clip",
        TRACKER + 3 * np.arange(8)[:, None, None] * (TRACKER > 0) + 100 * rectangle(0, 80),
    )
    assert "allows 20" in run(*folders, "--benchmark", "DAVIS-unsupervised").error
    short = write_pngs(tmp_path / "short", TRUTH[:2])
    assert "the first and the last frame" in run(short, short).error


def mots_text(rows):
    return "".join(
        f"{t} {own} {kind} {mask.shape[0]} {mask.shape[1]} {code_of(mask)}\n" for t, own, kind, mask in rows
    )


WALKER, CAR, IGNORED = rectangle(0, 10), rectangle(20, 30), rectangle(50, 70)
MOTS_TRUTH = [(t, *row) for t in (1, 2) for row in ((2001, 2, WALKER), (1001, 1, CAR), (10000, 10, IGNORED))]
# Beside the two objects: a mask with exactly half of it in the ignore region, and one with more.
MOTS_TRACKER = [
    (t, *row)
    for t in (1, 2)
    for row in ((1, 2, rectangle(0, 8)), (2, 1, CAR), (3, 2, rectangle(45, 55)), (4, 2, rectangle(64, 75)))
]


@pytest.fixture
def mots(tmp_path):
    return write(tmp_path / "gt.txt", mots_text(MOTS_TRUTH)), write(
        tmp_path / "out.txt", mots_text(MOTS_TRACKER)
    )


def test_the_rules_of_mots(mots):
    done = run(*mots)
    counts = {name: own["combined"]["clear"] for name, own in done.json["classes"].items()}
    assert {name: (own["CLR_TP"], own["CLR_FP"]) for name, own in counts.items()} == {
        "car": (2, 0),
        "pedestrian": (2, 2),
    }
    for flags in ((), ("--shape", "box")):
        assert figures(run(*mots, "--benchmark", "MOTS", *flags), "clear") == counts["pedestrian"]
    table = cli("eval", *mots, "--benchmark", "MOTS", "--fields", "paper").out
    assert all(word in table.split() for word in ("sMOTSA", "MOTSA", "MOTSP", "-20.00", "80.00"))
    assert "MOTA" not in table.split()


def test_j_and_f_of_text_counts_the_frames_of_every_class(mots):
    write(mots[0], mots_text([*MOTS_TRUTH, (3, 1001, 1, CAR), (4, 10000, 10, IGNORED)]))
    assert figures(run(*mots, "--benchmark", "MOTS", "--metrics", "jf"))["J"] == pytest.approx(3.6 / 4)


def test_kitti_mots_pngs_are_read_as_its_text_is(mots, tmp_path):
    image = (2001 * WALKER + 1001 * CAR + 10000 * IGNORED).astype(np.uint16)
    truth = write_pngs(tmp_path / "0001", [image] * 2, first=1, palette=False)
    assert figures(run(truth, mots[1]), "clear") == figures(run(*mots), "clear")


def test_overlapping_masks_are_refused_only_under_the_rules_of_mots(mots):
    write(mots[1], mots_text([*MOTS_TRACKER, (2, 9, 1, rectangle(7, 12))]))
    assert "out.txt, line 9: the masks of ids 1 and 9 share 10 pixels in frame 2" in run(*mots).error
    assert figures(run(*mots, "--benchmark", "none", "--per-class"), "clear")["CLR_FP"] == 5


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("3 1 2 60 80 0a1", "add up to less than the image's 4,800 pixels"),
        ("3 1 2 60 80 0oo?", "add up to more"),
        ("3 1 2 60 80 0a", "middle of a number"),
        ("3 1 2 60 80 b'0a1'", "character"),
        ("3 1 2 80 60 0a1", "a sequence has one size"),
        ("3 1.5 2 60 80 0a1", "the id must be a whole number"),
        ("3 1 2 60 80", "has 5 fields"),
    ],
)
def test_a_bad_row_of_mots_is_named(mots, row, words):
    write(mots[1], f"# a comment\r\n\r\n{mots_text(MOTS_TRACKER)}{row}")
    error = run(*mots).error
    assert "out.txt, line 11: " in error
    assert words in error


def test_a_code_that_was_written_as_bytes_is_explained(mots):
    write(mots[1], f"1 1 2 60 80 {code_of(WALKER).encode()}\n")
    assert "decoded to text" in run(*mots).error


def test_spoiled_files_are_scored_or_refused(mots, folders):
    rng, statuses = np.random.default_rng(0), set()
    for sides, file in ((mots, mots[1]), (folders, folders[1] / "clip" / "00003.png")):
        sound = file.read_bytes()
        for _ in range(40):
            data, place = bytearray(sound), rng.integers(len(sound))
            data[place : place + rng.integers(3)] = rng.choice([*b"0o1 \n-\xff"], rng.integers(3)).tolist()
            file.write_bytes(data)
            done = run(*sides, "--metrics", "tgospa")
            statuses.add(done.status)
            assert done.status == 0 or sides[1].name in done.error
    assert statuses == {0, 2}


def test_against_boxes_masks_count_as_their_bounding_boxes(folders, tmp_path):
    truth, boxes = (
        write(tmp_path / "clip.txt", box_rows(TRUTH)),
        write(tmp_path / "boxes.txt", box_rows(TRACKER)),
    )
    expected = figures(run(truth, boxes), "hota")
    done = run(truth, folders[1])
    assert (figures(done, "hota"), codes(done)) == (expected, [])
    assert "bounding boxes" in cli("eval", truth, folders[1]).out
    assert "--shape box" in run(folders[0], boxes).error
    for tracker in (boxes, folders[1]):
        assert figures(run(folders[0], tracker, "--shape", "box", "--benchmark", "none"), "hota") == expected
    assert figures(run(*folders, "--distance", "iou")) == figures(run(*folders))


def test_the_other_commands_take_masks(folders, tmp_path):
    better = write_pngs(tmp_path / "better" / "clip", drawn_video(shift=1)).parent
    assert "localisation" in cli("diagnose", *folders).out.lower()
    for command in ("compare", "rank"):
        done = cli(command, *folders, better)
        assert done.status == 0, done.err
        assert f"{100 * figures(run(folders[0], better))['J&F']:.2f}" in done.out


def test_those_who_score_boxes_load_nothing_for_masks(tmp_path):
    boxes = write(tmp_path / "clip.txt", box_rows(TRUTH))
    loaded = "import atexit; atexit.register(lambda: print(*sys.modules))"
    modules = process("eval", boxes, boxes, prelude=loaded).out.split()
    assert "tgospa_eval._distances.boxes" in modules
    assert not [
        name for name in modules if name == "PIL" or ("kernels" in name and ("mask" in name or "jf" in name))
    ]
