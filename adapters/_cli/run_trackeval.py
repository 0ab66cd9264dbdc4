"""`tgospa trackeval`: TrackEval's own run of any of its datasets, with TGOSPA added."""

from __future__ import annotations

import contextlib
import io
import logging
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._errors import InputError, MissingExtraError, install_hint, listed
from .._output import documents, terminal
from .._run.host_metrics import CLASS_NAMES, import_trackeval
from .._run.settings import OPTIONS, Settings
from ..trackeval import _COMBINED, TGOSPA
from .config import HOST_TABLE, jobs_from, settings_from, stated_options
from .host_flags import host_config, host_parser
from .host_scripts import Script, dataset_named, metric_named, missing_module, script_for
from .outputs import Outputs

_METRICS = ("tgospa", *CLASS_NAMES)
_OF_TGOSPA = [key for key, option in OPTIONS.items() if option.group in ("metric", "solver")]


def run(arguments: Namespace) -> int:
    options = stated_options(arguments)
    settings = settings_from(options)
    stored = dict(options.pop(HOST_TABLE, {}))
    unused = options.keys() - {*_OF_TGOSPA, "metrics", "jobs", "seqmap", "benchmark"}
    if unused - {"distance"} or settings.distance not in (None, "iou"):
        raise InputError(
            f"{arguments.config}: TrackEval reads its own files, and cannot apply {listed(sorted(unused))}"
        )
    if foreign := [name for name in settings.metrics or () if name not in _METRICS]:
        raise InputError(f"TrackEval has no metric {foreign[0]}; `tgospa eval` computes it")
    trackeval = import_trackeval("tgospa trackeval")
    stored_name = stored.pop("dataset", "MotChallenge2DBox")
    dataset = dataset_named(trackeval, str(arguments.dataset or stored_name))
    script = script_for(dataset)
    if settings.distance not in (None, script.distance):
        raise InputError(
            f"{arguments.config}: {dataset.__name__} has a similarity of its own; leave out distance"
        )

    # TrackEval's default error log lies inside site-packages.
    run_defaults = trackeval.Evaluator.get_default_eval_config() | {"LOG_ON_ERROR": None}
    dataset_defaults = dataset.get_default_dataset_config()
    names = [CLASS_NAMES.get(name, "TGOSPA") for name in settings.metrics or _METRICS]
    names += [] if settings.metrics else script.extras
    defaults = run_defaults | dataset_defaults | {"METRICS": names, "THRESHOLD": script.threshold}
    parser = host_parser(dataset.__name__, defaults)
    if arguments.help:
        print(arguments.own_help, parser.format_help(), sep="\n")
        return 0
    parser.check_flags(arguments.host_flags, arguments.own_flags)
    outputs = Outputs(arguments)
    config = defaults | _translated(options, settings, dataset_defaults)
    if settings.benchmark != "auto":
        key, value = (
            ("DO_PREPROC", False) if settings.benchmark == "none" else ("BENCHMARK", settings.benchmark)
        )
        config[key] = value
        if key not in dataset_defaults:
            terminal.say("warning", f"{dataset.__name__} keeps its own rules; benchmark has no effect on it")
    stated = host_config(parser, arguments.host_flags, stored, defaults, arguments.config)
    config |= stated
    # Flags in this package's spelling still override the file's table.
    config |= _translated(
        {key: options[key] for key in ("jobs", "seqmap") if getattr(arguments, key)},
        settings,
        dataset_defaults,
    )
    if arguments.metrics:
        config["METRICS"] = names

    keywords = {key: getattr(settings, key) for key in _OF_TGOSPA}
    tgospa = TGOSPA(**keywords)
    unasked = () if settings.metrics or "METRICS" in stated else script.extras
    with contextlib.redirect_stdout(
        sys.stderr if outputs.takes_stdout else sys.stdout
    ):  # each prints its settings
        metrics = [*_host_metrics(trackeval, script, config, unasked)]
    metrics += [tgospa] if "tgospa" in (settings.metrics or _METRICS) else []
    with _hosted(trackeval, outputs.takes_stdout):
        evaluator = trackeval.Evaluator({key: config[key] for key in run_defaults})
        data = dataset({key: config[key] for key in dataset_defaults})
        results, messages = evaluator.evaluate([data], metrics)

    (results,), (messages,) = results.values(), messages.values()
    _, sequences, _ = data.get_eval_info()  # forks add other keys to the results
    scores = {
        tracker: _scores(result, sequences, metrics)
        for tracker, result in results.items()
        if result is not None
    }
    rejected = [
        {"name": tracker, "reason": messages[tracker]} for tracker in results if tracker not in scores
    ]
    document = documents.heading(tgospa.parameters, script.distance, str(settings.solver))
    document |= {"dataset": dataset.__name__, "trackers": scores, "rejected": rejected}
    makers = {
        "json": lambda: documents.json_text(document),
        "csv": lambda: documents.records_csv([*_records(scores)]),
    }
    outputs.deliver([], makers)
    return 1 if rejected else 0


def _translated(
    options: dict[str, Any], settings: Settings, dataset_defaults: dict[str, Any]
) -> dict[str, Any]:
    """--jobs and --seqmap in TrackEval's terms."""
    config: dict[str, Any] = {}
    if "jobs" in options:
        config |= {"USE_PARALLEL": jobs_from(options) > 1, "NUM_PARALLEL_CORES": jobs_from(options)}
    if "seqmap" in options:
        if "SEQMAP_FILE" not in dataset_defaults:
            raise InputError("this dataset takes no seqmap file; select sequences with its own flags")
        config["SEQMAP_FILE"] = settings.seqmap
    return config


def _host_metrics(
    trackeval: Any, script: Script, config: dict[str, Any], unasked: tuple[str, ...]
) -> Iterator[Any]:
    for name in config["METRICS"]:
        if name.lower() in ("tgospa", "count"):
            continue
        try:
            yield metric_named(trackeval, name, script, config)
        except MissingExtraError as error:
            if name not in unasked:
                raise
            terminal.say("warning", f"{name} is left out; {error}")


@contextlib.contextmanager
def _hosted(trackeval: Any, to_stderr: bool) -> Iterator[None]:
    """TrackEval prints a traceback before it raises; one line takes its place."""
    held, stderr = io.StringIO(), sys.stderr
    timing = trackeval._timing.DO_TIMING  # a serial run leaves it on, which breaks a later parallel one
    notices = logging.StreamHandler(stderr)
    logging.getLogger("tgospa_eval").addHandler(notices)
    try:
        with (
            contextlib.redirect_stdout(stderr if to_stderr else sys.stdout),
            contextlib.redirect_stderr(held),
        ):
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
        for cls, by_metric in result[_COMBINED].items()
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
