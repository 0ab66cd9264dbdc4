"""Checks of the solver objects' options."""

from __future__ import annotations

import math
from numbers import Integral, Real


def check_count(name: str, given: object, least: int = 1) -> None:
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {given!r}")


def check_range(name: str, given: object, least: float, most: float = math.inf) -> None:
    if isinstance(given, bool) or not isinstance(given, Real) or not least <= float(given) <= most:
        raise ValueError(f"{name} must be a number from {least:g} to {most:g}, not {given!r}")
