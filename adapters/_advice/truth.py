"""What is doubtful about a ground truth. It is said once, however many trackers are scored."""

from __future__ import annotations

import numpy as np

from .._errors import Remedy, listed
from .._notes import Note, Notes
from .._rows import Rows
from .._rules import NO_RULES, classes
from .._rules.base import Rules


def review_truth(rows: Rows, rules: Rules, by_class: bool, are_marks_doubted: bool, notes: Notes) -> None:
    """Outside a benchmark, the column after the box often means something else, such as "difficult"."""
    marked = 0 if rows.marks is None else len(rows) - np.count_nonzero(rows.marks)
    if not len(rows):
        if not rules.classes:
            notes.append(Note("no-rows", rows.label, "holds no detection, so every estimate is false"))
    elif marked == len(rows) or (rules is NO_RULES and are_marks_doubted and marked > len(rows) / 2):
        seen = f"{marked:,} of {len(rows):,} rows are marked 0, and so ignored; "
        way_out = "if that column means something else, leave it out, as in "
        remedy = Remedy(truth_format="frame,id,left,top,width,height")
        notes.append(Note("rows-ignored", rows.label, seen, way_out, remedy))
    # A benchmark's own sequence may have cars, and none that counts.
    elif not rows.is_scored.any() and not {*classes.found(rows)} & {*rules.classes}:
        scored = f"{rules.only} (class 1)" if rules.aliases else rules.only or listed(rules.classes)
        seen = (
            f"{rules.name}'s rules score only {scored}, and leave none of its rows, which are of class "
            f"{listed(classes.found(rows), 12)}; so the figures say nothing about the tracker. For data of "
            "your own, pass "
        )
        notes.append(Note("rules-unsuited", rows.label, seen, Remedy(benchmark="none")))
    if not by_class and rules is NO_RULES and not rows.info.points_at:
        classes.note_together(rows, classes.found(rows, rows.is_scored), notes)
