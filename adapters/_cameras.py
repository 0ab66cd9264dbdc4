"""Rows of several cameras. They keep their own frames, and frames of one number are simultaneous."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import (
    CameraSteps,
    Flags,
    Ints,
    Labels,
    number_labels,
    rows_by_number,
    stable_order,
)

from ._messages import Flag, InputError, Note, Notes, listed, refusal
from ._rows import Rows

Camera = str | int
NAMES_SHOWN = 6


def camera_order(camera: Camera) -> tuple[bool, list[tuple[int, str]], str]:
    """Numbers come first, and "cam2" before "cam10"."""
    if isinstance(camera, int):
        return False, [(camera, "")], ""
    pieces = re.findall(r"(\d{1,18})|(\D+)", camera)
    return True, [(int(digits or -1), letters) for digits, letters in pieces], camera


def number_cameras(*sides: Rows) -> tuple[Labels, list[Ints]]:
    """The cameras of any side in ascending order, and each row's place among them."""
    columns = [np.empty(0, dtype=np.int64) if rows.cameras is None else rows.cameras for rows in sides]
    names, numbers = number_labels(np.concatenate(columns))
    if names.dtype == object:
        order = np.array(sorted(range(len(names)), key=lambda k: camera_order(names.item(k))), dtype=np.int64)
        names, numbers = names[order], np.argsort(order)[numbers]
    return names, np.split(numbers, np.cumsum([len(column) for column in columns[:-1]]))


def cameras_of(rows: Rows) -> list[Camera]:
    return number_cameras(rows)[0].tolist()


def rows_by_camera(*sides: Rows) -> dict[Camera, list[Ints]]:
    """For each camera, every side's rows in it, in their order."""
    names, numbers = number_cameras(*sides)
    groups = [rows_by_number(own, len(names)) for own in numbers]
    return {name: [side[k] for side in groups] for k, name in enumerate(names.tolist())}


def split_cameras(truth: Rows, estimate: Rows) -> dict[Camera, tuple[Rows, Rows]]:
    """Each camera's two sides, as if there were no other. It is empty for rows without cameras."""
    if truth.cameras is None:
        return {}
    return {
        camera: (_in_camera(truth, own, camera), _in_camera(estimate, other, camera))
        for camera, (own, other) in rows_by_camera(truth, estimate).items()
    }


def camera_by_camera(truth: Rows, estimate: Rows, mark: Callable[[Rows, Rows], Flags]) -> Flags:
    """What `mark` says of each estimate, when it is shown one camera at a time."""
    if truth.cameras is None:
        return mark(truth, estimate)
    marks = np.zeros(len(estimate), dtype=bool)
    for camera, (own, other) in rows_by_camera(truth, estimate).items():
        if len(other):
            marks[other] = mark(_in_camera(truth, own, camera), _in_camera(estimate, other, camera))
    return marks


def busiest_camera(rows: Rows) -> Rows:
    """For a check that takes all rows of a frame to be in one image."""
    if rows.cameras is None or not len(rows):
        return rows
    _, (camera,) = number_cameras(rows)
    return replace(rows.take(camera == np.bincount(camera).argmax()), cameras=None)


def _in_camera(rows: Rows, chosen: Ints, camera: Camera) -> Rows:
    """Regions without a camera lie in all of them."""
    regions = rows.regions
    if regions is not None and regions.cameras is not None:
        regions = replace(regions.take(regions.cameras.astype(object) == camera), cameras=None)
    return replace(rows.take(chosen), cameras=None, regions=regions)


def lay_end_to_end(truth: Rows, estimate: Rows) -> tuple[Rows, Rows, CameraSteps | None]:
    """Both sides with one camera after the other, and with the numbers of those steps as their frames."""
    if truth.cameras is None or estimate.cameras is None:
        return truth, estimate, None
    names, numbers = number_cameras(truth, estimate)
    frames = np.concatenate((truth.frames, estimate.frames))
    steps, step = CameraSteps.of(names, np.concatenate(numbers), frames)
    truth, estimate = (
        replace(rows, frames=own).take(stable_order(own))
        for rows, own in zip((truth, estimate), np.split(step, [len(truth)]), strict=True)
    )
    return truth, estimate, steps


def agree_on_cameras(truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
    """Afterwards both sides have cameras, or neither has. One camera is as good as none."""
    if truth.cameras is None and estimate.cameras is None:
        return truth, estimate
    own, other = cameras_of(truth), cameras_of(estimate)
    if max(len(own), len(other)) < 2:
        if own and other and own != other:
            text = f"has camera {other[0]}, but the ground truth has camera {own[0]}; they are taken as one"
            notes.append(Note("cameras-differ", estimate.label, text))
        return replace(truth, cameras=None), replace(estimate, cameras=None)
    if len(truth) and not own:
        raise _refuse_one_sided(truth, "the tracker", other, "truth_format", "tracker_format")
    if len(estimate) and not other:
        raise _refuse_one_sided(estimate, "the ground truth", own, "tracker_format", "truth_format")
    none = np.empty(0, dtype=np.int64)
    truth = truth if own else replace(truth, cameras=none)
    return truth, estimate if other else replace(estimate, cameras=none)


def _refuse_one_sided(
    rows: Rows, side: str, cameras: list[Camera], own_format: str, other_format: str
) -> InputError:
    seen = f"has no cameras, but {side} has {len(cameras)} ({listed(cameras, NAMES_SHOWN)}). "
    add = "Add a column named camera, or give a column that role with ", Flag(own_format)
    skip = f". If {side}'s column does not matter, skip it with _ in ", Flag(other_format)
    return refusal("cameras-one-side", rows.label, seen, add, skip)


def frames_by_camera(cameras: Labels | None, frames: Ints) -> dict[Camera, Ints]:
    if cameras is None:
        return {}
    names, places = number_labels(cameras)
    groups = rows_by_number(places)
    return {camera: np.unique(frames[own]) for camera, own in zip(names.tolist(), groups, strict=False)}


def in_frames_of(frames: Mapping[Camera, Ints], rows: Rows) -> Flags:
    """The rows that lie in one of their own camera's `frames`, or in a camera that has none listed."""
    found = np.ones(len(rows), dtype=bool)
    for camera, (own,) in rows_by_camera(rows).items():
        if camera in frames:
            found[own] = np.isin(rows.frames[own], frames[camera])
    return found


def refuse_cameras(rows: Rows) -> None:
    """For whatever works on `Trajectories`, which are of one camera."""
    if rows.cameras is not None and len(cameras := cameras_of(rows)) > 1:
        seen = f"has {len(cameras)} cameras ({listed(cameras, NAMES_SHOWN)}), but only one can be taken here"
        way_out = "; keep the rows of one, or score all with `tgospa eval` or `evaluate`"
        raise refusal("several-cameras", rows.label, seen, way_out)
