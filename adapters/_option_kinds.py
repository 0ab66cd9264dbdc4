"""The kinds of value that options take: how users may write each, and how it is checked."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

from tgospa_eval._internal import METRICS, named_distance, named_metric

from ._fields import unknown_name
from ._files.sources import as_path
from ._messages import CODES, Flag, bad_option, quoted
from ._rows import LARGEST, class_label


class Kind(NamedTuple):
    """`type` is that in a configuration file. `tidy` gives the form in which a value is kept."""

    type: Any
    metavar: str
    tidy: Callable[[str, Any], Any] = lambda keyword, given: given


def demand(type: Any, metavar: str, needed: str, is_valid: Callable[[Any], Any]) -> Kind:
    def check(keyword: str, given: Any) -> Any:
        if not is_valid(given):
            raise bad_option(Flag(keyword), f" must be {needed}, not {given!r}")
        return given

    return Kind(type, metavar, check)


def one_of(choices: Collection[str], metavar: str = "NAME") -> Kind:
    return Kind(str, metavar, lambda keyword, given: _choose(keyword, given, choices))


def size(text: str) -> int:
    """A whole number, optionally with K, M or G for a power of 1024."""
    stated = re.fullmatch(r"([0-9]+) ?(?:([KMG])(?:i?B)?)?", text.strip(), re.IGNORECASE)
    if not stated:
        raise ValueError(text)
    return int(stated[1]) * 1024 ** " KMG".index((stated[2] or " ").upper())


def _choose(noun: str, given: str, choices: Collection[str]) -> str:
    for choice in choices:
        if choice.lower() == str(given).strip().lower():
            return choice
    raise unknown_name(noun, given, choices)


def _is_number(value: Any, above: float = 0) -> bool:
    return isinstance(value, Real) and above < float(value) < LARGEST


def _is_pair(values: Sequence[Any], above: float = 0) -> bool:
    return len(values) == 2 and all(_is_number(value, above) for value in values)


def _is_whole(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and int(value) >= least


def _names(keyword: str, given: str | Iterable[str]) -> tuple[str, ...]:
    names = [item.strip().lower() for item in (given.split(",") if isinstance(given, str) else given)]
    if not names or not all(names) or (keyword == "columns" and len(set(names)) < len(names)):
        raise bad_option(f"{keyword} must be a list of distinct names, not {given!r}")
    return tuple(names)


def _metrics(keyword: str, given: str | Iterable[str]) -> tuple[str, ...]:
    names = _names(keyword, given)
    return tuple(
        one.name if (one := named_metric(name)) else _choose("metric", name, METRICS) for name in names
    )


def _codes(keyword: str, given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(_choose("code", code, CODES) for code in _names(keyword, given)) if given else ()


def _seqmap(keyword: str, given: Any) -> Any:
    if isinstance(given, str | os.PathLike):
        as_path(given, "the seqmap")
    elif not (given := tuple(map(str, given))):
        raise bad_option("the seqmap lists no sequence")
    return given


def _patterns(keyword: str, given: str | Iterable[object]) -> tuple[str, ...]:
    items = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    if not (patterns := tuple(str(item).strip() for item in items)) or not all(patterns):
        raise bad_option(f"{keyword} must be a list of names or patterns, not {given!r}")
    return patterns


def _class_map(keyword: str, given: str | Mapping[Any, Any]) -> dict[str, str]:
    items = [item.split("=") for item in given.split(",")] if isinstance(given, str) else dict(given).items()
    class_map: dict[str, str] = {}
    for item in items:
        names = [str(class_label(str(name).strip())) for name in item if isinstance(name, str | Integral)]
        if len(names) != 2 or not all(names):
            raise bad_option(f"the class map must be like 0=person,2=car, not {quoted(given)}")
        if class_map.setdefault(names[0], names[1]) != names[1]:
            raise bad_option(f"the class map gives {quoted(names[0])} two names")
    return class_map


NAME, FORMAT, FILE, FOLDER, PATH = (Kind(str, word) for word in ("NAME", "FORMAT", "FILE", "FOLDER", "PATH"))
NUMBER, SECONDS, SIZE, TRUTHY = Kind(float, "X"), Kind(float, "SECONDS"), Kind(size, "N"), Kind(bool, "")
NAMES, METRIC_NAMES = Kind(list, "LIST", _names), Kind(list, "LIST", _metrics)
CODE_NAMES, PATTERNS = Kind(list, "CODES", _codes), Kind(list, "PATTERNS", _patterns)
SEQMAP, CLASS_MAP = Kind(str, "FILE", _seqmap), Kind(dict, "OLD=NEW,...", _class_map)
FIELD = Kind(str, "FIELD", lambda keyword, given: str(given).strip().lower())
DISTANCE = Kind(str, "NAME", lambda keyword, given: named_distance(given).name)
CLASS = demand(str, "CLASS", "a name or a number", lambda name: name != "")
SWITCH = demand(bool, "", "true or false", lambda value: value in (True, False, None))
FINITE = demand(float, "X", "a finite number", lambda value: _is_number(value, -LARGEST))
POSITIVE = demand(float, "X", "a positive number", _is_number)
DURATION = demand(float, "SECONDS", "a positive number of seconds", _is_number)
SIMILARITY = demand(float, "X", "above 0 and at most 1", lambda value: _is_number(value, 1e-9) and value <= 1)
JOBS = demand(int, "N", "at least 1", lambda n: n is None or _is_whole(n, 1))
OFFSET = demand(int, "N", "a whole number below 2**62", lambda n: _is_whole(n, 1 - 2**62) and n < 2**62)
SEED = demand(int, "N", "a whole number, 0 or more", lambda n: _is_whole(n, 0) and not isinstance(n, bool))
IMAGE_SIZE = demand(tuple, "W H", "a positive width and height", _is_pair)
SHIFT = demand(tuple, "DX DY", "two finite numbers, dx and dy", lambda pair: _is_pair(pair, -LARGEST))
TRUTH_FILE = demand(
    str, "NAME", "a name such as gt_val_half.txt", lambda name: re.fullmatch(r"[^/\\]+", name)
)
