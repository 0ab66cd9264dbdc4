"""The cost of the detections, split by the objects' visibility or size. Switches belong to no slice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tgospa_eval import Breakdown
from tgospa_eval._internal import Charges, Floats, Ints, charges_of, stable_order

from .._cameras import lay_end_to_end
from .._rows import Rows
from .._run.pairing import Pair

# By slice, then by figure. It is empty where there is no row. None stands for data that cannot be sliced.
Slices = dict[str, dict[str, float]]

SIZES = ("small", "medium", "large")


def slices_of(pair: Pair, breakdown: Breakdown) -> tuple[Slices | None, Slices | None]:
    """By visibility, and by size."""
    truth, estimate = charges_of(breakdown)
    true_rows, estimated_rows, _ = lay_end_to_end(pair.truth, pair.estimate)  # as the charges are
    pair = replace(pair, truth=true_rows, estimate=estimated_rows)
    return _by_visibility(pair.truth, truth), _by_size(pair, truth, estimate)


def _by_visibility(rows: Rows, charges: Charges) -> Slices | None:
    if not len(rows):
        return {}
    visible = rows.visibility
    if visible is None or not ((visible >= 0) & (visible <= 1)).all():  # -1 stands for unknown
        return None
    visible = visible[stable_order(rows.frames)]
    return {"occluded": _of_truth(charges, 1 - visible), "visible": _of_truth(charges, visible)}


def _by_size(pair: Pair, truth: Charges, estimate: Charges) -> Slices | None:
    """A match and a miss go by the truth's size, and a false estimate by its own."""
    limits, sides = pair.truth.shape.size_limits, (pair.truth, pair.estimate)
    if limits is None or any(side.info.normalised and not side.info.image_size for side in sides):
        return None

    def size_classes(rows: Rows) -> Ints:
        if not len(rows):
            return np.empty(0, np.int64)
        return np.searchsorted(limits[1:], rows.shape.sizes(rows.states), "right")[stable_order(rows.frames)]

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


def add_slices(parts: Sequence[Slices | None]) -> Slices | None:
    """None if any part is, since the rest would not add up to the whole."""
    if None in parts:
        return None
    filled = [part for part in parts if part]
    return {
        name: {key: math.fsum(part[name][key] for part in filled) for key in figures}
        for name, figures in (filled[0].items() if filled else ())
    }
