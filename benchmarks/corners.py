"""The settings that are hardest for solver `auto`, each in its own process, beside an earlier release."""

from __future__ import annotations

import argparse
import json
import math
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import data, dataset_config, print_table, run
from scaling import SCENES, simulate

import tgospa_eval
from tgospa_eval import Trajectories, forgetting_weights, tgospa

CASES = ("wide", "forgetting", "dense", "long")
SIDES = ("gt", "tracker")


def save_boxes(folder: Path) -> None:
    """MOT17-04-DPM with tracker IOU, after TrackEval's preprocessing: rows of frame, id and box."""
    import trackeval

    dataset = trackeval.datasets.MotChallenge2DBox(dataset_config("MOT17-train", "IOU"))
    found = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data("IOU", "MOT17-04-DPM"), "pedestrian")
    for side in SIDES:
        frames = enumerate(zip(found[f"{side}_ids"], found[f"{side}_dets"], strict=True))
        rows = [np.column_stack((np.full(len(ids), frame), ids, boxes)) for frame, (ids, boxes) in frames]
        np.save(folder / f"{side}.npy", np.concatenate(rows))


def load(case: str, folder: Path) -> tuple[list[Any], dict[str, Any]]:
    """The truth and the estimate, and the options."""
    if case == "dense":
        arrays = np.load(data("cases/dense_60_200.npz"))
        return [arrays["truth"], arrays["estimate"]], {"c": 0.25, "p": 1, "gamma": 0.2}
    if case == "long":
        weights = np.random.default_rng(0).uniform(0.5, 1.5, 39_999)
        options = {"c": 0.25, "p": 2, "gamma": 0.5, "switch_weights": weights}
        return list(simulate(SCENES["match"], 40_000, 0)), options
    tables = [np.load(folder / f"{side}.npy") for side in SIDES]
    if case == "wide":
        centres = [Trajectories(*rows.T[:2].astype(int), rows[:, 2:4] + rows[:, 4:] / 2) for rows in tables]
        return centres, {"c": 1000, "p": 2, "gamma": 100}
    weights = dict(zip(("time_weights", "switch_weights"), forgetting_weights(1050, 0.995), strict=True))
    boxes = [Trajectories(*rows.T[:2].astype(int), rows[:, 2:], boxes=True) for rows in tables]
    return boxes, {"c": 1, "p": 2, "gamma": 2} | weights


def measure(case: str, folder: Path) -> dict[str, Any]:
    sides, options = load(case, folder)
    small = np.random.default_rng(0).uniform(1, 2, (2, 10, 5, 4))
    for distance in ("iou", "euclidean"):  # imports numba and HiGHS
        for solver in ("auto", "lp"):
            tgospa(*small, c=1, gamma=0.5, distance=distance, solver=solver)
    started, found = time.perf_counter(), {"package": tgospa_eval.__file__}
    try:
        result = tgospa(*sides, **options)
    except ValueError:
        return found | {"seconds": math.nan, "value": "", "status": "refused"}
    return found | {"seconds": time.perf_counter() - started, "value": result.value, "status": result.status}


def in_process(case: str, folder: str, released: Path | None = None) -> dict[str, Any]:
    environment = {"PYTHONPATH": str(released)} if released else {}
    printed, memory = run([sys.executable, __file__, "--child", case, folder], **environment)
    found = json.loads(printed.splitlines()[-1])
    if released and released not in Path(found["package"]).parents:
        sys.exit(f"{released} holds no package tgospa_eval")
    return found | {"memory": memory}


def rows(case: str, folder: str, released: Path | None) -> list[list[object]]:
    """The median of three runs, after one that compiles. The release is slow, so it runs once."""
    new = sorted([in_process(case, folder) for _ in range(4)][1:], key=lambda found: found["seconds"])[1]
    runs, ratios = {"this": new}, ["", ""]
    if released:
        runs["released"] = old = in_process(case, folder, released)
        if old["status"] != "refused":
            if not math.isclose(new["value"], old["value"], rel_tol=1e-8):
                sys.exit(f"{case}: the values differ: {new['value']} and {old['value']}")
            ratios = [old["seconds"] / new["seconds"], new["memory"] / old["memory"]]
    table = []
    for version, found in runs.items():
        figures = ["", "", ""]
        if found["status"] != "refused":
            figures = [found["seconds"], round(found["memory"]), f"{found['value']:.12g}"]
        table.append([case, version, *figures, found["status"], *(ratios if found is new else ["", ""])])
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--released", metavar="PATH", type=Path, help="a checkout of the earlier release")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        task, folder = arguments.child[0], Path(arguments.child[1])
        print(json.dumps(save_boxes(folder) if task == "boxes" else measure(task, folder)))
        return
    released = arguments.released and arguments.released.resolve()
    columns = [
        "Case",
        "Version",
        "Seconds",
        "Peak (MB)",
        "Value",
        "Status",
        "Times faster",
        "Share of memory",
    ]
    with tempfile.TemporaryDirectory() as name:
        if {"wide", "forgetting"} & set(arguments.cases):
            # In a child, since the peak memory of this process would count towards every later one's.
            run([sys.executable, __file__, "--child", "boxes", name])
        print_table(columns, (row for case in arguments.cases for row in rows(case, name, released)))


if __name__ == "__main__":
    main()
