"""The values of c and gamma that `--sweep` tries."""

from __future__ import annotations

import math
from dataclasses import replace

from tgospa_eval import Parameters
from tgospa_eval._internal import DISTANCES

_OVERLAP_CUT_OFFS = (0.25, 0.5, 0.75, 1.0)
_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


def grid_around(stated: Parameters, distance: str) -> tuple[Parameters, ...]:
    """By c, then by gamma. It holds the stated parameters, and keeps their p and rho."""
    has_units = DISTANCES[distance].has_units
    cut_offs = {stated.c * factor for factor in _FACTORS} if has_units else {*_OVERLAP_CUT_OFFS, stated.c}
    middle = stated.gamma if 0 < stated.gamma < math.inf else stated.c if has_units else 1.0
    penalties = (0.0, *(middle * factor for factor in _FACTORS), math.inf)
    return tuple(replace(stated, c=c, gamma=gamma) for c in sorted(cut_offs) for gamma in penalties)
