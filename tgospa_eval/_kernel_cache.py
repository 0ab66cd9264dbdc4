"""Compiled kernels on disk. This builds on numba's private parts, so `_jit.py` expects any of it to fail."""

from __future__ import annotations

import contextlib
import os
import pickle
import zlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class _SealedFiles:
    """numba's cache files, with each entry tied to its source, its signature and a checksum.

    numba runs whatever machine code it finds. And as it writes its index before the code, a write that
    fails leaves the index pointing at the code of an older source.
    """

    def __init__(self, files: Any, source: Any) -> None:
        self._files, self._source = files, source

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        self._files.save(key, (self._source, key, zlib.crc32(code), code))

    def load(self, key: Any) -> Any:
        entry = self._files.load(key)
        if entry is None or entry[:2] != (self._source, key) or entry[2] != zlib.crc32(entry[3]):
            return None
        return pickle.loads(entry[3])


class KernelCache(FunctionCache):
    """A cache whose failures cost a compilation, and never the run."""

    _cache_file: Any

    def __init__(self, function: Callable[..., Any], not_saved: Callable[[str, Exception], None]) -> None:
        super().__init__(function)
        source = self._impl.locator.get_source_stamp(), numba.__version__
        self._cache_file = _SealedFiles(self._cache_file, source)
        self._folder, self._not_saved = os.fspath(self.cache_path), not_saved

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
            with contextlib.suppress(Exception):
                self.flush()  # a damaged index would also stop the new code from being saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            self._not_saved(self._folder, error)
