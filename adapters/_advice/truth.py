"""What is doubtful about a ground truth, and a ground truth that was given as the tracker's output."""

from __future__ import annotations

import re

import numpy as np

from .._errors import Remedy, listed
from .._notes import Note, Notes, Swapped
from .._rows import Rows
from .._rules import NO_RULES, classes
from .._rules.base import Rules

_TRUTHS_NAME = re.compile(r"(^|[/\\])(gt|truth|ground_?truth)(\.\w+|[/\\]gt\w*\.txt)$", re.IGNORECASE)


def review_truth(rows: Rows, rules: Rules, by_class: bool, are_marks_doubted: bool, notes: Notes) -> None:
    """It is said once, however many trackers are scored."""
    # Outside a benchmark, the column after the box often means something else, such as "difficult".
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


def find_likeness(truth: Rows, estimate: Rows) -> Note | None:
    is_annotated = _has_ignored_rows(estimate)
    is_truth = is_annotated or _TRUTHS_NAME.search(estimate.label)
    is_only_truth = is_truth and not (_has_ignored_rows(truth) or _TRUTHS_NAME.search(truth.label))
    if is_only_truth or (estimate.info.is_annotation and _has_scores(truth)):
        seen = "looks like ground truth, and the file given as the truth does not, so the two may be swapped"
        return Swapped("sides-swapped", estimate.label, f"{seen}; give the ground truth first")
    if not estimate.shape.in_image:
        return None
    if is_annotated or (
        np.array_equal(estimate.ids, truth.ids) and np.array_equal(estimate.states, truth.states)
    ):
        reason = "has rows marked 0" if is_annotated else f"has the same {estimate.shape.noun}"
        seen = f"looks like ground truth, not tracker output, since it {reason}; all its rows are scored"
        return Note("like-truth", estimate.label, seen)
    return None


def _has_ignored_rows(rows: Rows) -> bool:
    """Regions, or marks of 0 and 1 beside classes."""
    marks = rows.marks
    if rows.regions is not None and len(rows.regions):
        return True
    if marks is None or rows.classes is None or not len(marks) or marks[0] not in (0, 1):
        return False
    return bool(0 < np.count_nonzero(marks) < len(marks) and ((marks == 0) | (marks == 1)).all())


def _has_scores(rows: Rows) -> bool:
    scores = rows.confidence if rows.marks is None else rows.marks
    return scores is not None and bool((scores % 1 > 0).any())
