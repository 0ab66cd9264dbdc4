"""A table that is held in memory, behind the same interface as delimited text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tgospa_eval._internal import Floats, Ints, Labels

from .dialect import NUMBER, Clues, Dialect, Header, plain_name
from .sources import Content
from .table import Table
from .text import compose_accents, with_narrow_numbers


@dataclass(frozen=True)
class HeldColumns:
    """The user's own arrays, which are only ever read. `index` has the rows' labels, if they have any."""

    names: list[str] | None
    columns: list[Labels]
    index: Any = None


def name_row(line: int, index: Any = None) -> str:
    if index is not None and not index.is_unique:  # as after pandas.concat
        return f"row iloc[{line - 1}]"
    label = int(line) - 1 if index is None else index[line - 1 : line].tolist()[0]
    return f"row {label!r:.60}"


class HeldTable(Table):
    """Its "lines" are the rows' places, counted from 1. Numbers never pass through text."""

    def __init__(self, content: Content, clues: Clues) -> None:
        self.label, self._held = content.label, content.held
        names, count = self._held.names, len(self._held.columns[0]) if self._held.columns else 0
        self.lines = np.arange(1, count + 1)
        self.line_name = partial(name_row, index=self._held.index)
        self.width = len(self._held.columns) if count else 0
        plain = [*map(plain_name, names or ())]
        keys = clues.key_columns(plain) if len(plain) > 2 else None
        header = Header(plain, names, keys[0] > 0, 1) if keys else None
        above = [(0, ",".join(names))] if names and header is None else []
        first_row = [_text(column[0]) for column in self._held.columns[: self.width]]
        self.dialect = Dialect(",", header, first_row, 0, min(count, 1), above, [])
        self._values = {}
        self._comma_line = self._point_line = 0

    def _load(self, wanted: list[int]) -> None:
        self._values |= {k: _numbers(self._held.columns[k]) for k in wanted if k not in self._values}

    def _texts(self, column: int) -> Iterator[str]:
        cells = self._held.columns[column] if self.width else np.empty(0)
        return map(_text, cells if cells.dtype.kind in "mM" else cells.tolist())

    def _parts(self, column: int) -> Iterator[tuple[str, Table]]:
        cells = self._held.columns[column]
        starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))  # a video's rows usually adjoin
        runs = np.split(np.arange(len(cells)), starts[1:])
        groups: dict[str, list[Ints]] = {}
        for cell, rows in zip(cells[starts], runs, strict=True):
            groups.setdefault(_text(cell), []).append(rows)
        for name, runs in groups.items():
            part = self._take(rows := np.concatenate(runs))
            part._held = replace(self._held, columns=[cells[rows] for cells in self._held.columns])
            yield name, part


def _text(cell: Any) -> str:
    if isinstance(cell, float | np.floating) and cell.is_integer() and abs(float(cell)) < 2**63:
        return str(int(cell))
    return "nan" if cell is None else compose_accents(with_narrow_numbers(str(cell).strip()))


def _numbers(cells: Labels) -> Floats:
    """A copy, with NaN for whatever is no plain, finite number."""
    if cells.dtype.kind in "iuf":
        values = cells.astype(np.float64)
    else:
        texts = [*map(_text, cells)]
        known = {text: float(text) for text in {*texts} if NUMBER.fullmatch(text) and "," not in text}
        values = np.array([known.get(text, np.nan) for text in texts])
    if cells.dtype.kind not in "iu":
        values[np.isinf(values)] = np.nan
    return values
