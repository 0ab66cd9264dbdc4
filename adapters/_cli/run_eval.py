"""`tgospa eval`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from .._api.evaluation import Evaluation, evaluate_tracker
from .._errors import Flag
from .._files.sources import as_path
from .._formats.memory import Tracks, is_path
from .._output import documents, terminal
from .._output.files import make_folder
from .._run.scheduler import Tracker, read_reference
from .arguments import OUTPUTS, READING, SCORING, add_options, add_pair
from .outputs import Outputs


def arguments(parser: ArgumentParser) -> None:
    add_pair(parser)
    add_options(parser, (*SCORING, *READING), (*OUTPUTS, "breakdown"))


def run(arguments: Namespace) -> int:
    return run_evaluation(arguments, arguments.truth, Tracker(arguments.tracker))


def run_evaluation(
    arguments: Namespace, truth: Tracks, tracker: Tracker, score: Callable[..., Evaluation] = evaluate_tracker
) -> int:
    """Any other `score` makes more than an evaluation, from the rows and plans."""
    outputs, folder = Outputs(arguments, filter(is_path, (truth, tracker.tracks))), arguments.breakdown
    if folder is not None:
        outputs.settings.require_tgospa(Flag("breakdown"))
        make_folder(as_path(folder, "--breakdown"))
    keep = bool(arguments.report or folder) or score is not evaluate_tracker
    with terminal.progress("sequences") as advance:
        evaluation = score(read_reference(truth, outputs.settings, keep=keep), tracker, advance)
    tables = documents.breakdown_csv(evaluation) if folder else {}
    return outputs.present(evaluation, {os.path.join(folder, f"{kind}.csv"): tables[kind] for kind in tables})
