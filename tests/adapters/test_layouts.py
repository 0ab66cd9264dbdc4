"""Folders, zips and seqmaps."""

import builtins
import os
import zipfile
from collections import Counter

import pytest

from support.files import COST, TRACKER, TRUTH, cli, evaluate, text, write, write_benchmark, write_zip

LITTER = {"__MACOSX/._one.txt": "\0\5", ".DS_Store": "\0\1", "._two.txt": "\0", "readme.txt": "hello"}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    "pattern", ["{}.txt", "data/{}.txt", "run 7/{}.TXT", "a/b/data/{}.csv", "{0}/{0}.txt"]
)
def test_tracker_layouts(tmp_path, pattern, zipped):
    truth, _ = write_benchmark(tmp_path)
    members = {pattern.format(name): TRACKER for name in ("one", "two")} | LITTER
    for name, content in members.items():
        write(tmp_path / "mine" / name, content)
    run = evaluate(truth, write_zip(tmp_path / "mine.ZIP", members) if zipped else tmp_path / "mine")
    assert run.cost == pytest.approx(2 * COST)
    assert run.json["warnings"] == []


@pytest.mark.parametrize(
    "pattern", ["{}/gt/gt.txt", "set/train/{}/gt/GT.TXT", "{}/gt.txt", "{}.txt", "a\\{}\\gt\\gt.txt"]
)
def test_truth_layouts_without_seqinfo(tmp_path, pattern):
    _, tracker = write_benchmark(tmp_path)
    members = (
        {pattern.format(name): TRUTH for name in ("two", "one")} | LITTER | {"seqmaps/all.txt": "name\n"}
    )
    run = evaluate(write_zip(tmp_path / "truth.zip", members), tracker)
    assert list(run.json["sequences"]) == ["one", "two"]
    assert run.cost == pytest.approx(2 * COST)


@pytest.mark.parametrize("part", ["one", "one/gt", "one/gt/gt.txt"])
def test_one_sequence_keeps_its_name_and_length(tmp_path, part):
    truth, tracker = write_benchmark(tmp_path)
    write(truth / "one/gt/labels.txt", "person\n")
    assert list(evaluate(truth / part, tracker).json["sequences"]) == ["one"]
    late = write(tmp_path / "late.txt", [[13, *TRACKER[0][1:]]])
    assert "seqLength" in evaluate(truth / part, late).error


def test_no_ground_truth(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    assert f"tried {tmp_path / 'absent'}" in evaluate(tmp_path / "absent", tracker).error
    (truth / "two/gt/gt.txt").unlink()
    assert f"no ground truth for two; tried {truth}/two/gt/gt.txt" in evaluate(truth, tracker).error
    (truth / "one/gt/gt.txt").unlink()
    assert f"tried {truth}/SEQ/gt/gt.txt" in evaluate(truth, tracker).error


def test_a_missing_sequence_is_not_skipped(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    (tracker / "two.txt").rename(tracker / "tow.txt")
    assert (
        "no file for two; expected SEQ.txt for each of one, two; found: one, tow"
        in evaluate(truth, tracker).error
    )
    assert "is one file, but the ground truth has 2" in evaluate(truth, tracker / "one.txt").error


def test_extra_and_ambiguous_files(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    write(tracker / "three.txt", TRACKER)
    assert "not scored, since no such sequence is being evaluated: three" in evaluate(truth, tracker).err
    write(tracker / "data/one.txt", TRACKER)
    assert "several files could be one" in evaluate(truth, tracker).error


def test_seqmap(tmp_path):
    truth, tracker = write_benchmark(tmp_path, ("one", "two", "three"))
    (tracker / "one.txt").unlink()

    def run(content):
        return evaluate(truth, tracker, "--seqmap", write(tmp_path / "map.txt", content))

    assert list(run("name\r\ntwo\r\n\r\nthree\r\n".encode("utf-16")).json["sequences"]) == ["two", "three"]
    assert list(run("two").json["sequences"]) == ["two"]
    assert "map.txt, line 3: no ground truth for 'four'" in run("name\ntwo\nfour\n").error
    assert "line 2: two is listed twice" in run("two\ntwo\n").error
    assert "lists no sequence" in run("name\n").error


def test_bad_zips(tmp_path):
    truth, _ = write_benchmark(tmp_path, ["one"])
    assert "is not a readable zip" in evaluate(truth, write(tmp_path / "a.zip", "<html>")).error
    unusual = write_zip(tmp_path / "b.zip", {"one.txt": TRACKER}, zipfile.ZIP_BZIP2)
    assert "unusual compression" in evaluate(truth, unusual).error
    stored = write_zip(tmp_path / "c.zip", {"one.txt": TRACKER}, zipfile.ZIP_STORED)
    write(stored, stored.read_bytes().replace(b"50.25", b"50.35", 1))
    assert "c.zip/one.txt: is damaged" in evaluate(truth, stored).error


def test_a_zip_is_read_in_place(tmp_path, monkeypatch):
    truth, _ = write_benchmark(tmp_path, ["one"])
    archive = write_zip(tmp_path / "a.zip", {"one.txt": TRACKER, "../outside.bin": "x"})
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "here"))
    before = set(tmp_path.rglob("*"))
    assert evaluate(truth, archive).cost == pytest.approx(COST)
    assert set(tmp_path.rglob("*")) == before


def test_a_link_loop_ends(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    (tracker / "again").symlink_to(tracker)
    assert evaluate(truth, tracker).cost == pytest.approx(2 * COST)


@pytest.mark.parametrize("command", ["eval", "rank"])
def test_each_file_is_read_once(tmp_path, monkeypatch, command):
    truth, tracker = write_benchmark(tmp_path)
    others = [write_zip(tmp_path / "b.zip", {"one.txt": text(TRACKER), "two.txt": ""})] * (command == "rank")
    opened, real_open = Counter(), builtins.open

    def counting_open(path, *arguments, **keywords):
        opened[os.fspath(path) if not isinstance(path, int) else ""] += 1
        return real_open(path, *arguments, **keywords)

    monkeypatch.setattr(builtins, "open", counting_open)
    assert cli(command, truth, tracker, *others).status == 0
    assert [count for path, count in opened.items() if str(tmp_path) in path] == [1] * (6 + len(others))


@pytest.fixture
def two_sizes(tmp_path):
    """FairMOT's labels of a large and a small video, with the tracker's pixels."""
    for name, size in (("large", 1500), ("small", 500)):
        for frame, track, left, top, width, height, *_ in TRUTH:
            box = (value / size for value in (left + width / 2, top + height / 2, width, height))
            path = tmp_path / f"labels_with_ids/train/{name}/img1/{frame:06}.txt"
            write(path, (path.read_text() if path.exists() else "") + text([[0, track, *box]], " "))
        write(tmp_path / f"mine/{name}.txt", TRACKER)
    return lambda: evaluate(tmp_path / "labels_with_ids", tmp_path / "mine", "--image-size", 1500, 1500)


def test_the_one_sequence_of_another_size_is_named(two_sizes):
    (warning,) = two_sizes().json["warnings"]
    assert "small.txt: does not fit the ground truth at this --image-size" in warning


def test_a_sequence_keeps_its_own_size(two_sizes, tmp_path):
    write(tmp_path / "images/train/small/seqinfo.ini", "imWidth=500\nimHeight=500\n")
    found = two_sizes()
    assert found.cost == pytest.approx(2 * COST)
    assert "its own image size, 500 by 500, is used" in found.err
