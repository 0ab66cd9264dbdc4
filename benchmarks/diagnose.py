"""`tgospa diagnose` beside `tgospa eval` on MOT17. Without the confidence curve, the aim is 1.5 times."""

from __future__ import annotations

from functools import partial

from common import TGOSPA, medians, mot_folders, print_table, run

COMMANDS = {"eval": ["eval"], "causes": ["diagnose", "--no-confidence-curve"], "curve": ["diagnose"]}


def main() -> None:
    rows = []
    for tracker in ("MPNTrack", "BoTSORT", "IOU"):
        folders = mot_folders("MOT17-train", tracker)
        jobs = {name: partial(run, [*TGOSPA, *words, *folders]) for name, words in COMMANDS.items()}
        jobs["causes"]()  # fills the caches
        plain, causes, curve = medians(jobs, 5).values()
        rows.append([tracker, plain, causes, causes / plain, curve, curve / plain])
    print_table(["Tracker", "`eval`, s", "`diagnose`, no curve, s", "Ratio", "`diagnose`, s", "Ratio"], rows)


if __name__ == "__main__":
    main()
