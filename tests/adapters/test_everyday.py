"""An ablation table, logging, a gate in CI, and a tuning loop."""

import csv
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from support.files import cli, write
from tgospa_adapters import InputError, InputWarning, Scorer, compare, diagnose, evaluate
from tgospa_adapters._fields import fields_of
from tgospa_adapters.leaderboard import rank
from tgospa_eval._internal import METRICS

DOCS = Path(__file__).parents[2] / "docs"


def track(frames=range(1, 11), shift=0, second_id_from=99):
    return np.array(
        [[frame, 5 + (frame >= second_id_from), 10 + frame + shift, 10, 40, 80] for frame in frames]
    )


TRUTH = {"a": track() - [0, 4, 0.5, 0, 0, 0]}
# Their MOTA is 70, 90 and 100, and their costs are about 0.38, 1 and 0.41.
TRACKERS = {"short": track(range(1, 8)), "switch": track(second_id_from=6), "loose": track(shift=4)}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rows in {"gt": TRUTH["a"], **TRACKERS}.items():
        write(tmp_path / f"{name}/a.txt", "".join(",".join(map(str, row)) + "\n" for row in rows))


def order(*words):
    return [
        (entry["rank"], entry["name"]) for entry in cli("rank", "gt", *words, "--json", "-").json["ranking"]
    ]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", [(1, "short"), (2, "loose"), (3, "switch")]),
        ("--sort MOTA", [(1, "loose"), (2, "switch"), (3, "short")]),
        ("--sort idsw", [(1, "loose"), (1, "short"), (3, "switch")]),
        ("--sort loc", [(1, "short"), (2, "switch"), (3, "loose")]),
        ("--metrics clear,identity", [(1, "loose"), (2, "switch"), (3, "short")]),
        ("--sort given --metrics hota", [(None, "short"), (None, "switch"), (None, "loose")]),
    ],
)
def test_the_order_of_a_ranking(files, flags, expected):
    assert order(*TRACKERS, *flags.split()) == expected


def test_an_ablation_table(files, tmp_path):
    words = "Baseline=short", "+ ReID (λ=1)=switch", "Ours=loose", "--sort", "given", "--fields", "mota"
    run = cli("rank", "gt", *words, "--latex", "a.tex", "--csv", "a.csv")
    lines = run.out.splitlines()
    assert [line.rsplit(None, 1) for line in lines[3:6]] == [
        ["Baseline", "70.00"],
        ["+ ReID (λ=1)", "90.00"],
        ["Ours", "100.00"],
    ]
    latex = (tmp_path / "a.tex").read_text(encoding="utf-8")
    assert "}\\label{tab:trackers}" in latex
    assert "Ours & \\textbf{100.00}" in latex
    assert "rank" not in (run.out + latex).lower()
    assert {
        row["rank"] for row in csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines())
    } == {""}
    assert "The ranks are by MOTA." in cli("rank", "gt", *TRACKERS, "--sort", "mota").out


def test_a_path_that_exists_is_no_name(files, tmp_path):
    (tmp_path / "short").rename("x=loose")
    assert order("x=loose", "best=x=loose", "again=loose", "once more=loose") == [
        (1, "best"),
        (1, "x=loose"),
        (3, "again"),
        (3, "once more"),
    ]
    assert cli("compare", "gt", "Old=switch", "New=loose", "--json", "-").json["baseline"] == "Old"
    assert "Ours: absent: no such" in cli("rank", "gt", "Ours=absent").err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sort hta", "unknown field 'hta' (did you mean HOTA?)"),
        ("--sort pt", "neither more nor less PT is better"),
        ("--sort hota --metrics tgospa", "needs the metric hota"),
        ("--metrics hota --report a.html", "--report needs the metric tgospa"),
        ("--require hota", "with the quotes"),
        ("--require hta>=3", "did you mean HOTA"),
        ("--require idsw<3 --metrics tgospa", "needs the metric clear"),
    ],
)
def test_refusals(files, flags, message):
    assert message in cli("rank", "gt", "short", *flags.split()).error


def test_sorting_in_python():
    ranking = rank(TRUTH, {name: {"a": rows} for name, rows in TRACKERS.items()}, sort="fn", metrics="clear")
    assert [(entry.rank, entry.name) for entry in ranking.entries] == [
        (1, "loose"),
        (1, "switch"),
        (3, "short"),
    ]
    with pytest.raises(TypeError, match="unknown option 'sort'"):
        evaluate(TRUTH, TRUTH, sort="hota")


def test_figures_are_the_tables_numbers():
    found = evaluate(TRUTH, {"a": TRACKERS["switch"]})
    figures = json.loads(json.dumps(found.figures()))
    assert {type(value) for value in figures.values()} == {int, float}
    assert [figures[name] for name in ("MOTA", "IDF1", "IDSW", "Switch", "TP")] == [90, 50, 1, 1, 10]
    assert figures["TGOSPA"] == found.combined.tgospa.value
    assert not figures.keys() & {"Exist", "Gap"}


@pytest.mark.parametrize("command", ["eval", "diagnose", "rank", "compare"])
def test_a_gate(files, tmp_path, command):
    words = command, "gt", *(["short"] if command == "compare" else []), "switch", "--json", "a.json"
    run = cli(*words, "--require", "MOTA >= 90, idsw<1,idf1>50,tgospa<=2")
    failures = [line.rpartition(": ")[2] for line in run.err.splitlines() if "tgospa: failed" in line]
    assert failures == ["idsw<1 is not met, since IDSW is 1", "idf1>50 is not met, since IDF1 is 50"]
    assert (run.status, (tmp_path / "a.json").exists()) == (1, True)
    assert (
        cli(*words, "--config", write(tmp_path / "a.toml", 'require = ["mota>=90", "idsw==1"]')).status == 0
    )


def test_a_gate_in_python():
    tracks = {"a": TRACKERS["short"]}
    assert (
        evaluate(TRUTH, tracks, require="mota>=70", distance="centre", c=9, gamma=1).figures()["MOTA"] == 70
    )
    for call in (evaluate, diagnose, lambda *sides, **options: compare(TRUTH, tracks, tracks, **options)):
        with pytest.raises(InputError, match="mota>70 is not met, since MOTA is 70") as refusal:
            call(TRUTH, tracks, require="mota>70")
        assert refusal.value.code == "requirement-failed"
    with pytest.warns(InputWarning, match=r"MOTA is in percent, so mota>=0\.9 may mean mota>=90"):
        evaluate(TRUTH, tracks, require="mota>=0.9")


def test_a_scorer_diagnoses():
    tracks = {"a": TRACKERS["short"]}
    found = Scorer(TRUTH).diagnose(tracks)
    assert (next(iter(found.causes)), found.causes["early_end"].count) == ("early_end", 3)
    assert found.to_dict() == diagnose(TRUTH, tracks).to_dict()


def test_a_stated_sequence_must_be_there():
    truth, tracks = dict.fromkeys("abc", TRUTH["a"]), {"a": TRACKERS["loose"]}
    with pytest.raises(InputError, match=r"\bb\b"):
        Scorer(truth, seqmap=["a", "b"]).evaluate(tracks)
    with pytest.warns(InputWarning, match="only 1 of the ground truth's 3"):
        assert [*Scorer(truth).evaluate(tracks).sequences] == ["a"]


def test_the_worst_sequence_is_that_with_the_highest_cost_per_object():
    truth = {"long": track(range(1, 41)), "brief": track(range(1, 5))}
    shown = repr(
        diagnose(truth, {"long": track(range(1, 33)), "brief": track(range(1, 3))}, ignore="like-truth")
    )
    rows = [line.split() for line in shown.splitlines() if "early end" in line]
    assert [(row[0], *row[-3:-1]) for row in rows] == [
        ("brief", "0.0625", "0.25"),
        ("long", "0.0250", "1.00"),
    ]


def test_an_ordinary_run_says_little_and_a_doubtful_one_how_it_was_read(files, tmp_path):
    def remarks(tracker, *flags):
        return cli("eval", "gt", tracker, *flags).out.partition("\n\n")[2].splitlines()

    assert len(remarks("loose", "--benchmark", "MOT15")) == 3
    write(tmp_path / "late/a.txt", "".join(",".join(map(str, row)) + "\n" for row in track(shift=500)))
    for shown in (remarks("late", "--benchmark", "MOT15"), remarks("loose")):
        assert sum("read as mot boxes" in line for line in shown) == 2


@pytest.mark.parametrize("page", ["command-line.md", "leaderboard.md"])
def test_the_docs_commands_run_on_the_demos_data(page, tmp_path, monkeypatch):
    pytest.importorskip("motmetrics")
    monkeypatch.chdir(tmp_path)
    cli("demo", "--copy-to", "demo")
    (line,) = re.findall(r"^tgospa (\w+ demo/gt .*)", (DOCS / page).read_text(encoding="utf-8"), re.MULTILINE)
    assert cli(*shlex.split(line)).status == 0


def test_the_docs_list_every_field():
    page = (DOCS / "command-line.md").read_text(encoding="utf-8")
    for metric in METRICS:
        (row,) = re.findall(rf"^\| `{metric}` \| (.*) \|$", page, re.MULTILINE)
        assert {field.title for field in fields_of(metric)} <= {*re.split(",? ", row)}
