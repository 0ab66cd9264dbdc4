"""A script that matlab.py runs: it rewrites a MATLAB 7.3 file as version 5, from standard input to output.

Its arguments are the most bytes to unpack, and the names of the variables wanted. It imports nothing of the
package. It reads nothing but its input: HDF5's links and storage in other files are refused.
"""

from __future__ import annotations

import contextlib
import io
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

_TOO_LARGE = 3
_DEEPEST = 2  # numbers, in a struct, in a cell
_ENTRY_SIZE = 64
_NUMBERS = {"double", "single", "logical", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}
_OTHER = "?"  # text stands in for the other kinds of value that the reader refuses


class _Converter:
    def __init__(self, data: bytes, room: int) -> None:
        import h5py

        self._h5py, self._file, self._room = h5py, h5py.File(io.BytesIO(data), "r"), room

    def variables(self, wanted: list[str]) -> dict[str, Any]:
        nodes = {name: node for name, node in self._members(self._file) if name[:1].isalpha()}
        chosen = [name for name in wanted if name in nodes][:1] or nodes
        return {name: self._value(nodes[name], 0) for name in chosen}

    def _members(self, group: Any) -> Iterator[tuple[str, Any]]:
        for name in group:
            if not isinstance(group.get(name, getlink=True), self._h5py.HardLink):
                raise ValueError("it holds a link, which MATLAB never writes")
            yield name, group[name]

    def _value(self, node: Any, depth: int) -> Any:
        self._spend(_ENTRY_SIZE)
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
        if isinstance(node, self._h5py.Group):
            return self._struct(node, depth) if kind == "struct" and depth < _DEEPEST else _OTHER
        if kind not in (*_NUMBERS, "cell", "canonical empty") or (kind == "cell" and depth == _DEEPEST):
            return _OTHER
        array = self._array(node)
        if node.attrs.get("MATLAB_empty", 0):  # then the data is the shape
            shape = array.ravel()[:32].tolist()
            return np.empty(shape if 0 in shape else (0, 0), object if kind == "cell" else float)
        if kind == "cell":
            return self._entries(array, depth)
        if array.dtype.names == ("real", "imag"):
            return 1j
        return array if array.dtype.kind in "fiuc" else _OTHER

    def _struct(self, group: Any, depth: int) -> Any:
        fields = dict(self._members(group))
        if not fields:
            return _OTHER
        if all("MATLAB_class" in node.attrs for node in fields.values()):
            return {name: self._value(node, depth + 1) for name, node in fields.items()}
        # A struct array: each field is an array of references, without a class.
        columns = {name: self._entries(self._array(node), depth) for name, node in fields.items()}
        records = np.empty(next(iter(columns.values())).shape, [(name, object) for name in columns])
        for name, column in columns.items():
            records[name] = column
        return records

    def _entries(self, references: Any, depth: int) -> Any:
        entries = np.empty(references.shape, object)
        for place in np.ndindex(references.shape):
            if not isinstance(references[place], self._h5py.Reference):
                raise ValueError("a cell or struct array holds no references")
            entries[place] = self._value(self._file[references[place]], depth + 1)
        return entries

    def _array(self, dataset: Any) -> Any:
        if dataset.is_virtual or dataset.external:
            raise ValueError("it refers to data in other files, which MATLAB never does")
        # A chunk is unpacked whole, even if it is larger than its array.
        self._spend(max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)
        return np.asarray(dataset[()]).T  # HDF5 lists the axes in the other order

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            sys.exit(_TOO_LARGE)


def _limit_memory(room: int) -> None:
    """Damage can make HDF5 ask for any amount. Best effort: only Linux enforces this limit."""
    with contextlib.suppress(ImportError, OSError, ValueError, OverflowError):
        import resource

        with open("/proc/self/statm") as statm:
            held = int(statm.read().split()[0]) * resource.getpagesize()
        most = held + 2**30 + 8 * room
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def main() -> None:
    from scipy.io import savemat

    data, room, stream = sys.stdin.buffer.read(), int(sys.argv[1]), io.BytesIO()
    _limit_memory(room)
    try:
        savemat(stream, _Converter(data, room).variables(sys.argv[2:]), long_field_names=True)
    except Exception as error:
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
    sys.stdout.buffer.write(stream.getbuffer())


if __name__ == "__main__":
    main()
