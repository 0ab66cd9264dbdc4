"""While a solve takes long, its bounds are logged as they close."""

from __future__ import annotations

import logging
from collections.abc import Callable

from tgospa_eval import Progress

from .._errors import Flag, spelled
from .settings import Settings

SECONDS = 3.0  # before the first line, between two, and after any compiling

_log = logging.getLogger("tgospa_adapters")


def bounds_logger(label: str, settings: Settings) -> Callable[[Progress], None]:
    """For one solve. One that is slow only because its kernels are being compiled stays quiet."""
    due = SECONDS

    def log(progress: Progress) -> None:
        nonlocal due
        low, high = progress.lower_bound, progress.upper_bound
        if progress.seconds < due or not low < high * (1 - 1e-9):
            return
        from tgospa_eval._jit import seconds_since_compiling

        if seconds_since_compiling() < SECONDS:
            return
        due = progress.seconds + max(SECONDS, progress.seconds / 10)
        if settings.time_limit is None:
            advice = Flag("time_limit", "SECONDS"), " stops with the best result so far"
        else:
            advice = Flag("time_limit"), f" stops it after {settings.time_limit:g} s"
        _log.warning(
            "tgospa: progress: %s: after %.0f s, TGOSPA is between %.9g and %.9g (gap %.3g%%); %s",
            *(
                ascii(label)[1:-1],
                progress.seconds,
                low,
                high,
                100 * (1 - low / high),
                spelled(advice, settings.in_python),
            ),
        )

    return log
