"""Half of each sequence, and the choice of sequences by patterns."""

import numpy as np
import pytest

from support.files import cli, evaluate, write

LENGTHS = {"a-FRCNN": 40, "b-FRCNN": 61, "b-SDP": 61}
BOTH = ("--sequences", "*FRCNN")


def walkers(length, noise):
    paths, jitter = np.random.default_rng(length), np.random.default_rng(1)
    places = paths.uniform(0, 900, (4, 2)) + paths.normal(0, 12, (length, 4, 2)).cumsum(axis=0)
    places += jitter.normal(0, noise, places.shape)
    return [
        [frame + 1, track + 1 + 10 * (noise and frame // 9 % 2), *places[frame, track].round(1), 40, 90, 1]
        for frame in range(length)
        for track in range(4)
        if not noise or jitter.random() > 0.1
    ]


def val(rows, length, anew):
    middle = length // 2 + 1
    return [[row[0] - middle * anew, *row[1:]] for row in rows if row[0] > middle]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("halves")
    for name, length in LENGTHS.items():
        truth, tracker = walkers(length, 0), walkers(length, 2)
        write(root / f"gt/{name}/seqinfo.ini", f"[Sequence]\nseqLength={length}\n")
        write(root / f"gt/{name}/gt/gt.txt", truth)
        write(root / f"gt/{name}/gt/gt_val_half.txt", val(truth, length, True))
        write(root / f"gt/{name}/gt/gt_train_half.txt", [row for row in truth if row[0] <= length // 2 + 1])
        if name.endswith("FRCNN"):
            write(root / f"whole/{name}.txt", tracker)
            write(root / f"original/{name}.txt", val(tracker, length, False))
            write(root / f"anew/{name}.txt", val(tracker, length, True))
            write(root / f"zero/{name}.txt", [[row[0] - 1, *row[1:]] for row in val(tracker, length, True)])
            write(root / f"train/{name}.txt", [row for row in tracker if row[0] <= length // 2 + 1])
    return root


def figures(root, tracker, *flags):
    found = evaluate(root / "gt", root / tracker, *BOTH, "--metrics", "tgospa,hota,clear", *flags).json
    assert found["warnings"] == []
    return found["combined"]["tgospa"]["cost"], {key: found["combined"][key] for key in ("hota", "clear")}


@pytest.mark.parametrize("truth", [(), ("--truth-file", "gt_val_half.txt")])
@pytest.mark.parametrize("tracker", ["anew", "original", "whole"])
def test_every_numbering_gives_the_figures_of_the_split_files(root, tracker, truth):
    expected = figures(root, "anew", "--truth-file", "gt_val_half.txt")
    assert figures(root, tracker, "--half", "val", *truth) == expected


@pytest.mark.parametrize("tracker", ["train", "whole"])
def test_the_first_half(root, tracker):
    expected = figures(root, "train", "--truth-file", "gt_train_half.txt")
    assert figures(root, tracker, "--half", "train") == expected


def test_the_output_says_which_numbering_was_taken(root):
    anew, whole = (evaluate(root / "gt", root / name, *BOTH, "--half", "val") for name in ("anew", "whole"))
    assert [run.json["read"]["a-FRCNN"]["frame_offset"] for run in (anew, whole)] == [21, 0]


def test_a_tracker_that_counts_from_zero(root):
    assert "--frame-offset 1" in evaluate(root / "gt", root / "zero", *BOTH, "--half", "val").error
    assert figures(root, "zero", "--half", "val", "--frame-offset", 1) == figures(
        root, "anew", "--half", "val"
    )


def test_the_other_half_is_not_taken_for_this_one(root):
    assert "--half train" in evaluate(root / "gt", root / "train", *BOTH, "--half", "val").error
    assert (
        "no row in the half train" in evaluate(root / "gt", root / "original", *BOTH, "--half", "train").err
    )
    flags = ("--truth-file", "gt_train_half.txt", "--half", "val")
    assert "holds the half train" in evaluate(root / "gt", root / "whole", *BOTH, *flags).error


def test_a_length_that_is_not_stated(root, tmp_path):
    found = evaluate(write(tmp_path / "a.txt", walkers(40, 0)), root / "anew/a-FRCNN.txt", "--half", "val")
    assert "ended at the last labelled frame" in found.err
    assert found.cost == evaluate(root / "gt/a-FRCNN", root / "whole", "--half", "val").cost


@pytest.mark.parametrize(
    ("tracker", "truth", "half"),
    [
        ("anew", "gt.txt", "val"),
        ("original", "gt.txt", "val"),
        ("train", "gt.txt", "train"),
        ("original", "gt_val_half.txt", "val"),
        ("whole", "gt_val_half.txt", "val"),
        ("whole", "gt_train_half.txt", "train"),
    ],
)
def test_one_warning_names_the_half(root, tracker, truth, half):
    (warning,) = evaluate(root / "gt", root / tracker, *BOTH, "--truth-file", truth).json["warnings"]
    assert f"--half {half}" in warning


def test_a_truth_that_is_a_file_gets_no_advice_for_folders(root, tmp_path):
    short = write(tmp_path / "short.txt", [row for row in walkers(40, 2) if row[0] < 12])
    assert "--truth-file" not in evaluate(root / "gt/a-FRCNN/gt/gt.txt", short).err


def test_patterns(root):
    def run(*flags):
        return evaluate(root / "gt", root / "whole", *flags)

    assert '--sequences "*FRCNN"' in run().error
    assert [*run("--sequences", "b-F*, a-FRCNN").json["sequences"]] == ["a-FRCNN", "b-FRCNN"]
    assert run("--sequences", "b-FRCNN").json["warnings"] == []
    assert "no sequence of the ground truth matches '*frcnn'" in run("--sequences", "a*,*frcnn").error


def test_a_half_counts_only_its_own_ignore_regions(tmp_path):
    row = "{} {} {} 0 0 0 {} 0 {} 50 1 1 1 0 0 0 0\n"
    cars = "".join(row.format(frame, 1, "Car", 0, 50) for frame in range(10))
    regions = "".join(row.format(frame, -1, "DontCare", 100, 150) for frame in range(10))
    files = write(tmp_path / "0000.txt", cars + regions), write(tmp_path / "mine.txt", cars)
    removed = [
        cli("eval", *files, "--half", half, "--json", "-").json["removed_rows"] for half in ("train", "val")
    ]
    assert [each["0000"]["truth"] for each in removed] == [6, 4]
