"""Tensors with NaN where a track is absent: (frames, tracks, dims), or in .mat (dims, frames, tracks)."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from .._errors import InputError, listed
from .._files.matlab import matlab_arrays
from .._files.sources import Content, decoding, zip_members
from .._rows import About, Rows
from .source import Format, Source

_SUFFIXES = (".npy", ".npz", ".mat")


def read(source: Source) -> Rows:
    """The rows of the file's only array, or of the one named as the side."""
    content, label, side, limits = source.content, source.label, source.side, source.limits
    if content.suffix == ".mat":
        arrays = matlab_arrays(content, limits)
        tensor = arrays[_choice(label, arrays, side)]()
        if tensor.ndim in (2, 3):  # MATLAB drops the last axis of a single track
            tensor = np.moveaxis(np.atleast_3d(tensor), 0, 2)
    elif content.suffix == ".npz":
        members = {path.stem: member for path, member in zip_members(io.BytesIO(content.data), label, limits)}
        tensor = _npy(members[_choice(label, members, side)]())
    else:
        tensor = _npy(content)
    if tensor.dtype.kind not in "fiu" or tensor.ndim != 3 or not tensor.shape[2]:
        layout = "(dims, frames, tracks)" if content.suffix == ".mat" else "(frames, tracks, dims)"
        raise InputError(
            f"{label}: needs real numbers of shape {layout}, not {tensor.dtype} of shape {tensor.shape}"
        )
    frames, tracks = np.nonzero(~np.isnan(tensor).all(axis=2))
    with np.errstate(all="ignore"):  # what overflows is refused below
        states = tensor[frames, tracks].astype(np.float64)
    bad = np.flatnonzero(~np.isfinite(states).all(axis=1))
    if len(bad):
        raise InputError(
            f"{label}: track {tracks[bad[0]]} in frame {frames[bad[0]]} (both counted from 0) is infinite "
            "or partly NaN; an absent track is NaN in every dimension"
        )
    return Rows(
        label, np.zeros_like(frames), frames, tracks, states, About("tensor", "points", length=len(tensor))
    )


def _choice(label: str, names: Collection[str], side: str) -> str:
    if len(names) == 1:
        return next(iter(names))
    if side == "either":
        raise InputError(f'{label}: has {listed(names, 12)}; pass side="truth" or side="estimate"')
    if side not in names:
        raise InputError(
            f"{label}: needs a single array, or one named {side!r}, but has: {listed(names, 12)}"
        )
    return side


def _npy(content: Content) -> Any:
    stream = io.BytesIO(content.data)
    with decoding(content.label, "is not a readable .npy array"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # numpy's remarks on an old or damaged header
        version = np.lib.format.read_magic(stream)
        read_header = (
            np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        )
        shape, fortran_order, dtype = read_header(stream)
        if dtype.hasobject:
            raise ValueError("it holds Python objects; save plain numbers")
        # A view of the bytes, so that a header which overstates the shape allocates nothing.
        flat = np.frombuffer(content.data, dtype, math.prod(shape), stream.tell())
        return flat.reshape(shape, order="F" if fortran_order else "C")


FORMAT = Format(
    "tensor", _SUFFIXES, lambda source: source.content.suffix in _SUFFIXES, read, selectable=False
)
