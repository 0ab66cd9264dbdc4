"""What stands for `trackeval.Evaluator`."""

from __future__ import annotations

import importlib.util
import sys
import time
import traceback
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from tgospa_eval._internal import METRICS

from .._messages import InputError, install_hint, listed
from .._output import terminal
from .._output.text import printable
from .._run.host_metrics import import_trackeval
from ._dataset import BuiltinDataset, one_path
from ._host import TrackEvalException, our_exceptions
from ._metric import COMBINED, BuiltinMetric, Fields
from ._output import detailed_text, save, summary_text
from ._tgospa import TGOSPA
from .datasets import DAVIS
from .metrics import CLEAR, HOTA, Count, Identity, JAndF
from .utils import init_config

if TYPE_CHECKING:
    from ._pipeline import DatasetScorer

__all__ = ["Evaluator"]

_Results = dict[str, dict[str, dict[str, Fields]]]  # by sequence, class and metric
_LEAST_THRESHOLD = 1e-9  # below it, pairs that do not overlap could match, and those are never listed
_MOST_DECAY_FRAMES = 255  # beyond it, TrackEval's quarters for the decay overflow
_AS_COMPUTED = (BuiltinMetric.eval_sequence, TGOSPA.eval_sequence)


class Evaluator:
    """It takes TrackEval's configuration, prints its tables, writes its files and gives its results."""

    @staticmethod
    def get_default_eval_config() -> dict[str, Any]:
        """As TrackEval's, but no log of errors is kept unless LOG_ON_ERROR names one."""
        return {
            **{"USE_PARALLEL": False, "NUM_PARALLEL_CORES": 8},
            **{"BREAK_ON_ERROR": True, "RETURN_ON_ERROR": False, "LOG_ON_ERROR": None},
            **{"PRINT_RESULTS": True, "PRINT_ONLY_COMBINED": False},
            **dict.fromkeys(("PRINT_CONFIG", "TIME_PROGRESS", "DISPLAY_LESS_PROGRESS"), True),
            **dict.fromkeys(
                ("OUTPUT_SUMMARY", "OUTPUT_EMPTY_CLASSES", "OUTPUT_DETAILED", "PLOT_CURVES"), True
            ),
        }

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        self.config = init_config(config, self.get_default_eval_config(), "Eval")

    def evaluate(
        self, dataset_list: Sequence[Any], metrics_list: Sequence[Any], show_progressbar: bool = False
    ) -> tuple[dict[str, dict[str, Any]], dict[str, dict[str, str]]]:
        """The results and the messages, each by data set and tracker. A tracker that failed has None.

        A result is by sequence or "COMBINED_SEQ", then by class, metric and field.
        """
        if reason := next(_not_built_in(dataset_list, metrics_list), None):
            return self._hand_over(reason, dataset_list, metrics_list, show_progressbar)
        from ._pipeline import DatasetScorer

        metrics = _by_name([*metrics_list, Count()])
        draws = self.config["PLOT_CURVES"] and _can_draw(metrics)
        is_timed = self.config["TIME_PROGRESS"] and not self.config["DISPLAY_LESS_PROGRESS"]
        results: dict[str, dict[str, Any]] = {}
        messages: dict[str, dict[str, str]] = {}
        for dataset in dataset_list:
            name, (trackers, sequences, classes) = dataset.get_name(), dataset.get_eval_info()
            results[name], messages[name] = {}, {}
            print(
                f"\nEvaluating {len(trackers)} tracker(s) on {len(sequences)} sequence(s) for {len(classes)} "
                f"class(es) on {name} dataset using the following metrics: {', '.join(metrics)}\n"
            )
            jobs = self.config["NUM_PARALLEL_CORES"] if self.config["USE_PARALLEL"] else 1
            scorer = DatasetScorer(dataset, metrics, jobs)
            for tracker in trackers:
                try:
                    found = self._score(scorer, tracker, show_progressbar or is_timed)
                    self._present(found, dataset, tracker, metrics, draws)
                    results[name][tracker], messages[name][tracker] = found, "Success"
                except BrokenPipeError:
                    raise
                except Exception as error:  # a user's subclass may raise anything
                    results[name][tracker], messages[name][tracker] = None, self._fail(error, name, tracker)
                    if self.config["RETURN_ON_ERROR"]:
                        return results, messages
        return results, messages

    def _hand_over(self, reason: str, datasets: Sequence[Any], metrics: Sequence[Any], bar: bool) -> Any:
        trackeval = import_trackeval(f"{reason}, so this run")
        announce_hand_over(reason)
        timing = dict(vars(trackeval._timing))  # a serial run leaves it on, which breaks a later parallel one
        try:
            evaluator = trackeval.Evaluator(self.config | {"PRINT_CONFIG": False})
            with our_exceptions(trackeval):  # older copies know no progress bar
                return evaluator.evaluate(
                    [*datasets], [*metrics], **({"show_progressbar": True} if bar else {})
                )
        finally:
            vars(trackeval._timing).update(timing)

    def _score(self, scorer: DatasetScorer, tracker: str, bar: bool) -> _Results:
        print(f"\nEvaluating {printable(tracker)}\n")
        start = time.perf_counter()
        with terminal.progress("sequences") if bar else nullcontext() as advance:
            results = scorer.score(tracker, advance)
        if not self.config["USE_PARALLEL"]:
            results = dict(sorted(results.items()))
        results[COMBINED] = _combine(results, scorer.dataset, scorer.metrics)
        if self.config["TIME_PROGRESS"]:
            seconds = time.perf_counter() - start
            print(f"\nAll sequences for {printable(tracker)} finished in {seconds:.2f} seconds")
        return results

    def _present(
        self, results: _Results, dataset: Any, tracker: str, metrics: Mapping[str, Any], draws: bool
    ) -> None:
        config = self.config
        folder, shown = dataset.get_output_fol(tracker), dataset.get_display_name(tracker)
        for cls, combined in results[COMBINED].items():
            if not (config["OUTPUT_EMPTY_CLASSES"] or combined["Count"]["Dets"]):
                continue
            is_plain = cls in dataset.get_eval_info()[2]
            rows = {sequence: classes[cls] for sequence, classes in results.items() if cls in classes}
            tables = [
                (metric, {sequence: row[name] for sequence, row in rows.items()})
                for name, metric in metrics.items()
            ]
            for metric, table in tables:
                if config["PRINT_RESULTS"] and not config["PRINT_ONLY_COMBINED"]:
                    metric.print_table(table, shown, cls)
                elif config["PRINT_RESULTS"] and not (is_plain and dataset.should_classes_combine):
                    metric.print_table({COMBINED: table[COMBINED]}, shown, cls)
                if draws:
                    metric.plot_single_tracker_results(table, shown, cls, folder)
            files = {}
            if config["OUTPUT_SUMMARY"]:
                summaries = [metric.summary_results(table) for metric, table in tables]
                files[f"{cls}_summary.txt"] = summary_text(summaries, _usual_fields())
            if config["OUTPUT_DETAILED"]:
                details = [metric.detailed_results(table) for metric, table in tables]
                files[f"{cls}_detailed.csv"] = detailed_text(details)
            save(folder, files)

    def _fail(self, error: Exception, dataset: str, tracker: str) -> str:
        """Report a tracker's failure, and raise it or give its message."""
        is_expected = isinstance(error, InputError)
        print(f"Tracker {printable(tracker)} was unable to be evaluated.", printable(error), sep="\n")
        if self.config["LOG_ON_ERROR"] is not None:
            with open(one_path(self.config["LOG_ON_ERROR"]), "a", encoding="utf-8") as log:
                print(dataset, tracker, traceback.format_exc(), "\n\n\n", sep="\n", file=log)
        if self.config["BREAK_ON_ERROR"]:
            if is_expected and not isinstance(error, TrackEvalException):
                raise TrackEvalException(str(error), code=getattr(error, "code", "")) from None
            raise error
        if not is_expected:
            traceback.print_exc()
            return "Unknown error occurred."
        terminal.say("error", error)
        return str(error)


def announce_hand_over(reason: str) -> None:
    terminal.say("note", f"{reason}, so TrackEval itself does this run")


def _not_built_in(datasets: Sequence[Any], metrics: Sequence[Any]) -> Iterator[str]:
    """The reasons why the real TrackEval has to do the run."""
    for dataset in datasets:
        if not isinstance(dataset, BuiltinDataset):
            yield f"the data set {dataset.get_name()} is not built in"
        elif changed := dataset._changes():
            yield f"{dataset.get_name()} has its own {listed(changed)}"
    for metric in metrics:
        if getattr(metric.eval_sequence, "__func__", None) not in _AS_COMPUTED:
            yield f"the metric {metric.get_name()} is not built in"
        elif isinstance(metric, HOTA) and [*metric.array_labels] != [*HOTA().array_labels]:
            yield f"{metric.get_name()} has its own array_labels"
        elif isinstance(metric, CLEAR | Identity) and not (metric.threshold or 0) >= _LEAST_THRESHOLD:
            yield f"a THRESHOLD of {metric.threshold} is not built in"
        elif isinstance(metric, JAndF) and not (
            metric.optim_type == "J" and all(map(_suits_j_and_f, datasets))
        ):
            yield f"JAndF is built in only for DAVIS, with up to {_MOST_DECAY_FRAMES} frames and optim_type J"


def _suits_j_and_f(dataset: Any) -> bool:
    return isinstance(dataset, DAVIS) and max(dataset.seq_lengths.values()) <= _MOST_DECAY_FRAMES


def _by_name(metrics: Sequence[Any]) -> dict[str, Any]:
    for kind, names in (
        ("name", [metric.get_name() for metric in metrics]),
        ("field", [field for metric in metrics for field in metric.fields]),
    ):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise TrackEvalException(f"several metrics have the {kind} {repeated[0]}", code="bad-option")
    return {metric.get_name(): metric for metric in metrics}


def _can_draw(metrics: Mapping[str, Any]) -> bool:
    if not any(metric.plottable for metric in metrics.values()):
        return False
    if sys.modules.get("matplotlib", True) and importlib.util.find_spec("matplotlib"):
        return True
    terminal.say(
        "warning", f"no curves are drawn, since PLOT_CURVES needs matplotlib: {install_hint('report')}"
    )
    return False


def _usual_fields() -> list[str]:
    """In the order of the summary file, which has sMOTA after CLEAR's counts."""
    clear = sorted(METRICS["clear"].fields, key=lambda name: name == "sMOTA")
    return [*METRICS["hota"].fields, *clear, *METRICS["identity"].fields, *METRICS["count"].fields]


def _combine(results: _Results, dataset: Any, metrics: Mapping[str, Any]) -> dict[str, dict[str, Fields]]:
    """Each class over all sequences, and then the averages over classes that the data set asks for."""

    def over(rows: Mapping[str, dict[str, Fields]], method: str) -> dict[str, Fields]:
        return {
            name: getattr(metric, method)({key: row[name] for key, row in rows.items()})
            for name, metric in metrics.items()
        }

    classes = {
        cls: over({sequence: found[cls] for sequence, found in results.items()}, "combine_sequences")
        for cls in dataset.get_eval_info()[2]
    }
    groups = {}
    if dataset.should_classes_combine:
        groups["cls_comb_cls_av"] = over(classes, "combine_classes_class_averaged")
        groups["cls_comb_det_av"] = over(classes, "combine_classes_det_averaged")
    for group, members in dataset.super_categories.items() if dataset.use_super_categories else ():
        chosen = {cls: row for cls, row in classes.items() if cls in members}
        groups[group] = over(chosen, "combine_classes_det_averaged")
    return classes | groups
