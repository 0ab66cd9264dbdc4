"""A comparison as JSON and CSV, at full precision."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from ..._comparison.contrast import Cell, ComparisonRecord, Contrast, Difference
from ..._comparison.permutation import ALPHA, groups_needed
from ..documents import messages, parameters_of, records_csv, run_heading, tracker_document
from . import sentences

_OUTCOME = ("p_value", "adjusted_p_value", "verdict", "groups_better", "groups_worse")


def document(found: ComparisonRecord) -> dict[str, Any]:
    return {
        **run_heading(found._run),
        "baseline": found.baseline,
        "groups": {group: list(names) for group, names in found.groups.items()},
        "test": {
            "exact": found.exact,
            "permutations": found.permutations,
            "seed": found.seed,
            "level": ALPHA,
            "family": sum(len(contrast.metrics) for contrast in found.comparisons),
            "enough_groups": len(found.groups) >= groups_needed(len(found.comparisons)),
        },
        "comparisons": [_contrast(found, contrast) for contrast in found.comparisons],
        **({"sweep": [_cell(cell) for cell in found.sweep]} if found.sweep else {}),
        "trackers": {name: tracker_document(scored) for name, scored in found.trackers.items()},
        **messages(found._notes),
    }


def _contrast(found: ComparisonRecord, contrast: Contrast) -> dict[str, Any]:
    metrics = {
        key: asdict(test) | {"interval": _limits(test), "capped": [*test.capped]}
        for key, test in contrast.metrics.items()
    }
    if costs := contrast.costs:
        metrics["tgospa"] |= {
            "status": costs.status,
            "bounds": list(costs.bounds),
            "cost": {
                "difference": costs.difference,
                "parts": {**costs.parts},
                "causes": {**costs.causes},
                "sequences": {**costs.sequences},
            },
        }
    return {"name": contrast.name, **metrics, "conclusion": sentences.conclusion(found, contrast)}


def _limits(test: Difference) -> list[float | None]:
    """Strict JSON has no infinity."""
    return [limit if math.isfinite(limit) else None for limit in test.interval]


def _place(cell: Cell) -> dict[str, Any]:
    gamma = cell.parameters.gamma
    return {"c": cell.parameters.c, "gamma": "inf" if gamma == math.inf else gamma}


def _cell(cell: Cell) -> dict[str, Any]:
    return _place(cell) | {
        "winners": list(cell.winners),
        "margin": cell.margin,
        "status": cell.status,
        "order_proven": cell.proven,
        "trackers": {name: result.to_dict() for name, result in cell.results.items()},
    }


def test_records(found: ComparisonRecord) -> list[dict[str, Any]]:
    return [
        {"name": contrast.name, "metric": key, "against": found.baseline}
        | {name: getattr(test, name) for name in ("baseline", "value", "difference")}
        | dict(zip(("low", "high"), _limits(test), strict=True))
        | {name: getattr(test, name) for name in _OUTCOME}
        | {"groups": len(found.groups), "status": contrast.status if key == "tgospa" else None}
        | parameters_of(found._run.method)
        | dict(zip(("low_capped", "high_capped"), test.capped, strict=True))
        for contrast in found.comparisons
        for key, test in contrast.metrics.items()
    ]


def csv(found: ComparisonRecord) -> Iterator[str]:
    """The tests, and then the sweep's values under the metric "sweep"."""
    swept = [
        {"name": name, "metric": "sweep", "against": found.baseline}
        | {"baseline": cell.results[found.baseline].value, "value": result.value}
        | {"difference": result.value - cell.results[found.baseline].value, "status": cell.status}
        | parameters_of(found._run.method)
        | _place(cell)
        for cell in found.sweep
        for name, result in cell.results.items()
        if name != found.baseline
    ]
    return records_csv(test_records(found) + swept)
