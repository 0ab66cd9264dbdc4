"""What was released keeps working. The files beside this one were written by the release: never edit them."""

import json
import re
from pathlib import Path

import pytest

from support.files import cli, process, write
from support.interface import module_interface

HERE = Path(__file__).parent
EXAMPLE = HERE.parents[1] / "examples/competition"
RELEASED = json.loads((HERE / "interface.json").read_text())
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


@pytest.mark.parametrize("module", RELEASED["modules"])
def test_names_and_arguments(module):
    if module.endswith("motmetrics"):
        pytest.importorskip("motmetrics")
    now = module_interface(module)
    for name, released in RELEASED["modules"][module].items():
        assert_same_calls_work(released.get("parameters", []), now[name].get("parameters", []))
        for member, parameters in released.get("members", {}).items():
            assert_same_calls_work(parameters or [], now[name]["members"][member] or [])


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_flags(command):
    if command == "trackeval":
        pytest.importorskip("trackeval")
    assert set(RELEASED["commands"][command]) <= set(re.findall(r"[\w-]+", process(command, "--help").out))


def assert_holds(released, now):
    """Keys may have been added."""
    if isinstance(released, dict):
        for key in released.keys() - {"version"}:
            assert_holds(released[key], now[key])
    elif isinstance(released, list):
        for pair in zip(released, now, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(released, rel=1e-9, abs=1e-9) if type(released) is float else released)


@pytest.mark.parametrize("command", ["eval", "rank", "align"])
def test_result_json(command):
    if command != "align":
        pytest.importorskip("trackeval")
    assert_holds(json.loads((HERE / f"{command}.json").read_text()), cli(command, *PAIR, "--json", "-").json)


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
