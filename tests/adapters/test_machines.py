"""Cores, memory, pipes and installations that users have."""

import os
import signal
import subprocess
import sys
import zipfile

import pytest

from support.files import (
    COST,
    TRACKER,
    TRUTH,
    cli,
    evaluate,
    process,
    text,
    write,
    write_benchmark,
    write_zip,
)
from tgospa_adapters import InputError, compare
from tgospa_adapters import evaluate as evaluate_in_python
from tgospa_adapters._run import pool, scheduler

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


def test_threads_need_less_memory_than_trackevals_processes(monkeypatch):
    monkeypatch.setattr(pool, "usable_cores", lambda: 64)
    monkeypatch.setattr(pool, "usable_memory", lambda: 4_000 * MB)
    assert pool.default_jobs([200 * MB] * 4, processes=False) == 2


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    """Lays out a process's membership and the groups' files, on a machine with eight cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(pool, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(pool, "_CGROUPS", tmp_path)
    return lambda member, files: [
        write(tmp_path / name, f"{content}\n") for name, content in {"membership": member, **files}.items()
    ]


@pytest.mark.parametrize(
    ("member", "files", "cores"),
    [
        ("", {}, 8),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/job/step", {"job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("2:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100}, 8),
        ("2:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": 400, "cpu/job/cpu.cfs_period_us": 100}, 4),
    ],
)
def test_a_quota_bounds_the_cores(cgroups, member, files, cores):
    cgroups(member, files)
    assert pool.usable_cores() == cores


@pytest.mark.parametrize(
    ("member", "files"),
    [
        ("0::/", {"memory.max": MB}),
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": MB, "slurm/job_7/step_0/memory.max": "max"}),
        ("0::/job/step", {"job/memory.max": 2 * MB, "job/step/memory.max": MB, "other/memory.max": 1}),
        ("5:cpuset:/a\n4:memory:/slurm/job_7/step_0", {"memory/slurm/job_7/memory.limit_in_bytes": MB}),
        ("4:memory:/docker/1f", {"memory/memory.limit_in_bytes": MB}),  # a container sees only its own group
    ],
)
def test_the_tightest_group_bounds_the_memory(cgroups, member, files):
    cgroups(member, files)
    assert pool.usable_memory() == MB


WORKERS = """
import os, time
from tgospa_adapters._run.pool import local_pool

def main():
    with local_pool(2, [1, 1], processes=True) as pool:
        print(pool.executor.submit(os.getpid).result(), flush=True)
        pool.executor.submit(time.sleep, 100).result()
"""


def test_workers_end_with_a_parent_that_is_killed(tmp_path):
    script = write(tmp_path / "job.py", WORKERS + 'if __name__ == "__main__": main()')
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        parent.kill()
        try:
            parent.communicate(timeout=60)  # the pipes stay open for as long as a worker lives
        except subprocess.TimeoutExpired:
            os.kill(worker, signal.SIGTERM)
            raise
    assert worker != parent.pid


def test_a_script_without_the_main_guard_is_told_so(tmp_path):
    script = write(tmp_path / "job.py", WORKERS + "main()")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=600)
    (message,) = [line for line in done.stderr.splitlines() if "InputError: " in line]
    assert 'under `if __name__ == "__main__":`' in message
    assert "memory" not in message


def test_a_worker_that_dies_at_work_is_not_blamed_on_the_script():
    def work():
        with pool.local_pool(2, [1, 1], processes=True) as workers:
            workers.executor.submit(int).result()
            workers.executor.submit(os._exit, 9).result()

    with pytest.raises(InputError, match="died, perhaps for lack of memory"):
        work()


def test_the_longest_go_first_and_python_stays_serial(tmp_path, monkeypatch):
    truth, tracker = write_benchmark(tmp_path, ["a", "b", "c"])
    write(tracker / "b.txt", text(TRACKER) + "\n" * 99)
    started, asked, score = [], [], scheduler.score_sequence
    monkeypatch.setattr(
        scheduler, "score_sequence", lambda *task: started.append(task[0].name) or score(*task)
    )
    monkeypatch.setattr(pool, "default_jobs", lambda *_: asked.append(True) or 1)
    assert list(evaluate_in_python(truth, tracker, metrics="tgospa").sequences) == ["a", "b", "c"]
    assert (started, asked) == (["b", "a", "c"], [])
    assert (evaluate(truth, tracker).cost, any(asked)) == (pytest.approx(3 * COST), True)


@pytest.mark.parametrize("engine", ["builtin", "trackeval"])
def test_threads_and_processes_give_the_same_document(tmp_path, engine):
    if engine == "trackeval":
        pytest.importorskip("trackeval")
    truth, tracker = write_benchmark(tmp_path, "abcdef")
    for name in "abcdef":  # warnings too must not depend on where a sequence is scored
        write(truth / name / "gt/gt.txt", [[*row[:7], row[1]] for row in TRUTH])
    one, two = (
        cli("eval", truth, tracker, "--json", "-", "--engine", engine, "--jobs", jobs).json for jobs in (1, 2)
    )
    assert (one, len(one["warnings"])) == (two, 1)


def test_only_the_command_sweeps_in_processes(tmp_path, monkeypatch):
    truth, tracker = write_benchmark(tmp_path)
    other = write_benchmark(tmp_path / "other", tracker=TRACKER[2:])[1]
    started, start = [], pool._processes
    monkeypatch.setattr(pool, "_processes", lambda count: started.append(count) or start(count))
    on_threads = compare(truth, other, tracker, sweep=True, jobs=2).to_dict()["sweep"]
    assert not started
    assert (
        cli("compare", truth, other, tracker, "--sweep", "--jobs", 2, "--json", "-").json["sweep"]
        == on_threads
    )
    assert started == [2]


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


@pytest.mark.parametrize("flags", [("--json", "-"), ()])
def test_a_closed_pipe_ends_the_command_quietly(tmp_path, flags):
    command = [sys.executable, "-m", "tgospa_adapters", "eval", *write_benchmark(tmp_path), *flags]
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([*command, "--metrics", "tgospa"], stdout=pipe, stderr=subprocess.PIPE)
    assert done.returncode != 0
    assert [
        line for line in done.stderr.splitlines() if not line.startswith((b"tgospa: comp", b"tgospa: prog"))
    ] == []


def test_windows_calls_a_closed_pipe_an_invalid_argument():
    prelude = """
import errno, tgospa_adapters._cli.parser as parser
def fail(_):
    sys.platform = "win32"
    raise OSError(errno.EINVAL, "Invalid argument", *sys.argv[1:])
parser.parse = fail
"""
    assert process(prelude=prelude) == (141, "", "")
    assert "Invalid argument: 'a file'" in process("a file", prelude=prelude).err


def test_wildcards_are_expanded_without_a_shell(tmp_path):
    truth, _ = write_benchmark(tmp_path)
    (runs := tmp_path / "runs [old]").mkdir()
    for skipped, name in enumerate(["a1", "a[1]", "b1"]):
        write_zip(runs / f"{name}.zip", {"one.txt": TRACKER[skipped:], "two.txt": TRACKER})

    def ranked(*words):
        run = cli("rank", tmp_path / "tr?th", *words, "--metrics", "tgospa", "--json", "-")
        return [entry["name"] for entry in run.json["ranking"]]

    assert ranked(runs / "*.zip") == ["a1", "a[1]", "b1"]
    assert ranked(runs / "?1.zip") == ["a1", "b1"]
    assert ranked(runs / "a[1].zip") == ranked(runs / "a[1]*") == ["a[1]"]
    assert cli("compare", truth, runs / "a*.zip", "--metrics", "tgospa").status == 0
    assert "c*.zip" in evaluate(truth, runs / "c*.zip").error


@pytest.mark.skipif(os.name == "nt", reason="there a name cannot hold a wildcard")
def test_a_real_name_and_an_output_are_no_patterns(tmp_path):
    truth, tracker = write_benchmark(tmp_path)
    kept = write(tmp_path / "track.csv", "old")
    run = evaluate(truth, tracker.rename(tmp_path / "tr*"), "--csv", tmp_path / "*.csv")
    assert (run.cost, kept.read_text()) == (pytest.approx(2 * COST), "old")


OLD_HOST = """
import numpy as np
class metrics:
    class HOTA:
        def __init__(self, config): pass
        def eval_sequence(self, data): return np.zeros(19, dtype=np.float)
    CLEAR = Identity = HOTA
"""


def test_the_original_trackeval_is_refused_only_as_the_engine(tmp_path):
    pair = write_benchmark(tmp_path)
    prelude = (
        f"sys.path.insert(0, {str(write(tmp_path / 'old/trackeval/__init__.py', OLD_HOST).parents[1])!r})"
    )
    run = process("eval", *pair, "--json", "-", prelude=prelude)
    assert (run.cost, run.json["warnings"]) == (pytest.approx(2 * COST), [])
    refusal = process("eval", *pair, "--engine", "trackeval", prelude=prelude).error
    assert refusal.endswith('pip install "tgospa-eval[trackeval]"')


@pytest.mark.skipif(os.name == "nt", reason="there a backslash separates folders")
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
