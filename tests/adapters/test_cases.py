"""Made-up rows in layouts that people really use, from tests/cases.

In `cases.json`, a case's `arguments` must give its `value`, or a message that matches `mentions`. With its
`remedy` they must give the value. No message may match `avoid`, which is advice that would mislead.
"""

import json
import re
import shlex
from pathlib import Path

import pytest

from support.files import advised, evaluate

CASES = Path(__file__).parents[1] / "cases"


def cases():
    for listing in sorted(CASES.glob("*-files/cases.json")):
        for name, case in json.loads(listing.read_text(encoding="utf-8")).items():
            yield pytest.param(listing.parent / name, case, id=name)


@pytest.mark.parametrize(("folder", "case"), list(cases()))
def test_users_files(monkeypatch, folder, case):
    def is_right(run):
        return run.status == 0 and run.cost**0.5 == pytest.approx(case.get("value", -1), rel=1e-8)

    monkeypatch.chdir(folder)
    arguments = shlex.split(case["arguments"])
    run = evaluate(*arguments)
    assert is_right(run) or ("mentions" in case and re.search(case["mentions"], run.err)), run.err
    assert "avoid" not in case or not re.search(case["avoid"], run.err)
    if case["topic"] == "formats":
        assert run.json["warnings"] == []
    if "remedy" in case:
        assert is_right(evaluate(*arguments, *shlex.split(case["remedy"])))
    if "remedy" in case and case["topic"] == "advice":
        assert is_right(evaluate(*arguments, *advised(run)))
