"""Whole commands: KITTI in 3D against 2D, and memory and time for many Ultralytics files."""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from common import TGOSPA, data, print_table, run

OBJECTS, LIFE = 5, 200  # in each frame, and the frames of each track


def measured(*arguments: object) -> tuple[float, float]:
    """One process's CPU seconds, which a busy machine changes least, and its peak memory in MB."""
    before = os.times()
    peak = run([*TGOSPA, "eval", *arguments, "--jobs", 1])[1]
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), peak


def kitti(repeats: int) -> Iterator[Sequence[object]]:
    truth = data("data/gt/kitti/kitti_2d_box_train")
    files = (truth, data("data/kitti-3d/Tracker3D"), "--seqmap", truth / "evaluate_tracking.seqmap.val")
    for metrics in ("tgospa", "tgospa,hota,clear,identity"):
        flags = (*files, "--class", "car", "--metrics", metrics, "--distance")
        turns = [[measured(*flags, name)[0] for name in ("iou", "iou3d")] for _ in range(1 + repeats)]
        flat, solid = (
            statistics.median(times[1:]) for times in zip(*turns, strict=True)
        )  # the first compiles
        yield metrics, flat, solid, solid / flat


def write_video(folder: Path, frames: int) -> None:
    """Objects that walk to the right, as CVAT's file, Ultralytics's files and a zip of those."""
    (folder / "labels").mkdir(parents=True)
    with zipfile.ZipFile(folder / "labels.zip", "w") as archive:
        for frame in range(frames):
            first, x = 1 + frame // LIFE * OBJECTS, (122 + frame % LIFE) / 1000
            rows = "".join(f"0 {x:g} {0.15 * (k + 1):g} 0.04 0.1 0.9 {first + k}\n" for k in range(OBJECTS))
            (folder / f"labels/clip_{frame + 1}.txt").write_text(rows)
            archive.writestr(f"clip_{frame + 1}.txt", rows)
    with (folder / "clip.xml").open("w") as file:
        file.write(f"<annotations><meta><job><size>{frames}</size></job><original_size><width>1000</width>")
        file.write("<height>1000</height></original_size></meta>\n")
        for track in range(frames // LIFE * OBJECTS):
            start, top = track // OBJECTS * LIFE, 100 + 150 * (track % OBJECTS)
            file.write(f'<track id="{track}" label="person">\n')
            file.writelines(
                f'<box frame="{start + t}" xtl="{100 + t}" ytl="{top}" xbr="{140 + t}" ybr="{top + 100}"/>\n'
                for t in range(LIFE)
            )
            file.write("</track>\n")
        file.write("</annotations>\n")


def many_files(counts: Sequence[int]) -> Iterator[Sequence[object]]:
    """Figures are above those of one short track's video, which are the cost of starting."""
    idle = None
    for count in (LIFE, *counts):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_video(folder, count)
            found = [
                measured(folder / "clip.xml", folder / given, "--metrics", "tgospa")
                for given in ("labels", "labels.zip")
            ]
        if idle is None:
            idle = found[1]  # the first may have compiled
            continue
        for given, (seconds, peak) in zip(("folder", "zip"), found, strict=True):
            seconds, peak = seconds - idle[0], peak - idle[1]
            yield f"{count:,}", given, seconds, round(peak), round(1e6 * seconds / count), 1e3 * peak / count


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--files", type=int, nargs="+", default=[25_000, 50_000, 100_000])
    options = parser.parse_args()
    print_table(["Metrics", "2D (CPU s)", "3D (CPU s)", "Ratio"], kitti(options.repeats))
    print()
    print_table(
        ["Files", "As", "CPU s above idle", "MB above idle", "µs per file", "kB per file"],
        many_files(options.files),
    )
