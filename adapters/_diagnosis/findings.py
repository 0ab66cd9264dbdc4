"""The causes and the slices of each sequence and class, and of any of them together.

Slices split the cost of the detections by the objects' visibility or size. Switches belong to none.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tgospa_eval._internal import Charges, Floats, Ints, charges_of, stable_order

from .._cameras import lay_end_to_end
from .._messages import listed
from .._results import EvaluationRecord, Place
from .._rows import Rows
from .causes import Cause, causes_by_place, sum_causes
from .confidence import Threshold

# By slice, then by figure. It is empty where there is no row. None stands for data that cannot be sliced.
Slices = dict[str, dict[str, float]]
SIZES = ("small", "medium", "large")


class Findings(NamedTuple):
    causes: dict[str, Cause]
    visibility: Slices | None
    sizes: Slices | None


NO_FINDINGS = Findings(sum_causes(()), {}, {})  # shared by all the sequences that lack a class


@dataclass(frozen=True, repr=False, kw_only=True)
class DiagnosisRecord(EvaluationRecord):
    causes: dict[str, Cause]
    visibility: Slices | None
    sizes: Slices | None
    confidence_curve: tuple[Threshold, ...]
    _by_place: dict[Place, Findings] = field(compare=False)

    def causes_in(self, sequence: str | None = None, class_name: str | None = None) -> dict[str, Cause]:
        """As `causes`, for one sequence, one class, or both."""
        for noun, name, known in (
            ("sequence", sequence, self.sequences),
            ("class", class_name, self.classes),
        ):
            if name is not None and name not in known:
                raise ValueError(f"there is no {noun} {name!r}; choose from: {listed(known, 12)}")
        return dict(self._findings(sequence, class_name).causes)

    def _findings(self, sequence: str | None, class_name: str | None) -> Findings:
        """None stands for all sequences, or all classes."""
        parts = self._index.get((sequence, class_name))
        return add_findings(parts) if parts else NO_FINDINGS

    @cached_property
    def _index(self) -> dict[tuple[str | None, str | None], list[Findings]]:
        index = defaultdict(list)
        for (sequence, key), found in self._by_place.items():
            for scope in {(sequence, key), (sequence, None), (None, key), (None, None)}:
                index[scope].append(found)
        return index


def findings_by_place(evaluation: EvaluationRecord) -> dict[Place, Findings]:
    found = {}
    for (sequence, key), causes in causes_by_place(evaluation).items():
        pair = evaluation._outcomes[sequence].pairs[key]
        sides = lay_end_to_end(pair.truth, pair.estimate)[:2]  # as the charges are
        truth, estimate = charges_of(evaluation._breakdowns[sequence, key])
        found[sequence, key] = Findings(
            causes, _by_visibility(sides[0], truth), _by_size(sides, truth, estimate)
        )
    return found


def add_findings(parts: Sequence[Findings]) -> Findings:
    return Findings(
        sum_causes(each.causes for each in parts),
        _add_slices([each.visibility for each in parts]),
        _add_slices([each.sizes for each in parts]),
    )


def _by_visibility(rows: Rows, charges: Charges) -> Slices | None:
    if not len(rows):
        return {}
    visible = rows.visibility
    if visible is None or not ((visible >= 0) & (visible <= 1)).all():  # -1 stands for unknown
        return None
    visible = visible[stable_order(rows.frames)]
    return {"occluded": _of_truth(charges, 1 - visible), "visible": _of_truth(charges, visible)}


def _by_size(sides: tuple[Rows, Rows], truth: Charges, estimate: Charges) -> Slices | None:
    """A match and a miss go by the truth's size, and a false estimate by its own."""
    limits = sides[0].shape.size_limits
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


def _add_slices(parts: Sequence[Slices | None]) -> Slices | None:
    """None if any part is, since the rest would not add up to the whole."""
    if None in parts:
        return None
    filled = [part for part in parts if part]
    return {
        name: {key: math.fsum(part[name][key] for part in filled) for key in figures}
        for name, figures in (filled[0].items() if filled else ())
    }
