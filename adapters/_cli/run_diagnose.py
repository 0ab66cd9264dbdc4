"""`tgospa diagnose`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from functools import partial

from .._api.diagnosis import diagnosed
from .._files.sources import as_path
from .._output import terminal
from .._output.diagnosis import tables
from .._output.documents import breakdown_csv
from .._output.files import make_folder
from .._run.scheduler import Tracker
from . import run_eval
from .arguments import OUTPUTS
from .config import settings_from, stated_options
from .outputs import Outputs


def arguments(parser: ArgumentParser) -> None:
    run_eval.arguments(parser)
    parser.add_argument(
        "--no-confidence-curve",
        action="store_true",
        help="do not score the tracker again at several values of --min-confidence",
    )


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments, (arguments.truth, arguments.tracker))
    settings = settings_from(stated_options(arguments))
    if arguments.breakdown is not None:
        make_folder(as_path(arguments.breakdown, "--breakdown"))
    tracker, curve = Tracker(arguments.tracker), not arguments.no_confidence_curve
    with terminal.progress("sequences") as advance:
        diagnosis = diagnosed(arguments.truth, tracker, settings, curve, advance)
    terminal.warn(diagnosis.warnings)
    texts = breakdown_csv(diagnosis) if arguments.breakdown else {}
    files = {os.path.join(arguments.breakdown, f"{kind}.csv"): text for kind, text in texts.items()}
    outputs.deliver(None, {kind: partial(diagnosis._text, kind, arguments.report) for kind in OUTPUTS}, files)
    for place, grid in enumerate(() if outputs.takes_stdout else tables.summary(diagnosis)):
        if place:
            print()
        terminal.show(grid)
    return 0
