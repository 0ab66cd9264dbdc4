"""Who wins at each point of the grid of c and gamma."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tgospa_eval import Result, combine
from tgospa_eval._internal import OPTIMALITY_TOLERANCE

from .records import Cell

if TYPE_CHECKING:
    from .._api.evaluation import Evaluation


def cells(trackers: Mapping[str, Evaluation]) -> tuple[Cell, ...]:
    swept = [
        map(combine, zip(*(outcome.total.sweep for outcome in scored._outcomes.values()), strict=True))
        for scored in trackers.values()
    ]
    return tuple(_cell(dict(zip(trackers, results, strict=True))) for results in zip(*swept, strict=True))


def _cell(results: Mapping[str, Result]) -> Cell:
    best = min(results.values(), key=lambda result: result.cost)
    winners = {
        name: result
        for name, result in results.items()
        if result.cost <= best.cost * (1 + OPTIMALITY_TOLERANCE)
    }
    losers = [result for name, result in results.items() if name not in winners]
    margin = 1 - best.value / min(result.value for result in losers) if losers else 0.0
    exact = all(result.status == "optimal" for result in winners.values())
    proven = (exact or len(winners) == 1) and all(
        result.status == "optimal" or result.lower_bound > best.upper_bound for result in losers
    )
    return Cell(best.parameters, results, tuple(winners), margin, proven)
