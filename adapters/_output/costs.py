"""Cost per true object, by which classes and sequences of unlike size can be compared."""

from __future__ import annotations

from collections.abc import Mapping

from tgospa_eval import Result

PER_OBJECT = "The cost per object is the cost over the number of true objects, each counted in every frame."


def cost_per_object(result: Result) -> float | None:
    """None where there is no true object."""
    objects = result.num_matches + result.num_missed
    return result.cost / objects if objects else None


def worst_first(results: Mapping[str, Result | None]) -> dict[str, Result]:
    """By cost per object. Those without a true object go last."""
    known = [(name, result) for name, result in results.items() if result]
    return dict(sorted(known, key=lambda item: (-(cost_per_object(item[1]) or 0.0), -item[1].cost)))
