"""The decorator for compiled kernels. Importing this imports numba, so import kernel modules late.

numba invalidates a cached kernel only when the kernel's own file changes. A kernel therefore calls
only kernels of the same file.

Only `numba.njit` is relied on. Whatever else a new numba changes may cost time, but never a result.
"""

from __future__ import annotations

import contextlib
import logging
import math
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("tgospa_eval")


class _CompileNotice:
    """Explains the pause, once per process, when a kernel is not in the cache."""

    def __init__(self) -> None:
        self.kernels: set[Any] = set()
        self.obstacle = ""  # why compiled code is not kept, and the way out
        self.given = False
        self.latest = -math.inf  # when numba was last seen compiling

    def compiling(self, dispatcher: Any) -> None:
        self.latest = time.monotonic()
        if self.given or dispatcher not in self.kernels:
            return
        self.given = True
        _log.warning("tgospa: compiling for this machine; %s", self.obstacle or "later runs use the cache")

    def not_saved(self, folder: str, error: Exception) -> None:
        if not self.obstacle:
            self.obstacle = _NO_FOLDER if isinstance(error, OSError) else _OTHER_NUMBA
            cause = getattr(error, "strerror", None) or type(error).__name__
            _log.warning("tgospa: compiled code cannot be kept in %s (%s); %s", folder, cause, self.obstacle)


_NO_FOLDER = "set NUMBA_CACHE_DIR to a writable folder with room to compile only once"
_OTHER_NUMBA = (
    f"with numba {numba.__version__} every run compiles, so update tgospa-eval or install an older numba"
)
_notice = _CompileNotice()
_options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}

with contextlib.suppress(Exception):
    from numba.core import event

    class _Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            with contextlib.suppress(Exception):
                _notice.compiling(started.data["dispatcher"])

        def on_end(self, ended: Any) -> None:
            _notice.latest = time.monotonic()

    event.register("numba:compile", _Listener())

with contextlib.suppress(Exception):
    from numba.core.cpu import CPUTargetOptions

    # They shorten compiling. numba would refuse an option that it does not know only at the first call.
    for _name in ("no_cfunc_wrapper", "no_rewrites"):
        if hasattr(CPUTargetOptions, _name):
            _options[_name] = True


def seconds_since_compiling() -> float:
    return time.monotonic() - _notice.latest


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk, and release the GIL. Array expressions are not fused."""
    compiled: Any = numba.njit(**_options)(function)
    _notice.kernels.add(compiled)
    try:
        from ._kernel_cache import KernelCache

        cache = KernelCache(function, _notice.not_saved)
        del compiled._cache  # fails if numba keeps its cache under another name
        compiled._cache = cache  # what cache=True does, which takes no class
    except RuntimeError:  # neither the package's folder nor the user's cache folder is writable
        _notice.obstacle = _NO_FOLDER
    except Exception:
        _notice.obstacle = _OTHER_NUMBA
    return cast(Function, compiled)
