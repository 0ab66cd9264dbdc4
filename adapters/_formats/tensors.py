"""Tensors with NaN where a track is absent. In NumPy's files their shape is (frames, tracks, dims)."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from .._files.sources import Content, decoding, zip_members
from .._messages import listed, refusal
from .._rows import Numbering, Rows, SourceInfo
from .._shapes import POINT
from .source import Format, Source

_SUFFIXES = (".npy", ".npz")
_MOST_TRACKS_EXAMINED = 200
_JUMP = 3  # so many of a track's longest steps are no step


def read(source: Source) -> Rows:
    """The rows of the file's only array, or of the one named as the side."""
    content, label, side, limits = source.content, source.label, source.side, source.limits
    if content.suffix == ".npz":
        members = {path.stem: member for path, member in zip_members(io.BytesIO(content.data), label, limits)}
        tensor = _npy(members[_choice(label, members, side)]())
    else:
        tensor = _npy(content)
    return tensor_rows(tensor, source, "(frames, tracks, dims)")


def tensor_rows(tensor: Any, source: Source, layout: str) -> Rows:
    """From shape (frames, tracks, dims). `layout` is the order that the file has."""
    label = source.label
    if tensor.dtype.kind not in "fiu" or tensor.ndim != 3 or not tensor.shape[2]:
        seen = f"needs real numbers of shape {layout}, not {tensor.dtype} of shape {tensor.shape}"
        raise refusal("bad-array", label, seen)
    frames, tracks = np.nonzero(~np.isnan(tensor).all(axis=2))
    with np.errstate(all="ignore"):  # what overflows is refused below
        states = tensor[frames, tracks].astype(np.float64)
    bad = np.flatnonzero(~np.isfinite(states).all(axis=1))
    if len(bad):
        seen = f"track {tracks[bad[0]]} in frame {frames[bad[0]]} (both counted from 0) is infinite"
        raise refusal("bad-array", label, seen, " or partly NaN; an absent track is NaN in every dimension")
    if (track := _padded_track(tensor)) is not None:
        seen = f"track {track} (counted from 0) looks padded with zeros, which are scored as positions; "
        way_out = "put NaN where a track is absent, or if this is an xState, save its whole struct"
        source.warn("placeholders", seen, way_out)
    # Against a file of boxes, a tensor may be indexed by that file's frame numbers.
    first_frame = None if source.expected == "boxes" else 0
    info = SourceInfo("tensor", POINT, numbering=Numbering(first=first_frame, length=len(tensor)))
    return Rows(label, np.zeros_like(frames), frames, tracks, states, info)


def _padded_track(tensor: Any) -> int | None:
    """A track that begins or ends with zeros, and jumps from them, or stays there long or in company."""
    if len(tensor) < 2:
        return None
    at_ends = ~tensor[[0, -1]].any(axis=2)
    for track in np.flatnonzero(at_ends.any(axis=0))[:_MOST_TRACKS_EXAMINED]:
        states = tensor[:, track].astype(np.float64)
        real = np.flatnonzero(states.any(axis=1) & ~np.isnan(states[:, 0]))
        with np.errstate(all="ignore"):
            stride = np.abs(np.diff(states[real], axis=0)).max(initial=0)
        for end, ordered, place in ((0, tensor, real[:1]), (1, tensor[::-1], real[-1:])):
            if not at_ends[end, track]:
                continue
            resting = ~ordered[:2].any(axis=(0, 2))
            # Of a track with few states, one zero says little.
            jumps = (np.abs(states[place]) / _JUMP > stride).any() and (len(real) > 2 or resting[track])
            # A simulation may start from rest at the origin, and then moves by its third frame.
            stays = len(real) and not ordered[:3, track].any()
            if jumps or stays or (resting[track] and resting.sum() > 1):
                return int(track)
    return None


def _choice(label: str, names: Collection[str], side: str) -> str:
    if len(names) == 1:
        return next(iter(names))
    if side == "either":
        raise refusal("bad-array", label, f'has {listed(names, 12)}; pass side="truth" or side="estimate"')
    if side not in names:
        raise refusal(
            "bad-array", label, f"needs a single array, or one named {side!r}, but has: {listed(names, 12)}"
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
