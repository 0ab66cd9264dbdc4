"""`tgospa eval`, and `tgospa diagnose`, which says more about the same scores."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial

from .._api.evaluation import Evaluation, evaluate_tracker
from .._files.sources import as_path
from .._formats.layouts.estimates import Tracker
from .._formats.memory import Tracks, is_path
from .._messages import Flag
from .._output import documents, terminal
from .._output.files import make_folder
from .._run.scheduler import prepare
from .outputs import Outputs
from .parser import OUTPUTS, READING, SCORING, add_options, add_pair


def arguments(parser: ArgumentParser) -> None:
    add_pair(parser)
    add_options(parser, (*SCORING, *READING), (*OUTPUTS, "breakdown"))
    if parser.get_default("command") == "diagnose":
        meaning = "do not score the tracker again at several values of --min-confidence"
        parser.add_argument("--no-confidence-curve", action="store_true", help=meaning)


def run(arguments: Namespace) -> int:
    return run_evaluation(arguments, arguments.truth, Tracker(arguments.tracker))


def run_evaluation(arguments: Namespace, truth: Tracks, tracker: Tracker) -> int:
    outputs, folder = Outputs(arguments, filter(is_path, (truth, tracker.tracks))), arguments.breakdown
    if folder is not None:
        outputs.settings.require_tgospa(Flag("breakdown"))
        make_folder(as_path(folder, "--breakdown"))
    score: Callable[..., Evaluation] = evaluate_tracker
    keep = bool(arguments.report or folder)
    if arguments.command == "diagnose":
        from .._api.diagnosis import diagnose_tracker

        score, keep = partial(diagnose_tracker, curve=not arguments.no_confidence_curve), True
    with terminal.progress("sequences") as advance:
        evaluation = score(prepare(truth, outputs.settings, keep=keep), tracker, advance)
    tables = documents.breakdown_csv(evaluation) if folder else {}
    return outputs.present(evaluation, {os.path.join(folder, f"{kind}.csv"): tables[kind] for kind in tables})
