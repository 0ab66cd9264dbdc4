"""What a format is given, and what it provides."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Protocol

from tgospa_eval import Parameters, Trajectories
from tgospa_eval._internal import DISTANCES

from .._files.dialect import Clues
from .._files.held import HeldTable
from .._files.sources import Content
from .._files.table import Table
from .._limits import Limits
from .._messages import InputError, Note, Notes, Text, quoted, refusal
from .._rows import Rows
from .._shapes import SHAPES, Shape, shape_for
from . import headers
from .roles import Roles

Side = Literal["truth", "estimate", "either"]
Estimates = Trajectories | list[Trajectories]  # a study's run: one set, or one for each step
Runs = tuple[dict[str, Estimates], int | None]  # by their labels, and their number of steps

FORMAT_OPTIONS = {"truth": "truth_format", "estimate": "tracker_format", "either": "format"}
_USUAL = Clues(headers.key_columns, headers.mostly_known)
_JSON_START = re.compile(rb"[\0\s\xef\xbb\xbf\xfe\xff]*[\[{]")
JSON_HEAD = 1 << 16


@dataclass(frozen=True, match_args=False)  # which makes the fields read-only
class Options(Protocol):
    """The settings that bear on finding and reading files."""

    limits: Limits
    seqmap: str | os.PathLike[str] | Sequence[str] | None
    sequences: Sequence[str] | None
    truth_file: str | None
    benchmark: str
    shape: str | None
    distance: str | None
    columns: Sequence[str] | None
    image_size: Sequence[float] | None
    frame_rate: float | None
    existence: bool
    class_id: str | int | None
    per_class: bool
    labelled_frames: bool
    frame_offset: int | None
    drop_negative_ids: bool

    @property
    def confidence_option(self) -> Text | None: ...

    def format_for(self, side: str) -> str | Roles: ...

    def class_map_for(self, side: str) -> dict[str, str]: ...

    def parameters(self, distance: str) -> Parameters: ...


@dataclass(frozen=True)
class Source:
    """One side of one sequence, with what is known or asked of it. Warnings go into `notes`."""

    content: Content
    side: Side
    settings: Options
    notes: Notes = field(default_factory=list)
    details: bool = False  # whether to keep the confidence and the visibility, though nothing needs them
    truth: Rows | None = None  # says what to expect of an estimate
    by_class: bool = False

    @property
    def limits(self) -> Limits:
        return self.settings.limits

    @cached_property
    def stated(self) -> str | Roles:
        """The user's --format."""
        return self.settings.format_for(self.side)

    @property
    def shape(self) -> Shape | None:
        """The one that is scored, if the other side or the options say it. Some input has several."""
        if self.truth is not None:
            return self.truth.shape
        if self.settings.shape is not None:
            return SHAPES[self.settings.shape]
        distance = self.settings.distance
        return None if distance in (None, "iou") else shape_for(distance)

    @property
    def expected(self) -> str | None:
        """From the other side, or from the options."""
        distance = self.settings.distance
        if self.truth is not None:
            return "boxes" if self.truth.info.shape.in_image else "points"
        if self.settings.columns is None and distance is None:
            return None
        are_boxes = distance and not self.columns and DISTANCES[distance].states != "points"
        return "boxes" if are_boxes else "points"

    @property
    def columns(self) -> tuple[str, ...] | None:
        return None if self.settings.columns is None else tuple(self.settings.columns)

    @property
    def truth_columns(self) -> tuple[str, ...] | None:
        return None if self.truth is None else self.truth.info.coordinates

    @property
    def needs_classes(self) -> bool:
        return self.by_class or self.settings.per_class or self.settings.class_id is not None

    def lacks_confidence(self, *way_out: Text) -> InputError:
        seen = "has no confidence for ", self.settings.confidence_option or ""
        return self.error(seen, way_out, code="column-missing")

    @property
    def needs_confidence(self) -> bool:
        return self.side != "truth" and self.settings.confidence_option is not None

    @property
    def image_size(self) -> Sequence[float] | None:
        """From the options, or from the other side."""
        return self.settings.image_size or (None if self.truth is None else self.truth.info.image_size)

    @property
    def label(self) -> str:
        return self.content.label

    @cached_property
    def json_head(self) -> bytes:
        """The first bytes, in any encoding, if they begin like JSON; else none."""
        start = _JSON_START.match(data := self.content.data, 0, JSON_HEAD)
        return bytes(data[start.end() - 1 : JSON_HEAD]).replace(b"\0", b"") if start else b""

    @cached_property
    def table(self) -> Table:
        """The content as delimited text, taken apart once however many formats look at it."""
        held = self.content.held
        if isinstance(held, Table):
            table = copy(held)  # since reading changes it
        else:
            clues = self.stated.clues(_USUAL) if isinstance(self.stated, Roles) else _USUAL
            table = (
                Table(self.content, self.limits, clues) if held is None else HeldTable(self.content, clues)
            )
        for number, line in table.dialect.doubtful:
            seen = f"passed over {quoted(line)} as a title; is it a row cut short?"
            self.warn("rows-skipped", seen, at=table.at(number))
        return table

    def warn(self, code: str, *text: Text, at: str = "") -> None:
        """`at` is a place within the file."""
        self.notes.append(Note(code, at or self.label, *text))

    def error(self, *cause: Text, code: str) -> InputError:
        return refusal(code, self.label, cause)


@dataclass(frozen=True)
class Format:
    """`read` gives the rows in the file's order. `--format` takes the name if the format is `selectable`.

    `split` is for a format that can hold several sequences in one file. It gives each by name, or none.
    `read_runs` is for one that can hold a study, and is given the first frame and the truth's length.
    """

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Rows]
    selectable: bool = True
    split: Callable[[Source], dict[str, Content]] | None = None
    read_runs: Callable[[Source, int, int | None], Runs | None] | None = None


UNTRACKED_LABELS = (
    "in CVAT, boxes drawn in Shape mode have no ids; merge each object's shapes into a track, or draw in "
    "Track mode"
)
