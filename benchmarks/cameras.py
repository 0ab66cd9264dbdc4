"""CityFlow's scene of 25 cameras against motrics on MOT17, and the same rows in few cameras and in many."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

from common import MOTRICS, TGOSPA, data, medians, print_ratios, run

REPEATS = 5
OBJECTS, FRAMES = 100, 2000


def write_relay(folder: Path, cameras: int) -> list[Path]:
    """Objects pass the cameras in turn, each in other frames. Every tenth gets a new id in each camera."""
    files = [folder / f"{side}{cameras}.txt" for side in ("gt", "tracker")]
    with files[0].open("w") as truth, files[1].open("w") as tracker:
        for label in range(OBJECTS):
            for step in range(FRAMES):
                camera, frame = step * cameras // FRAMES, 1 + 100 * label + step
                given = label + OBJECTS * camera if label % 10 == 0 else label
                truth.write(f"{camera},{label},{frame},{50 * label},{step % 500},40,80\n")
                tracker.write(f"{camera},{given},{frame},{50 * label + 2},{step % 500},40,80\n")
    return files


def main() -> None:
    peaks: dict[str, float] = {}

    def score(name: str, *words: object) -> None:
        printed, peaks[name] = run([*TGOSPA, "eval", *words])
        assert "proven optimal" in printed

    scene = [data("data/cityflow/S04", name) for name in ("gt.txt", "result.txt")]
    with tempfile.TemporaryDirectory() as folder:
        jobs = {
            "S04": partial(
                score, "S04", *scene, "--benchmark", "CityFlow", "--roi", data("data/cityflow/roi")
            ),
            "few": partial(score, "few", *write_relay(Path(folder), 4), "--format", "aicity"),
            "many": partial(score, "many", *write_relay(Path(folder), 100), "--format", "aicity"),
        }
        medians(jobs, 1)  # fills the caches
        times = medians({**jobs, "motrics": partial(run, MOTRICS)}, REPEATS)
    many = f"{OBJECTS * FRAMES:,} rows in 100 cameras"
    rows = [
        ["CityFlow S04, seconds", times["S04"], "motrics on MOT17", times["motrics"], 0.35],
        [f"{many}, seconds", times["many"], "in 4 cameras", times["few"], "about 1"],
        [f"{many}, MB", peaks["many"], "in 4 cameras", peaks["few"], "about 1"],
    ]
    print_ratios(rows)


if __name__ == "__main__":
    main()
