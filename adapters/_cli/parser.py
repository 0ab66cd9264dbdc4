"""The command line's grammar, and the arguments that commands share. Help lists the common ones first."""

from __future__ import annotations

import argparse
import importlib
from collections.abc import Collection, Sequence
from types import ModuleType
from typing import Any, NoReturn

from tgospa_eval import __version__
from tgospa_eval._internal import guess_meant, nearest

from .._messages import bad_option
from .._settings import OPTIONS

# Each command's summary and example. It has a module with `arguments(parser)` and `run(arguments)`.
COMMANDS = {
    "demo": ("score two real sequences that come with motmetrics", "--report report.html"),
    "eval": (
        "score a tracker against ground truth",
        "MOT17/train my_tracker --fields paper --latex table.tex",
    ),
    "diagnose": (
        "say what causes a tracker's cost, and what to fix",
        "MOT17/train my_tracker --report report.html",
    ),
    "compare": ("test whether trackers really differ from a baseline", "MOT17/train baseline my_tracker"),
    "rank": (
        "put many trackers into one table; exit 1 if any was rejected",
        "MOT17/train runs/*.zip --csv ranking.csv",
    ),
    "score": ("be a Codabench or CodaLab competition's scoring program", "/app/input /app/output"),
    "over-time": (
        "give the error at each step, averaged over Monte Carlo runs",
        "truth.csv runs/*.csv -c 10 --gamma 1",
    ),
    "trackeval": (
        "take the place of TrackEval's run scripts, with their flags, and add TGOSPA",
        "KittiMOTS --GT_FOLDER data/gt --TRACKERS_FOLDER data/trackers",
    ),
    "align": (
        "find a constant shift between a tracker's boxes and the ground truth",
        "MOT17/train my_tracker",
    ),
    "matlab": ("", ""),  # for tgospa.m, and not listed
}
OUTPUTS = {
    "json": "write all figures as JSON; - is standard output",
    "csv": "write all figures as CSV; - is standard output",
    "markdown": "write the table as Markdown; - is standard output",
    "latex": "write the table as LaTeX; - is standard output",
    "report": "write a self-contained HTML report",
}
PICTURES = ("png", "pdf", "svg", "eps")
_RARER_OUTPUTS = {
    "plot": ("FILE", f"draw the result, as {', '.join(PICTURES)}"),
    "breakdown": ("FOLDER", "write costs by frame and track, spans and switches as CSV"),
}
# The groups of options that most commands take.
SCORING = ("metric", "solver", "metrics", "table", "jobs", "notes")
READING = ("seqmap", "files", "states", "limits")

_COMMON = ("preset", "c", "gamma", "metrics", "fields", "class", "seqmap", "sequences", "half", "sort")
_TITLES = {"scoring": (*SCORING, "comparing", "ranking"), "input": READING[:-1], "limits": READING[-1:]}


class Parser(argparse.ArgumentParser):
    """Reports a usage error in one line. Takes no abbreviations, which a later flag could make ambiguous."""

    def __init__(self, example: str = "", **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, **keywords)
        self._example = example

    def format_help(self) -> str:
        if not self._example:
            return super().format_help()
        if self._subparsers is None:  # the usage would only list every option a first time
            positionals = self._get_positional_actions()
            names = [
                f"{each.metavar} ..." if each.nargs == "+" else f"{each.metavar}" for each in positionals
            ]
            self.usage = " ".join([self.prog, *names, "[options]"])
        return f"example: {self.prog} {self._example}\n\n{super().format_help()}"

    def check_flags(self, words: Sequence[str], others: Sequence[str] = ()) -> None:
        """A mistyped flag comes first, since its value would be taken for another argument."""
        flags = [*self._option_string_actions, *others]
        for word in words[: words.index("--")] if "--" in words else words:
            flag = word.partition("=")[0]
            if flag.startswith("--") and " " not in flag and flag not in flags:
                by_word = {known.lstrip("-"): known for known in reversed(flags)}
                meant = by_word.get(guess_meant(flag.lstrip("-"), by_word) or "")
                self.error(f"unrecognized arguments: {flag}" + (f" (did you mean {meant}?)" if meant else ""))

    def error(self, message: str) -> NoReturn:
        raise bad_option(f"{message} (see `{self.prog} --help`)")


def parse(argv: list[str]) -> argparse.Namespace:
    """Only the command that is asked for is imported, to declare its `arguments`."""
    parser = Parser(
        f"eval {COMMANDS['eval'][1]}",
        prog="tgospa",
        description="Score multi-object trackers: exact TGOSPA, beside HOTA, MOTA and IDF1.",
    )
    parser.add_argument("--version", action="version", version=f"tgospa-eval {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    asked = argv[0] if argv else "-"
    listed = [name for name, (summary, _) in COMMANDS.items() if summary]
    if asked.startswith("-"):
        parser.check_flags(argv[:1])
    elif asked not in COMMANDS:
        parser.error(f"unknown command {asked!r}{nearest(asked, listed)}; choose from {', '.join(listed)}")
    for name in listed if asked.startswith("-") else [asked]:
        summary, example = COMMANDS[name]
        description = summary and f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, example=example, help=summary, description=description, add_help=name != "trackeval"
        )
    if asked == "trackeval":
        return _parse_for_host(parser, command, argv)
    if asked in COMMANDS:
        command.set_defaults(command=asked)
        command_module(asked).arguments(command)
        command.check_flags(argv)
    return parser.parse_args(argv)


def command_module(command: str) -> ModuleType:
    name = "eval" if command == "diagnose" else command.replace("-", "_")
    return importlib.import_module(f".run_{name}", __package__)


def _parse_for_host(parser: Parser, command: Parser, argv: list[str]) -> argparse.Namespace:
    """What is left over are TrackEval's flags, which depend on the dataset."""
    add = command.add_argument
    add("-h", "--help", action="store_true", help="show this, and the dataset's own flags")
    add(
        "--dataset",
        metavar="NAME",
        help="its class in TrackEval (default MotChallenge2DBox); or give it first",
    )
    add("--engine", metavar="NAME", help="builtin (default), or trackeval to have it do the run")
    add_options(command, ("metric", "solver", "metrics", "jobs", "seqmap", "notes"), ("json", "csv"))
    if len(argv) > 1 and not argv[1].startswith("-"):
        argv = [argv[0], "--dataset", *argv[1:]]
    arguments, host_flags = parser.parse_known_args(argv)
    arguments.host_flags, arguments.own_help = host_flags, command.format_help()
    arguments.own_flags = [*command._option_string_actions]
    return arguments


def add_pair(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a file, a folder or a zip")
    parser.add_argument("tracker", metavar="TRACKER", help="the tracker's output: a file, a folder or a zip")


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    meaning = "score on the Dask cluster with this scheduler"
    parser.add_argument("--scheduler", metavar="ADDRESS", help=meaning)


def add_options(parser: argparse.ArgumentParser, groups: Collection[str], outputs: Collection[str]) -> None:
    """The options of these `groups`, which `Settings` declares, and these outputs."""
    sections = {title: parser.add_argument_group(title) for title in ("common options", "output", *_TITLES)}
    for name in outputs:
        metavar, meaning = _RARER_OUTPUTS.get(name) or ("FILE", OUTPUTS[name])
        sections["output"].add_argument(f"--{name}", metavar=metavar, help=meaning)
    sections["scoring"].add_argument(
        "--config", metavar="FILE.toml", help="read options from this file; flags override it"
    )
    has_player = "report" in outputs and "ranking" not in groups
    for option in OPTIONS.values():
        if option.group not in groups or (option.key == "video" and not has_player):
            continue
        kind, metavar, _ = option.kind
        keywords: dict[str, Any] = {"type": str if kind in (list, dict) else kind, "metavar": metavar}
        if kind is bool:
            keywords = {"action": argparse.BooleanOptionalAction, "default": None}
        elif kind is tuple:
            keywords = {"type": float, "nargs": 2, "metavar": tuple(metavar.split())}
        title = next(title for title, members in _TITLES.items() if option.group in members)
        section = sections["common options" if option.key in _COMMON else title]
        section.add_argument(*option.flags, dest=option.key, help=option.help, **keywords)
