"""Compiled kernels on disk. This builds on numba's private parts, so `_jit.py` expects any of it to fail."""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import secrets
import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from ._version import __version__


@cache
def _digest(path: str, stamp: tuple[int, int]) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


class _SealedFiles:
    """A file for each signature of a kernel, tied to its source's content and to a checksum.

    numba runs whatever machine code it finds. Its own files also go by where the package is installed, and
    in older versions by when, so that they would not outlast a reinstall.
    """

    def __init__(self, function: Callable[..., Any], folders: list[str]) -> None:
        path = function.__code__.co_filename
        status = os.stat(path)
        self._source = _digest(path, (status.st_mtime_ns, status.st_size)), numba.__version__
        self._name = f"{function.__module__}.{function.__qualname__}", sys.implementation.cache_tag
        self._folders = folders

    def _paths(self, key: Any) -> list[Path]:
        """The key starts with the signature and the processor. Newer code takes the older's file."""
        code = hashlib.sha256(repr((self._name, key[:2])).encode()).hexdigest()[:16]
        return [Path(folder, f"{self._name[0].rpartition('.')[2]}-{code}.nbc") for folder in self._folders]

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        content, (*first, last) = dumps((self._source, key, zlib.crc32(code), code)), self._paths(key)
        for path in first:
            with contextlib.suppress(OSError):
                return _write(path, content)
        return _write(last, content)

    def load(self, key: Any) -> Any:
        for path in filter(os.path.exists, self._paths(key)):
            source, stored_key, checksum, code = pickle.loads(path.read_bytes())
            if (source, stored_key, checksum) == (self._source, key, zlib.crc32(code)):
                return pickle.loads(code)
        return None


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be reading."""
    path.parent.mkdir(parents=True, exist_ok=True)
    staged = path.with_suffix(f".{secrets.token_hex(4)}")
    try:
        staged.write_bytes(content)
        os.replace(staged, path)
    finally:
        staged.unlink(missing_ok=True)


class KernelCache(FunctionCache):
    """A cache whose failures cost a compilation, and never the run."""

    _cache_file: Any

    def __init__(self, function: Callable[..., Any], not_saved: Callable[[str, Exception], None]) -> None:
        super().__init__(function)
        self._folder, self._not_saved = os.fspath(self.cache_path), not_saved
        # The stated folder is read even where it is not writable, as in an image that root has built.
        stated = getattr(numba.config, "CACHE_DIR", "")
        folders = [os.path.join(stated, f"tgospa-eval-{__version__}")] if stated else []
        del self._cache_file  # fails if numba keeps its files under another name
        self._cache_file = _SealedFiles(function, [*folders, self._folder])

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            try:
                # numba would first import all that it can compile, for half a second. Running needs less.
                from numba.core.runtime import rtsys

                rtsys.initialize(target_context)
                return self._load_overload(sig, target_context)
            except (ImportError, AttributeError, TypeError):  # a numba that is built otherwise
                return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            self._not_saved(self._folder, error)
