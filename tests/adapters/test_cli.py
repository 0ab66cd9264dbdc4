"""The command line: its output, its errors, and what it imports."""

import contextlib
import csv
import io
import json
import os
import shutil
import stat
from pathlib import Path

import pytest

import tgospa_eval
from support.files import COST, cli, evaluate, process, write, write_benchmark
from tgospa_adapters import InputError
from tgospa_adapters._output import files


@pytest.fixture
def pair(tmp_path):
    return write_benchmark(tmp_path)


def test_table(pair):
    lines = cli("eval", *pair).out.splitlines()
    assert lines[0].split() == [
        "Sequence",
        "TGOSPA",
        "Loc",
        "Missed",
        "False",
        "Switch",
        "HOTA",
        "MOTA",
        "IDF1",
    ]
    assert lines[5].split()[:6] == ["COMBINED", "1.6462", "0.460", "0.250", "0.000", "2.000"]
    assert lines[5].split()[7] == "91.67"
    assert "c=0.5, p=2, gamma=1, rho=0.5, distance 1 - IoU, solver auto" in lines
    assert cli("eval", *pair, "--metrics", "clear").out.split()[:2] == ["Sequence", "MOTA"]


def test_json_format(pair):
    document = evaluate(*pair, "--preset", "identity").json
    assert (document["format"], document["version"]) == (1, tgospa_eval.__version__)
    assert document["parameters"] == {
        "c": 0.5,
        "p": 2,
        "gamma": "inf",
        "rho": 0.5,
        "distance": "iou",
        "solver": "auto",
    }
    assert set(document["sequences"]["one"]["tgospa"]) == {
        *("value", "cost", "localisation", "missed", "false", "switching", "baseline", "score", "integral"),
        *(
            "num_matches",
            "num_missed",
            "num_false",
            "num_switches",
            "lower_bound",
            "upper_bound",
            "gap",
            "status",
        ),
    }


def test_files_beside_the_table(pair, tmp_path):
    run = cli(
        "eval",
        *pair,
        "--json",
        tmp_path / "a.json",
        "--csv",
        tmp_path / "a.csv",
        "--breakdown",
        tmp_path / "parts",
    )
    assert "COMBINED" in run.out
    value = json.loads((tmp_path / "a.json").read_text())["combined"]["tgospa"]["value"]
    last = [*csv.DictReader(io.StringIO((tmp_path / "a.csv").read_text()))][-1]
    assert (last["sequence"], float(last["tgospa"]), last["status"], last["c"]) == (
        "COMBINED",
        value,
        "optimal",
        "0.5",
    )
    assert (tmp_path / "parts/switches.csv").read_text().splitlines()[1] == "one,7,2,2,3,full,1.0,1.0,1.0"
    tables = {"frames", "truth_tracks", "estimate_tracks", "spans", "switches", "causes", "errors"}
    assert {path.stem for path in (tmp_path / "parts").iterdir()} == tables


def test_an_approximate_result_shows_its_gap(pair):
    printed = cli("eval", *pair, "--time-limit", 0).out
    assert printed.splitlines()[0].split()[-2:] == ["Status", "Gap"]
    assert "approximate" in printed.splitlines()[5]
    assert ("is not proven optimal" in printed, "is proven optimal" in printed) == (True, False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("-c", "-1"), "c must be positive"),
        (("-c", "wide"), "invalid float value: 'wide'"),
        (("--gamma", "nan"), "gamma must"),
        (("--preset", "best"), "unknown preset"),
        (("--solver", "fast"), "unknown solver"),
        (("--metrics", "tgospa,map"), "unknown metric 'map'"),
        (("--benchmark", "MOT99"), "unknown benchmark"),
        (("--jobs", "0"), "jobs must be at least 1"),
        (("--shift", "nan", "0"), "two finite numbers"),
        (("--frobnicate",), "unrecognized arguments"),
        (("--json", "-", "--csv", "-"), "also the destination of --json"),
        (("--json", "absent/a.json"), "its folder does not exist"),
        (("--config", "absent.toml"), "absent.toml: cannot be read"),
    ],
)
def test_bad_usage(pair, flags, message):
    assert message in cli("eval", *pair, *flags).error


def test_an_input_is_not_overwritten(pair):
    tracker = pair[1] / "one.txt"
    assert "also an input" in cli("eval", pair[0] / "one", tracker, "--csv", tracker).error


def test_outputs_appear_whole_or_not_at_all(tmp_path, monkeypatch):
    first, second = write(tmp_path / "a", "old"), tmp_path / "b"
    calls = []

    def fill_disk(_):
        calls.append(1)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_disk)
    with pytest.raises(InputError, match="b: cannot be written: No space left"):
        files.write_files({first: "new", second: "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


@pytest.fixture
def lock(monkeypatch):
    """Keeps a file open as a spreadsheet does. Only Windows then refuses to replace it, so others pretend."""
    replace = os.replace

    def hold(path):
        def refuse(source, target):
            if os.path.realpath(path) in (source, target):
                raise PermissionError(13, "Access is denied")
            replace(source, target)

        if os.name == "nt":
            stack.enter_context(path.open())
        else:
            monkeypatch.setattr(os, "replace", refuse)

    with contextlib.ExitStack() as stack:
        yield hold


@pytest.mark.parametrize("name", ["a.json", "a.csv", "parts/switches.csv"])
def test_an_output_that_is_open_elsewhere_leaves_all_as_they_were(pair, tmp_path, lock, name):
    out = tmp_path / "out"
    old = {write(out / file, "old"): "old" for file in ("a.json", "a.csv", "parts/switches.csv")}
    lock(out / name)
    flags = "--json", out / "a.json", "--csv", out / "a.csv", "--latex", out / "a.tex"
    message = cli("eval", *pair, "--metrics", "tgospa", *flags, "--breakdown", out / "parts").error
    assert f"{out / name}: cannot be written" in message
    assert message.endswith("if another program has it open, close it there")
    assert {path: path.read_text() for path in out.rglob("*") if path.is_file()} == old


def test_an_old_output_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    replace = os.replace

    def only_once(source, target):
        monkeypatch.setattr(os, "replace", lambda *_: replace(tmp_path / "absent", target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", only_once)
    with pytest.raises(InputError, match="a is already new, and the old one is ") as refusal:
        files.write_files({write(tmp_path / "a", "old"): "new", tmp_path / "b": "new"})
    assert Path(str(refusal.value).rpartition(" one is ")[2]).read_text() == "old"


def test_outputs_that_differ_only_in_case(pair, tmp_path, monkeypatch):
    flags = "--metrics", "tgospa", "--json", tmp_path / "result", "--csv", tmp_path / "RESULT"
    if not (tmp_path / "TRUTH").exists():  # this file system tells them apart; pretend that it does not
        assert cli("eval", *pair, *flags).status == 0
        assert (tmp_path / "result").read_text() != (tmp_path / "RESULT").read_text()
        monkeypatch.setattr(os.path, "exists", exists_in_any_case)
    assert "RESULT: this is also the destination of --json" in cli("eval", *pair, *flags).error
    assert (
        "also an input" in evaluate(pair[0] / "one", pair[1] / "one.txt", "--csv", pair[1] / "ONE.txt").error
    )


def exists_in_any_case(path):
    return any(found.name.lower() == Path(path).name.lower() for found in Path(path).parent.glob("*"))


def test_the_breakdown_does_not_replace_another_output(pair, tmp_path):
    run = evaluate(*pair, "--csv", tmp_path / "switches.csv", "--breakdown", tmp_path)
    assert "switches.csv: this is also the destination of --csv" in run.error


def test_demo():
    pytest.importorskip("motmetrics")
    document = cli("demo", "--json", "-").json
    assert list(document["sequences"]) == ["TUD-Campus", "TUD-Stadtmitte"]
    result = document["combined"]["tgospa"]
    assert (result["status"], result["num_matches"] + result["num_missed"]) == ("optimal", 359 + 1156)


def blocked(*modules):
    return f"sys.modules.update(dict.fromkeys({modules!r}))"


def test_the_whole_table_needs_no_extra(pair):
    run = process(
        "eval",
        *pair,
        "--json",
        "-",
        prelude=blocked("trackeval", "motmetrics", "pandas", "matplotlib", "jinja2"),
    )
    assert run.cost == pytest.approx(2 * COST)
    assert (list(run.json["combined"]), run.json["warnings"]) == (
        ["tgospa", "hota", "clear", "identity", "count"],
        [],
    )


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("trackeval", "eval GT TRACKER --engine trackeval", "trackeval"),
        ("trackeval", "trackeval TAO", "trackeval"),
        ("motmetrics", "demo", "motmetrics"),
        ("jinja2", "eval GT TRACKER --report a.html", "report"),
        ("distributed", "rank GT TRACKER --scheduler 127.0.0.1:1", "dask"),
    ],
)
def test_a_missing_extra_gets_the_install_command(pair, tmp_path, module, arguments, extra):
    words = [{"GT": pair[0], "TRACKER": pair[1]}.get(word, word) for word in arguments.split()]
    assert process(*words, prelude=blocked(module), cwd=tmp_path).error.endswith(
        f'pip install "tgospa-eval[{extra}]"'
    )


def test_help_imports_nothing_heavy():
    run = process("--help", prelude="import atexit; atexit.register(lambda: print(*sys.modules))")
    assert run.status == 0
    assert {"argparse", "numba", "scipy", "pandas"} & set(run.out.split()) == {"argparse"}


def test_only_the_first_run_compiles_also_where_the_package_is_read_only(pair, tmp_path):
    """A file in place of each __pycache__ makes the copy unwritable for caches, even for root."""
    import tgospa_adapters

    for package in (tgospa_eval, tgospa_adapters):
        copy = tmp_path / "site" / package.__name__
        shutil.copytree(Path(package.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
        for folder in [copy, *filter(Path.is_dir, copy.rglob("*"))]:
            write(folder / "__pycache__", "").chmod(stat.S_IREAD)
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    options = {"cwd": tmp_path / "site", "env": environment}
    if os.name == "nt":  # where the user's cache folder does not follow from the environment
        options["prelude"] = (
            f"import numba.misc.appdirs as a; a.AppDirs.user_cache_dir = {environment['HOME']!r}"
        )
    first, second = (
        process("eval", *pair, "--metrics", "tgospa", "--json", "-", **options) for _ in range(2)
    )
    assert (first.err.count("compiling"), second.err.count("compiling")) == (1, 0)
    assert first.cost == second.cost == pytest.approx(2 * COST)
    assert any((tmp_path / "home").rglob("*.nbc"))
