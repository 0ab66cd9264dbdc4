"""Small MOTChallenge files with a known score, and the command line as a function."""

import contextlib
import io
import json
import os
import re
import shlex
import subprocess
import sys
import zipfile
from typing import NamedTuple

import pytest

from tgospa_adapters._cli import main

# Two tracks over 12 frames. The tracker's boxes have IoU 0.9; it renames one track, and drops a frame.
TRUTH = [[t, k, 100 * k + t + 0.5, 50.25, 20, 40, 1, 1, 1] for t in range(1, 13) for k in (1, 2)]
TRACKER = [
    [t, 3 if k == 2 and t > 6 else k, left, top, 20, 36, 0.9, -1, -1, -1]
    for t, k, left, top, *_ in TRUTH
    if (t, k) != (4, 1)
]
COST = 23 * 0.1**2 + 0.125 + 1

posix_names = pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file name")


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def changed(rows, column, change):
    """The rows with one column replaced by a value, or mapped by a function."""
    return [
        [*row[:column], change(row[column]) if callable(change) else change, *row[column + 1 :]]
        for row in rows
    ]


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    content = text(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_zip(path, members, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, text(content) if isinstance(content, list) else content)
    return path


def write_benchmark(folder, names=("one", "two"), tracker=TRACKER):
    """(ground truth folder, tracker folder)."""
    for name in names:
        write(folder / "truth" / name / "gt" / "gt.txt", TRUTH)
        write(folder / "truth" / name / "seqinfo.ini", "[Sequence]\nseqLength=12\n")
        write(folder / "tracker" / f"{name}.txt", tracker)
    return folder / "truth", folder / "tracker"


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.out, self.err
        return json.loads(self.out, parse_constant=_refuse)

    @property
    def cost(self):
        assert self.status == 0, self.err
        return self.json["combined"]["tgospa"]["cost"]

    @property
    def error(self):
        """The one line of a refusal."""
        assert (self.status, self.out) == (2, ""), self
        (line,) = [
            line for line in self.err.splitlines() if not line.startswith(("tgospa: comp", "tgospa: prog"))
        ]
        return line


def _refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


def cli(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def evaluate(truth, tracker, *flags):
    return cli("eval", truth, tracker, "--metrics", "tgospa", "--json", "-", *flags)


def warned(run, words):
    assert words in run.err
    assert any(words in warning for warning in run.json["warnings"])
    return run.cost


def advised(run):
    """The flags that the messages say to pass: the first way out of each."""
    value = r"""(?:"[^"]*"|'[^']*'|[^\s;]*[^\s;,.])"""
    advice = re.compile(rf"pass (--[a-z-]+(?: (?!--){value})?(?: --labelled-frames)?)")
    found = filter(None, map(advice.search, run.err.splitlines()))
    return [word for match in found for word in shlex.split(match[1])]


def process(*arguments, prelude="", **options):
    """The command in a process of its own, after some Python statements."""
    script = f"import sys\n{prelude}\nfrom tgospa_adapters._cli import launch\nsys.exit(launch())"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", timeout=600, **options
    )
    return Run(done.returncode, done.stdout, done.stderr)
