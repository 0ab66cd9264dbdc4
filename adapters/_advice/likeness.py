"""Ground truth given as the tracker's output."""

from __future__ import annotations

import re

import numpy as np

from .._notes import Note, Swapped
from .._rows import Rows

_TRUTHS_NAME = re.compile(r"(^|[/\\])(gt|truth|ground_?truth)(\.\w+|[/\\]gt\w*\.txt)$", re.IGNORECASE)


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
