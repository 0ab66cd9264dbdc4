"""MATLAB files: their numbers, structs and cells.

SciPy's compiled reader trusts the type codes in a file, and crashes the process on an unknown one. Checking
every element first is as much work as reading it, so versions 5 to 7 are read here. Version 7.3 is HDF5,
whose library can crash or hang on damage too: a process of its own rewrites such a file as version 5.
"""

from __future__ import annotations

import math
import os
import struct
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._limits import Limits
from .._messages import InputError, refusal, require
from .sources import Content, decoding

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CELL, _STRUCT, _OPAQUE = 1, 2, 17
_NUMBER_CLASSES = range(6, 16)
_OTHER_CLASSES = {4: "text or an object", 5: "a sparse matrix"}
_COMPLEX = 0x800
_DEEPEST = 2  # numbers, in a struct, in a cell
_ENTRY_SIZE = 64  # what an entry of a cell or struct counts against the file size, however empty it is
_FAULT = "is not a readable MATLAB file"
_TOO_LARGE = 3  # the exit status of matlab_hdf5.py for a file beyond the limit


def matlab_variables(
    content: Content, limits: Limits, wanted: Sequence[str] = ()
) -> dict[str, Callable[[], Any]]:
    """A reader for each variable, by name. If one of `wanted` is there, the others may be left out.

    A reader gives an array of real numbers; a dict for a struct; an array of objects for a cell array or a
    struct array; and for anything else a string that says what it is.
    """
    label, data = content.label, content.data
    if data.startswith(b"MATLAB 7.3"):
        data = _as_version_5(content, limits, wanted)
    if data[126:_HEADER] not in (b"IM", b"MI"):
        raise refusal("bad-file", label, f"{_FAULT}; save it with save(..., '-v7')")
    decoder = _Decoder(label, "<" if data[126:_HEADER] == b"IM" else ">", limits)
    with decoding(label, _FAULT):
        return {name: partial(decoder.variable, body) for name, body in decoder.variables(data) if name}


class _Decoder:
    def __init__(self, label: str, order: str, limits: Limits) -> None:
        self._label, self._order, self._limits = label, order, limits
        self._tag = struct.Struct(order + "II")
        self._entries = 0

    def variables(self, data: bytes) -> Iterator[tuple[str, memoryview]]:
        room = self._limits.file_size
        for kind, body in self._elements(memoryview(data)[_HEADER:]):
            if kind == _COMPRESSED:
                plain = zlib.decompressobj().decompress(body, room + 1)
                room -= len(plain)
                if room < 0:
                    raise _too_large(self._label, self._limits)
                kind, body = _next(self._elements(memoryview(plain)))
            if kind == _MATRIX and body:
                yield self._head(self._elements(body))[2], body

    def variable(self, body: memoryview) -> Any:
        self._entries = 0
        with decoding(self._label, _FAULT):
            return self._value(_MATRIX, body, 0)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """Each element's type code and bytes."""
        at = 0
        while at < len(data):
            kind, size = self._tag.unpack_from(data, at)
            if kind >> 16:  # up to four bytes share their tag's eight
                kind, size, start, stop = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, stop = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(stop, len(data)):
                raise ValueError("it is cut short")
            yield kind, data[start : start + size]
            at = stop

    def _head(self, parts: Iterator[tuple[int, memoryview]]) -> tuple[int, tuple[int, ...], str]:
        """A matrix's flags, shape and name."""
        flags, _ = self._tag.unpack(_next(parts)[1])
        sizes = b"" if flags & 0xFF == _OPAQUE else _next(parts)[1]
        if len(sizes) > 4 * 32:
            raise ValueError("an array has more than 32 axes")
        shape = struct.unpack(f"{self._order}{len(sizes) // 4}I", sizes)
        return flags, shape, bytes(_next(parts)[1]).decode("latin-1")

    def _value(self, kind: int, body: memoryview, depth: int) -> Any:
        if kind != _MATRIX:
            raise ValueError("an entry of a cell or struct is no array")
        if not body:
            return np.empty((0, 0))
        parts = self._elements(body)
        flags, shape, _ = self._head(parts)
        category, count = flags & 0xFF, math.prod(shape)
        if category in _NUMBER_CLASSES:
            return "complex numbers" if flags & _COMPLEX else self._numbers(*_next(parts), shape)
        if category not in (_CELL, _STRUCT):
            return _OTHER_CLASSES.get(category, "an object")
        if depth == _DEEPEST:
            return "a cell array" if category == _CELL else "a struct"
        names = self._field_names(parts) if category == _STRUCT else None
        self._count(count * max(len(names or ()), 1))
        entries = np.empty(count, dtype=object)
        for place in range(count):
            if names is None:
                entries[place] = self._value(*_next(parts), depth + 1)
            else:
                entries[place] = {name: self._value(*_next(parts), depth + 1) for name in names}
        return entries[0] if category == _STRUCT and count == 1 else entries.reshape(shape, order="F")

    def _numbers(self, kind: int, body: memoryview, shape: tuple[int, ...]) -> Any:
        if kind not in _NUMBER_TYPES:
            raise ValueError("an array has an unknown type")
        return np.frombuffer(body, self._order + _NUMBER_TYPES[kind]).reshape(shape, order="F")

    def _field_names(self, parts: Iterator[tuple[int, memoryview]]) -> list[str]:
        (width,) = struct.unpack(self._order + "I", _next(parts)[1])
        names = bytes(_next(parts)[1])
        starts = range(0, len(names), max(width, 1))
        self._count(len(starts))
        return [names[at : at + width].partition(b"\0")[0].decode("latin-1") for at in starts]

    def _count(self, entries: int) -> None:
        self._entries += entries
        if self._entries * _ENTRY_SIZE > self._limits.file_size:
            raise _too_large(self._label, self._limits)


def _next(parts: Iterator[tuple[int, memoryview]]) -> tuple[int, memoryview]:
    for part in parts:
        return part
    raise ValueError("it is cut short")


def _too_large(label: str, limits: Limits) -> InputError:
    return limits._refusal("file_size", label, "the unpacked file size")


def _as_version_5(content: Content, limits: Limits, wanted: Sequence[str]) -> bytes:
    label = content.label
    require("h5py", "matlab", f"{label}: MATLAB's 7.3 format")
    script = str(Path(__file__).with_name("matlab_hdf5.py"))
    # Neither the script's folder nor the working one may be searched for modules: both can hold a json.py.
    start = "import sys; sys.path = [*filter(None, sys.path)]; import runpy; "
    start += "runpy.run_path(sys.argv.pop(1), run_name='__main__')"
    seconds = 60 + len(content.data) // 100_000
    try:
        done = subprocess.run(
            [sys.executable, "-c", start, script, str(limits.file_size), *wanted],
            input=content.data,
            capture_output=True,
            timeout=seconds,
            env=os.environ | {"HDF5_PLUGIN_PRELOAD": "::"},  # a file may name filters to load; load none
        )
    except subprocess.TimeoutExpired:
        raise refusal("bad-file", label, f"{_FAULT}: HDF5 did not finish it in {seconds} seconds") from None
    if done.returncode == _TOO_LARGE:
        raise _too_large(label, limits)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() if done.returncode == 1 else []
        raise refusal(
            "bad-file", label, f"{_FAULT}: {said[-1][:120] if said else 'it crashes the HDF5 library'}"
        )
    return done.stdout
