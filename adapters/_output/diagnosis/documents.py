"""A diagnosis as JSON and CSV, at full precision."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from ..._diagnosis.causes import Example
from ..._diagnosis.confidence import best_of
from ..._diagnosis.findings import Findings
from ..documents import ALL_CLASSES, COMBINED, evaluation_document
from .words import CHOSEN_HERE

if TYPE_CHECKING:
    from ..._api.diagnosis import Diagnosis


def diagnosis_document(diagnosis: Diagnosis) -> dict[str, Any]:
    """That of `eval`, with the findings beside each set of scores."""
    document = evaluation_document(diagnosis)
    for key, group in ((None, document), *document.get("classes", {}).items()):
        group["combined"] |= _findings(diagnosis._findings(None, key), examples=True)
        for sequence, scores in group["sequences"].items():
            scores |= _findings(diagnosis._findings(sequence, key), examples=False)
    for name, cause in diagnosis.causes.items():
        document["combined"]["causes"][name] |= {"meaning": cause.meaning, "settings": cause.settings}
    if curve := diagnosis.confidence_curve:
        document["combined"]["confidence"] = {
            "curve": [
                {"min_confidence": point.min_confidence, "dropped_rows": point.dropped_rows}
                | point.scores.to_dict()
                for point in curve
            ],
            "best": best_of(curve).min_confidence,
            "note": CHOSEN_HERE,
        }
    return document


def _findings(found: Findings, examples: bool) -> dict[str, Any]:
    causes = {
        name: {"cost": cause.cost, "count": cause.count, "share": cause.share}
        | ({"examples": [*map(_example, cause.examples)]} if examples else {})
        for name, cause in found.causes.items()
    }
    slices = {"visibility": found.visibility, "sizes": found.sizes}
    return {"causes": causes} | {name: each for name, each in slices.items() if each}


def _example(example: Example) -> dict[str, Any]:
    """An id or a time that is no number is written as text."""
    values = {known.name: getattr(example, known.name) for known in fields(example)}
    if example.camera is None:
        del values["camera"]
    return {
        name: value if value is None or isinstance(value, int | float) else str(value)
        for name, value in values.items()
    }


def cause_records(diagnosis: Diagnosis) -> list[dict[str, Any]]:
    """A record for each cause of each sequence and class, and of their totals."""
    return [
        ({"class": ALL_CLASSES if key is None else key} if diagnosis.classes else {})
        | {"sequence": COMBINED if sequence is None else sequence}
        | {"cause": cause.name, "cost": cause.cost, "count": cause.count, "share": cause.share}
        for key in (*diagnosis.classes, None)
        for sequence in (*diagnosis.sequences, None)
        for cause in diagnosis.causes_in(sequence, key).values()
    ]
