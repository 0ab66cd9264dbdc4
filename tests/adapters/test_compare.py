"""`tgospa compare` and its function."""

import csv
import io
import itertools
import json
import math
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

from support.data import mot_folders
from support.faults import write_faults
from support.files import TRACKER, TRUTH, changed, cli, posix_names, process, write
from tgospa_adapters import InputError, InputWarning, compare, diagnose, evaluate
from tgospa_adapters._api.comparison import compare_trackers
from tgospa_adapters._output.comparison import sentences
from tgospa_adapters._run import scoring
from tgospa_adapters._settings import Settings
from tgospa_eval._internal import METRICS, Metric

HEADLINES = {"hota": "HOTA", "clear": "MOTA", "identity": "IDF1"}
FAST = ("--metrics", "tgospa", "--jobs", 1)


def benchmark(folder, count=7, names=None):
    """(truth, base, mine). Mine is the base without its switch; the sequences differ in length."""
    for k, name in enumerate(names or [f"s{k}" for k in range(count)]):
        rows = {"truth": TRUTH, "base": TRACKER, "mine": changed(TRACKER, 1, lambda track: min(track, 2))}
        for side, own in rows.items():
            write(folder / side / f"{name}.txt", [row for row in own if row[0] > k % 2])
    return [folder / side for side in ("truth", "base", "mine")]


def document(*arguments):
    return cli("compare", *arguments, *FAST, "--json", "-").json


def enumerated(found, metric):
    """The difference and p-value from every swap of groups, each combined as in a table."""
    method = found._run.method

    def value(sides):
        totals = {
            name: side._outcomes[name].total
            for side, names in zip(sides, found.groups.values(), strict=True)
            for name in names
        }
        if metric == "tgospa":
            return math.fsum(total.tgospa.cost for total in totals.values()) ** 0.5
        return method.scores(method.add([*totals.values()])).others[metric][HEADLINES[metric]]

    pair = tuple(found.trackers.values())
    differences = []
    for choice in itertools.product((pair, pair[::-1]), repeat=len(found.groups)):
        first, second = zip(*choice, strict=True)
        differences.append(value(second) - value(first))
    return differences[0], np.mean(np.abs(differences) >= abs(differences[0]) - 1e-11)


def assert_as_enumerated(found):
    (contrast,) = found.comparisons
    assert list(contrast.metrics) == ["tgospa", "hota", "clear", "identity"]
    for metric, test in contrast.metrics.items():
        difference, p_value = enumerated(found, metric)
        assert test.difference == pytest.approx(difference, abs=1e-11)
        assert test.difference == pytest.approx(test.value - test.baseline, abs=1e-11)
        assert test.p_value == p_value


def test_mot17_equals_plain_enumeration():
    (truth, baseline), (_, other) = (mot_folders("MOT17-train", name) for name in ("MPNTrack", "BoTSORT"))
    found = compare(truth, baseline, other)
    assert len(found.groups) == 7
    assert found.groups["MOT17-02"] == ("MOT17-02-DPM", "MOT17-02-FRCNN", "MOT17-02-SDP")
    assert not found.warnings
    assert_as_enumerated(found)
    assert "BoTSORT was significantly better than MPNTrack in TGOSPA (-38.1" in found.conclusion
    costs = found.comparisons[0].costs
    assert math.fsum(costs.causes.values()) == pytest.approx(costs.difference, rel=1e-9)


@pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")
@pytest.mark.parametrize("per_class", [False, True])
def test_close_trackers_equal_plain_enumeration(tmp_path, per_class):
    pytest.importorskip("trackeval")
    rng = np.random.default_rng(0)
    for k in range(6):
        truth = [[*row[:7], row[1], 1] for row in TRUTH if row[0] > k]
        write(tmp_path / f"truth/s{k}.txt", truth)
        for side in ("base", "mine"):
            rows = [
                [t, track + 2 * (t > rng.integers(4, 12)), left + rng.normal(0, 3), *rest]
                for t, track, left, *rest in truth
                if rng.random() < 0.85 and (side, k) != ("mine", 5)
            ]
            write(tmp_path / f"{side}/s{k}.txt", rows)
    paths = [tmp_path / side for side in ("truth", "base", "mine")]
    for engine in ("builtin", "trackeval"):
        found = compare(*paths, per_class=per_class, benchmark="none", engine=engine)
        assert bool(found.trackers["mine"].classes) == per_class
        assert_as_enumerated(found)


def test_the_document(tmp_path):
    found = document(*benchmark(tmp_path))
    assert (found["format"], found["baseline"], found["groups"]["s3"]) == (1, "base", ["s3"])
    (mine,) = found["comparisons"]
    test, values = mine["tgospa"], [one["combined"]["tgospa"]["value"] for one in found["trackers"].values()]
    assert test["difference"] == pytest.approx(values[1] - values[0])
    assert test["interval"][0] <= test["difference"] <= test["interval"][1] < 0
    assert (test["p_value"], test["verdict"], test["groups_better"]) == (1 / 64, "better", 7)
    assert test["cost"]["parts"] == pytest.approx(
        {"localisation": 0, "missed": 0, "false": 0, "switching": -7}
    )
    assert test["cost"]["sequences"] == pytest.approx({f"s{k}": -1 for k in range(7)})
    lines = cli("compare", *benchmark(tmp_path), *FAST).out.splitlines()
    assert {name: change for name, change in test["cost"]["causes"].items() if change} == {"fragment": -7}
    (words,) = sentences.explanation(compare(*benchmark(tmp_path), metrics="tgospa").comparisons[0])
    assert "from switching (-7.00). By cause, it differs most in fragment (-7.00). It is lower in 7" in words
    assert ["mine", "fragment", "-7.00"] in [line.split() for line in lines]
    assert lines[-1] == mine["conclusion"]
    assert "mine was significantly better than base in TGOSPA" in lines[-1]


def test_every_conclusion_has_at_most_45_words_and_no_bare_p(tmp_path):
    names = [f"s{k}-{copy}" for k in range(7) for copy in ("DPM", "SDP")]
    found = compare(*benchmark(tmp_path, names=names))
    (contrast,) = found.comparisons
    rough = replace(contrast.costs, status="approximate")
    verdicts = itertools.product(("better", "worse", "inconclusive"), repeat=4)
    endings = set()
    for chosen, count, groups, won, name in itertools.product(
        verdicts, (1, 2, 4), (2, 7), (3, 7), ("mine", "my tracker with re-id, third try")
    ):
        metrics = {
            key: replace(
                test, verdict=verdict, adjusted_p_value=0.01 * k, capped=(True, True), groups_better=won
            )
            for k, ((key, test), verdict) in enumerate(zip(contrast.metrics.items(), chosen, strict=True), 1)
        }
        other = replace(contrast, name=name, metrics=dict([*metrics.items()][:count]), costs=rough)
        some = dict([*found.groups.items()][:groups])
        whole = replace(found, baseline=name.upper(), comparisons=(other, other), groups=some)
        sentence = whole.conclusion.splitlines()[0]
        assert len(sentence.split()) <= 45, sentence
        assert all(words in sentence for words in (name, name.upper(), "approximate TGOSPA"))
        assert not re.search(r"\bp\b(?!-value)", sentence), sentence
        endings.add(sentence.rpartition("(")[2][:2])
    assert endings == {"pe", "a ", "3,"}  # a test, too few groups, and too few that differ
    assert re.sub(r"\([-+][\d.]+\)", "(x)", found.conclusion) == (
        "On 14 sequences in 7 groups, mine was significantly better than base in TGOSPA (x), HOTA (x), "
        "MOTA (x) and IDF1 (x) (permutation test, adjusted p-value 0.016)."
    )


def test_a_capped_interval_is_marked(tmp_path):
    # One long sequence gains nothing and the short ones all that they can, which leaves much room for doubt.
    truth, base, mine = benchmark(tmp_path)
    long = [[t, *TRUTH[0][1:]] for t in range(1, 2000)]
    for side in (truth, base, mine):
        write(side / "s0.txt", long if side != base else long[1:])
    test = document(truth, base, mine)["comparisons"][0]["tgospa"]
    assert test["capped"] == [True, False]
    assert test["interval"][0] == pytest.approx(-test["baseline"])
    out, limit = cli("compare", truth, base, mine, *FAST).out, f"{test['interval'][0]:.2f}"
    assert all(words in out for words in (f"{limit}* to ", "* marks a limit", f"CI {limit} [capped] to "))
    assert "capped" not in cli("compare", *benchmark(tmp_path / "even"), *FAST).out


def test_the_causes_differ_as_each_trackers_diagnosis_does(tmp_path):
    truth, faulty = write_faults(tmp_path)
    for path in faulty.iterdir():
        write(tmp_path / "late" / path.name, (truth / path.stem / "gt/gt.txt").read_text().partition("\n")[2])
    found = compare(truth, tmp_path / "late", faulty, gamma=0.55)
    before, after = (diagnose(truth, path, gamma=0.55).causes for path in (tmp_path / "late", faulty))
    causes = found.comparisons[0].costs.causes
    assert causes == pytest.approx({name: after[name].cost - before[name].cost for name in after})
    assert [*causes][:2] == ["late_start", "never_found"]
    lean = compare_trackers(
        truth, tmp_path / "late", [faulty], Settings(gamma=0.55)
    )  # as the command compares
    assert lean.comparisons[0].costs.causes == causes
    assert not lean.trackers["late"]._outcomes["gap"].pairs  # without a report, it keeps no rows


@pytest.mark.parametrize("count", [1, 7, 18])
def test_a_tracker_against_itself(tmp_path, count):
    truth, base, _ = benchmark(tmp_path, count)
    (same,) = cli("compare", truth, base, base, "--jobs", 1, "--json", "-").json["comparisons"]
    assert same["name"] == "base (2)"
    assert "scored the same throughout" in same["conclusion"]
    for metric in same.keys() - {"name", "conclusion"}:
        assert [same[metric][key] for key in ("difference", "interval", "p_value")] == [0, [0, 0], 1]


def test_too_few_groups_are_said_to_be_so(tmp_path):
    found = document(*benchmark(tmp_path / "five", 5))
    (mine,) = found["comparisons"]
    assert not found["test"]["enough_groups"]
    assert (mine["tgospa"]["interval"], mine["tgospa"]["verdict"]) == ([None, None], "inconclusive")
    assert "there are too few sequences to conclude anything (a test needs 6" in mine["conclusion"]

    truth, base, mine = benchmark(tmp_path / "seven")
    several = document(truth, base, *[mine] * 4)["comparisons"][0]
    assert (several["tgospa"]["p_value"], several["tgospa"]["adjusted_p_value"]) == (1 / 64, 4 / 64)
    assert "of 4 trackers needs 8" in several["conclusion"]

    for k in range(4):
        write(mine / f"s{k}.txt", (base / f"s{k}.txt").read_text())
    assert "in too few sequences to conclude anything (3, " in compare(truth, base, mine).conclusion


def test_an_approximate_value_is_said_to_be_so(tmp_path):
    arguments = *benchmark(tmp_path), "--time-limit", 0, "--solver", "lp", "--sweep"
    found = document(*arguments)
    test = found["comparisons"][0]["tgospa"]
    exact = document(*arguments[:3])["comparisons"][0]["tgospa"]["difference"]
    assert (test["status"], test["verdict"]) == ("approximate", "inconclusive")
    assert test["bounds"][0] <= exact <= test["bounds"][1]
    assert "in approximate TGOSPA (" in found["comparisons"][0]["conclusion"]
    assert {(cell["status"], cell["order_proven"]) for cell in found["sweep"]} >= {("approximate", False)}
    shown = cli("compare", *arguments, *FAST).out
    assert all(
        mark in shown
        for mark in ("TGOSPA (approximate)", "the exact difference is", " ? ", "the winner is not proven in")
    )


def test_the_seed_matters_only_with_many_groups(tmp_path):
    truth, base, mine = benchmark(tmp_path, 18)
    for k in range(6):
        write(mine / f"s{k}.txt", TRACKER[4:-4])
    one, again, other = (document(truth, base, mine, "--seed", seed) for seed in (1, 1, 2))
    assert one == again
    assert not one["test"]["exact"]
    assert one["comparisons"][0]["tgospa"]["p_value"] != other["comparisons"][0]["tgospa"]["p_value"]
    assert "0 or more" in cli("compare", truth, base, mine, "--seed", -1).error


NAMES = ["a 1", "a2", "v-DPM", "v-SDP", "z"]


@pytest.mark.parametrize(
    "content",
    [
        "a 1,day\na2,day\n",
        "\ufeffSequence;Group\r\na 1;day;\r\n;\r\na2;day\r\n",
        "group\tsequence\nday\ta 1\nday\ta2\nday\ta2".encode("utf-16"),
        '# cameras\n"a 1"   day\n\n  a2 day  # the same street\n',
        'note,group,name\n,day,a 1\nwet; dark, day, "a2"\n',
        "a 1: day\na2 = day\nv, v",
    ],
)
def test_forms_of_the_groups_file(tmp_path, content):
    found = document(*benchmark(tmp_path, names=NAMES), "--groups", write(tmp_path / "groups.csv", content))
    assert found["groups"] == {"day": ["a 1", "a2"], "v": ["v-DPM", "v-SDP"], "z": ["z"]}
    assert found["comparisons"][0]["tgospa"]["p_value"] == 1 / 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("z,day\na22,day", ", line 2: no sequence is named 'a22'; did you mean 'a2'?"),
        ("v,day\n\nv-SDP,night", ", line 3: v-SDP is in the group 'day' already"),
        ("z", ", line 1: 'z' is not a sequence and its group"),
        ("day,a2,z", ", line 1: 'day,a2,z' is not a sequence and its group"),
        ("day,a2", ", line 1: the sequence 'a2' stands in the group's place"),
        ("sequence,group\n", ": lists no sequence"),
    ],
)
def test_faults_of_the_groups_file(tmp_path, content, message):
    path = write(tmp_path / "groups.csv", content)
    assert f"{path}{message}" in cli("compare", *benchmark(tmp_path, names=NAMES), "--groups", path).error


def test_doubtful_groups_get_a_warning(tmp_path):
    paths = benchmark(tmp_path, names=NAMES)
    with pytest.warns(InputWarning, match="copies of v are in different groups"):
        compare(*paths, groups={"day": ["v-DPM", "z"]})
    with pytest.warns(InputWarning, match="line 2: 'Day' is spelt unlike 'day'"):
        compare(*paths, groups=write(tmp_path / "groups.csv", "a2,day\nz,Day"))
    with pytest.warns(InputWarning, match="seqmap does not select: z"):
        found = compare(*paths, groups={"day": ["v", "z"]}, seqmap=write(tmp_path / "map", "v-DPM\nv-SDP"))
    assert found.groups == {"day": ("v-DPM", "v-SDP")}


def test_configuration_keys_concern_only_compare(tmp_path):
    paths = benchmark(tmp_path)
    write(tmp_path / "set/groups.csv", "s0,first\ns1,first")
    config = write(tmp_path / "set/tgospa.toml", 'groups = "groups.csv"\nsweep = true\nseed = 4')
    found = document(*paths, "--config", config)
    assert (len(found["groups"]), len(found["sweep"]), found["test"]["seed"]) == (6, 28, 4)
    assert "sweep" not in document(*paths, "--config", config, "--no-sweep")
    for command in ("eval", "rank"):
        plain = command, *paths[:2], *FAST, "--json", "-"
        assert cli(*plain, "--config", config).json == cli(*plain).json
    assert "line 1: seed must" in cli("compare", *paths, "--config", write(config, "seed = -1")).error


def test_the_sweep_reads_once_and_equals_separate_runs(tmp_path, monkeypatch):
    truth, base, mine = benchmark(tmp_path, 2)
    for k in range(2):  # with no switch, but a worse fit
        write(
            mine / f"s{k}.txt",
            [[*row[:5], 34, 1, -1, -1, -1] for row in TRUTH if row[0] > k and row[:2] != [4, 1]],
        )
    reads, read = [], scoring.read_estimate
    monkeypatch.setattr(scoring, "read_estimate", lambda *given: reads.append(1) or read(*given))
    cells = compare(truth, base, mine, sweep=True, c=0.4, metrics="tgospa").sweep
    assert len(reads) == 4
    assert sorted({cell.parameters.c for cell in cells}) == [0.25, 0.4, 0.5, 0.75, 1]
    assert {cell.winners for cell in cells} == {("base",), ("mine",)}
    for cell in cells[::3]:
        options = {"c": cell.parameters.c, "gamma": cell.parameters.gamma, "metrics": "tgospa"}
        values = {path.name: evaluate(truth, path, **options).combined.tgospa.value for path in (base, mine)}
        assert {name: result.value for name, result in cell.results.items()} == pytest.approx(values)
        assert (cell.winners, cell.status) == ((min(values, key=values.get),), "optimal")
        assert cell.margin == pytest.approx(1 - min(values.values()) / max(values.values()))


def test_the_sweep_follows_the_distance_and_keeps_ties(tmp_path):
    flags = "--sweep", "--distance", "centre", "-c", 40, "--gamma", 8, "--per-class"
    paths = benchmark(tmp_path, 2)
    for path in tmp_path.glob("[bm]*/*.txt"):
        write(path, path.read_text().replace("0.9,-1", "0.9,1"))
    cells = document(*paths, *flags)["sweep"]
    assert [cell["c"] for cell in cells[::7]] == [10, 20, 40, 80, 160]
    assert [cell["gamma"] for cell in cells[:7]] == [0, 2, 4, 8, 16, 32, "inf"]
    assert all(cell["winners"] == (["mine"] if cell["gamma"] else ["base", "mine"]) for cell in cells)
    assert "--sweep needs" in cli("compare", *paths, "--sweep", "--metrics", "hota").error


@posix_names
def test_names_stay_text_in_every_output(tmp_path):
    pytest.importorskip("matplotlib")
    pytest.importorskip("jinja2")
    truth, base, mine = benchmark(tmp_path)
    mine = mine.rename(tmp_path / "=<b>$x_{$|[red]")
    files = {kind: tmp_path / f"out.{kind}" for kind in ("csv", "markdown", "latex", "report")}
    flags = [word for kind, path in files.items() for word in (f"--{kind}", path)]
    run = cli("compare", truth, base, mine, *FAST, "--sweep", *flags, "--plot", tmp_path / "out.svg")
    assert (run.status, run.out.count(mine.name) > 20) == (0, True)
    texts = {kind: path.read_text(encoding="utf-8") for kind, path in files.items()}
    rows = list(csv.DictReader(io.StringIO(texts.pop("csv"))))
    assert [row["metric"] for row in rows] == ["tgospa", *["sweep"] * 28]
    assert (rows[0]["name"], rows[0]["p_value"]) == (f"'{mine.name}", "0.015625")
    assert all("<b>$" not in text and "significantly better" in text for text in texts.values())
    assert "<svg" in (tmp_path / "out.svg").read_text(encoding="utf-8")
    assert "must end in" in cli("compare", truth, base, mine, "--plot", tmp_path / "out.doc").error


def test_the_function(tmp_path):
    truth, base, mine = benchmark(tmp_path)
    found = compare(truth, base, [mine], metrics="tgospa")
    assert json.loads(json.dumps(found.to_dict())) == found.to_dict() == document(truth, base, mine)
    assert repr(found).endswith(found.conclusion)
    named = compare(truth, {"old": base}, {"<i>": mine}, metrics="tgospa")
    assert "&lt;i&gt; was significantly better than old" in named._repr_html_()
    with pytest.raises(InputError, match="at least one other"):
        compare(truth, base)
    with pytest.raises(InputError, match="absent"):
        compare(truth, base, tmp_path / "absent")
    pytest.importorskip("pandas")
    assert found.to_frame().loc[("mine", "tgospa"), "p_value"] == 1 / 64


def test_fields_add_the_trackers_table(tmp_path):
    latex = cli("compare", *benchmark(tmp_path), "--fields", "hota,idsw", "--latex", "-").out
    assert "Name & HOTA & IDSW" in latex
    assert "mine & \\textbf{" in latex
    assert latex.count("\\caption") == 3


def test_without_tgospa(tmp_path):
    pytest.importorskip("trackeval")
    found = compare(*benchmark(tmp_path), metrics="identity,clear")
    assert "TGOSPA" not in repr(found)
    assert "better than base in MOTA (+" in found.conclusion


def test_the_sweep_is_the_same_in_worker_processes(tmp_path):
    arguments = "compare", *benchmark(tmp_path, 3), "--sweep", "--json", "-"
    assert process(*arguments, "--jobs", 2).json == cli(*arguments, "--jobs", 1).json


def test_the_benchmark_of_false_alarms_follows_the_metrics_totals():
    script = Path(__file__).parents[2] / "benchmarks/compare.py"
    out = subprocess.check_output([sys.executable, script, "--only", "alarms", "--studies", "10"], text=True)
    rates = [float(rate) for rate in re.findall(r"([\d.]+)% \|$", out, re.MULTILINE)]
    assert len(rates) == 4
    assert max(rates) <= 30


def test_a_new_metric_is_tested_in_its_own_direction(tmp_path, monkeypatch):
    class Misses(Metric):
        name, headline, summed = "misses", "Misses", ("Misses",)
        fields: ClassVar = {"Misses": "#-"}

        def totals(self, given):
            return np.array([len(given.detections[1].track) - len(given.detections[2].track)], float)

        def derived(self, sums):
            return sums

    monkeypatch.setitem(METRICS, "misses", Misses())
    monkeypatch.setitem(sentences.TITLES, "misses", "Misses")
    rows = np.array([[frame, 1, 10, 10, 20, 40] for frame in range(1, 9)])
    truth = dict.fromkeys("abcdefgh", rows)
    found = compare(truth, dict.fromkeys(truth, rows[:6]), dict.fromkeys(truth, rows[:7]), metrics="misses")
    test = found.comparisons[0].metrics["misses"]
    assert (test.baseline, test.value, test.groups_better, test.verdict) == (16, 8, 8, "better")
    assert "16.000" in repr(found)
