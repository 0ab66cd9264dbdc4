"""The metric's parameters and their presets."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

from ._hints import nearest


@dataclass(frozen=True)
class Parameters:
    """The cut-off `c`, the order `p`, the switch penalty `gamma` and the false share `rho`."""

    c: float
    p: float
    gamma: float
    rho: float = 0.5

    def __post_init__(self) -> None:
        for name in ("c", "p", "gamma", "rho"):
            given = getattr(self, name)
            if isinstance(given, bool) or not isinstance(given, Real):
                raise ValueError(f"{name} must be a number, not {given!r}")
            object.__setattr__(self, name, float(given))
        if not 0 < self.c < math.inf:
            raise ValueError(f"c must be positive and finite, not {self.c:g}")
        if not 1 <= self.p < math.inf:
            raise ValueError(f"p must be at least 1 and finite, not {self.p:g}")
        if not self.gamma >= 0:
            raise ValueError(f"gamma must be 0, positive or inf, not {self.gamma:g}")
        if not 0 < self.rho < 1:
            raise ValueError(f"rho must lie strictly between 0 and 1, not {self.rho:g}")
        # Half of the exponent range, so that sums and ratios of the powers stay representable.
        largest = math.log(sys.float_info.max) / 2 - 1
        for name, base in (("c", self.c), ("gamma", self.gamma)):
            if 0 < base < math.inf and abs(self.p * math.log(base)) > largest:
                raise ValueError(
                    f"{name}**p is out of floating-point range for {name}={base:g}, p={self.p:g}"
                )


_OCCLUSION_ORDER = math.log(2) / math.log(4 / 3)

PRESETS = {
    "default": Parameters(0.5, 2, 1),
    "occlusion": Parameters(1, _OCCLUSION_ORDER, 10 ** (1 / _OCCLUSION_ORDER)),
    "detection": Parameters(0.5, 2, 0),
    "identity": Parameters(0.5, 2, math.inf),
}


def resolve_parameters(
    preset: str | None = None,
    *,
    c: float | None = None,
    p: float | None = None,
    gamma: float | None = None,
    rho: float | None = None,
    has_units: bool = False,
) -> Parameters:
    """Explicit values over the preset's. With units, only a preset's gamma of 0 or inf carries over."""
    name = "default" if preset is None else preset
    if not isinstance(name, str) or name.lower() not in PRESETS:
        raise ValueError(f"unknown preset {name!r}{nearest(name, PRESETS)}; choose from {', '.join(PRESETS)}")
    base = PRESETS[name.lower()]
    if has_units:
        needed = ["c"] * (c is None) + ["gamma"] * (gamma is None and 0 < base.gamma < math.inf)
        if needed:
            raise ValueError(
                f"state {' and '.join(needed)} in the distance's units; the presets are for 1 - IoU"
            )
    values = (
        base.c if c is None else c,
        base.p if p is None else p,
        base.gamma if gamma is None else gamma,
        base.rho if rho is None else rho,
    )
    return _remembered(*values) if {*map(type, values)} <= {int, float} else Parameters(*values)


_remembered = lru_cache(maxsize=32)(Parameters)  # the checks would be felt in a call on a small scene


def check_time_limit(time_limit: float | None) -> None:
    """Refuse anything but None or a number of seconds."""
    if time_limit is None:
        return
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise ValueError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
