"""TrackEval's own flags, which are the keys of its default configurations."""

from __future__ import annotations

import argparse
from typing import Any

from .._errors import InputError
from .parser import Parser

# Their defaults are None, like those of the paths, but they take several values.
_LISTS = ("TRACKERS_TO_EVAL", "CLASSES_TO_EVAL", "TRACKER_DISPLAY_NAMES", "SEQ_INFO")


def boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError(text)
    return text.lower() == "true"


def host_parser(dataset: str, defaults: dict[str, Any]) -> Parser:
    parser = Parser(prog=f"tgospa trackeval {dataset}", usage=argparse.SUPPRESS, add_help=False)
    group = parser.add_argument_group(f"TrackEval's flags for {dataset}")
    for key, default in defaults.items():
        kind: Any = {bool: boolean, int: int, float: float}.get(type(default), str)
        several = "+" if isinstance(default, list) or key in _LISTS else None
        shown = f"default {default}".replace("%", "%%")
        group.add_argument(
            f"--{key}", type=kind, nargs=several, default=argparse.SUPPRESS, metavar="X", help=shown
        )
    return parser


def host_config(
    parser: argparse.ArgumentParser,
    flags: list[str],
    stored: dict[str, Any],
    defaults: dict[str, Any],
    source: str,
) -> dict[str, Any]:
    """The flags' values, over those of the configuration file's [trackeval] table."""
    config: dict[str, Any] = {}
    for key, value in stored.items():
        if key not in defaults:
            seen = f"{source}: unknown key {key!r} in [trackeval]"
            raise InputError(f"{seen}; see `{parser.prog} --help`", code="bad-option")
        words = [f"--{key}", *map(str, value)] if isinstance(value, list) else [f"--{key}={value}"]
        try:
            config |= {key: value} if isinstance(value, dict) else vars(parser.parse_args(words))
        except InputError as error:
            raise error._with(before=f"{source}: in [trackeval], ") from None
    config |= vars(parser.parse_args(flags))
    if isinstance(config.get("SEQ_INFO"), list):
        config["SEQ_INFO"] = dict.fromkeys(config["SEQ_INFO"])
    return config
