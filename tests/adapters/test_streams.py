"""Output that cannot be written, and a run that is ended while it writes."""

import json
import os
import signal
import subprocess
import sys

import pytest

from support.files import process, write

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's devices and shell")
ROWS = "1,1,10,10,20,40,1,-1,-1,-1\n"


@pytest.fixture
def command(tmp_path):
    """It gives a warning, and writes out/a.json."""
    (tmp_path / "out").mkdir()
    pair = write(tmp_path / "truth.txt", ROWS), write(tmp_path / "tracker.txt", "")
    return ["eval", *map(str, pair), "--metrics", "tgospa", "--json", str(tmp_path / "out/a.json")]


@pytest.mark.parametrize(
    ("redirection", "status", "said"),
    [
        (">/dev/full", 2, "standard output cannot be written: No space left on device\n"),
        (">&-", 2, "standard output cannot be written: it is closed\n"),
        ("2>&-", 0, ""),
        ("2>/dev/full", 0, ""),
    ],
)
def test_a_stream_that_cannot_be_written_does_not_cost_the_files(
    command, tmp_path, redirection, status, said
):
    words = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-m", "tgospa_adapters", *command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr.endswith(said), "Traceback" in done.stderr) == (status, True, False)
    assert ("COMBINED" in done.stdout, "warning" in done.stdout) == (not status, False)
    assert json.loads((tmp_path / "out/a.json").read_text())["warnings"]


def test_sigterm_while_writing_leaves_the_old_file_and_nothing_else(command, tmp_path):
    old = write(tmp_path / "out/a.json", "old")
    run = process(
        *command, prelude="import os, signal\nos.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    )
    assert run.status == -signal.SIGTERM
    assert {path: path.read_text() for path in old.parent.iterdir()} == {old: "old"}
