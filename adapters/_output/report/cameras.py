"""One camera's part of what a tracker did in a sequence of several. The player shows one at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Columns, Ints, number_labels, rows_by_number

from ..._cameras import Camera, camera_order, split_cameras
from .footage import Outcome, Tables

_NO_ROWS = np.empty(0, dtype=np.int64)


def outcomes_by_camera(outcomes: Mapping[str, Outcome]) -> dict[Camera | None, dict[str, Outcome]]:
    """Each camera's outcomes by tracker. Without cameras, all of them are under None."""
    split = {name: _split(outcome) for name, outcome in outcomes.items()}
    cameras = {camera: own for parts in split.values() for camera, own in parts.items()}
    if not cameras:
        return {None: dict(outcomes)}
    found: dict[Camera | None, dict[str, Outcome]] = {}
    for camera in sorted(cameras, key=camera_order):
        # A tracker lacks a camera of the truth only if it has no cameras, since both have just that one.
        has_truth = len(cameras[camera].pair.truth) > 0
        found[camera] = {
            name: split[name].get(camera) or (outcome if has_truth else _empty(outcome))
            for name, outcome in outcomes.items()
        }
    return found


def _split(outcome: Outcome) -> dict[Camera, Outcome]:
    sides = split_cameras(outcome.pair.truth, outcome.pair.estimate)
    if not sides:
        return {}
    tables = Tables.of(outcome.breakdown)
    groups = [*map(_rows_by_camera, tables)]
    return {
        camera: replace(
            outcome,
            pair=replace(outcome.pair, truth=truth, estimate=estimate),
            breakdown=Tables._make(
                _take(table, rows[camera]) for table, rows in zip(tables, groups, strict=True)
            ),
        )
        for camera, (truth, estimate) in sides.items()
    }


def _empty(outcome: Outcome) -> Outcome:
    pair = outcome.pair
    return replace(
        outcome,
        pair=replace(pair, truth=pair.truth.take(_NO_ROWS), estimate=pair.estimate.take(_NO_ROWS)),
        breakdown=Tables._make(_take(table, _NO_ROWS) for table in Tables.of(outcome.breakdown)),
    )


def _rows_by_camera(table: Columns) -> Mapping[Camera, Ints]:
    names, places = number_labels(table["camera"])
    groups = rows_by_number(places)
    return defaultdict(lambda: _NO_ROWS, zip(names.tolist(), groups, strict=False))


def _take(table: Columns, rows: Ints) -> Columns:
    return {name: column[rows] for name, column in table.items() if name != "camera"}
