"""`tgospa trackeval`: in the place of TrackEval's run scripts, with TGOSPA added."""

from __future__ import annotations

import contextlib
import io
import logging
import re
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import trackeval as builtin
from .._messages import InputError, InputWarning, MissingExtraError, Note, bad_option, install_hint, listed
from .._output import documents, terminal
from .._run.host_metrics import CLASS_NAMES, import_trackeval
from .._settings import OPTIONS, Settings
from ..trackeval import TGOSPA
from ..trackeval._host import missing_module
from ..trackeval._metric import COMBINED
from ..trackeval.eval import announce_hand_over
from .config import HOST_TABLE
from .host_scripts import (
    build_metric,
    dataset_named,
    host_config,
    host_parser,
    is_builtin,
    metric_named,
    script_for,
)
from .outputs import FAILED, Outputs

_METRICS = ("tgospa", *CLASS_NAMES)
_OF_TGOSPA = [key for key, option in OPTIONS.items() if option.group in ("metric", "solver")]
_APPLICABLE = {*_OF_TGOSPA, "metrics", "engine", "jobs", "seqmap", "benchmark", "strict", "ignore"}


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments)
    options, settings, notes = outputs.options, outputs.settings, list[Note]()
    stored = dict(options.pop(HOST_TABLE, {}))
    _check_options(options, settings, arguments.config)
    stored_name = stored.pop("dataset", "MotChallenge2DBox")
    name = str(arguments.dataset or stored_name)
    trackeval: Any = builtin
    reason = None
    if settings.engine == "trackeval":
        trackeval = import_trackeval("the engine trackeval")
    elif not is_builtin(name, builtin.datasets):
        reason = f"the data set {name} is not built in"
        trackeval = import_trackeval(f"{reason}, so this run")
    dataset = dataset_named(trackeval, name)
    script = script_for(dataset)
    if settings.distance not in (None, script.distance):
        seen = f"{arguments.config}: {dataset.__name__} has a similarity of its own"
        raise bad_option(f"{seen}; leave out distance")

    # TrackEval's default error log lies inside site-packages.
    run_defaults = trackeval.Evaluator.get_default_eval_config() | {"LOG_ON_ERROR": None}
    dataset_defaults = dataset.get_default_dataset_config()
    names = [CLASS_NAMES[name] for name in settings.metrics or _METRICS if name in CLASS_NAMES]
    names += [] if settings.metrics else script.extras
    defaults = run_defaults | dataset_defaults | {"METRICS": names, "THRESHOLD": script.threshold}
    parser = host_parser(dataset.__name__, defaults)
    if arguments.help:
        print(arguments.own_help, parser.format_help(), sep="\n")
        return 0
    parser.check_flags(arguments.host_flags, arguments.own_flags)
    stated = host_config(parser, arguments.host_flags, stored, defaults, arguments.config)
    config = defaults | _translate(options, settings, dataset) | stated
    # Flags in this package's spelling still override the file's table.
    flags = {key: options[key] for key in ("jobs", "seqmap") if getattr(arguments, key)}
    config |= _translate(flags, settings, dataset) | ({"METRICS": names} if arguments.metrics else {})

    foreign = [metric for metric in config["METRICS"] if not is_builtin(metric, builtin.metrics)]
    if trackeval is builtin and foreign:
        reason = f"the metric {foreign[0]} is not built in"
        trackeval = import_trackeval(f"{reason}, so this run")
        dataset = dataset_named(trackeval, name)
        dataset_defaults = dataset.get_default_dataset_config()
        config = dataset_defaults | config
        if config["OUTPUT_FOLDER"] == defaults["OUTPUT_FOLDER"]:  # copies of TrackEval differ in this default
            config["OUTPUT_FOLDER"] = dataset_defaults["OUTPUT_FOLDER"]
    tgospa = TGOSPA(**{key: getattr(settings, key) for key in _OF_TGOSPA})
    unasked = () if settings.metrics or "METRICS" in stated else script.extras
    kinds = [*_metric_classes(trackeval, config["METRICS"], unasked)]
    if reason:
        announce_hand_over(reason)
    with (
        contextlib.redirect_stdout(sys.stderr if outputs.takes_stdout else sys.stdout),
        _warnings_given(outputs, notes) if trackeval is builtin else _shorten_errors(trackeval),
    ):  # Each prints its settings, in the order of TrackEval's scripts.
        evaluator = trackeval.Evaluator({key: config[key] for key in run_defaults})
        data = dataset({key: config[key] for key in dataset_defaults})
        metrics = [build_metric(kind, script, config) for kind in kinds]
        metrics += [tgospa] if "tgospa" in (settings.metrics or _METRICS) else []
        results, messages = evaluator.evaluate([data], metrics)

    (results,), (messages,) = results.values(), messages.values()
    rejected = [{"name": tracker, "reason": messages[tracker]} for tracker in results if not results[tracker]]

    def scores() -> dict[str, Any]:
        _, sequences, _ = data.get_eval_info()  # forks add other keys to the results
        has_count = "count" in settings.metrics if settings.metrics else True
        shown = [*metrics, trackeval.metrics.Count()] if has_count else metrics
        return {tracker: _scores(result, sequences, shown) for tracker, result in results.items() if result}

    document = documents.heading(tgospa.parameters, script.distance, str(settings.solver))
    document |= {"dataset": dataset.__name__} | documents.messages(notes)
    makers = {
        "json": lambda: documents.json_lines(document | {"trackers": scores(), "rejected": rejected}),
        "csv": lambda: documents.records_csv([*_records(scores())]),
    }
    status = outputs.deliver([], makers)
    return FAILED if rejected else status


def _check_options(options: dict[str, Any], settings: Settings, source: str) -> None:
    unused = options.keys() - _APPLICABLE
    if unused - {"distance"} or settings.distance not in (None, "iou"):
        seen = (
            f"{source}: files are read as TrackEval reads them, which cannot apply {listed(sorted(unused))}"
        )
        raise bad_option(seen)
    if foreign := [name for name in settings.metrics or () if name not in (*_METRICS, "count")]:
        seen = f"the metric {foreign[0]} is one of `tgospa eval`; --METRICS names TrackEval's own"
        raise bad_option(seen)


def _translate(options: dict[str, Any], settings: Settings, dataset: Any) -> dict[str, Any]:
    """Our options in TrackEval's terms."""
    config: dict[str, Any] = {}
    keys = dataset.get_default_dataset_config().keys()
    if "jobs" in options:
        config |= {"USE_PARALLEL": options["jobs"] > 1, "NUM_PARALLEL_CORES": options["jobs"]}
    if "seqmap" in options:
        if "SEQMAP_FILE" not in keys:
            seen = "this dataset takes no seqmap file; select sequences with its own flags"
            raise bad_option(seen)
        config["SEQMAP_FILE"] = settings.seqmap
    if "benchmark" in options and settings.benchmark != "auto":
        rules = {"DO_PREPROC": False} if settings.benchmark == "none" else {"BENCHMARK": settings.benchmark}
        if not rules.keys() <= keys:
            terminal.say("warning", f"{dataset.__name__} keeps its own rules; benchmark has no effect on it")
        config |= rules
    return config


def _metric_classes(trackeval: Any, names: list[str], unasked: tuple[str, ...]) -> Iterator[Any]:
    """As in TrackEval's scripts, the usual ones keep their order, on which parsers of the output rely."""
    given = {name.lower(): name for name in names if name.lower() not in ("tgospa", "count")}
    for name in (given[key] for key in dict.fromkeys((*CLASS_NAMES, *given)) if key in given):
        try:
            yield metric_named(trackeval, name)
        except MissingExtraError as error:
            if name not in unasked:
                raise
            terminal.say("warning", f"{name} is left out; {error}")


@contextlib.contextmanager
def _warnings_given(outputs: Outputs, notes: list[Note]) -> Iterator[None]:
    """They come last, where a long output does not hide them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        finally:
            found = (warning.message for warning in caught if isinstance(warning.message, InputWarning))
            notes += outputs.warn(Note(warning.code, "", str(warning)) for warning in found)


@contextlib.contextmanager
def _shorten_errors(trackeval: Any) -> Iterator[None]:
    """TrackEval prints a traceback before it raises; one line takes its place."""
    held, stderr = io.StringIO(), sys.stderr
    timing = trackeval._timing.DO_TIMING  # a serial run leaves it on, which breaks a later parallel one
    notices = logging.StreamHandler(stderr)
    logging.getLogger("tgospa_eval").addHandler(notices)
    try:
        with contextlib.redirect_stderr(held):
            yield
    except (BrokenPipeError, MemoryError, RuntimeError):
        raise
    except Exception as error:  # its readers raise every kind, plain Exception included
        held.truncate(0)
        cause = f"the data lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        fault = _installation_fault(f"{type(error).__name__}: {error}")
        raise fault or InputError(f"TrackEval: {cause or type(error).__name__}") from None
    else:
        # With BREAK_ON_ERROR off it only prints the traceback, and would blame the tracker.
        if fault := _installation_fault(held.getvalue()):
            held.truncate(0)
            raise fault
    finally:
        trackeval._timing.DO_TIMING = timing
        logging.getLogger("tgospa_eval").removeHandler(notices)
        stderr.write(held.getvalue())


def _installation_fault(printed: str) -> MissingExtraError | None:
    if found := re.search(r"^AttributeError: module 'numpy' has no attribute '(\w+)'", printed, re.MULTILINE):
        return MissingExtraError(
            f"this copy of TrackEval uses np.{found[1]}, which numpy {np.__version__} lacks; "
            f"take it off Python's path, then {install_hint('trackeval')}"
        )
    if found := re.search(r"^ModuleNotFoundError: No module named '(\w+)", printed, re.MULTILINE):
        return missing_module("TrackEval", found[1])
    return None


def _scores(result: dict[str, Any], sequences: list[str], metrics: list[Any]) -> dict[str, Any]:
    """By class: the sequences and the combined row, as in `tgospa eval`."""

    def entry(by_metric: dict[str, Any]) -> dict[str, Any]:
        return {
            metric.get_name().lower(): _summary(metric, by_metric[metric.get_name()]) for metric in metrics
        }

    return {
        cls: {
            "sequences": {
                name: entry(result[name][cls]) for name in sorted(sequences) if cls in result[name]
            },
            "combined": entry(by_metric),
        }
        for cls, by_metric in result[COMBINED].items()
    }


def _summary(metric: Any, fields: dict[str, Any]) -> dict[str, Any]:
    if isinstance(metric, TGOSPA):
        return metric._result(fields).to_dict() | {"score": fields["TG_Score"]}  # a class average has its own
    means = {name: float(np.mean(fields[name])) for name in metric.summary_fields}
    return {
        name: (int(mean) if name in metric.integer_fields else mean) if np.isfinite(mean) else None
        for name, mean in means.items()
    }


def _records(scores: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for tracker, classes in scores.items():
        for cls, table in classes.items():
            for sequence, entry in (*table["sequences"].items(), ("COMBINED", table["combined"])):
                figures = {
                    "tgospa" if name == "value" else name: value
                    for fields in entry.values()
                    for name, value in fields.items()
                }
                yield {"tracker": tracker, "class": cls, "sequence": sequence} | figures
