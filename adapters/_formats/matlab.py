"""MATLAB files: a struct as the metric's authors save it, or a tensor of shape (dims, frames, tracks)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._files.matlab import matlab_variables
from .._files.sources import Content
from .._limits import Limits
from .._messages import Note, Notes, Remedy, listed, refusal
from .._rows import Numbering, Rows, SourceInfo
from .._shapes import POINT
from .source import Format, Source
from .structs import FIELDS, is_cell, unpack
from .tensors import tensor_rows

_NAMES = {"truth": ("truth", "X"), "estimate": ("estimate", "Y")}


def read(source: Source) -> Rows:
    where, value = chosen_variable(source.content, source.side, source.limits)
    if is_cell(value):
        raise refusal(
            "bad-array",
            where,
            "is a cell or struct array, not one set of trajectories; `tgospa over-time` takes one as a RUN",
        )
    if isinstance(value, str):
        raise refusal("bad-array", where, f"is {value}, but must be a struct or an array of real numbers")
    if isinstance(value, np.ndarray):
        if value.ndim in (2, 3):  # MATLAB drops the last axis of a single track
            value = np.moveaxis(np.atleast_3d(value), 0, 2)
        return tensor_rows(value, source, "(dims, frames, tracks)")
    struct = unpack(value, where)
    if struct.states.shape[1] > 1:
        note_norm(where, source.settings.distance, source.settings.parameters("iou").p, source.notes)
    info = SourceInfo("struct", POINT, numbering=Numbering(first=1, length=struct.length))
    return Rows(source.label, np.zeros_like(struct.steps), struct.steps, struct.tracks, struct.states, info)


def find_cell(content: Content, limits: Limits) -> tuple[str, Any] | None:
    """A study's runs as a cell array, and where that is, if the file is one."""
    found = chosen_variable(content, "estimate", limits) if content.suffix == ".mat" else None
    return found if found and is_cell(found[1]) else None


def note_norm(label: str, distance: str | None, p: float, notes: Notes) -> None:
    if distance is None and p != 2:
        seen = (
            f"gets the Euclidean distance, but at p = {p:g} the metric authors' code uses the p-norm; pass "
        )
        ways = Remedy(distance="minkowski"), " for their values, or ", Remedy(distance="euclidean")
        notes.append(Note("official-differs", label, seen, ways))


def chosen_variable(content: Content, side: str, limits: Limits) -> tuple[str, Any]:
    """The variable that is named for the side, or else the only one that could be meant; and where it is."""
    label, wanted = content.label, _NAMES.get(side, ())
    readers = matlab_variables(content, limits, wanted)
    for name in wanted:
        if name in readers:
            return f"{label}, {name}", readers[name]()
    values = {name: read() for name, read in readers.items()}
    if all(name in values for name in FIELDS):  # as `save -struct` writes it
        return label, values
    numeric = [name for name, value in values.items() if np.asarray(value).dtype.kind in "fiu"]
    structs = [name for name, value in values.items() if _holds_tracks(value)]
    names = [*structs, *(name for name in numeric if not structs or values[name].ndim > 2)] or [*values]
    if len(names) != 1:
        named = f", or one named {wanted[0]!r} or {wanted[1]!r}" if wanted else ""
        raise refusal(
            "bad-array",
            label,
            f"needs a single array or struct{named}, but has: {listed(map(ascii, values), 12)}",
        )
    return f"{label}, {ascii(names[0])[1:-1][:63]}", values[names[0]]


def _holds_tracks(value: Any) -> bool:
    first = value.flat[0] if is_cell(value) and value.size else value
    return isinstance(first, dict) and any(name in first for name in FIELDS)


FORMAT = Format("matlab", (".mat",), lambda source: source.content.suffix == ".mat", read, selectable=False)
