"""`tgospa diagnose`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from .._api.diagnosis import diagnose_tracker
from .._run.scheduler import Tracker
from . import run_eval


def arguments(parser: ArgumentParser) -> None:
    run_eval.arguments(parser)
    parser.add_argument(
        "--no-confidence-curve",
        action="store_true",
        help="do not score the tracker again at several values of --min-confidence",
    )


def run(arguments: Namespace) -> int:
    score = partial(diagnose_tracker, curve=not arguments.no_confidence_curve)
    return run_eval.run_evaluation(arguments, arguments.truth, Tracker(arguments.tracker), score)
