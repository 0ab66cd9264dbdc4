"""What a format is given, and what it provides."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .._errors import quoted
from .._files.dialect import Clues
from .._files.sources import Content
from .._files.table import Table
from .._limits import Limits
from .._rows import Holds, Rows
from . import headers
from .roles import Roles

Side = Literal["truth", "estimate", "either"]

_USUAL = Clues(headers.key_columns, headers.mostly_known)


@dataclass(frozen=True, kw_only=True)
class Source:
    """One side of one sequence, with what is known or asked of it. Warnings go into `notes`."""

    content: Content
    side: Side
    limits: Limits
    notes: list[str]
    stated: str | Roles = "auto"  # the user's --format
    expected: Holds | None = None  # from the distance, or from the other side
    columns: tuple[str, ...] | None = None  # the user's --columns
    truth_columns: tuple[str, ...] | None = None
    needs_classes: bool = False
    needs_confidence: bool = False
    drops_untracked: bool = False  # the user's --drop-negative-ids
    distance: str | None = None  # as stated
    p: float = 2.0

    @property
    def label(self) -> str:
        return self.content.label

    @cached_property
    def table(self) -> Table:
        """The content as delimited text, taken apart once however many formats look at it."""
        clues = self.stated.clues(_USUAL) if isinstance(self.stated, Roles) else _USUAL
        table = Table(self.content, self.limits, clues)
        self.notes.extend(
            f"{self.label}, line {number}: passed over {quoted(line)} as a title; is it a row cut short?"
            for number, line in table.dialect.doubtful
        )
        return table


@dataclass(frozen=True)
class Format:
    """`read` gives the rows in the file's order. `--format` takes the name if the format is `selectable`."""

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Rows]
    selectable: bool = True
