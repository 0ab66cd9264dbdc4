"""An option as the command line, a configuration file and a Python signature all show it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any


def size(text: str) -> int:
    """A whole number, optionally with K, M or G for a power of 1024."""
    stated = re.fullmatch(r"([0-9]+) ?(?:([KMG])(?:i?B)?)?", text.strip(), re.IGNORECASE)
    if not stated:
        raise ValueError(text)
    return int(stated[1]) * 1024 ** " KMG".index((stated[2] or " ").upper())


@dataclass(frozen=True)
class Option:
    """`key` is its name in a configuration file, and `kind` its type there. Commands take whole `group`s."""

    key: str
    group: str
    kind: Any
    metavar: str
    help: str
    stored: bool = False  # whether the JSON records it under "input"

    @property
    def keyword(self) -> str:
        return "class_id" if self.key == "class" else self.key

    @property
    def flag(self) -> str:
        return f"-{self.key}" if len(self.key) == 1 else "--" + self.key.replace("_", "-")

    @property
    def flags(self) -> list[str]:
        return [self.flag, *(["--labeled-frames"] if self.key == "labelled_frames" else [])]


def option(
    group: str, kind: Any, metavar: str, help: str, default: Any = None, *, stored: bool = False
) -> Any:
    """A field of `Settings`."""
    return field(
        default=False if kind is bool else default, metadata={"option": (group, kind, metavar, help, stored)}
    )
