"""The causes and the slices of each sequence and class, and of any of them together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from .causes import Cause, Place, causes_by_place, summed
from .slices import Slices, added, slices_of

if TYPE_CHECKING:
    from .._api.evaluation import Evaluation


class Findings(NamedTuple):
    causes: dict[str, Cause]
    visibility: Slices | None
    sizes: Slices | None


def findings_by_place(evaluation: Evaluation) -> dict[Place, Findings]:
    found = {}
    for (sequence, key), causes in causes_by_place(evaluation).items():
        pair, breakdown = evaluation._outcomes[sequence].pairs[key], evaluation._breakdowns[sequence, key]
        found[sequence, key] = Findings(causes, *slices_of(pair, breakdown))
    return found


def together(findings: Mapping[Place, Findings], sequence: str | None, class_name: str | None) -> Findings:
    """Those of one sequence and one class, where None stands for all."""
    chosen = [
        each
        for (name, key), each in findings.items()
        if sequence in (None, name) and class_name in (None, key)
    ]
    return Findings(
        summed(each.causes for each in chosen),
        added([each.visibility for each in chosen]),
        added([each.sizes for each in chosen]),
    )
