"""Cores, memory, pipes and installations that users have."""

import os
import subprocess
import sys
import zipfile

import pytest

from support.files import COST, TRACKER, TRUTH, cli, evaluate, process, text, write, write_benchmark
from tgospa_adapters import evaluate as evaluate_in_python
from tgospa_adapters._run import pool, trackers

MB = 2**20


@pytest.mark.parametrize(
    ("sizes", "cores", "memory", "jobs"),
    [
        ([2 * MB] * 21, 2, 16_000, 2),
        ([20 * MB] * 100, 64, 256_000, 64),
        ([20 * MB] * 100, 64, 4_000, 3),
        ([200 * MB] * 4, 64, 4_000, 1),
        ([20 * MB] * 3, 64, 256_000, 3),
        ([MB // 10] * 21, 64, 256_000, 1),
    ],
)
def test_default_jobs_fit_the_work_and_the_machine(monkeypatch, sizes, cores, memory, jobs):
    monkeypatch.setattr(pool, "usable_cores", lambda: cores)
    monkeypatch.setattr(pool, "usable_memory", lambda: memory * MB)
    assert pool.default_jobs(sizes, processes=True) == jobs


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs processor affinity")
@pytest.mark.parametrize(("quota", "cores"), [([], 8), ([150_000, 100_000], 2), ([-1, 100_000], 8)])
def test_a_containers_quota_bounds_the_cores(monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    monkeypatch.setattr(pool, "_numbers", lambda path: quota if path.endswith("cpu.max") else [])
    assert pool.usable_cores() == cores


def test_the_longest_go_first_and_python_stays_serial(tmp_path, monkeypatch):
    truth, tracker = write_benchmark(tmp_path, ["a", "b", "c"])
    write(tracker / "b.txt", text(TRACKER) + "\n" * 99)
    started, asked, score = [], [], trackers.score_sequence
    monkeypatch.setattr(
        trackers, "score_sequence", lambda *task: started.append(task[0].name) or score(*task)
    )
    monkeypatch.setattr(pool, "default_jobs", lambda *_: asked.append(True) or 1)
    assert list(evaluate_in_python(truth, tracker, metrics="tgospa").sequences) == ["a", "b", "c"]
    assert (started, asked) == (["b", "a", "c"], [])
    assert (evaluate(truth, tracker).cost, asked) == (pytest.approx(3 * COST), [True])


def test_processes_give_the_same_document(tmp_path):
    pytest.importorskip("trackeval")
    truth, tracker = write_benchmark(tmp_path, "abcdef")
    for name in "abcdef":  # warnings too must not depend on where a sequence is scored
        write(truth / name / "gt/gt.txt", [[*row[:7], row[1]] for row in TRUTH])
    one, three = (cli("eval", truth, tracker, "--json", "-", "--jobs", jobs).json for jobs in (1, 3))
    assert (one, len(one["warnings"])) == (three, 6)


@pytest.mark.parametrize("kind", ["csv", "markdown", "latex"])
def test_standard_output_is_utf8_in_a_windows_pipe(tmp_path, kind):
    pair = write_benchmark(tmp_path, ["猫é"])
    command = [
        sys.executable,
        "-m",
        "tgospa_adapters",
        "eval",
        *pair,
        "--metrics",
        "tgospa",
        f"--{kind}",
        "-",
    ]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, "猫é".encode() in done.stdout) == (0, True)


OLD_HOST = """
import numpy as np
class metrics:
    class HOTA:
        def __init__(self, config): pass
        def eval_sequence(self, data): return np.zeros(19, dtype=np.float)
    CLEAR = Identity = HOTA
"""


def test_the_original_trackeval_gives_tgospa_and_a_warning(tmp_path):
    pair = write_benchmark(tmp_path)
    prelude = (
        f"sys.path.insert(0, {str(write(tmp_path / 'old/trackeval/__init__.py', OLD_HOST).parents[1])!r})"
    )
    run = process("eval", *pair, "--json", "-", prelude=prelude)
    (warning,) = run.json["warnings"]
    assert (run.cost, list(run.json["combined"])) == (pytest.approx(2 * COST), ["tgospa"])
    assert warning.endswith('pip install "tgospa-eval[trackeval]"')
    assert warning in process("eval", *pair, "--metrics", "hota", prelude=prelude).error


def test_a_zip_from_windows_once_unpacked(tmp_path):
    write(tmp_path / "ref/crossing\\gt\\gt.txt", TRUTH)
    write(tmp_path / "res/mine\\crossing.txt", TRACKER)
    assert cli("score", tmp_path, tmp_path / "out", "--metrics", "tgospa").status == 0
    assert f"TGOSPA: {COST**0.5:.6f}"[:-1] in (tmp_path / "out/scores.txt").read_text()


@pytest.mark.parametrize("written", ["café", "cafe\u0301"])
def test_utf8_names_without_the_zips_flag(tmp_path, written):
    name = f"{written}.txt".encode()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("x" * len(name), text(TRACKER))
    write(tmp_path / "a.zip", (tmp_path / "a.zip").read_bytes().replace(b"x" * len(name), name))
    truth, _ = write_benchmark(tmp_path, ["café"])
    assert evaluate(truth, tmp_path / "a.zip").cost == pytest.approx(COST)
