"""What --report adds to `tgospa eval` on MOT17 MPNTrack. The aims are 1.5 times the time, and 15 MB."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

from common import TGOSPA, medians, mot_folders, print_table, run

METRICS = {"all four metrics": [], "`--metrics tgospa`": ["--metrics", "tgospa"]}


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        for name, flags in METRICS.items():
            plain = [*TGOSPA, "eval", *mot_folders("MOT17-train", "MPNTrack"), *flags]
            jobs = {"plain": partial(run, plain), "report": partial(run, [*plain, "--report", report])}
            jobs["report"]()  # fills the caches
            without, with_report = medians(jobs, 5).values()
            rows.append([name, without, with_report, with_report / without, report.stat().st_size / 1e6])
    print_table(["`tgospa eval`", "Seconds", "With `--report`", "Ratio", "MB"], rows)


if __name__ == "__main__":
    main()
