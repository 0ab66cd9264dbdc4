"""Help with a mistyped name."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


def nearest(given: object, choices: Iterable[str]) -> str:
    """A hint to put after a name that is not among the choices, or nothing."""
    return f" (did you mean {meant}?)" if (meant := guess_meant(given, choices)) else ""


def guess_meant(given: object, choices: Iterable[str]) -> str | None:
    by_lower = {choice.lower(): choice for choice in choices}
    word = str(given).lower()
    swapped = [choice for choice in by_lower if sorted(choice) == sorted(word)]  # the commonest slip
    close = difflib.get_close_matches(word, swapped, 1) or difflib.get_close_matches(word, by_lower, 1)
    return by_lower[close[0]] if close else None
