"""Configuration files, and how flags override them."""

from __future__ import annotations

import difflib
import os
import re
import sys
from argparse import Namespace
from typing import Any

from tgospa_eval._internal import named_distance

from .._errors import InputError
from .._files.sources import as_path, read_file
from .._files.text import clean_text
from .._limits import Limits
from .._output.terminal import say
from .._run.options import Option, size
from .._run.settings import OPTIONS, Settings

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

HOST_TABLE = "trackeval"
COMPARING = [key for key, option in OPTIONS.items() if option.group == "comparing"]
_OF_ONE_COMMAND = {HOST_TABLE, *COMPARING}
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


def stated_options(arguments: Namespace) -> dict[str, Any]:
    """What the flags state, over what the configuration file states."""
    flags = {key: value for key, value in vars(arguments).items() if key in OPTIONS and value is not None}
    stored = {} if arguments.config is None else read_config(arguments.config)
    for key in COMPARING:
        if key not in vars(arguments):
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
    return Settings.of(
        {"jobs": None} | {key: value for key, value in options.items() if key not in _OF_ONE_COMMAND}
    )


def jobs_from(options: dict[str, Any]) -> int:
    jobs = options.get("jobs", 1)
    if jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    return jobs


def read_config(path: str) -> dict[str, Any]:
    as_path(path, "the configuration file")
    limits = Limits(file_size=2**20)
    if os.path.isfile(path) and os.path.getsize(path) > limits.file_size:
        raise InputError(f"{path}: is larger than {limits.file_size:,} bytes, so it is no configuration file")
    text = clean_text(read_file(path, limits), limits)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    options: dict[str, Any] = {}
    for written, value in table.items():
        key, line = (
            written.replace("-", "_").replace("labeled_", "labelled_"),
            re.search(rf"^[ \t\"'\[]*{re.escape(written)}(?![\w-])", text, re.MULTILINE),
        )
        where = f"{path}, line {len(text[: line.end()].splitlines())}" if line else path
        if key in options:
            raise InputError(f"{where}: {key} is set twice")
        if (key == HOST_TABLE or key.endswith("class_map")) and isinstance(value, dict):
            _note_strays(where, written, value)
        if key == HOST_TABLE and isinstance(value, dict):
            options[key] = value
            continue
        if key not in OPTIONS:
            close = difflib.get_close_matches(key.lower(), OPTIONS, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(OPTIONS)}"
            raise InputError(f"{where}: unknown key {written!r}; {hint}")
        try:
            options[key] = _converted(OPTIONS[key], value)
            settings_from({key: options[key]})
            if key == "seed" and value < 0:
                raise InputError(f"the seed must be 0 or more, not {value}")
        except (ValueError, OverflowError) as error:
            raise InputError(f"{where}: {error}") from None
    for key in ("seqmap", "groups"):
        if options.get(key):
            options[key] = os.path.join(os.path.dirname(path), options[key])
    return options


def _note_strays(where: str, name: str, table: dict[str, Any]) -> None:
    """A line added at the end of a file lands in its last table, where it is not taken for an option."""
    if strays := [key for key in table if key.replace("-", "_") in OPTIONS]:
        say(
            "warning",
            f"{where}: {strays[0]} stands in the table [{name}], and is no option there; move it above",
        )


def _converted(option: Option, value: Any) -> Any:
    kind, given = option.kind, type(value)
    if kind is float and (given in (int, float) or value == "inf"):
        return float(value)
    if kind is size and given in (int, str):
        try:
            return size(str(value))
        except ValueError:
            pass
    elif kind is list:
        if given is str or (given is list and all(isinstance(item, str) for item in value)):
            return value
    elif kind is dict:
        if given in (str, dict):
            return value
    elif kind is tuple:
        if given is list and all(type(item) in (int, float) for item in value):
            return value
    elif given is kind or (option.key == "class" and given is int):
        return value
    raise InputError(f"{option.key} must be {_EXPECTED[kind]}, not {value!r:.60}")
