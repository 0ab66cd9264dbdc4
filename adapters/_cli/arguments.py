"""The arguments that commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any

from . import options

OUTPUTS = {
    "json": "write all figures as JSON; - is standard output",
    "csv": "write the table as CSV; - is standard output",
    "markdown": "write the table as Markdown; - is standard output",
    "latex": "write the table as LaTeX; - is standard output",
    "report": "write a self-contained HTML report",
}


def add_pair(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a file, a folder or a zip")
    parser.add_argument("tracker", metavar="TRACKER", help="the tracker's output: a file, a folder or a zip")


def add_options(
    parser: argparse.ArgumentParser,
    run: Iterable[options.Option],
    reading: tuple[options.Option, ...],
    outputs: Iterable[str],
    breakdown: bool = False,
    solver: bool = True,
) -> None:
    parser.add_argument(
        "--config", metavar="FILE.toml", help="read options from this file; flags override it"
    )
    groups = {
        "metric": (
            *(option for option in options.METRIC if solver or option.key not in ("solver", "time_limit")),
            *run,
        ),
        "input": reading,
        "limits": options.LIMITS if reading else (),
    }
    for title, members in groups.items():
        group = parser.add_argument_group(title)
        for option in members:
            keywords: dict[str, Any] = {
                "type": str if option.kind in (list, dict) else option.kind,
                "metavar": option.metavar,
            }
            if option.kind is bool:
                keywords = {"action": argparse.BooleanOptionalAction, "default": None}
            elif option.kind is tuple:
                keywords = {"type": float, "nargs": 2, "metavar": tuple(option.metavar.split())}
            group.add_argument(*option.flags, dest=option.key, help=option.help, **keywords)
    group = parser.add_argument_group("output")
    for name in outputs:
        group.add_argument(f"--{name}", metavar="FILE", help=OUTPUTS[name])
    if breakdown:
        group.add_argument(
            "--breakdown", metavar="FOLDER", help="write costs by frame and track, spans and switches as CSV"
        )
