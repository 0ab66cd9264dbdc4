"""The arguments that commands share. Their help lists the common ones first."""

from __future__ import annotations

import argparse
from collections.abc import Collection
from typing import Any

from .._run.settings import OPTIONS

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


def add_pair(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a file, a folder or a zip")
    parser.add_argument("tracker", metavar="TRACKER", help="the tracker's output: a file, a folder or a zip")


def add_options(parser: argparse.ArgumentParser, groups: Collection[str], outputs: Collection[str]) -> None:
    """The options of these `groups`, which `Settings` declares, and these outputs."""
    sections = {title: parser.add_argument_group(title) for title in ("common options", "output", *_TITLES)}
    for name in outputs:
        metavar, meaning = _RARER_OUTPUTS.get(name) or ("FILE", OUTPUTS[name])
        sections["output"].add_argument(f"--{name}", metavar=metavar, help=meaning)
    sections["scoring"].add_argument(
        "--config", metavar="FILE.toml", help="read options from this file; flags override it"
    )
    for option in OPTIONS.values():
        if option.group not in groups or (option.key == "video" and "report" not in outputs):
            continue
        kind = str if option.kind in (list, dict) else option.kind
        keywords: dict[str, Any] = {"type": kind, "metavar": option.metavar}
        if option.kind is bool:
            keywords = {"action": argparse.BooleanOptionalAction, "default": None}
        elif option.kind is tuple:
            keywords = {"type": float, "nargs": 2, "metavar": tuple(option.metavar.split())}
        title = next(title for title, members in _TITLES.items() if option.group in members)
        section = sections["common options" if option.key in _COMMON else title]
        section.add_argument(*option.flags, dest=option.key, help=option.help, **keywords)
