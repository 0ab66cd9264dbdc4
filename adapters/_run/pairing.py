"""A sequence's two sides, brought to the same frames and scale, and cut to the rows that are scored."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tgospa_eval._internal import Flags, Ints, Labels

from .._cameras import agree_on_cameras, camera_by_camera, note_other_cameras
from .._checks import fit, frames
from .._checks.timing import Timing, best_timing
from .._checks.trial import Placed, Ruler
from .._errors import InputError
from .._notes import Fault, Notes, has_cause, likeliest_first, without_symptoms
from .._rows import Rows, distinct
from .._rules import NO_RULES, classes
from .._rules.matching import overlapping
from .._shapes import BOX_3D
from . import times
from .reading import Truth
from .settings import Settings


@dataclass(frozen=True)
class Pair:
    """Rows on the truth's frames. With times these are steps from 0, and `times` has each one's time."""

    truth: Rows
    estimate: Rows
    times: Labels | None = None
    instants: Ints | None = None  # the same in microseconds
    offset: int = 0  # what was added to the tracker's frames
    unlabelled: int = 0  # the tracker's rows that --labelled-frames left out
    unconfident: int = 0  # and those that --min-confidence did


def aligned(truth: Truth, estimate: Rows, settings: Settings, notes: Notes) -> Pair:
    """All rows, before the rules. Whatever is doubtful about the two together is noted here."""
    rows, estimate = _on_one_scale(truth.rows, estimate, truth.distance, settings)
    rows, estimate = agree_on_cameras(rows, estimate, notes)
    note_other_cameras(rows, estimate, True, notes)
    if settings.shift is not None and len(estimate):
        estimate = estimate.moved(*settings.shift)
    if len(estimate):
        fit.note_likeness(rows, estimate, notes)
    if settings.interpolate or any(side.numbering.timed and len(side) for side in (rows, estimate)):
        pair = _by_time(replace(truth, rows=rows), estimate, settings, notes)
    else:
        pair = _by_frame(replace(truth, rows=rows), estimate, settings, notes)
    confidence = pair.estimate.confidence
    if settings.min_confidence is None or confidence is None or not len(confidence):
        return pair
    # Only now, so that a high threshold is not mistaken for a tracker that covers too few frames.
    kept = pair.estimate.take(confidence >= settings.min_confidence)
    if not len(kept):
        highest = confidence.max()
        notes.append(f"{kept.label}: --min-confidence leaves no row; the highest confidence is {highest:g}")
    return replace(pair, estimate=kept, unconfident=len(pair.estimate) - len(kept))


def _on_one_scale(truth: Rows, estimate: Rows, distance: str, settings: Settings) -> tuple[Rows, Rows]:
    sides = [side for side in (truth, estimate) if len(side)]
    normalised = [side for side in sides if side.info.normalised]
    size = settings.image_size or truth.info.image_size or estimate.info.image_size
    if size is not None:
        return in_pixels(truth, tuple(size)), in_pixels(estimate, tuple(size))
    if normalised and (len(normalised) < len(sides) or distance != "iou" or settings.shift):
        raise InputError(
            f"{normalised[-1].label}: its boxes are fractions of an image whose size is not known; "
            "pass --image-size W H"
        )
    return truth, estimate  # IoU is the same on any scale


def in_pixels(rows: Rows, size: tuple[float, ...]) -> Rows:
    if not rows.info.normalised:
        return rows
    return rows.with_info(image_size=size).scaled(*size)


def _by_frame(truth: Truth, estimate: Rows, settings: Settings, notes: Notes) -> Pair:
    rows, stated = truth.rows, settings.frame_offset is not None
    lengths = [side.numbering.length for side in (estimate, rows) if side.info.holds == "points"]
    if not stated and len(lengths) == 2 and None not in lengths and lengths[0] != lengths[1]:
        raise InputError(
            f"{estimate.label}: has {lengths[0]} frames, but the ground truth has {lengths[1]}; "
            "pad the shorter tensor with NaN"
        )
    offset = (
        _offset_by_format(rows, estimate) if settings.frame_offset is None else int(settings.frame_offset)
    )
    estimate = replace(estimate, frames=estimate.frames + offset) if offset else estimate
    timing, advice = Timing(fits=False), None
    if len(rows) and len(estimate):
        timing = _timing(truth, estimate, settings)
        advice = frames.renumbering(timing, rows, truth.frames, estimate, offset, settings.labelled_frames)
        if not stated:
            frames.check_first_frames(rows, estimate, timing, advice)
    inside = frames.within(estimate, rows.numbering.covered, [] if settings.labelled_frames else notes)
    if truth.frames is not None and not (stated and settings.labelled_frames):
        frames.check_range(inside, truth.frames, offset, advice)
    if advice:
        _note_renumbering(truth, estimate, timing, advice, notes)
    elif len(rows) and len(inside):
        _note_frames(truth, inside, timing, settings, notes)
        if not stated and _count_apart(rows, estimate):
            frames.note_guessed_start(rows, inside, timing, offset, notes)
    kept = _labelled(rows, inside, settings)
    return Pair(rows, kept, offset=offset, unlabelled=len(estimate) - len(kept))


def _offset_by_format(truth: Rows, estimate: Rows) -> int:
    """Between formats that fix their first frame. A file that has frame 0 counts from there in any case."""
    return truth.first_frame - estimate.first_frame if _count_apart(truth, estimate) else 0


def _count_apart(truth: Rows, estimate: Rows) -> bool:
    kinds = {(side.info.format, side.numbering.of_images) for side in (truth, estimate)}
    are_fixed = None not in (truth.numbering.first, estimate.numbering.first)
    return are_fixed and len(kinds) > 1 and len(estimate) > 0


def comparable(truth: Truth, estimate: Rows, settings: Settings) -> tuple[Rows, Rows, Ruler]:
    """Both sides with the states that the distance is taken between, for a trial of some advice."""
    distance, rows, parameters = truth.distance, truth.rows, settings.parameters(truth.distance)
    if rows.shape is BOX_3D:  # a row that does not count need have no 3D box
        rows = rows.take(rows.is_scored)
    return rows, estimate, Ruler.of(distance, parameters.c, parameters.p)


def _timing(truth: Truth, estimate: Rows, settings: Settings) -> Timing:
    if "frame_offset" in truth.rules.defaults:  # the benchmark ties each row to its frame
        return Timing(fits=False)
    rows, estimate, ruler = comparable(truth, estimate, settings)
    if not len(rows):
        return Timing(fits=False)
    sides = Placed(rows.frames, rows.states), Placed(estimate.frames, estimate.states)
    timing = best_timing(*sides, rows.is_scored, ruler)
    if settings.frame_offset is not None and timing.rate is None and abs(timing.step) == 1:
        return replace(timing, step=0)  # the user has said which it is
    return timing


def _note_renumbering(truth: Truth, estimate: Rows, timing: Timing, advice: str, notes: Notes) -> None:
    needed, tracked = _needed(truth, estimate), distinct(estimate.frames)
    is_half = timing.step > 1 and any("val" in name.lower() for name in truth.other_files)
    if timing.rate is None and is_half and frames.covers_part(needed, tracked):  # that file is renumbered too
        frames.note_coverage(needed, estimate, tracked, truth.other_files, True, notes)
        return
    notes.append(Fault("", "", f"{estimate.label}: {advice}"))
    if timing.rate is None:
        frames.note_coverage(needed, estimate, tracked + timing.step, (), False, notes)


def _note_frames(truth: Truth, estimate: Rows, timing: Timing, settings: Settings, notes: Notes) -> None:
    rows, tracked = truth.rows, distinct(estimate.frames)
    told = settings.labelled_frames or rows.numbering.has_deleted
    if not told and rows.numbering.clock == estimate.numbering.clock == "steps":
        told = frames.note_few_shared_times(rows, estimate, notes)
    if not told and truth.frames is None and settings.frame_offset is None:
        told = frames.note_outside(rows, estimate, timing, notes)
    if rows.info.holds == "points" and rows.numbering.length is not None:
        return  # a tensor states its frames, and so that nothing was there
    if not told:
        frames.note_unlabelled(rows, estimate, tracked, timing, notes)
    is_first_half = len(timing.refuted) == 2
    frames.note_coverage(
        _needed(truth, estimate), estimate, tracked, truth.other_files, not is_first_half, notes
    )


def _needed(truth: Truth, estimate: Rows) -> Ints:
    """The frames in which this tracker should find something."""
    wanted = truth.rows.is_scored
    if truth.by_class:
        wanted = wanted & classes.is_among(truth.rows, set(classes.found(estimate)))
    return distinct(truth.rows.frames[wanted])


def _labelled(truth: Rows, estimate: Rows, settings: Settings) -> Rows:
    if not settings.labelled_frames:
        return estimate
    return estimate.take(np.isin(estimate.frames, truth.labelled_frames))


def _by_time(truth: Truth, estimate: Rows, settings: Settings, notes: Notes) -> Pair:
    if settings.frame_offset:
        raise InputError(f"{estimate.label}: has times, to which --frame-offset does not apply")
    rows, estimate = times.on_one_clock(truth.rows, estimate)
    if len(rows) and len(estimate):
        if not settings.interpolate:
            kept = _labelled(rows, estimate, settings)
            frames.note_few_shared_times(rows, kept if len(kept) else estimate, notes)
        needed = _needed(replace(truth, rows=rows), estimate)
        frames.note_coverage(needed, estimate, distinct(estimate.frames), truth.other_files, False, notes)
    if settings.interpolate and len(estimate):
        estimate = times.interpolated(
            rows, estimate, settings.interpolate, truth.by_class, settings.limits, notes
        )
    kept = _labelled(rows, estimate, settings)
    return Pair(*times.as_steps(rows, kept), unlabelled=len(estimate) - len(kept))


def scored(truth: Truth, pair: Pair, settings: Settings, notes: Notes) -> dict[str | None, Pair]:
    """The rows that the rules leave, by class. The only key is None unless the classes are apart."""
    rows, estimate = truth.rules.revised(pair.truth, pair.estimate, notes)
    pair = replace(pair, truth=rows, estimate=estimate)
    has_rules = truth.rules.name != NO_RULES.name and truth.rules.holds == "boxes"
    groups: dict[str | None, Pair] = {}
    overlaps = possible = 0

    def excused(rows: Rows, estimate: Rows) -> Flags:
        nonlocal overlaps
        edges = overlapping(rows, estimate)
        overlaps += int(np.count_nonzero(np.bincount(edges.estimate)))
        return truth.rules.excused(rows, estimate, edges)

    for name, group in _groups(truth, pair, settings, notes).items():
        rows, estimate = group.truth, group.estimate
        if len(estimate) and (truth.distance == "iou" or has_rules):
            possible += min(len(estimate), int(rows.is_scored.sum()))
            estimate = estimate.take(~camera_by_camera(rows, estimate, excused))
        groups[name] = replace(group, truth=rows.take(rows.is_scored), estimate=estimate)
    if truth.distance == "iou" and fit.are_few(overlaps, possible):
        fit.note_few_matches(pair.estimate.label, True, notes)
        if not has_cause(notes):
            fit.note_other_boxes(pair.truth, pair.estimate, notes)
    is_moot = len(pair.truth) and not pair.truth.is_scored.any()  # the truth's warning says why
    notes[:] = without_symptoms(notes) if is_moot else likeliest_first(notes)
    return groups


def _groups(truth: Truth, pair: Pair, settings: Settings, notes: Notes) -> dict[str | None, Pair]:
    counting = classes.found(pair.truth, pair.truth.is_scored)
    if not truth.by_class:
        if len(counting) < 2 and truth.rules.name == NO_RULES.name:  # else the truth's warning says it
            classes.note_together(pair.estimate, classes.found(pair.estimate), notes)
        return {None: pair}
    names = [*truth.rules.classes] or [*map(str, dict.fromkeys(counting + classes.found(pair.estimate)))]
    if settings.class_id is not None and truth.rules.classes:
        names = [str(settings.class_id).lower()]
    if len(names) > settings.limits.tracks:
        raise settings.limits._refusal("tracks", pair.estimate.label, "the number of classes")
    truths, estimates = classes.apart(pair.truth), classes.apart(pair.estimate)
    no_truth, no_estimate = (side.take(np.empty(0, dtype=np.int64)) for side in (pair.truth, pair.estimate))
    return {
        name: replace(pair, truth=truths.get(name, no_truth), estimate=estimates.get(name, no_estimate))
        for name in names
    }
