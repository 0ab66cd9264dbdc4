"""When the bounds of a long solve are shown."""

import pytest

from tgospa_adapters._run.method import bounds_logger
from tgospa_adapters._settings import Settings
from tgospa_eval import Progress, _jit


@pytest.mark.parametrize(("compiled_until", "shown"), [(-100, [3, 6, 9]), (5, [8]), (10, [])])
def test_compiling_is_no_long_solve(monkeypatch, caplog, compiled_until, shown):
    log = bounds_logger("a.txt", Settings())
    for second in range(11):
        monkeypatch.setattr(_jit, "seconds_since_compiling", lambda now=second: max(now - compiled_until, 0))
        log(Progress(second, second, 0, 2))
    assert [int(line.split("after ")[1].split()[0]) for line in caplog.messages] == shown
    assert all("between 0 and 2 (gap 100%); --time-limit SECONDS" in line for line in caplog.messages)


def test_a_limit_that_is_set_is_named_and_bounds_that_meet_are_not_shown(monkeypatch, caplog):
    monkeypatch.setattr(_jit, "seconds_since_compiling", lambda: 100)
    log = bounds_logger("a.txt", Settings(time_limit=30))
    log(Progress(1, 4, 1, 2))
    log(Progress(2, 20, 2, 2))
    (line,) = caplog.messages
    assert line.endswith("--time-limit stops it after 30 s")
