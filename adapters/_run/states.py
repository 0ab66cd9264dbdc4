"""The states that a distance is taken between."""

from __future__ import annotations

import numpy as np

from tgospa_eval import Trajectories
from tgospa_eval._internal import DISTANCES, Floats, TrackRows

from .._errors import InputError
from .._rows import Rows

_DIMS = {"boxes": 4, "boxes3d": 7}


def check_states(rows: Rows, distance: str) -> None:
    needed, holds, dims = DISTANCES[distance].states, rows.about.holds, rows.states.shape[1]
    if not len(rows):
        return
    if (suited := rows.about.distances) and distance not in suited:
        raise InputError(
            f"{rows.label}: the distance {distance} does not suit its boxes; --distance takes "
            f"{' or '.join(suited)}"
        )
    if needed == "points" and holds == "boxes":
        raise InputError(
            f"{rows.label}: holds boxes, but the distance {distance} is for points; for boxes, --distance "
            "takes iou, centre, iou3d or ground, and --format describes other layouts"
        )
    if needed == "boxes" and dims != _DIMS[needed]:
        raise InputError(f"{rows.label}: the {distance} distance needs four coordinates, not {dims}")
    if needed != "boxes3d":
        return
    if "box3d" not in rows.extras and (holds == "boxes" or dims != _DIMS[needed]):
        raise InputError(
            f"{rows.label}: has no 3D boxes, which the distance {distance} needs. Give KITTI's format, or "
            "--columns with the names of x, y, z, length, width, height and heading"
        )
    used = states_of(rows, distance)[:, : 6 if distance == "ground" else 7]
    is_real = np.isfinite(used).all(axis=1)
    if distance != "ground" or not suited:  # elsewhere a bad size may be a wrong column, or a placeholder
        is_real &= (used[:, 3:6] > 0).all(axis=1)
    lacking = ~is_real & rows.extras.get("counts", True)
    if lacking.any():
        raise rows.error(
            np.argmax(lacking),
            f"has no real 3D box, with a place, a size and a heading, which the distance {distance} needs; "
            "--distance iou scores the 2D boxes",
        )


def states_of(rows: Rows, distance: str) -> Floats:
    """What the distance is taken between."""
    if DISTANCES[distance].states != "boxes3d" or "box3d" not in rows.extras:
        return rows.states
    boxes: Floats = rows.extras["box3d"]
    return np.column_stack((boxes[:, :6], np.nan_to_num(boxes[:, 6]))) if distance == "ground" else boxes


def track_rows(rows: Rows, distance: str) -> TrackRows:
    """What a metric is given."""
    dims = _DIMS.get(DISTANCES[distance].states) or rows.states.shape[1]
    states = states_of(rows, distance) if len(rows) else np.empty((0, dims))
    return TrackRows(rows.frames, rows.ids, states, *map(rows.extras.get, TrackRows._fields[3:]))


def trajectories(rows: Rows, distance: str) -> Trajectories:
    frames, ids, states, existence, covariances, _ = track_rows(rows, distance)
    boxes = DISTANCES[distance].states == "boxes"
    return Trajectories(frames, ids, states, boxes=boxes, existence=existence, covariances=covariances)
