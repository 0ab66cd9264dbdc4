"""A comparison as JSON and CSV, at full precision."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ..._comparison.permutation import ALPHA, groups_needed
from ..._comparison.records import Cell, Contrast, Difference
from ..documents import heading, method_heading, records_csv, stored, tracker_document
from . import sentences

if TYPE_CHECKING:
    from ..._api.comparison import Comparison


def document(found: Comparison) -> dict[str, Any]:
    run = found.trackers[found.baseline]._run
    return {
        **method_heading(run.method, run.benchmarks),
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
        "warnings": stored(found.warnings),
    }


def _contrast(found: Comparison, contrast: Contrast) -> dict[str, Any]:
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


def _parameters(found: Comparison) -> dict[str, Any]:
    method = found._method
    return heading(method.parameters, method.distance, method.solver)["parameters"]


def test_records(found: Comparison) -> list[dict[str, Any]]:
    records = []
    for contrast in found.comparisons:
        for key, test in contrast.metrics.items():
            record: dict[str, Any] = {"name": contrast.name, "metric": key, "against": found.baseline}
            figures = asdict(test)
            capped = dict(zip(("low_capped", "high_capped"), figures.pop("capped"), strict=True))
            for field, value in figures.items():
                record |= (
                    dict(zip(("low", "high"), _limits(test), strict=True))
                    if field == "interval"
                    else {field: value}
                )
            status = contrast.costs.status if contrast.costs and key == "tgospa" else None
            records.append(
                record | {"groups": len(found.groups), "status": status} | _parameters(found) | capped
            )
    return records


def csv(found: Comparison) -> str:
    """The tests, and then the sweep's values under the metric "sweep"."""
    swept = [
        {"name": name, "metric": "sweep", "against": found.baseline}
        | {"baseline": cell.results[found.baseline].value, "value": result.value}
        | {"difference": result.value - cell.results[found.baseline].value, "status": cell.status}
        | _parameters(found)
        | _place(cell)
        for cell in found.sweep
        for name, result in cell.results.items()
        if name != found.baseline
    ]
    return records_csv(test_records(found) + swept)
