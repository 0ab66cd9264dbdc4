"""Good boxes with ids that do not last, each proven optimal by a whole process, against motrics on MOT17."""

from __future__ import annotations

import argparse
import json
import resource
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from common import MOTRICS, TGOSPA, mot_folders, print_table, run

CASE = ("MOT17-train", "BoTSORT")
TARGET = 3  # times motrics' time, for these inputs:
TARGETED = [("MOT17-04-SDP", "rank by confidence"), ("MOT17-04-SDP", "shuffled every frame")]
OTHERS = [
    ("MOT17-04-SDP", "shuffled every 5 frames"),
    ("MOT17-04-SDP", "shuffled every 30 frames"),
    ("MOT17-04-SDP", "rank from the left"),
    ("MOT17-04-SDP", "never reused"),
    ("MOT17-02-SDP", "rank by confidence"),
    ("MOT17-02-SDP", "shuffled every frame"),
    ("MOT17-13-SDP", "shuffled every frame"),
]


def restless_ids(rows: np.ndarray, kind: str) -> np.ndarray:
    """For rows of frame, id, left, top, width, height and confidence, in frame order."""
    frames, ids = rows[:, :2].astype(int).T
    if kind == "never reused":
        return np.arange(len(rows)) + 1
    rng = np.random.default_rng(0)
    if kind.endswith("frames"):
        block = frames // int(kind.split()[-2])
        tracks, which = np.unique(np.column_stack((block, ids)), axis=0, return_inverse=True)
        return ranks(tracks[:, 0], rng.random(len(tracks)))[which.ravel()]
    keys = {"rank by confidence": -rows[:, 6], "rank from the left": rows[:, 2]}
    return ranks(frames, keys.get(kind, rng.random(len(rows))))


def ranks(groups: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Each key's place in its group, from 1. The groups are sorted."""
    return np.argsort(np.lexsort((keys, groups))) - np.searchsorted(groups, groups) + 1


def write_tracker(folder: Path, sequence: str, kind: str) -> Path:
    rows = np.loadtxt(mot_folders(*CASE)[1] / f"data/{sequence}.txt", delimiter=",")
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    rows[:, 1] = restless_ids(rows, kind)
    np.savetxt(file := folder / f"{sequence}.txt", rows, "%.10g", ",")
    return file


def cpu_seconds(command: Sequence[object]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def score(folder: Path, sequence: str, kind: str, preset: str, limit: float) -> tuple[float, str, float]:
    """The value, its status and the CPU seconds."""
    files = mot_folders(*CASE)[0] / sequence, write_tracker(folder, sequence, kind)
    options = ["--preset", preset, "--time-limit", limit, "--json", folder / "result.json"]
    seconds = cpu_seconds([*TGOSPA, "eval", *files, *options])
    found = json.loads((folder / "result.json").read_text())["sequences"][sequence]["tgospa"]
    return found["value"], found["status"], seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="add the inputs that have no target")
    cases, rows, missed = TARGETED + OTHERS * parser.parse_args().all, [], False
    baseline = sorted(cpu_seconds(MOTRICS) for _ in range(3))[1]
    with tempfile.TemporaryDirectory() as name:
        score(Path(name), "MOT17-02-SDP", "shuffled every frame", "occlusion", 120)  # compiles
        for case in cases:
            for preset in ("default", "occlusion"):
                value, status, seconds = score(Path(name), *case, preset, 30 * baseline)
                target = TARGET if case in TARGETED else ""
                missed |= case in TARGETED and (status != "optimal" or seconds > TARGET * baseline)
                rows.append(
                    [*case, preset, f"{value:.10g}", status, seconds, baseline, seconds / baseline, target]
                )
    print_table(
        ["Sequence", "Ids", "Preset", "Value", "Status", "CPU seconds", "motrics", "Ratio", "Target"], rows
    )
    sys.exit("A target is missed." if missed else None)


if __name__ == "__main__":
    main()
