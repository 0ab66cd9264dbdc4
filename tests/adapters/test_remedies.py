"""Every remedy that a message can name is accepted, and helps."""

import ast
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import tgospa_adapters
from support.files import COST, TRACKER, TRUTH, changed, evaluate, text, write
from tgospa_adapters._cli.parser import parse
from tgospa_adapters._messages import Remedy, flag_of
from tgospa_adapters._settings import OPTIONS, Settings

CASES = Path(__file__).parents[1] / "cases"
POINTS = ("-c", 20, "--gamma", 20)


def calls_of(name):
    for path in sorted(Path(tgospa_adapters.__file__).parent.rglob("*.py")):
        if f"{name}(" in (source := path.read_text(encoding="utf-8")):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == name:
                    yield f"{path.name}, line {node.lineno}", node


def test_every_remedy_in_the_source_is_accepted():
    keywords, found = {option.keyword for option in OPTIONS.values()}, list(calls_of("Remedy"))
    assert len(found) > 40
    for place, call in found:
        assert {each.arg for each in call.keywords if each.arg} <= keywords, place
        fixed = {each.arg: each.value.value for each in call.keywords if isinstance(each.value, ast.Constant)}
        Settings.of(fixed)
        parse(["eval", "a", "b", *shlex.split(Remedy(**fixed).spell(False))])


def test_every_flag_in_the_source_exists(capsys):
    for command in ("eval", "compare", "rank", "over-time", "align"):
        with pytest.raises(SystemExit):
            parse([command, "--help"])
    helps = capsys.readouterr().out
    known = {word.strip(",[]") for word in helps.split()}
    named = [
        (place, call.args[0].value)
        for place, call in calls_of("Flag")
        if isinstance(call.args[0], ast.Constant)
    ]
    assert len(named) > 40
    assert [(place, keyword) for place, keyword in named if flag_of(keyword) not in known] == []


@pytest.fixture
def run_with_remedies(monkeypatch):
    """The run, and for each of its messages the flags of every remedy that it names, in its order."""
    spell, seen = Remedy.spell, set()
    monkeypatch.setattr(
        Remedy, "spell", lambda self, in_python: seen.add(spell(self, False)) or spell(self, in_python)
    )

    def run(*arguments):
        done = evaluate(*arguments)
        lines = [line for line in done.err.splitlines() if line.startswith(("tgospa: warn", "tgospa: err"))]
        return done, {
            line: sorted(filter(line.__contains__, seen), key=lambda each: (line.index(each), -len(each)))
            for line in lines
        }

    return run


def users_cases():
    for listing in sorted(CASES.glob("*-files/cases.json")):
        for name, case in json.loads(listing.read_text(encoding="utf-8")).items():
            if "mentions" in case and name != "deepstream-kitti":  # whose files must first be joined
                yield pytest.param(listing.parent / name, shlex.split(case["arguments"]), id=name)


@pytest.mark.parametrize(("folder", "arguments"), list(users_cases()))
def test_each_remedy_settles_its_message(monkeypatch, run_with_remedies, folder, arguments):
    monkeypatch.chdir(folder)
    _, messages = run_with_remedies(*arguments)
    for message, remedies in messages.items():
        for remedy in remedies:
            after = evaluate(*arguments, *shlex.split(remedy))
            assert message not in after.err
            assert "--help" not in after.err


def walk(frames, size=(40, 80)):
    return [[t, k, 200 * k + 6 * t, 90 + 50 * k, *size] for t in frames for k in (1, 2, 3)]


def boxes(rows, change):
    return [[*row[:2], *change(*row[2:6]), *row[6:]] for row in rows]


def points(rows, unit=1):
    return "frame,id,x,y\n" + text([*row[:2], unit * row[2], unit * row[3]] for row in rows)


WALK = walk(range(1, 21))
FOUND = changed(WALK, 2, lambda left: left + 1)
SQUARISH = walk(range(1, 21), (70, 80))
NEAR = changed(SQUARISH, 2, lambda left: left + 1)

# The keywords of the remedy, the two sides as they are given, and as they are meant; then any flags.
MISTAKES = {
    "an offset": ("frame_offset", (WALK, changed(FOUND, 0, lambda t: t + 7)), (WALK, FOUND)),
    "from zero": ("frame_offset", (WALK, changed(FOUND, 0, lambda t: t - 1)), (WALK, FOUND)),
    "a part": ("labelled_frames", (WALK[:18], FOUND), (WALK[:18], FOUND[:18])),
    "a later part": (
        "frame_offset labelled_frames",
        (changed(WALK[30:], 0, lambda t: t - 10), FOUND),
        (WALK[30:], FOUND[30:]),
    ),
    "height first": (
        "tracker_format",
        (SQUARISH, boxes(NEAR, lambda x, y, w, h: (x, y, h, w))),
        (SQUARISH, NEAR),
    ),
    "centres": (
        "tracker_format",
        (WALK, boxes(FOUND, lambda x, y, w, h: (x + w / 2, y + h / 2, w, h))),
        (WALK, FOUND),
    ),
    "corners in the truth": (
        "truth_format",
        (boxes(WALK, lambda x, y, w, h: (x, y, x + w, y + h)), FOUND),
        (WALK, FOUND),
    ),
    "a smaller video": ("scale", (WALK, boxes(FOUND, lambda *box: np.array(box) / 3)), (WALK, FOUND)),
    "a slightly larger one": ("scale", (WALK, boxes(FOUND, lambda *box: np.array(box) / 0.9)), (WALK, FOUND)),
    "a wrong scale": (
        "scale",
        (WALK, boxes(FOUND, lambda *box: np.array(box) / 3)),
        (WALK, boxes(FOUND, lambda *box: np.array(box) / 2)),
        "--scale",
        2,
    ),
    "millimetres": ("scale", (points(WALK), points(FOUND, 1000)), (points(WALK), points(FOUND)), *POINTS),
    "untracked rows": ("drop_negative_ids", (WALK, [*FOUND, [1, -1, 0, 0, 9, 9]]), (WALK, FOUND)),
    "marks": ("truth_format", ([[*row, 0] for row in WALK], FOUND), (WALK, FOUND)),
    "class numbers": (
        "tracker_class_map",
        ([[*row, 1, row[1]] for row in WALK], [[*row, 1, row[1] + 4] for row in FOUND]),
        ([[*row, 1, row[1]] for row in WALK], [[*row, 1, row[1]] for row in FOUND]),
        "--per-class",
    ),
    "other rules": ("benchmark", (changed(TRUTH, 7, 2), TRACKER), None, "--benchmark", "MOT16"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_first_remedy_gives_the_right_score(tmp_path, run_with_remedies, mistake):
    keywords, given, meant, *flags = MISTAKES[mistake]

    def files(sides):
        return write(tmp_path / "a.csv", sides[0]), write(tmp_path / "b.csv", sides[1]), *flags

    right = evaluate(*files(meant)).cost if meant else COST
    before, messages = run_with_remedies(*files(given))
    assert before.status or before.cost != pytest.approx(right)
    remedy = shlex.split(next(remedies for remedies in messages.values() if remedies)[0])
    assert [word for word in remedy if word.startswith("--")] == [*map(flag_of, keywords.split())]
    assert evaluate(*files(given), *remedy).cost == pytest.approx(right, rel=1e-4)


def test_a_file_is_never_told_to_choose_another(tmp_path):
    write(tmp_path / "gt_val_half.txt", WALK[:30])
    run = evaluate(write(tmp_path / "gt.txt", WALK), write(tmp_path / "b.txt", FOUND[:24]))
    assert "covers only part" in run.err
    assert "--truth-file" not in run.err


def test_the_scale_comes_before_the_shift(tmp_path):
    small = boxes(TRACKER, lambda x, y, w, h: ((x - 8) / 2, (y + 6) / 2, w / 2, h / 2))
    run = evaluate(
        write(tmp_path / "a.txt", TRUTH), write(tmp_path / "b.txt", small), "--scale", 2, "--shift", 8, -6
    )
    assert (run.cost, run.json["warnings"], run.json["input"]["scale"]) == (pytest.approx(COST), [], 2)


@pytest.mark.parametrize("scale", [0, -1, "nan", "inf"])
def test_a_scale_is_positive(scale):
    assert "--scale must be a positive number" in evaluate("a", "b", "--scale", scale).error
