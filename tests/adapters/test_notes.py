"""Warnings as records: their codes, their merging, `--strict` and `--ignore`."""

import json
import warnings

import numpy as np
import pytest

from support.files import cli, write
from tgospa_adapters import InputError, InputWarning, Scorer, compare, diagnose, evaluate, read
from tgospa_adapters._messages import Note, notes_to_give
from tgospa_adapters._output import documents, terminal
from tgospa_adapters.leaderboard import rank
from tgospa_eval import Trajectories

ROWS = "1,1,10,10,20,40,1,-1,-1,-1\n2,1,12,10,20,40,1,-1,-1,-1\n"
TRACKED = ROWS.replace(",1,10", ",7,11").replace(",1,12", ",7,13")
OPTIONS = {"drop_negative_ids": True, "metrics": "tgospa"}


@pytest.fixture
def pair(tmp_path):
    """Five sequences, in each of which the tracker has one row that is dropped with a warning."""
    for name in "abcde":
        write(tmp_path / f"ref/{name}.txt", ROWS)
        write(tmp_path / f"res/{name}.txt", TRACKED + "2,-1,50,50,20,40,1,-1,-1,-1\n")
        write(tmp_path / f"base/{name}.txt", TRACKED)
    return tmp_path / "ref", tmp_path / "res"


def test_equal_warnings_become_one_that_has_a_code(pair):
    run = cli("eval", *pair, "--drop-negative-ids", "--metrics", "tgospa", "--json", "-")
    (note,) = run.json["notes"]
    assert run.json["warnings"] == [note["text"]]
    assert len(note["places"]) == 5
    assert "c.txt and 2 more: " in note["text"]
    assert (run.status, run.err.splitlines()[-1]) == (0, f"tgospa: warning: [{note['code']}] {note['text']}")
    with pytest.warns(InputWarning) as caught:
        assert evaluate(*pair, **OPTIONS).to_dict()["notes"] == [note]
    assert [warning.message.code for warning in caught] == [note["code"]]


@pytest.mark.parametrize("command", ["eval", "diagnose", "rank", "compare", "align", "over-time", "score"])
def test_strict_and_ignore_in_every_command(pair, tmp_path, command):
    (note,) = cli("eval", *pair, "--drop-negative-ids", "--metrics", "tgospa", "--json", "-").json["notes"]
    written = tmp_path / "scores.json"
    words = [tmp_path, tmp_path] if command == "score" else [*pair, "--json", written]
    if command == "compare":
        words.insert(1, tmp_path / "base")
    run = cli(command, *words, "--drop-negative-ids", "--strict")
    assert (run.status, run.err.count("tgospa: warning")) == (1, 1)
    assert ("TGOSPA" if command == "score" else note["code"]) in written.read_text()
    run = cli(command, *words, "--drop-negative-ids", "--strict", "--ignore", note["code"])
    assert (run.status, "warning" in run.err, note["code"] in written.read_text()) == (0, False, False)


@pytest.mark.parametrize(
    "call",
    [
        evaluate,
        diagnose,
        lambda truth, tracker, **options: Scorer(truth, **options).evaluate(tracker),
        lambda truth, tracker, **options: compare(truth, truth.parent / "base", tracker, **options),
        lambda truth, tracker, **options: rank(truth, [tracker], **options),
        lambda truth, tracker, metrics, **options: read(tracker / "a.txt", **options),
    ],
)
def test_strict_and_ignore_in_every_function(pair, call):
    with pytest.raises(InputError, match="negative") as refusal:
        call(*pair, strict=True, **OPTIONS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        call(*pair, strict=True, ignore=[refusal.value.code], **OPTIONS)


def test_an_unknown_code_is_refused_with_the_nearest(pair):
    run = cli("eval", *pair, "--ignore", "doubtful-gruops")
    assert "unknown code 'doubtful-gruops' (did you mean doubtful-groups?)" in run.error
    assert run.err.startswith("tgospa: error: [bad-option] unknown")


def test_a_warning_about_the_configuration_counts_too(pair, tmp_path):
    config = write(tmp_path / "a.toml", "[class_map]\ngamma = 'x'")
    run = cli("eval", pair[0], tmp_path / "base", "--metrics", "tgospa", "--config", config, "--strict")
    assert (run.status, run.err.count("[misplaced-option]")) == (1, 1)


def test_very_many_warnings_of_a_kind_are_cut_short_in_the_terminal(capsys):
    terminal.warn(
        notes_to_give([*(Note("a", f"{k}.txt", f"has {k}") for k in range(99)), Note("b", "", "x")])
    )
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 12
    assert lines[-2:] == [
        "tgospa: warning: [b] x",
        "tgospa: warning: [a] and 89 more of this kind, which the JSON lists",
    ]


def test_our_json_is_the_librarys():
    rng = np.random.default_rng(0)

    def drawn(depth):
        kind = rng.integers(4 if depth else 2)
        if kind < 2:
            return [None, True, 'é"\n', 0.1, -3, [], {}][rng.integers(7)]
        items = [drawn(depth - 1) for _ in range(rng.integers(4))]
        items += items[:1]
        return items if kind == 2 else {f"ü{k}": item for k, item in enumerate(items)}

    for _ in range(200):
        document = {"a": drawn(4)}
        assert "".join(documents.json_lines(document)) == json.dumps(document, indent=1) + "\n"


def test_python_names_keywords_and_leaves_a_path_with_flags_alone(tmp_path):
    truth = write(tmp_path / "a.txt", ROWS)
    tracker = write(tmp_path / "sort --min-confidence 0.3/a.txt", TRACKED + "2,-1,50,50,20,40,1,-1,-1,-1\n")
    assert "--drop-negative-ids" in cli("eval", truth, tracker).error
    with pytest.raises(InputError, match="drop_negative_ids=True") as refusal:
        evaluate(truth, tracker)
    assert str(tracker) in str(refusal.value)


def test_a_lone_object_gets_a_cut_off_from_its_steps(tmp_path):
    points = write(tmp_path / "a.csv", [["frame", "id", "x", "y"], *([t, 1, 10 * t, 0] for t in range(1, 5))])
    assert "moves 10 in a step, so you might start from -c 30 --gamma 60" in cli("eval", points, points).error


def test_covariances_that_the_distance_leaves_out_are_named():
    truth = Trajectories([1, 2], [1, 1], [[0.0, 0], [1, 0]])
    estimate = Trajectories([1, 2], [7, 7], [[0.0, 1], [1, 1]], covariances=[np.eye(2)] * 2)
    with pytest.warns(InputWarning, match='covariances are not used; distance="wasserstein"'):
        assert evaluate(truth, estimate, c=5, p=2, gamma=1).combined.tgospa.cost == 2


def test_rows_in_frames_that_were_never_open_to_labelling_are_counted_even_without_the_warning(tmp_path):
    boxes = "".join(f'<box frame="{t}" xtl="10" ytl="10" xbr="30" ybr="50" outside="0"/>' for t in range(2))
    track = f'<track id="1" label="person">{boxes}</track>'
    truth = write(
        tmp_path / "a.xml", f"<annotations><meta><task><size>2</size></task></meta>{track}</annotations>"
    )
    tracker = write(tmp_path / "a.txt", [[t, 7, 10, 10, 20, 40] for t in range(1, 6)])
    found = evaluate(truth, tracker, ignore="frames-outside")
    assert (found.removed_rows["a"]["unlabelled"], found.combined.tgospa.cost) == (3, 0)
