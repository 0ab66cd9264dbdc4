"""Distances by name. A new one is a function (truth, estimate, c, p) -> Edges, and a line in the table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Literal

from numpy.typing import ArrayLike

from .._arrays import Floats, Ints
from .._hints import nearest
from .edges import Edges
from .search import States

Distance = str | Callable[[Floats, Floats], ArrayLike]

_COLUMNS = {
    "boxes": (4, "four columns (left, top, width, height)"),
    "oriented": (5, "five columns (x and y of the centre, width, height, angle)"),
    "boxes3d": (7, "seven columns (x, y, z, length, width, height, heading)"),
}


@dataclass(frozen=True)
class NamedDistance:
    """`family` is the module with the function `name`. It loads numba, so it is imported on first use."""

    name: str
    family: str
    states: Literal["boxes", "oriented", "masks", "boxes3d", "points"]
    label: str
    has_units: bool = True

    def check_columns(self, count: int) -> None:
        needed, columns = _COLUMNS.get(self.states, (count, ""))
        if count != needed:
            raise ValueError(f"the {self.name} distance needs {columns}, not {count}")


DISTANCES = {
    distance.name: distance
    for distance in (
        NamedDistance("euclidean", "points", "points", "Euclidean"),
        NamedDistance("manhattan", "points", "points", "Manhattan"),
        NamedDistance("minkowski", "points", "points", "p-norm"),
        NamedDistance("wasserstein", "gaussians", "points", "2-Wasserstein"),
        NamedDistance("iou", "boxes", "boxes", "1 - IoU", has_units=False),
        NamedDistance("centre", "boxes", "boxes", "centre to centre"),
        NamedDistance("iou_oriented", "oriented", "oriented", "1 - IoU of oriented boxes", has_units=False),
        NamedDistance("iou_mask", "masks", "masks", "1 - IoU of masks", has_units=False),
        NamedDistance("iou3d", "boxes3d", "boxes3d", "1 - 3D IoU", has_units=False),
        NamedDistance("ground", "boxes3d", "boxes3d", "on the ground plane"),
    )
}
_ALIASES = {"center": "centre"}


def named_distance(text: str) -> NamedDistance:
    """The distance of this name, in any letter case."""
    name = text.lower() if isinstance(text, str) else ""
    if (distance := DISTANCES.get(_ALIASES.get(name, name))) is None:
        raise ValueError(
            f"unknown distance {text!r}{nearest(text, DISTANCES)}; choose from {', '.join(DISTANCES)}"
        )
    return distance


def close_states(
    truth: Floats,
    truth_start: Ints,
    estimate: Floats,
    estimate_start: Ints,
    name: str,
    c: float,
    p: float = 2.0,
    covariances: tuple[Floats | None, Floats | None] = (None, None),
) -> Edges:
    """The edges under a named distance. Frame t holds the states start[t]:start[t + 1] of each side."""
    distance = named_distance(name)
    if not len(truth) or not len(estimate):
        return Edges.room_for(0)
    # The kernels do not check their indices.
    if truth.shape[1] != estimate.shape[1]:
        raise ValueError(
            f"truth states have {truth.shape[1]} dimensions, but estimate states have {estimate.shape[1]}"
        )
    distance.check_columns(truth.shape[1])
    sides = States(truth, truth_start, covariances[0]), States(estimate, estimate_start, covariances[1])
    return function_of(distance.family, distance.name)(*sides, float(c), float(p))


@cache
def function_of(family: str, name: str) -> Callable[..., Edges]:
    return getattr(import_module(f".{family}", __package__), name)
