"""What the other benchmarks time within a process, on this tree and on an earlier release."""

from __future__ import annotations

import csv
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from common import data, dataset_config, medians, mot_folders, print_table
from released import Figures, both, released_tree


def warm(jobs: Mapping[str, Callable[[], object]], repeats: int) -> Figures:
    medians(jobs, 1)  # loads the compiled code
    return medians(jobs, repeats)


def inside_trackeval() -> Figures:
    import trackeval

    from tgospa_adapters.trackeval import TGOSPA

    figures = {}
    for benchmark, tracker in (
        ("MOT17-train", "IOU"),
        ("MOT20-train", "CenterTrack"),
        ("DanceTrack-val", "OCSORT"),
    ):
        dataset = trackeval.datasets.MotChallenge2DBox(dataset_config(benchmark, tracker))
        sequences = [
            dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data(tracker, name), "pedestrian")
            for name in dataset.seq_list[::4]
        ]
        jobs = {
            f"Inside TrackEval, {benchmark} {tracker}, {preset}": partial(
                each, TGOSPA(preset=preset).eval_sequence, sequences
            )
            for preset in ("default", "occlusion")
        }
        figures |= warm(jobs, 9)
    return figures


def each(function: Callable[[object], object], items: list[object]) -> None:
    for item in items:
        function(item)


def long_scenes() -> Figures:
    from scaling import SCENES, score, simulate

    scenes = {f"Long {name}": simulate(setting, 10 * setting.frames, 0) for name, setting in SCENES.items()}
    return warm({name: partial(score, *sides) for name, sides in scenes.items()}, 5)


def crowds() -> Figures:
    from against_lp import solve

    rows = csv.DictReader(data("expected/crowd.csv").read_text().splitlines())
    arrays = [(row, dict(np.load(data("cases/crowd", row["instance"] + ".npz")))) for row in rows]
    return warm({f"`{row['instance']}`": partial(solve, sides, row, "auto") for row, sides in arrays}, 7)


def aligning() -> Figures:
    from align import CASE, align

    truth, tracker = mot_folders(*CASE)
    names = ("MOT17-04-SDP", "MOT17-09-SDP")
    return warm({f"Aligning {name}": partial(align, truth / name, tracker) for name in names}, 7)


def ranking() -> Figures:
    from tgospa_adapters.leaderboard import rank

    with tempfile.TemporaryDirectory() as folder:
        truth, tracker = mot_folders("MOT17-train", "MPNTrack")
        links = [Path(folder, name) for name in "abc"]
        for link in links:
            link.symlink_to(tracker)
        return warm(
            {"Ranking three, TGOSPA alone, one core": partial(rank, truth, links, metrics="tgospa")}, 3
        )


def main() -> None:
    measures = {
        measure.__name__: measure for measure in (inside_trackeval, long_scenes, crowds, aligning, ranking)
    }
    released, rows = released_tree(__doc__, measures), []
    for name in measures:
        now, before = both(name, released, 3)
        rows += [[key, now[key], before[key], now[key] / before[key]] for key in now if key != "peak"]
    print_table(["Case", "Seconds", "Released", "Ratio"], rows)


if __name__ == "__main__":
    main()
