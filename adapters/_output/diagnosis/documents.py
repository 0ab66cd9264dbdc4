"""A diagnosis as JSON and CSV, at full precision."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from ..._diagnosis.causes import Example
from ..._diagnosis.confidence import best_of
from ..._diagnosis.findings import DiagnosisRecord
from ..documents import ALL_CLASSES, COMBINED, evaluation_document, records_csv
from .words import CHOSEN_HERE


def diagnosis_document(diagnosis: DiagnosisRecord) -> dict[str, Any]:
    """That of `eval`, with the findings beside each set of scores."""
    document = evaluation_document(diagnosis, partial(_findings, diagnosis))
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


def _findings(diagnosis: DiagnosisRecord, sequence: str | None, key: str | None) -> dict[str, Any]:
    found = diagnosis._findings(sequence, key)
    causes = {
        name: {"cost": cause.cost, "count": cause.count, "share": cause.share}
        | ({"examples": [*map(_example, cause.examples)]} if sequence is None else {})
        for name, cause in found.causes.items()
    }
    slices = {"visibility": found.visibility, "sizes": found.sizes}
    return {"causes": causes} | {name: each for name, each in slices.items() if each}


def _example(example: Example) -> dict[str, Any]:
    """An id or a time that is no number is written as text."""
    return {
        name: value if value is None or isinstance(value, int | float) else str(value)
        for name, value in vars(example).items()
        if name != "camera" or value is not None
    }


def cause_records(diagnosis: DiagnosisRecord) -> list[dict[str, Any]]:
    """A record for each cause of each sequence and class, and of their totals."""
    return [
        ({"class": ALL_CLASSES if key is None else key} if diagnosis.classes else {})
        | {"sequence": COMBINED if sequence is None else sequence}
        | {"cause": cause.name, "cost": cause.cost, "count": cause.count, "share": cause.share}
        for key in (*diagnosis.classes, None)
        for sequence in (*diagnosis.sequences, None)
        for cause in diagnosis.causes_in(sequence, key).values()
    ]


def causes_csv(diagnosis: DiagnosisRecord) -> Iterator[str]:
    return records_csv(cause_records(diagnosis))
