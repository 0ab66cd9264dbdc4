"""MATLAB's files, and a set of trajectories as the metric's authors hold it: `xState`, `tVec` and `iVec`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tgospa_eval import Trajectories
from tgospa_eval._internal import Floats, Ints, expand

from .._files.matlab import matlab_variables
from .._limits import Limits
from .._messages import Remedy, listed, refusal
from .._rows import Numbering, Rows, SourceInfo
from .._shapes import POINT
from .source import Estimates, Format, Runs, Source
from .tensors import tensor_rows

FIELDS = ("xState", "tVec", "iVec")
_NAMES = {"truth": ("truth", "X"), "estimate": ("estimate", "Y")}
_MOST_STEPS = 10**7  # an empty set can claim any number, and there are figures for each step


class Unpacked(NamedTuple):
    """A struct's detections, with steps and tracks counted from 1. `length` is None if xState is []."""

    steps: Ints
    tracks: Ints
    states: Floats
    length: int | None

    def trajectories(self, first_frame: int = 1) -> Trajectories:
        return Trajectories(self.steps + (first_frame - 1), self.tracks, self.states)


def unpack(struct: Any, where: str) -> Unpacked:
    """From a mapping, a record from `loadmat`, or an object. States outside a track's life are padding."""
    states, first, lengths = (_numbers(struct, name, where) for name in FIELDS)
    first, lengths = _whole(first, "tVec", 1, where), _whole(lengths, "iVec", 0, where)
    if len(first) != len(lengths):
        seen = f"tVec and iVec need an entry per track, but have {len(first)} and {len(lengths)}"
        raise refusal("bad-array", where, seen)
    if not states.size and not len(first):
        length = states.shape[1] if states.ndim == 3 and any(states.shape) else None
        if length and length > _MOST_STEPS:
            raise refusal("bad-array", where, f"xState has {length:,} steps; the most is {_MOST_STEPS:,}")
        return Unpacked(first, first, np.empty((0, 1)), length)
    shape = states.shape
    if states.ndim == 2:  # MATLAB drops the last axis of a single track
        states = states[:, :, None]
    if states.ndim != 3 or states.shape[2] != len(first) or not len(states):
        seen = f"xState has shape {shape}, but needs (dims, steps, {len(first)}) to fit tVec and iVec"
        raise refusal("bad-array", where, seen)
    length = states.shape[1]
    late = np.flatnonzero(first + lengths - 1 > length)
    if len(late):
        track = late[0]
        seen = f"track {track + 1} starts at step {first[track]} and lasts {lengths[track]}, "
        fault = f"but xState has only {length} steps; iVec holds lengths, not last steps"
        raise refusal("bad-array", where, seen, fault)
    tracks, steps = expand(first - 1, first - 1 + lengths)
    with np.errstate(all="ignore"):  # what overflows is refused below
        rows = states[:, steps, tracks].T.astype(np.float64)
    if not np.isfinite(rows).all():
        present = ~np.isnan(rows).all(axis=1)
        bad = np.flatnonzero(present & ~np.isfinite(rows).all(axis=1))
        if len(bad):
            seen = f"track {tracks[bad[0]] + 1} at step {steps[bad[0]] + 1} is infinite or partly NaN"
            raise refusal("bad-array", where, f"{seen}; a hole is NaN in every dimension")
        steps, tracks, rows = steps[present], tracks[present], rows[present]
    order = np.argsort(steps, kind="stable")
    return Unpacked(steps[order] + 1, tracks[order] + 1, rows[order], length)


def is_cell(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def unpack_runs(
    cell: Any, where: str, length: int | None, limits: Limits, first_frame: int = 1
) -> tuple[list[Estimates], int | None]:
    """The runs of a cell array, and their number of steps. `length` is the truth's, if that is known.

    A row is a run, with a struct per step. In a single column, each struct is a whole run.
    """
    if cell.ndim != 2 or not cell.size or (cell.shape[1] > 1 and length not in (None, cell.shape[1])):
        seen = f"is a cell array of shape {cell.shape}, but needs a row for each run"
        steps = f"of the {length} steps" if length else "step"
        raise refusal("bad-array", where, f"{seen}, and a column for each {steps} or a single one")
    names = [[f"{where}{{{r + 1},{k + 1}}}" for k in range(cell.shape[1])] for r in range(len(cell))]
    rows = [list(map(unpack, *pair)) for pair in zip(cell, names, strict=True)]
    whole = cell.shape[1] == 1
    if whole and 1 < len(rows) == (length or rows[-1][0].length):
        ends = [_last(row[0]) for row in rows]
        if any(ends) and all(end <= step for step, end in enumerate(ends, 1)):
            raise refusal("bad-array", where, "looks like one run with its steps in a column; transpose it")
    length = length or (rows[0][0].length if whole else cell.shape[1])
    most = limits.detections_per_frame
    for row, labels in zip(rows, names, strict=True):
        for step, (one, name) in enumerate(zip(row, labels, strict=True), 1):
            if whole and None not in (length, one.length) and one.length != length:
                raise refusal("bad-array", name, f"xState has {one.length} steps, but the study has {length}")
            if not whole and _last(one) > step:
                seen = f"is the estimate at step {step}, but reaches step {_last(one)}"
                raise refusal("bad-array", name, f"{seen}; rows are runs, and columns are steps")
            if (one.steps[most:] == one.steps[:-most]).any():
                raise limits._refusal("detections_per_frame", name, "the number of detections at one step")
    sets = [[one.trajectories(first_frame) for one in row] for row in rows]
    return [row[0] if whole else row for row in sets], length


def _last(struct: Unpacked) -> int:
    return int(struct.steps[-1]) if len(struct.steps) else 0


def describe(value: Any) -> str:
    """What a value from a MATLAB file is, for a message."""
    if isinstance(value, str):
        return value
    if isinstance(value, np.ndarray):
        if value.dtype.kind in "fiu":
            return "an array of numbers" if value.size else "empty"
        return "a cell array" if value.dtype.kind == "O" else f"an array of {value.dtype}"
    return "a struct" if isinstance(value, Mapping) else f"of type {type(value).__name__}"


def _numbers(struct: Any, name: str, where: str) -> Any:
    names = getattr(getattr(struct, "dtype", None), "names", None)
    if names:
        if struct.size != 1:
            raise refusal("bad-array", where, f"is an array of {struct.size} structs, not one")
        struct = dict(zip(names, struct.item(), strict=True))
    if isinstance(struct, Mapping):
        if name not in struct:
            found = listed(map(ascii, struct), 12)
            raise refusal("bad-array", where, f"needs the fields xState, tVec and iVec, but has: {found}")
        value = struct[name]
    elif hasattr(struct, name):
        value = getattr(struct, name)
    else:
        raise refusal("bad-array", where, f"is {describe(struct)}, not a struct with xState, tVec and iVec")
    try:
        array = np.asarray(value)
    except ValueError:
        raise refusal("bad-array", where, f"{name} must hold real numbers, in rows of equal length") from None
    if array.dtype.kind not in "fiu":
        raise refusal("bad-array", where, f"{name} must hold real numbers, but is {describe(value)[:40]}")
    return array


def _whole(array: Any, name: str, least: int, where: str) -> Ints:
    if array.size and array.size != max(array.shape, default=1):
        raise refusal("bad-array", where, f"{name} must be a vector, not of shape {array.shape}")
    with np.errstate(all="ignore"):
        values = array.ravel().astype(np.float64)
        good = (values >= least) & (values < 2.0**53) & (values == np.floor(values))
    if not good.all():
        track = int(good.argmin())
        seen = f"{name} is {values[track]:g} for track {track + 1}"
        raise refusal("bad-array", where, f"{seen}, but must be a whole number from {least}")
    return values.astype(np.int64)


def read(source: Source) -> Rows:
    where, value = _choose_variable(source)
    if is_cell(value):
        seen = "is a cell or struct array, not one set of trajectories"
        raise refusal("bad-array", where, f"{seen}; `tgospa over-time` takes one as a RUN")
    if isinstance(value, str):
        raise refusal("bad-array", where, f"is {value}, but must be a struct or an array of real numbers")
    if isinstance(value, np.ndarray):
        if value.ndim in (2, 3):  # MATLAB drops the last axis of a single track
            value = np.moveaxis(np.atleast_3d(value), 0, 2)
        return tensor_rows(value, source, "(dims, frames, tracks)")
    struct = unpack(value, where)
    if struct.states.shape[1] > 1:
        _note_norm(where, source)
    info = SourceInfo("struct", POINT, numbering=Numbering(first=1, length=struct.length))
    return Rows(source.label, np.zeros_like(struct.steps), struct.steps, struct.tracks, struct.states, info)


def read_runs(source: Source, first_frame: int, length: int | None) -> Runs | None:
    where, value = _choose_variable(source)
    if not is_cell(value):
        return None
    if source.truth is not None and (source.truth.numbering.timed or source.truth.info.holds != "points"):
        seen = "is a cell array, which needs a ground truth of points in numbered frames"
        raise refusal("bad-input", where, seen)
    _note_norm(where, source)
    runs, length = unpack_runs(value, where, length, source.limits, first_frame)
    return {f"{where}, row {row}": run for row, run in enumerate(runs, 1)}, length


def _note_norm(where: str, source: Source) -> None:
    if source.settings.distance is None and (p := source.settings.parameters("iou").p) != 2:
        seen = f"gets the Euclidean distance, but at p = {p:g} the metric authors' code uses the p-norm; "
        ways = "pass ", Remedy(distance="minkowski"), " for their values, or ", Remedy(distance="euclidean")
        source.warn("official-differs", seen, ways, at=where)


def _choose_variable(source: Source) -> tuple[str, Any]:
    """The variable that is named for the side, or else the only one that could be meant; and where it is."""
    label, wanted = source.label, _NAMES.get(source.side, ())
    readers = matlab_variables(source.content, source.limits, wanted)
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
        found = listed(map(ascii, values), 12)
        raise refusal("bad-array", label, f"needs a single array or struct{named}, but has: {found}")
    return f"{label}, {ascii(names[0])[1:-1][:63]}", values[names[0]]


def _holds_tracks(value: Any) -> bool:
    first = value.flat[0] if is_cell(value) and value.size else value
    return isinstance(first, dict) and any(name in first for name in FIELDS)


FORMAT = Format(
    "matlab",
    (".mat",),
    lambda source: source.content.suffix == ".mat",
    read,
    selectable=False,
    read_runs=read_runs,
)
