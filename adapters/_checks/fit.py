"""Whether the tracker's states fit the truth's as they should."""

from __future__ import annotations

import re

import numpy as np

from .._notes import Fault, Notes, Swapped, Symptom
from .._rows import Rows, distinct
from .trial import Placed, Ruler, sample_of

_FEW = 0.1  # with fewer matches than this share of the smaller side, something is likely wrong
_TRUTHS_NAME = re.compile(r"(^|[/\\])(gt|truth|ground_?truth)(\.\w+|[/\\]gt\w*\.txt)$", re.IGNORECASE)


def are_few(matches: float, possible: int) -> bool:
    return matches < _FEW * possible


def note_few_matches(label: str, overlap: bool, notes: Notes) -> None:
    if overlap:
        seen = (
            "almost nothing overlaps the ground truth. Suspects: corner or centre format instead of left, "
            "top, width, height, or columns in another order (--format); normalised coordinates or another "
            "image scale (--image-size); the frame numbering; or a constant offset, which `tgospa align` "
            "finds"
        )
    else:
        seen = (
            "almost nothing is within c of the ground truth. Suspects: the units or scale, the order of the "
            "coordinates, an offset, the frame numbering"
        )
    notes.append(Symptom("", "", f"{label}: {seen}"))


def note_other_boxes(truth: Rows, estimate: Rows, notes: Notes) -> None:
    """For boxes that overlap too little: another reading of the same four columns, under which they do."""
    columns = ",".join(estimate.info.columns)
    if not estimate.info.placed or "left,top,width,height" not in columns or not len(truth):
        return
    rows = sample_of(estimate.frames, distinct(estimate.frames))
    boxes, ruler = estimate.states[rows], Ruler("iou")
    first, second = boxes[:, :2], boxes[:, 2:]
    readings = {
        "left,top,right,bottom": np.hstack((first, second - first)),
        "cx,cy,width,height": np.hstack((first - second / 2, second)),
        "top,left,height,width": boxes[:, [1, 0, 3, 2]],
        "top,left,bottom,right": np.hstack((first, second - first))[:, [1, 0, 3, 2]],
        "left,top,height,width": boxes[:, [0, 1, 3, 2]],
    }
    for roles, states in readings.items():
        sample = Placed(estimate.frames[rows], np.ascontiguousarray(states))
        if (
            ruler.share_near(ruler.nearest(sample, Placed(truth.frames, truth.states))) >= 0.4
            and len(rows) >= 4
        ):
            stated = columns.replace("left,top,width,height", roles)
            seen = f"fits the ground truth only if its boxes are {roles.replace(',', ', ')}"
            notes.append(Fault("", "", f"{estimate.label}: {seen}; pass --tracker-format {stated}"))
            return


def note_likeness(truth: Rows, estimate: Rows, notes: Notes) -> None:
    """Ground truth given as the tracker's output."""
    is_annotated = _has_ignored_rows(estimate)
    is_truth = is_annotated or _TRUTHS_NAME.search(estimate.label)
    is_only_truth = is_truth and not (_has_ignored_rows(truth) or _TRUTHS_NAME.search(truth.label))
    if is_only_truth or (estimate.info.format == "cvat" and _has_scores(truth)):
        notes.append(
            Swapped(
                "",
                "",
                f"{estimate.label}: looks like ground truth, and the file given as the truth does not, so "
                "the two may be swapped; give the ground truth first",
            )
        )
    elif estimate.info.holds == "boxes" and (is_annotated or _are_the_same(truth, estimate)):
        notes.append(
            f"{estimate.label}: looks like ground truth, not tracker output, since it "
            f"{'has rows marked 0' if is_annotated else 'has the same boxes'}; all its rows are scored"
        )


def _are_the_same(truth: Rows, estimate: Rows) -> bool:
    return np.array_equal(estimate.states, truth.states) and np.array_equal(estimate.ids, truth.ids)


def _has_ignored_rows(rows: Rows) -> bool:
    """Marks of 0 and 1 beside classes, or KITTI's regions."""
    marks = rows.marks
    if rows.regions is not None and len(rows.regions):
        return True
    if marks is None or rows.classes is None or not len(marks) or marks[0] not in (0, 1):
        return False
    return bool(0 < np.count_nonzero(marks) < len(marks) and ((marks == 0) | (marks == 1)).all())


def _has_scores(rows: Rows) -> bool:
    scores = rows.confidence if rows.marks is None else rows.marks
    return scores is not None and bool((scores % 1 > 0).any())
