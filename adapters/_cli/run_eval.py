"""`tgospa eval`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial

from .._errors import InputError
from .._files.sources import as_path
from .._output import documents, terminal
from .._output.files import make_folder
from .._output.grids import evaluation_grid
from .._run.records import Scored
from .._run.trackers import evaluate_paths
from . import options
from .arguments import OUTPUTS, add_options, add_pair
from .config import settings_from, stated_options
from .outputs import Outputs


def arguments(parser: ArgumentParser) -> None:
    add_pair(parser)
    add_options(parser, options.RUN, options.READING, OUTPUTS, breakdown=True)


def run(arguments: Namespace) -> int:
    paths = arguments.truth, arguments.tracker
    name = os.path.basename(os.path.abspath(arguments.tracker))
    return run_evaluation(arguments, Outputs(arguments, paths), partial(evaluate_paths, *paths), name)


def run_evaluation(
    arguments: Namespace, outputs: Outputs, evaluate: Callable[..., Scored], tracker: str
) -> int:
    settings = settings_from(stated_options(arguments))
    folder = None if arguments.breakdown is None else as_path(arguments.breakdown, "--breakdown")
    keep = bool(arguments.report or folder)
    if keep and "tgospa" not in (settings.metrics or ("tgospa",)):
        raise InputError("--report and --breakdown need the metric tgospa")
    if folder:
        make_folder(folder)
    with terminal.progress("sequences") as advance:
        evaluation = evaluate(settings, keep=keep, advance=advance)
    terminal.warn(evaluation.warnings)

    def report() -> str:
        from .._output.report import evaluation_report

        return evaluation_report(evaluation, tracker, arguments.report)

    makers = {
        "json": lambda: documents.json_text(documents.evaluation_document(evaluation)),
        "csv": lambda: documents.records_csv(documents.evaluation_records(evaluation)),
        "report": report,
    }
    tables = documents.breakdown_csv(evaluation) if folder else {}
    files = {os.path.join(arguments.breakdown, f"{kind}.csv"): text for kind, text in tables.items()}
    outputs.deliver(evaluation_grid(evaluation), makers, files)
    return 0
