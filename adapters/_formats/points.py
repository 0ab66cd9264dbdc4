"""Points in any dimension, from a table with named columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._errors import InputError, listed
from .._files.dialect import FRAME_NAMES, ID_NAMES, NUMBER, plain_name
from .._files.table import Table
from .._rows import Rows
from .boxes import CLASS_NAMES, MARK_NAMES

_NOT_COORDINATES = {
    *(*MARK_NAMES, *CLASS_NAMES, *FRAME_NAMES, *ID_NAMES),
    *(
        "",
        "index",
        "unnamed0",
        "timestamp",
        "visibility",
        "probability",
        "weight",
        "parent",
        "parentid",
        "team",
    ),
}


def read_points(
    table: Table, columns: Sequence[str] | None, notes: list[str]
) -> tuple[Rows, tuple[str, ...]]:
    """The rows in file order, and the names of their coordinates.

    Without `columns`, every column of numbers is a coordinate, unless its name is known to be something else.
    """
    dialect = table.dialect
    frame, label = dialect.column(FRAME_NAMES), dialect.column(ID_NAMES)
    if dialect.header is None or frame is None or label is None:
        if table.width:
            raise InputError(
                f"{table.label}, line {dialect.line}: points need a header above the data "
                "that names the columns, such as frame,id,x,y"
            )
        nothing = np.empty(0, dtype=np.int64)
        return Rows(table.label, nothing, nothing, nothing, np.empty((0, len(columns or "x")))), tuple(
            columns or ()
        )
    header = dialect.header
    if any(dialect.first_row[len(header) :]) and dialect.separator != " ":
        raise InputError(
            f"{table.label}, line {dialect.line}: the row has {table.width} columns, "
            f"but the header has {len(header)}"
        )
    names = (
        [name for name in header if name not in _NOT_COORDINATES]
        if columns is None
        else [*map(plain_name, columns)]
    )
    for name in (*names, header[frame], header[label]):
        if header.count(name) != 1:
            fault = "twice" if name in header else "nowhere"
            raise InputError(
                f"{table.label}: column {name!r} appears {fault} in the header: {listed(header, 12)}"
            )
    table.load([frame, label, *map(header.index, names)])
    if columns is None and table.width:
        names = [name for name in names if name in ("x", "y", "z") or table.has_numbers(header.index(name))]
    if not names:
        raise InputError(f"{table.label}: no column holds coordinates; name them with --columns")
    unused = [name for k, name in enumerate(header) if name and name not in names and k not in (frame, label)]
    if unused:
        notes.append(f"{table.label}: not used as coordinates: {listed(unused, 12)} (see --columns)")
    if any(map(NUMBER.fullmatch, dialect.first_row[len(header) :])):  # only reached between spaces
        notes.append(
            f"{table.label}, line {dialect.line}: the row has numbers beyond the header's "
            f"{len(header)} columns, which are not used as coordinates"
        )
    frames, ids = table.whole_numbers(frame, "the frame"), table.labels(label, "the id")
    states = np.column_stack([table.numbers(header.index(name), name) for name in names])
    return Rows(table.label, table.lines, frames, ids, states), tuple(names)
