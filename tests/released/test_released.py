"""What was released keeps working. Never edit the files here, which releases wrote.

Those beside this one are from commit 7dd1526, and those of a later release are in a folder named for it.
"""

import json
import re
from pathlib import Path

import pytest

from support.files import cli, process, write
from support.interface import module_interface
from tgospa_adapters._settings import OPTIONS
from tgospa_eval import __version__

HERE = Path(__file__).parent
EXAMPLE = HERE.parents[1] / "examples/competition"
SECOND = HERE / "9234255"
LATER = [SECOND, HERE / "aa037e9"]
RELEASES = [json.loads((folder / "interface.json").read_text()) for folder in (HERE, *LATER)]
STORED = {
    f"{folder.name}/{name}": words.split()
    for folder in LATER
    for name, words in json.loads((folder / "commands.json").read_text()).items()
}
PAIR = EXAMPLE / "reference_data", EXAMPLE / "sample_submission"


def assert_same_calls_work(released, now):
    def positional(parameters):
        return [name for name, kind, _ in parameters if kind.startswith("POSITIONAL")]

    assert positional(now)[: len(positional(released))] == positional(released)
    by_name = {name: (kind, default) for name, kind, default in now}
    for name, kind, default in released:
        assert by_name[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), name
        assert default in (None, by_name.pop(name)[1]), name
    assert not [name for name, (kind, default) in by_name.items() if default is None and "VAR" not in kind]


@pytest.mark.parametrize("module", RELEASES[-1]["modules"])
def test_names_and_arguments(module):
    if (host := module.rpartition(".")[2]) in ("motmetrics", "stonesoup", "torch"):
        pytest.importorskip(host)
    now = module_interface(module)
    for release in RELEASES:
        for name, released in release["modules"].get(module, {}).items():
            assert_same_calls_work(released.get("parameters", []), now[name].get("parameters", []))
            for member, parameters in released.get("members", {}).items():
                assert_same_calls_work(parameters or [], now[name]["members"][member] or [])


@pytest.mark.parametrize("command", RELEASES[-1]["commands"])
def test_flags(command):
    if command == "trackeval":
        pytest.importorskip("trackeval")
    flags = {flag for release in RELEASES for flag in release["commands"].get(command, ())}
    assert flags <= set(re.findall(r"[\w-]+", process(command, "--help").out))


def test_options_are_still_keys_and_keywords():
    assert set(RELEASES[-1]["options"]) <= OPTIONS.keys()


def test_this_is_another_version():
    assert __version__ != json.loads((LATER[-1] / "eval.json").read_text())["version"]


def assert_holds(released, now):
    """Keys may have been added, and a sentence for people reworded."""
    if isinstance(released, dict):
        for key in released.keys() - {"version", "conclusion"}:
            assert_holds(released[key], now[key])
    elif isinstance(released, list):
        for pair in zip(released, now, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(released, rel=1e-9, abs=1e-9) if type(released) is float else released)


@pytest.mark.parametrize("command", ["eval", "rank", "align"])
def test_result_json(command):
    assert_holds(json.loads((HERE / f"{command}.json").read_text()), cli(command, *PAIR, "--json", "-").json)


@pytest.mark.parametrize("name", STORED)
def test_result_json_of_later_releases(monkeypatch, name):
    monkeypatch.chdir(SECOND)  # which has the inputs
    stored = json.loads((HERE / f"{name}.json").read_text())
    assert_holds(stored, cli(*STORED[name], "--json", "-").json)


def test_the_kitti_3d_configuration(tmp_path):
    rows = write(tmp_path / "0000.txt", "0 1 Car 0 0 0 0 0 50 50 1 1 1 0 0 0 0\n")
    found = cli("eval", rows, rows, "--config", SECOND / "configs/kitti-3d.toml", "--json", "-").json
    assert (found["parameters"]["distance"], found["parameters"]["c"], [*found["classes"]]) == (
        "iou3d",
        0.75,
        ["car"],
    )


def test_a_configuration_with_every_key(monkeypatch):
    monkeypatch.chdir(EXAMPLE)
    run = cli(
        "eval",
        "reference_data",
        "sample_submission",
        "--config",
        HERE / "configs/every_key.toml",
        "--json",
        "-",
    )
    assert_holds(json.loads((HERE / "every_key.json").read_text()), run.json)


@pytest.mark.parametrize("name", ["dancetrack", "kitti", "mot17", "mot20"])
def test_box_configurations(name):
    run = cli("eval", *PAIR, "--config", HERE / f"configs/{name}.toml", "--metrics", "tgospa", "--json", "-")
    assert run.cost == pytest.approx(
        json.loads((HERE / "eval.json").read_text())["combined"]["tgospa"]["cost"]
    )


def test_point_configuration(tmp_path):
    truth = write(tmp_path / "truth.csv", "frame,id,x,y\n1,1,0,0\n")
    estimate = write(tmp_path / "estimate.csv", "frame,id,x,y\n1,1,0,1.5\n")
    assert cli("eval", truth, estimate, "--config", HERE / "configs/points.toml", "--json", "-").cost == 2.25
