"""Masks: DAVIS against decoding its PNGs, its memory on a long video, and KITTI MOTS against motrics."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

from common import TGOSPA, data, medians, print_table, run

import tgospa_adapters

DAVIS = data("data/davis/gt"), data("data/davis/trackers/ags/data")
KITTI = data("data/kitti-mots/gt/label_02"), data("data/kitti-mots/trackers/track_rcnn/data")


def decode() -> None:
    from PIL import Image

    for folder in DAVIS:
        for file in folder.glob("*/*.png"):
            with Image.open(file) as image:
                image.load()


def score(truth: Path, tracker: Path, *flags: str) -> float:
    """The process's peak memory."""
    return run([*TGOSPA, "eval", truth, tracker, "--benchmark", "DAVIS-unsupervised", *flags])[1]


def with_motrics() -> None:
    import motrics

    for file in sorted(KITTI[0].glob("*.txt")):
        truth, regions = motrics.load_kitti_mots_gt(file)
        estimate = motrics.load_kitti_mots(KITTI[1] / file.name)
        for name in ("car", "pedestrian"):
            frames = motrics.preprocess_kitti_mots(truth, estimate, name, ignore_regions=regions)
            for metric in ("hota", "clear", "identity"):
                getattr(motrics, f"compute_{metric}_from_similarity")(*frames)


def repeated_memory(times: int) -> float:
    """Of the video india, played so many times over."""
    with tempfile.TemporaryDirectory() as scratch:
        sides = Path(scratch, "truth"), Path(scratch, "tracker")
        for folder, side in zip(DAVIS, sides, strict=True):
            (side / "india").mkdir(parents=True)
            for frame, file in enumerate(sorted((folder / "india").glob("*.png")) * times):
                shutil.copyfile(file, side / "india" / f"{frame:05}.png")
        return score(*sides)


def main() -> None:
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    memory = score(*DAVIS)  # which also compiles
    jobs = {"one": lambda: score(*DAVIS, "--jobs", "1"), "all": lambda: score(*DAVIS), "decode": decode}
    davis = medians(jobs, repeats)
    jobs = {"ours": lambda: tgospa_adapters.evaluate(*KITTI), "motrics": with_motrics}
    medians(jobs, 1)
    kitti = medians(jobs, 3 * repeats)
    short, long = repeated_memory(1), repeated_memory(10)
    rows = [
        ("DAVIS, one core, against Pillow's decoding (s)", davis["one"], davis["decode"], "at most 1.75"),
        ("DAVIS, all cores, against one (s)", davis["all"], davis["one"], "below 1"),
        ("DAVIS, all cores, against the limit (MB)", memory, 400.0, "at most 1"),
        ("A video ten times as long, against once (MB)", long, short, "about 1"),
        ("KITTI MOTS, warm, against motrics (s)", kitti["ours"], kitti["motrics"], "at most 0.8"),
    ]
    print_table(
        ("Case", "Ours", "Baseline", "Ratio", "Target"),
        ((case, ours, other, ours / other, target) for case, ours, other, target in rows),
    )


if __name__ == "__main__":
    main()
