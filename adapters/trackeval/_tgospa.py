"""TGOSPA as a TrackEval metric.

Nothing here imports TrackEval, so it works with the PyPI package and with a vendored copy under any name.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

from tgospa_eval import Result, combine
from tgospa_eval._internal import (
    METRICS,
    MetricInput,
    Scene,
    check_time_limit,
    evaluate,
    resolve_parameters,
    resolve_solver,
)
from tgospa_eval.solvers import Solver

from .._messages import MissingExtraError
from .._output.text import describe, figure, printable
from ._metric import COMBINED, Fields, Table, TabledMetric, row_labels, with_options
from ._output import save

_MOST_BARS = 30  # some datasets have a thousand sequences, and a plot for each of hundreds of classes
_COUNTS = {"TG_TP": "num_matches", "TG_FN": "num_missed", "TG_FP": "num_false", "TG_IDSW": "num_switches"}
SUMMARY = {
    "TGOSPA": "value",
    "TG_Score": "score",
    "TG_Loc": "localisation",
    "TG_Miss": "missed",
    "TG_False": "false",
    "TG_Switch": "switching",
    **_COUNTS,
    "TG_Lower": "lower_bound",
    "TG_Upper": "upper_bound",
}
_DETAILED = {**SUMMARY, "TG_Gap": "gap", "TG_Cost": "cost", "TG_Baseline": "baseline"}
_FLAGS = ("TG_Optimal", "TG_Integral")


class TGOSPA(TabledMetric):
    """Pass an instance to `Evaluator.evaluate` beside TrackEval's own metrics. It uses d = 1 − similarity.

    The options are those of `tgospa_eval.tgospa`. A second parameter set in one run needs a `suffix`:
    with "occ", the metric is named TGOSPA_occ, and its fields TGOSPA_occ, TG_Score_occ and so on.
    """

    def __init__(
        self,
        *,
        preset: str | None = None,
        c: float | None = None,
        p: float | None = None,
        gamma: float | None = None,
        rho: float | None = None,
        solver: str | Solver = "auto",
        time_limit: float | None = None,
        suffix: str = "",
    ) -> None:
        self.parameters = resolve_parameters(preset, c=c, p=p, gamma=gamma, rho=rho)
        check_time_limit(time_limit)
        self._solver, self._time_limit = resolve_solver(solver), time_limit
        if not isinstance(suffix, str) or not all(letter.isalnum() or letter in "_-." for letter in suffix):
            raise ValueError(f"suffix may hold letters, digits, '_', '-' and '.', not {suffix!r}")
        self._suffix = "_" + suffix.lstrip("_") if suffix else ""
        # TrackEval asks both the class and the instance for the name.
        self.get_name = partial(str, "TGOSPA" + self._suffix)  # type: ignore[method-assign]

        super().__init__(
            floats=[name + self._suffix for name in _DETAILED],
            integers=[name + self._suffix for name in _FLAGS],
            summary=[name + self._suffix for name in SUMMARY],
        )
        self.plottable = True

    @classmethod
    def get_name(cls) -> str:
        """The metric's key in TrackEval's results."""
        return "TGOSPA"

    def eval_sequence(self, data: Mapping[str, Any]) -> Fields:
        """The fields for one class of one sequence. `data` is not changed."""
        return self._fields(self._solve(data["gt_ids"], data["tracker_ids"], data["similarity_scores"]))

    def combine_sequences(self, all_res: Table) -> Fields:
        """The metric of the disjoint union: costs add, then the root is taken."""
        results = [self._result(fields) for fields in all_res.values()]
        return self._fields(combine(results) if results else self._solve([], [], []))

    def combine_classes_class_averaged(self, all_res: Table, ignore_empty_classes: bool = False) -> Fields:
        """The mean of the classes' values, costs and bounds. Counts add, as they do in CLEAR."""
        suffix = self._suffix
        classes = [
            fields
            for fields in all_res.values()
            if fields["TG_Baseline" + suffix] or not ignore_empty_classes
        ]
        averaged = self.combine_sequences(all_res)
        for name in _DETAILED.keys() - _COUNTS.keys() if classes else ():
            averaged[name + suffix] = math.fsum(fields[name + suffix] for fields in classes) / len(classes)
        upper = averaged["TG_Upper" + suffix]
        averaged["TG_Gap" + suffix] = 1 - averaged["TG_Lower" + suffix] / upper if upper else 0.0
        return averaged

    def print_table(self, table_res: Table, tracker: str, cls: str) -> None:
        """Print a table in TrackEval's layout, then the parameters, and any row that is only approximate."""
        rows = self._table_rows(table_res, tracker, cls)
        widths = [max(10, *(len(cell) + 1 for cell in column)) for column in zip(*rows, strict=True)]
        widths[0] = max(widths[0], 35)
        print()
        for row in rows:
            print("".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)))
        print(f"({describe(self.parameters)}, solver {self._solver.name})")
        for label, name in row_labels(table_res):
            if not table_res[name]["TG_Optimal" + self._suffix]:
                gap = table_res[name]["TG_Gap" + self._suffix]
                print(f"({printable(label)} is approximate, with a gap of {100 * gap:.3g}%)")

    def plot_single_tracker_results(
        self, table_res: Table, tracker: str, cls: str, output_folder: str
    ) -> None:
        """Save the four costs per sequence as CLASS_TGOSPA.png. The order is that of the Evaluator's call."""
        from .._output.plots import plot_costs, render

        results = {name: self._result(fields) for name, fields in table_res.items() if name != COMBINED}
        results = results or {cls: self._result(table_res[COMBINED])}
        shown = sorted(results, key=lambda name: -results[name].cost)[:_MOST_BARS]
        title = f"{tracker}: {cls}" + (f", costliest {len(shown)}" if len(shown) < len(results) else "")
        try:
            drawing = plot_costs({name: results[name] for name in sorted(shown)}, title=title)
        except MissingExtraError as error:
            warnings.warn(str(error), stacklevel=2)
            return
        save(output_folder, {f"{cls}_{self.get_name()}.png": render(drawing, "png")})

    def _totals(self, given: MetricInput) -> Fields:
        stated = {"parameters": self.parameters, "solver": self._solver, "time_limit": self._time_limit}
        return self._fields(METRICS["tgospa"].totals(with_options(given, **stated)))

    def _of_sequence(self, totals: Fields, num_frames: int) -> Fields:
        return totals

    def _solve(self, truth_ids: Any, estimate_ids: Any, similarities: Any) -> Result:
        scene = Scene.from_similarities(truth_ids, estimate_ids, similarities, self.parameters.c)
        return evaluate(scene, self.parameters, solver=self._solver, time_limit=self._time_limit)

    def _fields(self, result: Result) -> Fields:
        """Plain numbers alone, since users average and serialise TrackEval's results."""
        fields = {name: getattr(result, attribute) for name, attribute in _DETAILED.items()}
        fields |= {"TG_Optimal": int(result.status == "optimal"), "TG_Integral": int(result.integral)}
        return {name + self._suffix: value for name, value in fields.items()}

    def _result(self, fields: Fields) -> Result:
        stored: dict[str, Any] = {
            attribute: fields[name + self._suffix] for name, attribute in _DETAILED.items()
        }
        del stored["score"], stored["gap"]
        return Result(
            **stored,
            status="optimal" if fields["TG_Optimal" + self._suffix] else "approximate",
            integral=bool(fields["TG_Integral" + self._suffix]),
            parameters=self.parameters,
            solver=self._solver.name,
        )

    def _summary_row(self, fields: Fields) -> list[str]:
        row = []
        for name in SUMMARY:
            value = fields[name + self._suffix] * (100 if name == "TG_Score" else 1)
            row.append(f"{value:.2f}".rstrip("0").rstrip(".") if name in _COUNTS else figure(value, 5))
        return row
