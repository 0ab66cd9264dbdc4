"""The whole table against motrics and TGOSPA alone: from files, on a long video, and in a tuning loop."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import MOTRICS, TGOSPA, medians, mot_folders, print_ratios, run

CASE = ("MOT17-train", "MPNTrack")
REPEATS, COPIES, TRIALS = 5, 40, 200


def on_one_core(job: Callable[[], object]) -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        job()
    finally:
        os.sched_setaffinity(0, cores)


def write_long_video(folder: Path, name: str = "MOT17-04-SDP") -> list[Path]:
    """Each copy has frames and ids of its own."""
    truth, tracker = mot_folders(*CASE)
    files = [folder / name / "gt" / "gt.txt", folder / f"{name}.txt"]
    files[0].parent.mkdir(parents=True)
    for source, target in zip((truth / name / "gt/gt.txt", tracker / f"data/{name}.txt"), files, strict=True):
        rows = [line.split(",", 2) for line in source.read_text().splitlines(keepends=True)]
        with target.open("w") as file:
            for k in range(COPIES):
                file.writelines(
                    f"{float(t) + 1050 * k:.0f},{float(i) + 10_000 * k:.0f},{rest}" for t, i, rest in rows
                )
    return files


def long_video() -> list[list[object]]:
    peaks: dict[str, float] = {}

    def score(name: str, *words: object) -> None:
        printed, peaks[name] = run([*TGOSPA, "eval", *words])
        assert "proven optimal" in printed

    with tempfile.TemporaryDirectory() as folder:
        files = write_long_video(Path(folder))
        jobs = {
            "all": partial(score, "all", *files),
            "alone": partial(score, "alone", *files, "--metrics", "tgospa"),
        }
        times = medians(jobs, REPEATS)
    return [
        [f"MOT17-04 {COPIES} times, {what}", found["all"], "TGOSPA alone", found["alone"], target]
        for what, found, target in (("seconds", times, 1.6), ("MB", peaks, 1.5))
    ]


def tuning_trial() -> Callable[[], object]:
    import pandas

    from tgospa_adapters import Scorer

    truth, tracker = mot_folders(*CASE)
    names = ["frame", "id", "left", "top", "width", "height", "confidence"]
    tables = {
        file.stem: pandas.read_csv(file, names=names, usecols=range(7))
        for file in (tracker / "data").glob("*.txt")
    }
    return partial(Scorer(truth).evaluate, tables)


def megabytes_after(trial: Callable[[], object], count: int) -> float:
    for _ in range(count):
        trial()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main() -> None:
    rows = long_video()  # first, since a child's peak memory starts from that of its parent
    trial = tuning_trial()
    jobs = {
        "motrics": partial(run, MOTRICS),
        "motrics, one core": partial(on_one_core, partial(run, MOTRICS)),
        "ours": partial(on_one_core, partial(run, [*TGOSPA, "eval", *mot_folders(*CASE)])),
        "trial": trial,
    }
    medians({name: jobs[name] for name in ("ours", "trial")}, 1)  # fills the caches
    times = medians(jobs, REPEATS)
    early, late = megabytes_after(trial, 10), megabytes_after(trial, TRIALS)
    rows = [
        ["MOT17 on one core, seconds", times["ours"], "motrics", times["motrics, one core"], 0.33],
        *rows,
        ["A trial from data frames, seconds", times["trial"], "motrics", times["motrics"], 0.12],
        [f"MB after {TRIALS} more trials", late, "before them", early, "flat"],
    ]
    print_ratios(rows)


if __name__ == "__main__":
    main()
