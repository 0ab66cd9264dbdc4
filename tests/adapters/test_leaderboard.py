"""Ranking: order, rejections, output formats and executors."""

import csv
import io
import pickle
import shutil
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest

from support import hosts
from support.data import mot_folders
from support.files import COST, TRACKER, TRUTH, changed, cli, posix_names, write, write_benchmark, write_zip
from tgospa_adapters import InputError
from tgospa_adapters.leaderboard import rank

PERFECT = changed(TRUTH, 1, lambda label: label + 10)


def submission(folder, name, rows):
    return write_zip(folder / f"{name}.zip", {"one.txt": rows, "two.txt": rows})


@pytest.fixture
def contest(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    entries = {"empty": "", "twice": TRACKER * 2, "same": TRACKER[::-1], "perfect": PERFECT}
    return (
        truth,
        tracker,
        *(submission(tmp_path, name, rows) for name, rows in entries.items()),
        tmp_path / "absent",
    )


def test_order_ties_and_rejections(contest):
    run = cli("rank", *contest, "--json", "-")
    document = run.json
    assert run.status == 1
    places = [
        (entry["rank"], entry["name"], entry["combined"]["tgospa"]["cost"]) for entry in document["ranking"]
    ]
    assert places == [
        (1, "perfect", 0),
        (2, "same", pytest.approx(2 * COST)),
        (2, "tracker", pytest.approx(2 * COST)),
        (4, "empty", 6),
    ]
    assert document["order_proven"]
    assert [entry["name"] for entry in document["rejected"]] == ["twice", "absent"]
    assert "twice.zip/one.txt, lines 1 and 24" in document["rejected"][0]["reason"]
    assert "is empty" in document["ranking"][3]["warnings"][0]
    assert cli("rank", *contest[:2]).status == 0


@pytest.mark.parametrize("kind", [None, "csv", "markdown", "latex"])
def test_every_format_lists_the_rejected(contest, kind):
    flags = () if kind is None else (f"--{kind}", "-")
    assert "looks appended twice" in cli("rank", *contest, *flags).out
    assert "no such file" in cli("rank", contest[0], contest[-1], *flags).out


def test_overlapping_bounds_leave_the_order_open(contest):
    ranking = rank(contest[0], [contest[1], contest[4], contest[5]], time_limit=0)
    assert {entry.name: entry.order_proven for entry in ranking.entries} == {
        "perfect": True,
        "same": False,
        "tracker": False,
    }
    assert "The order is not proven" in cli("rank", *contest, "--time-limit", 0).out


def test_names(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    paths = [shutil.copytree(tracker, tmp_path / name) for name in ("a/run", "b/run", "sort.v2/data")]
    assert {entry.name for entry in rank(truth, paths).entries} == {str(paths[0]), str(paths[1]), "sort.v2"}
    assert rank(truth, {"ours": tracker}).entries[0].name == "ours"
    with pytest.raises(InputError, match="given twice"):
        rank(truth, [tracker, tracker])


@posix_names
def test_names_stay_text(tmp_path):
    name = "=cmd|'x'!A1;@y <b>_%&$#{\\input}[a](b)\x1b[31m\u202e\nz"
    truth, tracker = write_benchmark(tmp_path, [name])
    arguments = ("rank", truth, tracker.rename(tmp_path / name))
    assert cli(*arguments, "--json", "-").json["ranking"][0]["name"] == name
    for command in (arguments, ("eval", *arguments[1:])):
        outputs = {kind: cli(*command, f"--{kind}", "-").out for kind in ("csv", "markdown", "latex")}
        terminal = cli(*command).out
        assert r"[a](b)\x1b[31m\u202e\nz" in terminal
        assert not any(sign in text for text in (terminal, *outputs.values()) for sign in "\x1b\u202e")
        row = next(csv.DictReader(io.StringIO(outputs["csv"])))
        assert row.get("name", row.get("sequence")).startswith("'=cmd|'x'!A1;'@y")
        assert r"=cmd\|'x'\!A1;\@y \<b\>\_%\&\$\#\{\\input\}\[a\]\(b\)" in outputs["markdown"]
        assert r"\textless{}b\textgreater{}\_\%\&\$\#\{\textbackslash{}input\}{[}a{]}" in outputs["latex"]
    assert "\x1b" not in cli("rank", truth, tmp_path / "\x1b[2J").err


class Remote(Executor):
    """Pickles each task, and runs it only when asked for its result, while the files are out of reach."""

    def __init__(self, folder):
        self.folder, self.waiting, self.most = folder, 0, 0

    def submit(self, function, *arguments):
        task, future = pickle.dumps((function, arguments)), Future()
        self.waiting += 1
        self.most = max(self.most, self.waiting)

        def result():
            self.waiting -= 1
            hidden = self.folder.rename(self.folder.with_suffix(".hidden"))
            try:
                function, arguments = pickle.loads(task)
                return pickle.loads(pickle.dumps(function(*arguments)))
            finally:
                hidden.rename(self.folder)

        future.result = result
        return future


def test_any_executor_gives_the_same_ranking(contest, tmp_path):
    truth, *submissions = contest
    serial, remote = rank(truth, submissions), Remote(tmp_path)
    assert rank(truth, submissions, executor=remote, max_pending=3) == serial
    assert remote.most == 3
    with ThreadPoolExecutor(2) as pool:
        assert rank(truth, submissions, executor=pool).to_dict() == serial.to_dict()


def test_a_ranking_keeps_no_plans(contest):
    with pytest.raises(ValueError, match="totals only"):
        rank(contest[0], [contest[1]]).entries[0].sequences["one"].tgospa.breakdown()


@pytest.mark.parametrize("zipped", [False, True])
def test_mot17(tmp_path, zipped):
    names = ["BoTSORT", "MPNTrack", "IOU"]
    truth, paths = (
        mot_folders("MOT17-train", "")[0],
        [mot_folders("MOT17-train", name)[1] for name in sorted(names)],
    )
    if zipped:
        truth, *paths = (shutil.make_archive(tmp_path / path.name, "zip", path) for path in (truth, *paths))
    ranking = cli("rank", truth, *paths, "--metrics", "tgospa", "--json", "-").json["ranking"]
    assert [entry["name"] for entry in ranking] == names
    for entry in ranking:
        hosts.assert_expected(entry, "MOT17-train", entry["name"])


def test_a_fault_in_the_ground_truth_stops_everything(contest):
    write(contest[0] / "two/gt/gt.txt", "<html>")
    assert "gt.txt, line 1" in cli("rank", *contest).error
