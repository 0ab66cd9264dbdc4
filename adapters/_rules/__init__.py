"""A file per benchmark, which says which rows count; and their table."""

from __future__ import annotations

from .._rows import Rows
from . import kitti, motchallenge
from .base import Rules

NO_RULES = Rules()
RULES = {rules.name: rules for rules in (*motchallenge.RULES, kitti.RULES, NO_RULES)}


def rules_for(sequence: str, truth: Rows, choice: str) -> Rules:
    if choice != "auto":
        return RULES[choice]
    return next((rules for rules in RULES.values() if rules.recognises(sequence, truth)), NO_RULES)


def lookalike(sequence: str, truth: Rows) -> str | None:
    """For a file under no rules: the benchmark that it looks like, and what to pass."""
    return next(filter(None, (rules.resemblance(sequence, truth) for rules in RULES.values())), None)
