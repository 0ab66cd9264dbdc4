"""`tgospa eval`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from .._api.evaluation import Evaluation, evaluated
from .._errors import InputError
from .._files.sources import as_path
from .._formats.memory import Tracks
from .._output import documents, terminal
from .._output.files import make_folder
from .._run.scheduler import Tracker, read_reference
from .arguments import OUTPUTS, READING, SCORING, add_options, add_pair
from .config import settings_from, stated_options
from .outputs import Outputs


def arguments(parser: ArgumentParser) -> None:
    add_pair(parser)
    add_options(parser, (*SCORING, *READING), OUTPUTS, breakdown=True)


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments, (arguments.truth, arguments.tracker))
    return run_evaluation(arguments, outputs, arguments.truth, Tracker(arguments.tracker))


def run_evaluation(
    arguments: Namespace,
    outputs: Outputs,
    truth: Tracks,
    tracker: Tracker,
    score: Callable[..., Evaluation] | None = None,
) -> int:
    """`score` makes the result, where that is more than an evaluation."""
    settings = settings_from(stated_options(arguments))
    folder = None if arguments.breakdown is None else as_path(arguments.breakdown, "--breakdown")
    keep = bool(arguments.report or folder)
    if keep and "tgospa" not in (settings.metrics or ("tgospa",)):
        raise InputError("--report and --breakdown need the metric tgospa")
    if folder:
        make_folder(folder)
    with terminal.progress("sequences") as advance:
        if score is None:
            evaluation = evaluated(read_reference(truth, settings, keep=keep), tracker, advance)
        else:
            evaluation = score(truth, tracker, settings, advance=advance)
    tables = documents.breakdown_csv(evaluation) if folder else {}
    files = {os.path.join(arguments.breakdown, f"{kind}.csv"): text for kind, text in tables.items()}
    outputs.present(evaluation, files)
    return 0
