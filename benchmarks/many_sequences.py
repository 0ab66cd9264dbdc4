"""One table of 1,000 tiny sequences, with and without classes, beside motrics on MOT17."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import MOTRICS, TGOSPA, medians, print_table, run

SEQUENCES, FRAMES, OBJECTS, CLASSES = 1000, 10, 3, 1000


def write_tables(folder: Path) -> tuple[Path, Path]:
    """Each object has a class of its own. The tracker misses a twentieth of the boxes."""
    rng = np.random.default_rng(0)
    lines: list[list[str]] = [["sequence,frame,id,left,top,width,height,class\n"] for _ in range(2)]
    for sequence in range(SEQUENCES):
        for track, category in enumerate(rng.choice(CLASSES, OBJECTS, replace=False), 1):
            start, step = rng.uniform(0, 900, 2), rng.normal(0, 5, 2)
            for frame in range(1, FRAMES + 1):
                box = np.append(start + frame * step, (60, 90))
                for side, seen in enumerate((box, box + rng.normal(0, 2, 4))):
                    if side == 0 or rng.random() > 0.05:
                        numbers = ",".join(f"{value:.2f}" for value in seen)
                        lines[side].append(f"clip{sequence:04},{frame},{track},{numbers},{category}\n")
    paths = folder / "truth.csv", folder / "tracker.csv"
    for path, own in zip(paths, lines, strict=True):
        path.write_text("".join(own))
    return paths


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [*TGOSPA, "eval", *write_tables(Path(folder))]
        commands = {
            "motrics on MOT17": MOTRICS,
            "1,000 sequences": command,
            "the same, `--jobs 1`": [*command, "--jobs", 1],
            "the same, `--per-class`": [*command, "--per-class"],
        }
        memory = {name: run(words)[1] for name, words in commands.items()}
        times = medians({name: partial(run, words) for name, words in commands.items()}, 5)
    peer, plain, *_ = times.values()
    print_table(
        ["Process", "Seconds", "/ motrics", "/ 1,000 sequences", "MB"],
        ([name, time, time / peer, time / plain, memory[name]] for name, time in times.items()),
    )


if __name__ == "__main__":
    main()
