"""What the public functions share: the options in their signatures, and messages in Python's terms."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .._limits import Limits
from .._messages import InputError, InputWarning, Note, notes_to_give, spell
from .._settings import OF_ONE_COMMAND, OPTIONS, Settings

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def speaking_python(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Its refusals name keywords, where the command's name flags."""

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        try:
            return function(*args, **kwargs)
        except InputError as error:
            error.args = (spell(error._text, in_python=True),)
            raise

    return call


def warn_of(notes: Iterable[Note], settings: Settings, depth: int = 0) -> None:
    """For a function under `speaking_python` to call, so that the warnings point at its caller."""
    for note in notes_to_give(notes, settings.ignore):
        if settings.strict:
            raise InputError(note.message, code=note.code)
        warnings.warn(InputWarning(note.spell(in_python=True), code=note.code), stacklevel=4 + depth)


def conclude(result: Any, given: Collection[Note] = ()) -> Any:
    """Give a result's warnings, but for those `given` before, and raise if it fails what is required."""
    warn_of((note for note in result._notes if note not in given), result._run.method.settings, depth=1)
    if failures := result._failures:
        raise InputError("; ".join(failures), code="requirement-failed")
    return result


def python_settings(options: dict[str, Any], own_group: str = "") -> Settings:
    for key in options.keys() & OPTIONS.keys():
        if OPTIONS[key].group in OF_ONE_COMMAND - {own_group} and options[key] != getattr(Settings, key):
            raise TypeError(f"unknown option {key!r}: it is one of {OPTIONS[key].group} alone")
    return Settings.of(options | {"in_python": True})


def taking_options(
    *only: str, own_group: str = ""
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """As `speaking_python`. Its signature and docstring gain these options, or all, for `help`."""
    declared = {known.name: known for known in fields(Settings)}
    declared |= {f"max_{known.name}": known for known in fields(Limits)}
    shown = [
        (option, declared[option.keyword])
        for option in OPTIONS.values()
        if option.group not in OF_ONE_COMMAND - {own_group}
        and (not only or option.keyword in only or option.group == "limits")
    ]

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        call, signature = speaking_python(function), inspect.signature(function)
        *own, rest = signature.parameters.values()
        added = [
            inspect.Parameter(option.keyword, rest.KEYWORD_ONLY, default=known.default, annotation=known.type)
            for option, known in shown
        ]
        call.__signature__ = signature.replace(parameters=[*own, *added, rest])  # type: ignore[attr-defined]
        lines = "".join(f"\n    {option.keyword}: {option.help}." for option, _ in shown)
        call.__doc__ = f"{inspect.getdoc(function)}\n\nKeyword Args:{lines}"
        return call

    return decorate
