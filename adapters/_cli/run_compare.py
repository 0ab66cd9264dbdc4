"""`tgospa compare`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._api.comparison import compare_trackers
from .._api.trackers import parse_tracker
from .._output import terminal
from .outputs import Outputs
from .parser import OUTPUTS, READING, SCORING, add_options


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a folder, a zip or a file")
    parser.add_argument("baseline", metavar="BASELINE", type=parse_tracker, help="as PATH, or NAME=PATH")
    parser.add_argument("others", metavar="OTHER", nargs="+", type=parse_tracker, help="a tracker to test")
    add_options(parser, (*SCORING, "comparing", *READING), (*OUTPUTS, "plot"))


def run(arguments: Namespace) -> int:
    truth, baseline, others = arguments.truth, arguments.baseline, arguments.others
    outputs, keep = Outputs(arguments, (truth, baseline, *others)), arguments.report is not None
    with terminal.progress("trackers") as advance:
        found = compare_trackers(truth, baseline, others, outputs.settings, keep, advance)
    return outputs.present(found)
