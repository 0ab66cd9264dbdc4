"""The errors and warnings that users can act on."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """A file, folder or setting that cannot be used. The message is one line: where, and why."""


class InputWarning(UserWarning):
    """Input that was scored, but may not be what was meant."""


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
