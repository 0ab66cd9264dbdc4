"""SciPy's assignment routine, without the third of a second that importing all of scipy.optimize takes."""

from __future__ import annotations

import importlib.machinery
import importlib.util
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from ._arrays import Floats, Ints

_MODULE = "scipy.optimize._lsap"
_loading = threading.Lock()


@cache
def _routine() -> Callable[..., tuple[Ints, Ints]]:
    """The same compiled function either way. If SciPy moves its private module, that costs only time."""
    import scipy

    try:
        with _loading:
            module: Any = sys.modules.get(_MODULE)
            if module is None:
                folder = os.path.join(scipy.__path__[0], "optimize")
                spec: Any = importlib.machinery.PathFinder.find_spec(_MODULE, [folder])
                module = importlib.util.module_from_spec(spec)
                spec.loader.exec_module(module)
            return module.linear_sum_assignment
    except Exception:
        from scipy.optimize import linear_sum_assignment

        return linear_sum_assignment


def assignment(costs: Floats, *, maximize: bool = False) -> tuple[Ints, Ints]:
    """As `scipy.optimize.linear_sum_assignment`."""
    return _routine()(costs, maximize=maximize)
