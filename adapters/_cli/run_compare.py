"""`tgospa compare`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._api.comparison import compared
from .._errors import InputError
from .._output import terminal
from .arguments import OUTPUTS, READING, SCORING, add_options
from .config import COMPARING, settings_from, stated_options
from .outputs import Outputs
from .pictures import PICTURES, picture_kind, rendered


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a folder, a zip or a file")
    parser.add_argument("baseline", metavar="BASELINE", help="the tracker to compare with")
    parser.add_argument("others", metavar="OTHER", nargs="+", help="a tracker to test against it")
    parser.add_argument(
        "--plot", metavar="FILE", help=f"draw the intervals and the sweep, as {', '.join(PICTURES)}"
    )
    add_options(parser, (*SCORING, "comparing", *READING), OUTPUTS)


def run(arguments: Namespace) -> int:
    stated = stated_options(arguments)
    settings = settings_from(stated)
    own = {key: stated[key] for key in COMPARING if key in stated}
    trackers = arguments.baseline, *arguments.others
    outputs = Outputs(arguments, (arguments.truth, *trackers, own.get("groups")))
    kind = "" if arguments.plot is None else picture_kind(arguments.plot)
    keep = arguments.report is not None
    if keep and "tgospa" not in (settings.metrics or ("tgospa",)):
        raise InputError("--report needs the metric tgospa")
    with terminal.progress("trackers") as advance:
        found = compared(
            arguments.truth, trackers[0], trackers[1:], settings, keep=keep, advance=advance, **own
        )
    outputs.present(found, plot=lambda: rendered(found.plot(), kind))
    return 0
