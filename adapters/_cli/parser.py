"""The command line's grammar."""

from __future__ import annotations

import argparse
import importlib.util
from dataclasses import replace
from types import ModuleType
from typing import Any, NoReturn

from tgospa_eval import __version__

from .._errors import InputError
from . import options
from .arguments import add_options

# Each has a module with `arguments(parser)` and `run(arguments)`. One without a summary is not listed.
COMMANDS = {
    "demo": "score two real sequences that come with motmetrics",
    "eval": "score a tracker against ground truth",
    "compare": "test whether trackers really differ from a baseline",
    "rank": "rank submissions; exit 1 if any was rejected",
    "score": "be a Codabench or CodaLab competition's scoring program",
    "over-time": "give the error at each step, averaged over Monte Carlo runs",
    "trackeval": "run any TrackEval dataset, with TrackEval's own flags, and add TGOSPA",
    "align": "find a constant shift between a tracker's boxes and the ground truth",
    "matlab": None,
}


class Parser(argparse.ArgumentParser):
    """Reports a usage error in one line. Takes no abbreviations, which a later flag could make ambiguous."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def parse(argv: list[str]) -> argparse.Namespace:
    """Only the command that is asked for is imported, to declare its `arguments`."""
    parser = Parser(
        prog="tgospa", description="Exact TGOSPA for multi-object tracking, beside HOTA, MOTA and IDF1."
    )
    parser.add_argument("--version", action="version", version=f"tgospa-eval {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        if (summary or argv[:1] == [name]) and importlib.util.find_spec(_module(name), __package__):
            description = summary and f"{summary[0].upper()}{summary[1:]}."
            command = commands.add_parser(
                name, help=summary, description=description, add_help=name != "trackeval"
            )
            if name == "trackeval":
                host = _host_arguments(command)
            elif argv[:1] == [name]:
                command_module(name).arguments(command)

    if argv[:1] != ["trackeval"]:
        return parser.parse_args(argv)
    if len(argv) > 1 and not argv[1].startswith("-"):
        argv = [argv[0], "--dataset", *argv[1:]]
    arguments, host_flags = parser.parse_known_args(argv)
    arguments.host_flags, arguments.own_help = host_flags, host.format_help()
    return arguments


def _module(command: str) -> str:
    return f".run_{command.replace('-', '_')}"


def command_module(command: str) -> ModuleType:
    return importlib.import_module(_module(command), __package__)


def _host_arguments(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("-h", "--help", action="store_true", help="show this, and the dataset's own flags")
    parser.add_argument(
        "--dataset",
        metavar="NAME",
        help="its class in TrackEval (default MotChallenge2DBox); may also be the first word",
    )
    metrics, jobs = options.RUN
    serial = replace(jobs, help="sequences scored at a time (default 1)")
    add_options(parser, (metrics, serial, *options.SEQMAP), (), ("json", "csv"))
    return parser
