"""While a solve takes long, its bounds are logged as they close."""

from __future__ import annotations

import logging
from collections.abc import Callable

from tgospa_eval import Progress

from .settings import Settings

SECONDS = 3.0  # before the first line, between two, and after any compiling

_log = logging.getLogger("tgospa_adapters")


def bounds_logger(label: str, settings: Settings) -> Callable[[Progress], None]:
    """For one solve. One that is slow only because its kernels are being compiled stays quiet."""
    due, advice = SECONDS, settings.worded("--time-limit SECONDS stops with the best result so far")
    if settings.time_limit is not None:
        advice = settings.worded(f"--time-limit stops it after {settings.time_limit:g} s")

    def log(progress: Progress) -> None:
        nonlocal due
        low, high = progress.lower_bound, progress.upper_bound
        if progress.seconds < due or not low < high * (1 - 1e-9):
            return
        from tgospa_eval._jit import seconds_since_compiling

        if seconds_since_compiling() < SECONDS:
            return
        due = progress.seconds + max(SECONDS, progress.seconds / 10)
        _log.warning(
            "tgospa: progress: %s: after %.0f s, TGOSPA is between %.9g and %.9g (gap %.3g%%); %s",
            *(ascii(label)[1:-1], progress.seconds, low, high, 100 * (1 - low / high), advice),
        )

    return log
