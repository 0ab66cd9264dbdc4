"""The causes and the slices of each sequence and class, and of any of them together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from .._errors import listed
from .._results import EvaluationRecord, Place
from .causes import Cause, causes_by_place, summed
from .confidence import Threshold
from .slices import Slices, add_slices, slices_of


class Findings(NamedTuple):
    causes: dict[str, Cause]
    visibility: Slices | None
    sizes: Slices | None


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
        return self._findings(sequence, class_name).causes

    def _findings(self, sequence: str | None, class_name: str | None) -> Findings:
        """None stands for all sequences, or all classes."""
        return add_findings(self._index.get((sequence, class_name), []))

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
        pair, breakdown = evaluation._outcomes[sequence].pairs[key], evaluation._breakdowns[sequence, key]
        found[sequence, key] = Findings(causes, *slices_of(pair, breakdown))
    return found


def add_findings(parts: Sequence[Findings]) -> Findings:
    return Findings(
        summed(each.causes for each in parts),
        add_slices([each.visibility for each in parts]),
        add_slices([each.sizes for each in parts]),
    )
