"""What is doubtful about a ground truth, which c suits it, and one that was given as the tracker's output."""

from __future__ import annotations

import re

import numpy as np

from tgospa_eval._internal import Floats, Ints, stable_order

from .._messages import Flag, Note, Notes, Remedy, Swapped, Text, listed
from .._rows import Rows, distinct
from .._rules import NO_RULES, classes
from .._settings import Settings
from .._stages.reading import Truth
from .classes import note_together
from .columns import review_file

_TRUTHS_NAME = re.compile(r"(^|[/\\])(gt|truth|ground_?truth)(\.\w+|[/\\]gt\w*\.txt)$", re.IGNORECASE)
_FRAMES, _ROWS = 30, 200  # the sample in which neighbours are looked for
_STEPS = 3  # a lone object's match may be off by so many of its steps


def review_truth(truth: Truth, settings: Settings, notes: Notes) -> Notes:
    """It is said once, however many trackers are scored. `notes` are those of reading it."""
    rows, is_free = truth.rows, truth.rules is NO_RULES
    found = [*review_file(rows, "truth_format", notes), _find_unscored(truth, settings)]
    if truth.likeness and settings.benchmark == "auto" and settings.class_id is None:
        found.insert(0, Note("rules-not-applied", rows.label, truth.likeness))
    if rows.info.points_at:  # which has a warning of its own, and explains the rest
        return [*filter(None, found)]
    if is_free and not truth.by_class and len(names := classes.list_in(rows, rows.is_scored)) > 1:
        found.append(note_together(rows, names))
    if settings.distance is None and (settings.c or 0) > 1 and len(rows) and rows.shape.in_image:
        found.append(_note_wide_cut_off(rows, settings.c or 0, is_free))
    return [*filter(None, found)]


def _find_unscored(truth: Truth, settings: Settings) -> Note | None:
    rows, rules = truth.rows, truth.rules
    if not len(rows):
        seen = "holds no detection, so every estimate is false"
        return None if rules.classes else Note("no-rows", rows.label, seen)
    # Outside a benchmark, the column after the box often means something else, such as "difficult".
    is_vouched_for = truth.likeness or "mark" in (settings.truth_format or settings.format).lower()
    marked = 0 if rows.marks is None else len(rows) - np.count_nonzero(rows.marks)
    if marked == len(rows) or (rules is NO_RULES and not is_vouched_for and marked > len(rows) / 2):
        seen = (
            f"{marked:,} of {len(rows):,} rows are marked 0, and so ignored; if that column means something "
        )
        way_out = "else, leave it out, as in ", Remedy(truth_format="frame,id,left,top,width,height")
        return Note("rows-ignored", rows.label, seen, way_out)
    # A benchmark's own sequence may have cars, and none that counts.
    if rows.is_scored.any() or {*classes.list_in(rows)} & {*rules.classes}:
        return None
    scored = f"{rules.only} (class 1)" if rules.aliases else rules.only or listed(rules.classes)
    seen = f"{rules.name}'s rules score only {scored}, and leave none of its rows, which are of class "
    seen += f"{listed(classes.list_in(rows), 12)}; so the figures say nothing about the tracker. "
    return Note("rules-unsuited", rows.label, seen, "For data of your own, pass ", Remedy(benchmark="none"))


def _note_wide_cut_off(rows: Rows, c: float, may_be_points: bool) -> Note:
    seen = f"is read as {rows.shape.noun}, but c={c:g} is beyond the range of 1 - IoU, so any two match. "
    seen += "If c is in pixels, pass "
    text: Text = Remedy(distance="centre"), " with ", Flag("gamma"), " in pixels too"
    if may_be_points and rows.info.assumed:
        example = "frame,id,x,y" if rows.states[:, :2].any(axis=0).all() else ""  # zeros are no coordinate
        text = text, "; for points, state their columns with ", Flag("format", example)
    return Note("wide-cut-off", rows.label, seen, text, "; if it is meant, pass ", Remedy(distance="iou"))


def find_likeness(truth: Rows, estimate: Rows) -> Note | None:
    if not len(estimate):
        return None
    is_annotated = _has_ignored_rows(estimate)
    is_truth = is_annotated or _TRUTHS_NAME.search(estimate.label)
    is_only_truth = is_truth and not (_has_ignored_rows(truth) or _TRUTHS_NAME.search(truth.label))
    if is_only_truth or (estimate.info.is_annotation and _has_scores(truth)):
        seen = "looks like ground truth, and the file given as the truth does not, so the two may be swapped"
        return Swapped("sides-swapped", estimate.label, f"{seen}; give the ground truth first")
    is_same = np.array_equal(estimate.ids, truth.ids) and np.array_equal(estimate.states, truth.states)
    if estimate.shape.in_image and (is_annotated or is_same):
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


def suggest_cut_off(truth: Rows, by_class: bool, distance: str) -> Text:
    """Values of c and gamma that suit its scale, to append to a refusal. They are never chosen."""
    places = truth.states[:, :2] if distance == "ground" else truth.states
    if truth.shape.in_image:
        places = truth.boxes[:, :2] + truth.boxes[:, 2:] / 2
    with np.errstate(over="ignore", invalid="ignore"):
        if apart := _median(_to_neighbours(truth.frames, places)):
            seen, c = f"an object's nearest neighbour is typically {apart:.3g} away", apart / 2
        elif step := _median(_steps(truth.tracks(by_class), places)):
            seen, c = f"an object typically moves {step:.3g} in a step", _STEPS * step
        else:
            return ""
    c = float(f"{c:.1g}")
    return (
        (f". In the ground truth, {seen}, so you might start from ", Remedy(c=c, gamma=2 * c)),
        ". c should be the largest error that you would still call a match. With p = 2 and gamma twice c, a "
        "new id counts as a switch once it lasts 4 frames; for n frames, take c times the root of n",
    )


def _median(distances: Floats) -> float:
    useful = distances[np.isfinite(distances) & (distances > 0)]
    return float(np.median(useful)) if len(useful) else 0.0


def _to_neighbours(frames: Ints, places: Floats) -> Floats:
    numbers, found = distinct(frames), [np.empty(0)]
    for frame in numbers[:: 1 + len(numbers) // _FRAMES]:
        present = places[frames.searchsorted(frame) : frames.searchsorted(frame, "right")]
        apart = np.linalg.norm(present[:: 1 + len(present) // _ROWS, None] - present, axis=2)
        found.append(np.where(apart > 0, apart, np.inf).min(axis=1))
    return np.concatenate(found)


def _steps(tracks: Ints, places: Floats) -> Floats:
    order = stable_order(tracks)
    steps: Floats = np.linalg.norm(np.diff(places[order], axis=0), axis=1)
    return steps[np.diff(tracks[order]) == 0]
