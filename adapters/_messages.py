"""Warnings and errors as records: a code, a place and a text.

A text names an option by a `Flag` or a `Remedy`, which the command line and Python each spell their way.
"""

from __future__ import annotations

import importlib
import json
import re
import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from types import ModuleType
from typing import Any, TypeAlias

# The codes of all warnings, which `--ignore` takes.
CODES = (
    *("annotation-chosen", "cameras-differ", "classes-absent", "classes-differ", "classes-together"),
    *("columns-doubtful", "columns-unused", "corners-skewed", "doubtful-groups", "doubtful-input"),
    *("doubtful-requirement", "few-matches", "flag-unused", "flat-boxes", "frames-missing"),
    *("frames-offset", "frames-outside", "frames-part", "frames-rate", "frames-skipped"),
    *("frames-unlabelled", "ids-differ", "ids-doubtful", "length-unknown", "like-truth"),
    *("marks-fractional", "masks-unused", "mean-misleading", "misplaced-option", "no-correspondences"),
    *("no-rows", "not-proven", "object-dropped", "object-empty", "official-differs", "placeholders"),
    *("rows-absent", "rows-ignored", "rows-repeated", "rows-skipped", "rows-untracked"),
    *("rules-not-applied", "rules-unsuited", "scale-differs", "sequence-extra", "sequence-missing"),
    *("shape-changed", "shapes-left-out", "sides-swapped", "size-differs", "times-differ", "track-gaps"),
    *("units-assumed", "units-doubtful", "unknown-class", "wide-cut-off"),
)
_MOST_PLACES_NAMED = 3


@dataclass(frozen=True)
class Flag:
    """An option that is merely named, by its keyword. `placeholder` stands for its value, as in "W H"."""

    keyword: str
    placeholder: str = ""

    def spell(self, in_python: bool) -> str:
        if not in_python:
            return f"{flag_of(self.keyword)} {self.placeholder}".strip()
        value = f"({self.placeholder.replace(' ', ', ')})" if " " in self.placeholder else self.placeholder
        return f"{self.keyword}={value}" if value else self.keyword


@dataclass(frozen=True, init=False)
class Remedy:
    """Options with values that mend a fault, as keywords of `evaluate`."""

    options: Mapping[str, Any]

    def __init__(self, **options: Any) -> None:
        object.__setattr__(self, "options", options)

    def __hash__(self) -> int:
        return hash(self.spell(True))

    def spell(self, in_python: bool) -> str:
        if in_python:
            return ", ".join(f"{keyword}={_in_python(value)}" for keyword, value in self.options.items())
        return " ".join(
            flag_of(keyword) if value is True else f"{flag_of(keyword)} {_in_shell(value)}"
            for keyword, value in self.options.items()
        )


Text: TypeAlias = "str | Flag | Remedy | tuple[Text, ...]"


def flag_of(keyword: str) -> str:
    name = "class" if keyword == "class_id" else keyword.replace("_", "-")
    return f"-{name}" if len(name) == 1 else f"--{name}"


def _in_python(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_in_python, value))})"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value).removesuffix(".0")


def _in_shell(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_in_shell, value))
    if not isinstance(value, str):
        return _in_python(value)
    if re.fullmatch(r"[\w@%+=:,./-]+", value):
        return value
    return shlex.quote(value) if re.search('["$`!]', value) else f'"{value}"'  # which suits Windows too


def pieces_of(text: Text) -> Iterator[str | Flag | Remedy]:
    if isinstance(text, tuple):
        for part in text:
            yield from pieces_of(part)
    else:
        yield text


def spell(text: Text, in_python: bool = False) -> str:
    return "".join(
        piece.spell(in_python) if isinstance(piece, Flag | Remedy) else str(piece)
        for piece in pieces_of(text)
    )


@dataclass(frozen=True, init=False)
class Note:
    """`places` are the files, and perhaps the lines, that the text is about: several once merged."""

    code: str
    places: tuple[str, ...]
    text: Text

    def __init__(self, code: str, place: str, *text: Text) -> None:
        vars(self).update(code=code, places=(place,) if place else (), text=text)

    @property
    def place(self) -> str:
        return listed(self.places, _MOST_PLACES_NAMED) if self.places else ""

    @property
    def message(self) -> Text:
        return (f"{self.place}: ", self.text) if self.places else self.text

    @property
    def remedy(self) -> Mapping[str, Any]:
        """The first options that the text proposes, as keywords."""
        return next((piece.options for piece in pieces_of(self.text) if isinstance(piece, Remedy)), {})

    def spell(self, in_python: bool = False) -> str:
        return spell(self.message, in_python)

    def __str__(self) -> str:
        return self.spell()


class Symptom(Note):
    """It says what was seen, and is left out once its cause is known."""


class Fault(Note):
    """It names a fault, having checked that the rows bear it out."""


class Swapped(Fault):
    """The two sides were given in the wrong order, which explains the truth's symptoms too."""


Notes: TypeAlias = list[Note]


def notes_to_give(notes: Iterable[Note], ignored: Collection[str] | None = None) -> tuple[Note, ...]:
    """Those that are not ignored. Notes that differ only in their place become one."""
    alike: dict[tuple[str, Text], list[Note]] = {}
    for note in notes:
        if note.code not in (ignored or ()):
            alike.setdefault((note.code, note.text), []).append(note)
    merged = tuple(copy(first) for first, *_ in alike.values())
    for note, group in zip(merged, alike.values(), strict=True):
        vars(note)["places"] = tuple(dict.fromkeys(place for each in group for place in each.places))
    return merged


def has_cause(notes: Iterable[Note]) -> bool:
    return any(isinstance(note, Fault) for note in notes)


def without_symptoms(notes: Iterable[Note]) -> Notes:
    return [note for note in notes if not isinstance(note, Symptom)]


def likeliest_first(notes: Notes) -> Notes:
    if not has_cause(notes):
        return notes
    return sorted(without_symptoms(notes), key=lambda note: not isinstance(note, Fault))


class InputError(ValueError):
    """A file, folder or setting that cannot be used. The message is one line: where, and why.

    `code` says in a few words what kind of fault it is, and keeps its meaning from release to release.
    """

    def __init__(self, *text: Text, code: str = "bad-input") -> None:
        super().__init__(spell(text))
        self._text, self.code = text, code

    def _with(self, before: Text = "", after: Text = "") -> InputError:
        """A copy that says more. It has no traceback, which would keep a file's bytes alive."""
        return type(self)(before, self._text, after, code=self.code)


def refusal(code: str, place: object, *text: Text) -> InputError:
    """The error for what a `Note` would say in the same words."""
    return InputError(f"{place}: ", text, code=code)


def bad_option(*text: Text) -> InputError:
    return InputError(*text, code="bad-option")


class InputWarning(UserWarning):
    """Input that was scored, but may not be what was meant. `code` is as for `InputError`."""

    def __init__(self, *args: object, code: str = "doubtful-input") -> None:
        super().__init__(*args)
        self.code = code


class MissingExtraError(ImportError):
    """An optional dependency is absent. The message has the install command."""


def install_hint(extra: str) -> str:
    return f'pip install "tgospa-eval[{extra}]"'


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        absent = (error.name or package).partition(".")[0] == package
        cause = "" if absent else f", which fails to import ({error})"
        raise MissingExtraError(f"{purpose} needs {package}{cause}: {install_hint(extra)}") from None


def file_line(number: int) -> str:
    return f"line {number}"


def quoted(text: object) -> str:
    """A user's value for a message: short, and on one line."""
    value = str(text)
    return repr(value if len(value) <= 40 else value[:37] + "...")


def listed(names: Iterable[object], most: int = 30) -> str:
    items = [str(name) for name in names]
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return (", ".join(items[:most]) or "none") + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith(('x', 's')) else 's'}"
