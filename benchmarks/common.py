"""Shared by the benchmarks: where the data is, timing, and Markdown tables."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

TGOSPA = [sys.executable, "-m", "tgospa_adapters"]
MOTRICS = [sys.executable, Path(__file__).with_name("peers.py"), "motrics", "MOT17-train", "MPNTrack"]


def data(*parts: str) -> Path:
    if not os.environ.get("TGOSPA_DATA"):
        sys.exit("Set TGOSPA_DATA to the data folder; docs/development.md gives its layout.")
    return Path(os.environ["TGOSPA_DATA"], *parts).absolute()


def mot_folders(benchmark: str, tracker: str) -> tuple[Path, Path]:
    return data("data/gt/mot_challenge", benchmark), data("data/trackers/mot_challenge", benchmark, tracker)


def dataset_config(benchmark: str, tracker: str) -> dict[str, Any]:
    """For TrackEval's MotChallenge2DBox."""
    name, split = benchmark.split("-")
    return {
        "GT_FOLDER": str(data("data/gt/mot_challenge")),
        "TRACKERS_FOLDER": str(data("data/trackers/mot_challenge")),
        "BENCHMARK": name,
        "SPLIT_TO_EVAL": split,
        "TRACKERS_TO_EVAL": [tracker],
        "PRINT_CONFIG": False,
    }


def medians(jobs: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Each job's median seconds. The jobs take turns, so that a busy spell slows them all alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - started)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def run(command: Sequence[object], cwd: Path | None = None, **environment: str) -> tuple[str, float]:
    """A whole process: all that it prints, and its peak memory in MB."""
    with tempfile.TemporaryFile("w+") as output:
        words = [str(word) for word in command]
        environment["PYTHONDONTWRITEBYTECODE"] = ""  # an installed package has its bytecode
        process = subprocess.Popen(words, stdout=output, stderr=output, env=os.environ | environment, cwd=cwd)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        printed = output.read()
    if process.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{printed}")
    return printed, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(columns) + " |\n|" + "---|" * len(columns))
    for row in rows:
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )


def print_ratios(rows: Iterable[Sequence[Any]]) -> None:
    """Each row has a case, our figure, the baseline's name and figure, and the target."""
    print_table(
        ["Case", "Ours", "Baseline", "Its figure", "Ratio", "Target"],
        (
            [case, ours, baseline, theirs, ours / theirs, target]
            for case, ours, baseline, theirs, target in rows
        ),
    )
