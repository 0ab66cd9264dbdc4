"""Our metrics behind the interface of TrackEval's."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tgospa_eval._internal import METRICS, MetricInput

from .._output.text import printable
from .._run.host_metrics import import_trackeval

COMBINED = "COMBINED_SEQ"
# Steps of TrackEval's own metrics, which ours would never call.
_STEPS = {"_compute_final_fields", "_compute_j", "_compute_f", "_seg2bmap", "_row_print", "_detailed_row"}

Fields = dict[str, Any]
Table = Mapping[str, Fields]  # by sequence or by class


def with_options(given: MetricInput, **options: Any) -> MetricInput:
    """Unlike `dataclasses.replace`, this keeps what has been derived from the rows."""
    changed = copy.copy(given)
    vars(changed).update(options)
    return changed


class TabledMetric:
    """The fields and tables that TrackEval expects of any metric."""

    def __init__(
        self,
        *,
        floats: Sequence[str] = (),
        integers: Sequence[str] = (),
        summary: Sequence[str] | None = None,
    ) -> None:
        self.plottable = self.registered = False
        self.float_fields, self.integer_fields = [*floats], [*integers]
        self.fields = [*floats, *integers]
        self.summary_fields = [*(self.fields if summary is None else summary)]
        self.array_labels: Any = []
        self.float_array_fields: list[str] = []
        self.integer_array_fields: list[str] = []

    @classmethod
    def get_name(cls) -> str:
        """The metric's key in the results."""
        return cls.__name__

    def combine_sequences(self, all_res: Table) -> Fields:
        """The fields of all these sequences together."""
        raise NotImplementedError

    def combine_classes_det_averaged(self, all_res: Table) -> Fields:
        """The same as combining sequences."""
        return self.combine_sequences(all_res)

    def print_table(self, table_res: Table, tracker: str, cls: str) -> None:
        """Print a row for each sequence, and one for all."""
        print()
        for label, *cells in self._table_rows(table_res, tracker, cls):
            print(label.ljust(35) + "".join(cell.ljust(10) for cell in cells))

    def summary_results(self, table_res: Table) -> dict[str, str]:
        """The combined row, for the summary file."""
        return dict(zip(self.summary_fields, self._summary_row(table_res[COMBINED]), strict=True))

    def detailed_results(self, table_res: Table) -> dict[str, Fields]:
        """Every field of every sequence, for the detailed file."""
        return {sequence: self._flatten(fields) for sequence, fields in table_res.items()}

    def plot_single_tracker_results(
        self, table_res: Table, tracker: str, cls: str, output_folder: str
    ) -> None:
        """Save the metric's curves, if it has any."""

    def _table_rows(self, table: Table, tracker: str, cls: str) -> list[list[str]]:
        rows = [[printable(label), *self._summary_row(table[name])] for label, name in row_labels(table)]
        return [[printable(f"{self.get_name()}: {tracker}-{cls}"), *self.summary_fields], *rows]

    def _summary_row(self, fields: Fields) -> list[str]:
        return [
            str(int(fields[name])) if name in self.integer_fields else f"{100 * np.mean(fields[name]):.5g}"
            for name in self.summary_fields
        ]

    def _flatten(self, fields: Fields) -> Fields:
        flat = {name: fields[name] for name in self.float_fields + self.integer_fields}
        for name in self.float_array_fields + self.integer_array_fields:
            for alpha, value in zip(self.array_labels, fields[name], strict=True):
                flat[f"{name}___{int(100 * alpha)}"] = value
            flat[f"{name}___AUC"] = np.mean(fields[name])
        return flat


class BuiltinMetric(TabledMetric):
    """A subclass lists its fields, says which `_sums` a row of them stands for, and gives `_row` for sums."""

    _counted_by: str  # its name among our metrics
    _detections: tuple[str, ...] = ()  # the fields that are all 0 for a class that neither side has
    threshold: float | None = None

    def __init_subclass__(cls) -> None:
        if steps := sorted(_STEPS & vars(cls).keys()):
            raise TypeError(
                f"{cls.__name__} overrides {steps[0]}, which the built-in metrics do not have; derive it "
                "from the real TrackEval's class, and the evaluator will hand the run to TrackEval"
            )

    def eval_sequence(self, data: Mapping[str, Any]) -> Fields:
        """The fields for data in TrackEval's own form, which the real TrackEval computes."""
        name = next(kind.__name__ for kind in type(self).__mro__ if "_counted_by" in vars(kind))
        kind = getattr(import_trackeval(f"{name}.eval_sequence").metrics, name)
        host = kind({"PRINT_CONFIG": False})
        vars(host).update(vars(self))
        return host.eval_sequence(data)

    def combine_sequences(self, all_res: Table) -> Fields:
        """The fields of all these sequences together."""
        parts = [self._sums(fields) for fields in all_res.values()]
        names = METRICS[self._counted_by].summed if not parts else parts[0]
        zero = np.zeros(len(self.array_labels)) if len(self.array_labels) else 0
        return self._row({name: sum((part[name] for part in parts), zero) for name in names})

    def combine_classes_class_averaged(self, all_res: Table, ignore_empty_classes: bool = False) -> Fields:
        """The mean of the classes' ratios, and the sum of their counts."""
        rows = [*all_res.values()]
        if ignore_empty_classes and self._detections:
            rows = [row for row in rows if any(np.any(row[name]) for name in self._detections)]
        counts = {
            name: sum(row[name] for row in rows) for name in self.integer_fields + self.integer_array_fields
        }
        return counts | {
            name: np.mean([row[name] for row in rows], axis=0)
            for name in self.float_fields + self.float_array_fields
        }

    def _totals(self, given: MetricInput) -> Fields:
        """For one class of one sequence. It runs on the pipeline's threads."""
        metric = METRICS[self._counted_by]
        if self.threshold is not None:
            _ = given.similarities  # before the copy, so that the next metric finds them
            given = with_options(given, threshold=self.threshold)
        return dict(zip(metric.summed, metric.totals(given), strict=True))

    def _of_sequence(self, totals: Fields, num_frames: int) -> Fields:
        return self._row(totals)

    def _sums(self, fields: Fields) -> Fields:
        return {name: fields[name] for name in METRICS[self._counted_by].summed}

    def _row(self, sums: Fields) -> Fields:
        counts = {name: int(sums[name]) for name in self.integer_fields}
        return counts | METRICS[self._counted_by].derived(sums)


def row_labels(table: Mapping[str, Any]) -> list[tuple[str, str]]:
    """What each row is called and its key, in the order of the output."""
    return [*((name, name) for name in sorted(table) if name != COMBINED), ("COMBINED", COMBINED)]
