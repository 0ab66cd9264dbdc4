"""What a metric provides: totals for one sequence, their sum, and the figures that follow from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from .._arrays import Floats
from .inputs import MetricInput


class Metric:
    """A subclass names its `summed` totals, counts them in `totals`, and turns them into `derived` figures.

    One whose totals are no numbers to add up overrides `add` and `figures` instead, and leaves `summed`
    empty. `compare` then has no test for it.
    """

    name: str
    headline: str  # the figure that a table shows by default; empty if none says how good a tracker is
    beside: tuple[str, ...] = ()  # and any that it shows with it
    # The figures in the order of the output. The letter says whether it is a ratio ("%"), a count ("#") or
    # any other number ("."), and the sign whether higher ("+") or lower ("-") is better, if either is.
    fields: ClassVar[Mapping[str, str]] = {}
    summed: tuple[str, ...] = ()
    for_boxes = False  # whether it is computed by default where the distance is 1 − IoU
    needs_confidence = False
    distance: str | None = None  # the only one that it goes with, if any

    @property
    def lower_is_better(self) -> bool:
        return "-" in self.fields[self.headline]

    @property
    def in_percent(self) -> bool:
        return "%" in self.fields[self.headline]

    def totals(self, given: MetricInput) -> Any:
        """For one class of one sequence: an array whose first axis follows `summed`."""
        raise NotImplementedError

    def derived(self, sums: Mapping[str, Any]) -> dict[str, Any]:
        """The figures, from the totals by name. A total may have a last axis of many cases at once."""
        raise NotImplementedError

    def add(self, parts: Sequence[Any], *, classes: bool = False) -> Any:
        """The totals of several sequences of one class, or else of several `classes`."""
        return np.sum(parts, axis=0)

    def figures(self, totals: Any, *, added: bool) -> dict[str, Any]:
        """The `fields` as plain numbers. `added` says that the totals come from `add`."""
        sums = dict(zip(self.summed, totals, strict=True))
        found = sums | self.derived(sums)
        return {name: (int if "#" in kind else float)(found[name]) for name, kind in self.fields.items()}

    def numbers(self, totals: Any) -> Floats:
        """The totals as one vector, for a test that adds them up in many ways."""
        return np.ravel(totals)

    def headlines(self, vectors: Floats) -> Floats:
        """The headline figure for each sum of `numbers`, which lie along the last axis."""
        by_total = np.moveaxis(vectors, -1, 0).reshape(len(self.summed), -1, *vectors.shape[:-1])
        totals = by_total[:, 0] if by_total.shape[1] == 1 else by_total
        return self.derived(dict(zip(self.summed, totals, strict=True)))[self.headline]


def ratio(part: Any, whole: Any) -> Any:
    """As in TrackEval, a count of 0 divides as 1."""
    return part / np.maximum(whole, 1)
