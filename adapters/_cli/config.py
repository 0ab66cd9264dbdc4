"""Configuration files, and how flags override them."""

from __future__ import annotations

import os
import re
import sys
from argparse import Namespace
from contextlib import suppress
from typing import Any

from tgospa_eval._internal import guess_meant, named_distance

from .._files.sources import as_path, read_file
from .._files.text import clean_text
from .._limits import Limits
from .._messages import Note, Notes, refusal, spell
from .._option_kinds import size
from .._settings import OF_ONE_COMMAND, OPTIONS, Option, Settings

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

HOST_TABLE = "trackeval"
_EXPECTED = {
    str: "text",
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    list: "a list of names",
    tuple: "two numbers",
    dict: 'a table of names, or text such as "0=person,2=car"',
    size: 'a whole number, or a size such as "500M"',
}


def stated_options(arguments: Namespace, notes: Notes) -> dict[str, Any]:
    """What the flags state, over what the configuration file states."""
    flags = {key: value for key, value in vars(arguments).items() if key in OPTIONS and value is not None}
    stored = {} if arguments.config is None else read_config(arguments.config, notes)
    if "require" in stored and "require" not in vars(arguments):  # or a check that never ran would pass
        seen = f"`tgospa {arguments.command}` cannot check require"
        raise refusal(
            "bad-config",
            arguments.config,
            f"{seen}; leave it out, and give --require to the commands that can",
        )
    for key in OPTIONS.keys() - vars(arguments):
        if OPTIONS[key].group in OF_ONE_COMMAND:
            stored.pop(key, None)
    if "preset" in flags:
        # A preset on the command line beats the file's values too, but it cannot stand in for units.
        distance = (stored | flags).get("distance", "iou")
        has_units = named_distance(distance).has_units or (
            "columns" in stored and distance.lower() != "iou3d"
        )
        for key in ("gamma",) if has_units else ("c", "p", "gamma"):
            stored.pop(key, None)
    if "format" in flags:
        for key in ("truth_format", "tracker_format"):
            stored.pop(key, None)
    return stored | flags


def settings_from(options: dict[str, Any]) -> Settings:
    """Unlike the Python functions, the commands use every core unless told otherwise."""
    return Settings.of({"jobs": None} | {key: value for key, value in options.items() if key != HOST_TABLE})


def read_config(path: str, notes: Notes) -> dict[str, Any]:
    as_path(path, "the configuration file")
    limits = Limits(file_size=2**20)
    if os.path.isfile(path) and os.path.getsize(path) > limits.file_size:
        raise refusal(
            "bad-config", path, f"is larger than {limits.file_size:,} bytes, so it is no configuration file"
        )
    text = clean_text(read_file(path, limits), limits)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal("bad-config", path, f"is not valid TOML: {error}") from None
    options: dict[str, Any] = {}
    for written, value in table.items():
        key = written.replace("-", "_").replace("labeled_", "labelled_")
        line = re.search(rf"^[ \t\"'\[]*{re.escape(written)}(?![\w-])", text, re.MULTILINE)
        where = f"{path}, line {len(text[: line.end()].splitlines())}" if line else path
        if key in options:
            raise refusal("bad-config", where, f"{key} is set twice")
        if (key == HOST_TABLE or key.endswith("class_map")) and isinstance(value, dict):
            # A line added at the end of a file lands in its last table, where it is not taken for an option.
            for stray in (name for name in value if name.replace("-", "_") in OPTIONS):
                misplaced = f"{stray} stands in the table [{written}], and is no option there; move it above"
                notes.append(Note("misplaced-option", where, misplaced))
        if key == HOST_TABLE and isinstance(value, dict):
            options[key] = value
            continue
        if key not in OPTIONS:
            meant = guess_meant(key, OPTIONS)
            hint = f"did you mean {meant!r}?" if meant else f"the keys are {', '.join(OPTIONS)}"
            raise refusal("bad-config", where, f"unknown key {written!r}; {hint}")
        try:
            options[key] = _convert(OPTIONS[key], value)
            settings_from({key: options[key]})
        except (ValueError, OverflowError) as error:
            raise refusal(
                "bad-config", where, spell(getattr(error, "_text", str(error)), in_python=True)
            ) from None
    for key in ("seqmap", "video", "roi", "groups"):
        if options.get(key):
            options[key] = os.path.join(os.path.dirname(path), options[key])
    return options


def _convert(option: Option, value: Any) -> Any:
    kind, given = option.kind.type, type(value)
    items = {type(item) for item in value} if given is list else {None}
    if kind is float and (given in (int, float) or value == "inf"):
        return float(value)
    if kind is size and given in (int, str):
        with suppress(ValueError):
            return size(str(value))
    if kind is list:
        fits = given is str or items <= {str}
    elif kind is tuple:
        fits = items <= {int, float}
    else:
        fits = given is kind or (kind is dict and given is str) or (option.key == "class" and given is int)
    if not fits:
        raise ValueError(f"{option.key} must be {_EXPECTED[kind]}, not {value!r:.60}")
    return value
