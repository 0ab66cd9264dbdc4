"""The decorator for compiled kernels. Importing this imports numba, so import kernel modules late.

numba invalidates a cached kernel only when the kernel's own file changes. A kernel therefore calls
only kernels of the same file.
"""

from __future__ import annotations

import contextlib
import logging
import pickle
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("tgospa_eval")


class _CompileNotice(event.Listener):
    """Explains the pause, once per process, when a kernel is not in the cache."""

    def __init__(self) -> None:
        self.kernels: set[Any] = set()
        self.cached = True
        self.given = False

    def on_start(self, started: Any) -> None:
        if self.given or started.data["dispatcher"] not in self.kernels:
            return
        self.given = True
        if self.cached:
            _log.warning("tgospa: compiling for this machine; later runs use the cache")
        else:
            _log.warning("tgospa: compiling; set NUMBA_CACHE_DIR to a writable folder to do this only once")

    def on_end(self, ended: Any) -> None:
        """The listener interface requires this; only the start matters."""

    def not_saved(self, folder: str, error: Exception) -> None:
        if self.cached:
            self.cached = False
            _log.warning(
                "tgospa: compiled code cannot be kept in %s (%s); "
                "set NUMBA_CACHE_DIR to a writable folder with room to compile only once",
                folder,
                getattr(error, "strerror", None) or type(error).__name__,
            )


_notice = _CompileNotice()
event.register("numba:compile", _notice)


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


class _Cache(FunctionCache):
    """A cache whose failures cost a compilation, and never the run."""

    _cache_file: Any

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = self._impl.locator.get_source_stamp(), numba.__version__
        self._cache_file = _SealedFiles(self._cache_file, source)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if not hasattr(self, "_load_overload"):  # a numba that is built otherwise
                return super().load_overload(sig, target_context)
            # numba would first import all that it can compile, for half a second. Running needs only this.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # a damaged index would also stop the new code from being saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _notice.not_saved(self.cache_path, error)


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk, and release the GIL."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    try:
        compiled._cache = _Cache(function)  # what cache=True does, which takes no class
    except RuntimeError:  # neither the package's folder nor the user's cache folder is writable
        _notice.cached = False
    _notice.kernels.add(compiled)
    return cast(Function, compiled)
