"""What people read: the table's columns, LaTeX for a paper, and help with a mistyped word."""

import re
import shutil

import pytest

from support.files import TRACKER, TRUTH, changed, cli, text, write, write_benchmark
from tgospa_adapters import compare, diagnose, evaluate
from tgospa_adapters._cli.parser import COMMANDS, parse
from tgospa_adapters.leaderboard import rank


def cells(markdown):
    """By column."""
    header, _, *rows = (
        line.strip("| ").split(" | ") for line in markdown.splitlines() if line.startswith("|")
    )
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def table(*arguments):
    return cells(cli(*arguments, "--markdown", "-").out)


def test_costs_are_called_costs_and_arrows_say_what_is_better(tmp_path):
    pair = write_benchmark(tmp_path)
    costs = [f"{part} cost ↓" for part in ("Loc", "Missed", "False", "Switch")]
    usual = ["Sequence", "TGOSPA ↓", *costs, "HOTA ↑", "MOTA ↑", "IDF1 ↑"]
    assert list(table("eval", *pair)) == usual
    more = ["DetA ↑", "AssA ↑", "IDSW ↓", "Frag ↓", "MT ↑", "ML ↓", "FP ↓", "FN ↓"]
    assert list(table("eval", *pair, "--fields", "paper")) == usual + more
    assert cli("eval", *pair).out.splitlines()[1].split() == ["↓", *["cost", "↓"] * 4, *"↑↑↑"]


def test_fields_by_their_usual_names(tmp_path):
    pair = write_benchmark(tmp_path)
    found = table("eval", *pair, "--fields", "IdSw,fn,clr_re,identity,tgospa")
    assert {title: column[-1] for title, column in found.items()} == {
        **{"Sequence": "COMBINED", "IDSW ↓": "2", "FN ↓": "2", "Rcll ↑": "95.83"},
        **{"IDF1 ↑": f"{100 * 17 / 23.5:.2f}", "TGOSPA ↓": "1.6462"},
    }
    assert list(table("rank", *pair, "--fields", "hota")) == ["Rank", "Name", "HOTA ↑"]
    assert "AssA" in repr(evaluate(*pair, fields=["assa"]))
    assert list(evaluate(*pair, metrics="IDF1,mota").combined.others) == ["clear", "identity"]
    assert "IDSW needs the metric clear" in cli("eval", *pair, "--fields", "idsw", "--metrics", "hota").error


def test_a_field_brings_its_metric(tmp_path):
    points = write(tmp_path / "a.csv", "frame,id,x\n1,1,0\n")
    flags = ("eval", points, points, "-c", 1, "--gamma", 1, "--fields")
    assert table(*flags, "tgospa,idf1")["IDF1 ↑"] == ["100.00", "100.00"]
    assert {"HOTA ↑", "MOTA ↑", "IDF1 ↑", "FN ↓"} <= table(*flags, "paper").keys()


def test_latex_has_the_best_in_bold_and_one_caption(tmp_path):
    truth = write(tmp_path / "truth.txt", TRUTH)
    trackers = [write(tmp_path / "a_b&c.txt", TRACKER), write(tmp_path / "whole.txt", changed(TRUTH, 5, 30))]
    latex = cli("rank", truth, *trackers, "--fields", "tgospa,loca,idsw,fp", "--latex", "-").out
    assert re.findall(r"\\\w+rule", latex) == [r"\toprule", r"\midrule", r"\bottomrule"]
    assert r" &  & $\downarrow$ & $\uparrow$ & $\downarrow$ & $\downarrow$ \\" in latex
    first, second = (line.split(" & ") for line in latex.splitlines() if re.match("[12] &", line))
    assert first[1] == r"a\_b\&c"
    assert [["textbf" in cell for cell in row[2:]] for row in (first, second)] == [
        [True, True, False, True],
        [False, False, True, True],
    ]
    (caption,) = re.findall(r"\\caption.*", latex)
    assert r"c = 0.5, p = 2, $\gamma$ = 1" in caption
    assert ("footnotesize" in latex, "read as" in latex) == (False, False)


def test_a_value_that_is_not_proven_shows_in_every_table(tmp_path):
    flags = ("eval", *write_benchmark(tmp_path), "--time-limit", 0, "--fields", "tgospa")
    assert table(*flags)["Status"] == ["approximate"] * 3
    latex = cli(*flags, "--latex", "-").out
    assert ("& approximate &" in latex, "not proven optimal" in latex) == (True, True)


def test_kitti_in_3d_says_whose_protocol_it_is(tmp_path):
    rows = write(
        tmp_path / "0000.txt", text([[0, 1, "Car", 0, 0, 0, 0, 0, 50, 50, 1, 1, 1, 0, 0, 0, 0]], " ")
    )
    for output in ((), ("--latex", "-")):
        assert "AB3DMOT" in cli("eval", rows, rows, "--distance", "iou3d", *output).out
        assert "AB3DMOT" not in cli("eval", rows, rows, *output).out


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("eval --gama 1 a b", "--gamma"),
        ("rank a b --c=1", "-c"),
        ("evl a b", "eval"),
        ("--verison", "--version"),
        ("eval a b --preset oclusion", "occlusion"),
        ("eval a b --distance iuo", "iou"),
        ("eval a b --solver atuo", "auto"),
        ("eval a b --metrics hoat", "hota"),
        ("eval a b --fields idws", "IDSW"),
        ("eval a b --benchmark kiti", "KITTI"),
        ("eval a b --format kiti", "kitti"),
        ("eval a b --engine trakeval", "trackeval"),
    ],
)
def test_a_mistyped_word_gets_the_nearest(words, meant):
    assert f"(did you mean {meant}?)" in cli(*words.split()).error


@pytest.mark.parametrize("command", [name for name, (summary, _) in COMMANDS.items() if summary])
def test_help_begins_with_an_example_that_parses(command, capsys):
    example = f"{command} {COMMANDS[command][1]}"
    arguments = parse(example.split())
    if command == "trackeval":
        shown = arguments.own_help
    else:
        with pytest.raises(SystemExit):
            parse([command, "--help"])
        shown = capsys.readouterr().out
    assert shown.startswith(f"example: tgospa {example}\n")
    assert shown.index("--preset") < shown.index("--rho")


def test_a_long_solve_shows_its_bounds(tmp_path, monkeypatch, caplog):
    pair = write_benchmark(tmp_path, ["a"])
    flags = ("eval", *pair, "--solver", "subgradient", "--gamma", 2)
    monkeypatch.setattr("tgospa_adapters._run.method.PROGRESS_SECONDS", 1e6)
    cli(*flags)
    assert "between" not in caplog.text
    monkeypatch.setattr("tgospa_adapters._run.method.PROGRESS_SECONDS", 0)
    value = cli(*flags, "--json", "-").cost ** 0.5
    low, high = re.search(r"a\.txt: .* between (\S+) and (\S+) .*--time-limit", caplog.text).groups()
    assert float(low) <= value <= float(high) * (1 + 1e-8)


@pytest.mark.parametrize("command", ["eval", "diagnose", "compare", "rank"])
def test_every_result_saves_what_its_command_writes(command, tmp_path):
    pytest.importorskip("jinja2")
    truth, tracker = write_benchmark(tmp_path, ["a", "b"])
    other = shutil.copytree(tracker, tmp_path / "other")
    call = {"eval": evaluate, "diagnose": diagnose, "compare": compare}.get(command)
    trackers = [tracker, other][: 1 + (command in ("compare", "rank"))]
    found = call(truth, *trackers) if call else rank(truth, trackers)
    flags = {"--json": "json", "--csv": "csv", "--markdown": "md", "--latex": "tex", "--report": "html"}
    words = [word for flag, suffix in flags.items() for word in (flag, tmp_path / f"command.{suffix}")]
    assert cli(command, truth, *trackers, *words).status == 0
    for suffix in flags.values():
        found.save(tmp_path / f"python.{suffix}")
        assert (tmp_path / f"python.{suffix}").read_bytes() == (tmp_path / f"command.{suffix}").read_bytes()
    assert "TGOSPA" in repr(found)
    assert "<table>" in found._repr_html_()
