"""Spoiled files give the right score or a message that names the cause, and its advice leads to that score."""

import json
import os
import re
import shlex
from random import Random

import pytest

from support.data import data_path
from support.files import evaluate, write
from support.spoiled import SPOILERS, clip

SEEDS = range(int(os.environ.get("TGOSPA_SEEDS", "2")))
ADVICE = re.compile(r'pass (--[a-z-]+(?: (?!--)(?:"[^"]*"|[^\s;]*[^\s;,]))?(?: --labelled-frames)?)')


def users_cases():
    if not os.environ.get("TGOSPA_DATA"):
        return []
    cases = json.loads(data_path("cases/more-files/cases.json").read_text())
    return [pytest.param(name, case, id=name) for name, case in cases.items() if case["topic"] == "advice"]


@pytest.mark.parametrize(("name", "case"), users_cases())
def test_users_files(monkeypatch, name, case):
    def is_right(run):
        return run.status == 0 and run.cost**0.5 == pytest.approx(case.get("value", -1), rel=1e-8)

    monkeypatch.chdir(data_path("cases/more-files", name))
    run = evaluate(*case["arguments"].split())
    assert is_right(run) or re.search(case["mentions"], run.err)
    assert "avoid" not in case or not re.search(case["avoid"], run.err)
    if "remedy" in case:
        assert is_right(evaluate(*case["arguments"].split(), *case["remedy"].split()))
        assert is_right(evaluate(*case["arguments"].split(), *advised(run)))


def advised(run):
    """The first way out of each message."""
    found = filter(None, map(ADVICE.search, run.err.splitlines()))
    return [word for advice in found for word in shlex.split(advice[1])]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("spoil", SPOILERS, ids=lambda spoil: spoil.__name__)
def test_spoiled_real_tracks(tmp_path, spoil, seed):
    random = Random(f"{spoil.__name__} {seed}")
    sides = clip(random)
    spoiled = spoil(*sides, random)
    truth, tracker, *flags = spoiled.clean or sides
    clean = evaluate(write(tmp_path / "a.txt", truth), write(tmp_path / "b.txt", tracker), *flags)
    right = pytest.approx(clean.cost, rel=1e-4)  # Ultralytics writes six digits
    given = (*spoiled.paths(tmp_path), *spoiled.flags)
    run = evaluate(*given)
    if run.status or run.cost != right:
        messages = [line for line in run.err.splitlines() if line.startswith(("tgospa: warn", "tgospa: err"))]
        assert messages
        assert all(spoiled.cause in line for line in messages), messages
    if advice := advised(run):
        assert evaluate(*given, *advice).cost == right, run.err


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_real_clips_get_no_warning(tmp_path, seed):
    truth, tracker = clip(Random(seed))
    assert (
        evaluate(write(tmp_path / "a.txt", truth), write(tmp_path / "b.txt", tracker)).json["warnings"] == []
    )
