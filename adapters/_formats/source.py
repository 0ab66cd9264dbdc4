"""What a format is given, and what it provides."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from tgospa_eval._internal import DISTANCES

from .._errors import quoted
from .._files.dialect import Clues
from .._files.held import HeldTable
from .._files.sources import Content, Reader, Tree
from .._files.table import Table
from .._limits import Limits
from .._notes import Notes
from .._rows import Rows
from . import headers
from .roles import Roles

if TYPE_CHECKING:
    from .._run.settings import Settings

Side = Literal["truth", "estimate", "either"]
# By sequence, in order: the names by which a tracker's file calls the frames, where it has no numbers.
FrameNames = Mapping[str, Sequence[str]]

_USUAL = Clues(headers.key_columns, headers.mostly_known)
_JSON_START = re.compile(rb"[\0\s\xef\xbb\xbf\xfe\xff]*[\[{]")
JSON_HEAD = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Source:
    """One side of one sequence, with what is known or asked of it. Warnings go into `notes`."""

    content: Content
    side: Side
    settings: Settings
    notes: Notes
    truth: Rows | None = None  # says what to expect of an estimate
    by_class: bool = False
    details: bool = False  # whether to keep the confidence and the visibility, though nothing needs them
    frame_names: FrameNames | None = None  # the whole truth's, for `Format.split`

    @property
    def limits(self) -> Limits:
        return self.settings.limits

    @cached_property
    def stated(self) -> str | Roles:
        """The user's --format."""
        return self.settings.format_for(self.side)

    @property
    def expected(self) -> str | None:
        """From the other side, or from the options."""
        distance = self.settings.distance
        if self.truth is not None:
            return self.truth.info.holds
        if self.settings.columns is None and distance is None:
            return None
        return (
            "boxes" if distance and not self.columns and DISTANCES[distance].states != "points" else "points"
        )

    @property
    def columns(self) -> tuple[str, ...] | None:
        return None if self.settings.columns is None else tuple(self.settings.columns)

    @property
    def truth_columns(self) -> tuple[str, ...] | None:
        return None if self.truth is None else self.truth.info.coordinates

    @property
    def needs_classes(self) -> bool:
        return self.by_class or self.settings.per_class or self.settings.class_id is not None

    @property
    def needs_confidence(self) -> bool:
        return self.side != "truth" and self.settings.confidence_option is not None

    @property
    def label(self) -> str:
        return self.content.label

    @cached_property
    def json_head(self) -> bytes:
        return json_head(self.content.data)

    @cached_property
    def table(self) -> Table:
        """The content as delimited text, taken apart once however many formats look at it."""
        clues = self.stated.clues(_USUAL) if isinstance(self.stated, Roles) else _USUAL
        if self.content.held is not None:
            return HeldTable(self.content, clues)
        table = Table(self.content, self.limits, clues)
        self.notes.extend(
            f"{self.label}, line {number}: passed over {quoted(line)} as a title; is it a row cut short?"
            for number, line in table.dialect.doubtful
        )
        return table


def json_head(data: bytes) -> bytes:
    """The first bytes, in any encoding, if they begin like JSON; else none."""
    start = _JSON_START.match(data, 0, JSON_HEAD)
    return bytes(data[start.end() - 1 : JSON_HEAD]).replace(b"\0", b"") if start else b""


@dataclass(frozen=True)
class DataSet:
    """The sequences of a folder. With `frame_names`, a tracker chooses among them by the frames it lists."""

    sequences: dict[str, Reader]
    frame_names: FrameNames | None = None


@dataclass(frozen=True)
class Format:
    """`read` gives the rows in the file's order. `--format` takes the name if the format is `selectable`.

    `split` is for a format that can hold several sequences in one file. It gives each by name, or none.
    `gather` is for one that has folders of its own. It is given the side and the user's --format for it.
    """

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Rows]
    selectable: bool = True
    split: Callable[[Source], dict[str, Content]] | None = None
    gather: Callable[[Tree, Side, str | Roles, Limits], DataSet | None] | None = None
