"""Running a benchmark's measurements in fresh processes, on this tree and on a released one."""

from __future__ import annotations

import argparse
import atexit
import json
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from common import run

Figures = dict[str, float]
HERE = Path(__file__).resolve().parents[1]


def released_tree(description: str | None, measures: Mapping[str, Callable[[], Figures]]) -> Path:
    """The path after `--released`. In a process started by `both`, takes the measurement and exits."""
    if name := os.environ.get("TGOSPA_MEASURE"):
        print(json.dumps(measures[name]()))
        sys.exit()
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--released", type=Path, required=True, metavar="PATH", help="a checkout to compare with"
    )
    tree = parser.parse_args().released.resolve()
    if not (tree / "tgospa_eval").is_dir():
        parser.error(f"{tree} has no folder tgospa_eval")
    return tree


@cache
def importable(tree: Path) -> Path:
    """A folder with the tree's two packages under the names that they are installed by."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    (folder / "tgospa_eval").symlink_to(tree / "tgospa_eval")
    (folder / "tgospa_adapters").symlink_to(tree / "adapters")
    return folder


def both(name: str, released: Path, repeats: int) -> tuple[Figures, Figures]:
    """The medians of a measurement's figures, now and as released. "peak" is the process's memory in MB."""
    samples: dict[Path, list[Figures]] = {HERE: [], released: []}
    for _ in range(repeats):
        for tree, taken in samples.items():
            printed, peak = run(
                [sys.executable, sys.argv[0]], TGOSPA_MEASURE=name, PYTHONPATH=str(importable(tree))
            )
            taken.append(json.loads(printed.splitlines()[-1]) | {"peak": peak})
    now, before = (
        {key: statistics.median(s[key] for s in taken) for key in taken[0]} for taken in samples.values()
    )
    return now, before
