"""A sequence's two sides, brought to the same scale and frames, and cut to the rows that are scored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tgospa_eval._internal import Ints, Labels

from .._cameras import agree_on_cameras, camera_by_camera, frames_by_camera, in_frames_of
from .._errors import Flag, InputError, Text, bad_option, counted
from .._halves import halve_estimate
from .._notes import Note, Notes, Symptom
from .._rows import Rows
from .._rules import NO_RULES, classes
from .._shapes import MASK, POINT
from . import times
from .masks import check_sizes, on_listed_frames
from .reading import Truth
from .refusals import find_frame_outside, find_frame_zero
from .settings import Settings


@dataclass(frozen=True)
class Pair:
    """Rows on the truth's frames. With times these are steps from 0, and `times` has each one's time."""

    truth: Rows
    estimate: Rows
    times: Labels | None = None
    instants: Ints | None = None  # the same in microseconds
    offset: int = 0  # what was added to the tracker's frames
    half_offset: int = 0  # and then added to a half that was numbered anew
    unlabelled: int = 0  # the tracker's rows that lay in frames which are not scored
    unconfident: int = 0  # and those below the least confidence
    filtered: Mapping[str, int] = field(default_factory=dict)  # and those that each filter of the rules took


def align_states(truth: Truth, estimate: Rows, settings: Settings, notes: Notes) -> Pair:
    """Both sides in the same units and cameras, with the tracker scaled and shifted as asked."""
    rows, sides = truth.rows, [side for side in (truth.rows, estimate) if len(side)]
    normalised = [side for side in sides if side.info.normalised]
    own = truth.facts.image_size  # one option cannot suit sequences of several sizes
    if normalised and own and tuple(settings.image_size or own) != own:
        seen = f"its own image size, {own[0]:g} by {own[1]:g}, is used in place of "
        notes.append(Note("size-differs", rows.label, seen, Flag("image_size")))
    if size := own or settings.image_size or rows.info.image_size or estimate.info.image_size:
        rows, estimate = in_pixels(rows, tuple(size)), in_pixels(estimate, tuple(size))
    # IoU is the same on any scale.
    elif normalised and (len(normalised) < len(sides) or truth.distance != "iou" or settings.shift):
        seen = f"{normalised[-1].label}: its boxes are fractions of an image whose size is not known; pass "
        raise InputError(seen, Flag("image_size", "W H"), code="no-image-size")
    if settings.scale is not None and len(estimate):
        estimate = _scale(estimate, settings.scale)
    if settings.shift is not None and len(estimate):
        estimate = estimate.moved(*settings.shift)
    check_sizes(rows, estimate)
    return Pair(*agree_on_cameras(rows, estimate, notes))


def in_pixels(rows: Rows, size: tuple[float, ...]) -> Rows:
    return rows.with_info(image_size=size).scaled(*size) if rows.info.normalised else rows


def _scale(rows: Rows, factor: float) -> Rows:
    if rows.shape.in_image:
        return rows.scaled(factor, factor)
    if rows.shape is not POINT:
        raise bad_option(f"{rows.label}: ", Flag("scale"), f" does not apply to {rows.shape.noun}")
    covariances = None if rows.covariances is None else rows.covariances * factor**2
    return replace(rows, states=rows.states * factor, covariances=covariances)


def align_frames(pair: Pair, by_class: bool, settings: Settings, notes: Notes) -> Pair:
    """The tracker on the truth's frames, or both sides on one clock."""
    truth, estimate, offset = pair.truth, pair.estimate, settings.frame_offset
    if settings.interpolate or any(side.numbering.timed and len(side) for side in (truth, estimate)):
        if offset:
            seen = f"{estimate.label}: has times, to which "
            raise bad_option(seen, Flag("frame_offset"), " does not apply")
        truth, estimate = times.set_one_clock(truth, estimate)
        if settings.interpolate and len(estimate):
            estimate = times.interpolate(
                truth, estimate, settings.interpolate, by_class, settings.limits, notes
            )
            if truth.cameras is not None:  # each has times of its own
                estimate = estimate.take(
                    in_frames_of(frames_by_camera(truth.cameras, truth.frames), estimate)
                )
        return Pair(truth, estimate)
    if offset is None:
        lengths = [side.numbering.length for side in (estimate, truth) if not side.shape.in_image]
        if len({*lengths} - {None}) > 1:
            seen = f"{estimate.label}: has {lengths[0]} frames, but the ground truth has {lengths[1]}"
            raise InputError(f"{seen}; pad the shorter tensor with NaN", code="frames-missing")
        # A file that has frame 0 counts from there in any case.
        offset = truth.first_frame - estimate.first_frame if count_apart(truth, estimate) else 0
    if not offset:
        return pair
    return Pair(truth, replace(estimate, frames=estimate.frames + offset), offset=int(offset))


def count_apart(truth: Rows, estimate: Rows) -> bool:
    """Whether they are of two formats that each fix their first frame."""
    kinds = {(side.info.format, side.numbering.of_images) for side in (truth, estimate)}
    return (
        None not in (truth.numbering.first, estimate.numbering.first) and len(kinds) > 1 and len(estimate) > 0
    )


def drop_unlisted(pair: Pair) -> Pair:
    """Where the truth has an image for each frame, without the tracker's rows in other frames."""
    if pair.truth.objects is None:
        return pair
    kept = on_listed_frames(pair.truth, pair.estimate, pair.offset)
    return replace(pair, estimate=kept, unlabelled=len(pair.estimate) - len(kept))


def keep_half(pair: Pair, video: range | None, settings: Settings, notes: Notes) -> Pair:
    """The truth was halved when it was read."""
    if settings.half is None or video is None:
        return pair
    estimate, offset = halve_estimate(pair.estimate, video, settings.half, notes)
    return replace(pair, estimate=estimate, half_offset=offset)


def drop_uncovered(pair: Pair, settings: Settings, notes: Notes) -> Pair:
    """Without the tracker's rows in frames that the truth says were never open to labelling."""
    covered, frames = pair.truth.numbering.covered, pair.estimate.frames
    if covered is None or pair.estimate.numbering.timed:
        return pair
    inside = (
        (frames >= covered.start) & (frames < covered.stop) & ((frames - covered.start) % covered.step == 0)
    )
    if (outside := int((~inside).sum())) and not settings.labelled_frames:
        text = (
            f"left out {counted(outside, 'row')} of {len(frames):,}, in frames that the ground truth says it "
            "does not cover. That is right if the whole video was tracked and a part labelled; otherwise "
            "check the video and its frame numbers"
        )
        hint: Text = ""
        if rate := pair.truth.numbering.rate:
            hint = (
                f". Its labels count {rate:g} frames a second; if the video has another frame rate, pass ",
                Flag("frame_rate", "X"),
            )
        notes.append(Symptom("frames-outside", pair.estimate.label, text, hint))
    return replace(pair, estimate=pair.estimate.take(inside), unlabelled=outside)


def find_stray_frames(truth: Truth, pair: Pair, settings: Settings) -> InputError | None:
    """The refusal of a tracker's frames that the sequence cannot have, as yet without its way out."""
    is_stated = settings.frame_offset is not None
    if pair.estimate.numbering.timed or (is_stated and settings.labelled_frames):
        return None
    from_zero = None if is_stated else find_frame_zero(pair.truth, pair.estimate)
    return from_zero or find_frame_outside(pair.estimate, truth.frames, pair.offset)


def select_rows(pair: Pair, settings: Settings, notes: Notes) -> Pair:
    """The tracker's rows that the options leave. Times become steps."""
    if settings.labelled_frames:
        kept = pair.estimate.take(np.isin(pair.estimate.frames, pair.truth.labelled_frames))
        if kept.cameras is not None and pair.truth.labelled_by_camera:
            kept = kept.take(in_frames_of(pair.truth.labelled_by_camera, kept))
        pair = replace(pair, estimate=kept, unlabelled=pair.unlabelled + len(pair.estimate) - len(kept))
    if any(side.numbering.timed and side.times is not None for side in (pair.truth, pair.estimate)):
        pair = Pair(*times.number_steps(pair.truth, pair.estimate), unlabelled=pair.unlabelled)
    confidence = pair.estimate.confidence
    if settings.min_confidence is None or confidence is None or not len(confidence):
        return pair
    kept = pair.estimate.take(confidence >= settings.min_confidence)
    if not len(kept):
        seen = f" leaves no row; the highest confidence is {confidence.max():g}"
        notes.append(Note("no-rows", kept.label, Flag("min_confidence"), seen))
    return replace(pair, estimate=kept, unconfident=len(pair.estimate) - len(kept))


def apply_rules(truth: Truth, pair: Pair, settings: Settings, notes: Notes) -> dict[str | None, Pair]:
    """The rows that the rules leave, by class. The only key is None unless the classes are apart."""
    rules, pairs = truth.rules, {}
    may_excuse = rules.name != NO_RULES.name and rules.holds != "points"
    kept, filtered = rules.filter_estimate(pair.truth, pair.estimate)
    revised = rules.revise_sides(pair.truth, kept, notes)
    groups = _split_classes(truth, *revised, settings) if truth.by_class else {None: revised}
    for name, (rows, estimate) in groups.items():
        if may_excuse and len(estimate) and estimate.shape is not MASK:
            estimate = estimate.take(~camera_by_camera(rows, estimate, rules.find_excused))
        pairs[name] = replace(pair, truth=rows.take(rows.is_scored), estimate=estimate, filtered=filtered)
    return pairs


def _split_classes(
    truth: Truth, rows: Rows, estimate: Rows, settings: Settings
) -> dict[str | None, tuple[Rows, Rows]]:
    names = [*truth.rules.classes]
    if not names:
        names = [*map(str, dict.fromkeys(classes.found(rows, rows.is_scored) + classes.found(estimate)))]
    elif settings.class_id is not None:
        names = [str(settings.class_id).lower()]
    if len(names) > settings.limits.tracks:
        raise settings.limits._refusal("tracks", estimate.label, "the number of classes")
    truths, estimates = classes.split(rows), classes.split(estimate)
    no_truth, no_estimate = (side.take(np.empty(0, dtype=np.int64)) for side in (rows, estimate))
    return {name: (truths.get(name, no_truth), estimates.get(name, no_estimate)) for name in names}
