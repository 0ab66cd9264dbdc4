"""`tgospa score`, and the example bundle run as the platforms run it."""

import contextlib
import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.files import COST, TRACKER, TRUTH, changed, cli, write, write_benchmark, write_zip

yaml = pytest.importorskip("yaml")
BUNDLE = Path(__file__).parents[2] / "examples" / "competition"


def test_the_bundles_own_command(tmp_path):
    competition = yaml.safe_load((BUNDLE / "competition.yaml").read_text())
    (task,), (solution,), (board,) = (competition[key] for key in ("tasks", "solutions", "leaderboards"))
    assert all(
        (BUNDLE / name).is_file()
        for name in (competition["image"], competition["terms"], competition["pages"][0]["file"])
    )
    shutil.copytree(BUNDLE / task["reference_data"], tmp_path / "input/ref")
    shutil.copytree(BUNDLE / solution["path"], tmp_path / "input/res")
    write(tmp_path / "input/res/metadata", "description: added by the platform\n")
    program, output = BUNDLE / task["scoring_program"], tmp_path / "output"
    places = {"python3": sys.executable, "$input": tmp_path / "input", "$output": output, "$program": program}
    command = shlex.split(yaml.safe_load((program / "metadata").read_text())["command"])
    for name, place in places.items():
        command = [word.replace(name, str(place)) for word in command]

    assert subprocess.run(command, cwd=tmp_path).returncode == 0
    scores = json.loads((output / "scores.json").read_text())
    assert scores == yaml.safe_load((output / "scores.txt").read_text())
    assert {column["key"] for column in board["columns"]} <= set(scores)
    assert scores["TGOSPA"] == pytest.approx((39 * 0.1**2 + 0.125 + 2) ** 0.5)

    write(tmp_path / "input/res/crossing.txt", "1,1,5,5,9,9\n2,1,5,5\n")
    refused = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert refused.returncode == 2
    assert refused.stderr.startswith("tgospa: error: submission/crossing.txt, line 2: the row is cut short")
    assert list(output.iterdir()) == []


@pytest.fixture
def folders(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    return truth.rename(tmp_path / "ref"), tracker.rename(tmp_path / "res")


def score(tmp_path):
    return cli("score", tmp_path, tmp_path / "out", "--metrics", "tgospa")


def test_a_zip_inside_the_zip(folders, tmp_path):
    shutil.rmtree(folders[1])
    folders[1].mkdir()
    write_zip(folders[1] / "mine.zip", {"one.txt": TRACKER, "two.txt": TRACKER})
    assert score(tmp_path).status == 0
    assert json.loads((tmp_path / "out/scores.json").read_text())["TGOSPA"] == pytest.approx(
        (2 * COST) ** 0.5
    )


def test_nothing_of_the_ground_truth_is_printed(folders, tmp_path):
    write(folders[0] / "one/gt/gt.txt", [*changed(TRUTH, 6, 0.9), [1, 9, 5, 5, 9, 9, 0, 1, 1]])
    assert score(tmp_path).err == ""
    assert "removed" not in score(tmp_path).out
    assert "The rules removed 1 ground truth row and 0 tracker rows." in cli("eval", *folders).out
    write(folders[0] / "two/gt/gt.txt", changed(TRUTH, 2, "secret"))
    message = score(tmp_path).error
    assert "tell the organisers" in message
    assert "secret" not in message


def test_a_link_to_the_ground_truth_is_refused(folders, tmp_path):
    (folders[1] / "one.txt").unlink()
    with contextlib.suppress(OSError):
        (folders[1] / "one.txt").symlink_to("../ref/one/gt/gt.txt")
    if not (folders[1] / "one.txt").is_symlink():
        pytest.skip("links cannot be made here")
    assert "submission/one.txt: links are not accepted" in score(tmp_path).error


def test_a_wrong_input_folder(tmp_path):
    assert "must hold ref/ and res/" in score(tmp_path).error
