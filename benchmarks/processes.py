"""Whole processes, from files to the answer on MOT17 MPNTrack, beside the peers and an earlier release."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from pathlib import Path

from common import TGOSPA, medians, mot_folders, print_table, run
from released import HERE, importable, released_tree

CASE = ("MOT17-train", "MPNTrack")
ALONE = ("--metrics", "tgospa")


def command(tree: Path, words: tuple[object, ...], first_run: bool = False) -> None:
    """`python -m` looks in the current folder first."""
    with tempfile.TemporaryDirectory() as empty:
        printed, _ = run(
            [*TGOSPA, *words], importable(tree), **({"NUMBA_CACHE_DIR": empty} if first_run else {})
        )
    assert "proven optimal" in printed
    assert "compiling" in printed or not first_run


def main() -> None:
    released = released_tree(__doc__, {})
    peer = [sys.executable, Path(__file__).with_name("peers.py")]
    peers = {"TrackEval": "trackeval", "motrics": "motrics"}
    whole, small = ("eval", *mot_folders(*CASE)), ("eval", *mot_folders("MOT20-train", "MPNTrack"))
    ours = {
        "`tgospa eval`, all four metrics": (whole, False),
        "the same, `--jobs 1`": ((*whole, "--jobs", 1), False),
        "all four, first run": (whole, True),
        "`tgospa eval --metrics tgospa`": ((*whole, *ALONE), False),
        "TGOSPA alone, first run": ((*whole, *ALONE), True),
        "a small input: `tgospa demo`": (("demo",), False),
        "a single sequence: MOT20-01": (small, False),
    }
    jobs = {name: partial(run, [*peer, script, *CASE]) for name, script in peers.items()}
    for tree in (HERE, released):
        for words in (whole, ("demo",), small):  # these fill the caches
            command(tree, words)
    for name, arguments in ours.items():
        jobs |= {name: partial(command, HERE, *arguments), f"{name}!": partial(command, released, *arguments)}
    times = medians(jobs, 3)

    def row(name: str) -> list[object]:
        seconds, same_input = times[name], name in peers or ours[name][0][:3] == whole
        against_peers = [seconds / times[other] if same_input else "" for other in peers]
        return [name, seconds, *against_peers, seconds / times[f"{name}!"] if name in ours else ""]

    print_table(["Process", "Seconds", "/ TrackEval", "/ motrics", "/ released"], map(row, [*peers, *ours]))


if __name__ == "__main__":
    main()
