"""The cost of the detections, split by the objects' visibility or size. Switches belong to no slice."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tgospa_eval import Breakdown
from tgospa_eval._internal import DISTANCES, Charges, Floats, Ints, charges_of, stable_order

from .._rows import Rows
from .._run.pairing import Pair
from .._run.states import states_of

# By slice, then by figure. It is empty where there is no row. None stands for data that cannot be sliced.
Slices = dict[str, dict[str, float]]

SIZES = ("small", "medium", "large")
# By kind of state: what is measured, and where medium and large begin. For images these are COCO's.
SIZE_LIMITS = {"boxes": ("area in pixels", 32**2, 96**2), "boxes3d": ("length or width", 1.5, 6)}


def slices_of(pair: Pair, breakdown: Breakdown, distance: str) -> tuple[Slices | None, Slices | None]:
    """By visibility, and by size."""
    truth, estimate = charges_of(breakdown)
    return _by_visibility(pair.truth, truth), _by_size(pair, truth, estimate, distance)


def _by_visibility(rows: Rows, charges: Charges) -> Slices | None:
    if not len(rows):
        return {}
    visible = rows.extras.get("visibility")
    if visible is None or not ((visible >= 0) & (visible <= 1)).all():  # -1 stands for unknown
        return None
    visible = visible[stable_order(rows.frames)]
    return {"occluded": _of_truth(charges, 1 - visible), "visible": _of_truth(charges, visible)}


def _by_size(pair: Pair, truth: Charges, estimate: Charges, distance: str) -> Slices | None:
    """A match and a miss go by the truth's size, and a false estimate by its own."""
    kind, sides = DISTANCES[distance].states, (pair.truth, pair.estimate)
    if kind not in SIZE_LIMITS or any(side.about.normalised and not side.about.image_size for side in sides):
        return None

    def size_classes(rows: Rows) -> Ints:
        if not len(rows):
            return np.empty(0, np.int64)
        states = states_of(rows, distance)
        sizes = states[:, 2] * states[:, 3] if kind == "boxes" else np.maximum(states[:, 3], states[:, 4])
        return np.searchsorted(SIZE_LIMITS[kind][1:], sizes, "right")[stable_order(rows.frames)]

    of_truth, of_estimate = map(size_classes, sides)
    return {
        name: _of_truth(truth, of_truth == k)
        | {
            "false": float(estimate.unmatched[of_estimate == k].sum()),
            "num_false": float((1 - estimate.matched[of_estimate == k]).sum()),
        }
        for k, name in enumerate(SIZES)
    }


def _of_truth(charges: Charges, weight: Floats) -> dict[str, float]:
    columns = {
        "localisation": charges.localisation,
        "missed": charges.unmatched,
        "existence": charges.existence,
        "num_matches": charges.matched,
        "num_missed": 1 - charges.matched,
    }
    return {name: float((column * weight).sum()) for name, column in columns.items()}


def added(parts: Sequence[Slices | None]) -> Slices | None:
    """None if any part is, since the rest would not add up to the whole."""
    if None in parts:
        return None
    filled = [part for part in parts if part]
    return {
        name: {key: math.fsum(part[name][key] for part in filled) for key in figures}
        for name, figures in (filled[0].items() if filled else ())
    }
