"""In TrackEval's place, and the very first run: whole processes on MOT17, against motrics and TrackEval."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from pathlib import Path

from common import TGOSPA, dataset_config, medians, mot_folders, print_table, run

CASE, REPEATS = ("MOT17-train", "MPNTrack"), 5
PEERS = [sys.executable, Path(__file__).with_name("peers.py")]


def first_run() -> None:
    with tempfile.TemporaryDirectory() as empty:
        printed, _ = run([*TGOSPA, "eval", *mot_folders(*CASE)], NUMBA_CACHE_DIR=empty)
    assert "compiling" in printed


def main() -> None:
    with tempfile.TemporaryDirectory() as output:
        config = dataset_config(*CASE) | {"TRACKERS_TO_EVAL": CASE[1], "PRINT_CONFIG": True}
        config |= {"OUTPUT_FOLDER": output, "PLOT_CURVES": False}
        command = [*TGOSPA, "trackeval", *(word for key in config for word in (f"--{key}", config[key]))]
        run(command)  # compiles, if need be
        assert "TGOSPA" in Path(output, CASE[1], "pedestrian_summary.txt").read_text()
        ours = {
            "`tgospa trackeval`": (partial(run, command), 0.3),
            "The same with `--USE_PARALLEL True`": (partial(run, [*command, "--USE_PARALLEL", True]), 0.3),
            "The very first `tgospa eval`": (first_run, 1.0),
        }
        peers = {name: partial(run, [*PEERS, name, *CASE]) for name in ("motrics", "trackeval")}
        times = medians(peers | {name: job for name, (job, _) in ours.items()}, REPEATS)
    print(f"motrics takes {times['motrics']:.2f} s, and TrackEval on one core {times['trackeval']:.2f} s.\n")
    print_table(
        ["Case", "Seconds", "Of TrackEval's", "Of motrics'", "Target"],
        (
            [name, times[name], times[name] / times["trackeval"], times[name] / times["motrics"], target]
            for name, (_, target) in ours.items()
        ),
    )


if __name__ == "__main__":
    main()
