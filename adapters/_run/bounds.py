"""While a solve takes long, its bounds are logged as they close."""

from __future__ import annotations

import logging
from collections.abc import Callable

from tgospa_eval import Progress

from .settings import Settings

SECONDS = 3.0  # before the first line, and between two

_log = logging.getLogger("tgospa_adapters")


def bounds_logger(label: str, settings: Settings) -> Callable[[Progress], None]:
    """For one solve. Its clock starts at the first bounds, since compiling may have come before them."""
    due: float | None = None

    def log(progress: Progress) -> None:
        nonlocal due
        due = progress.seconds + SECONDS if due is None else due
        low, high = progress.lower_bound, progress.upper_bound
        if progress.seconds < due or not low < high * (1 - 1e-9):
            return
        due = progress.seconds + max(SECONDS, progress.seconds / 10)
        advice = settings.worded("--time-limit SECONDS stops with the best result so far")
        _log.warning(
            "tgospa: progress: %s: after %.0f s, TGOSPA is between %.9g and %.9g (gap %.2g%%); %s",
            *(ascii(label)[1:-1], progress.seconds, low, high, 100 * (1 - low / high), advice),
        )

    return log
