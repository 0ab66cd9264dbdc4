"""A sequence's two sides, brought to the same scale and frames, and cut to the rows that are scored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tgospa_eval._internal import Flags, Ints, Labels

from .._cameras import agree_on_cameras, camera_by_camera, in_frames_of
from .._messages import Flag, InputError, Note, Notes, Symptom, Text, bad_option, counted
from .._rows import Rows, are_in_range
from .._rules import NO_RULES
from .._settings import Settings
from .._shapes import POINT
from . import times
from .checking import check_listed_frames, check_mask_size, find_frame_outside, find_frame_zero
from .halves import place_half
from .naming import split_classes
from .reading import Truth


@dataclass(frozen=True)
class Pair:
    """Rows on the truth's frames. With times these are steps from 0, and `times` has each one's time."""

    truth: Rows
    estimate: Rows
    times: Labels | None = None
    instants: Ints | None = None  # the same in microseconds
    offset: int = 0  # what was added to the tracker's frames
    half_offset: int = 0  # and then added to a half that was numbered anew
    removed: Mapping[str, int] = field(default_factory=dict)  # the tracker's rows left out, by reason

    def keep(self, chosen: Flags, reason: str) -> Pair:
        """With only the tracker's chosen rows, and the others counted."""
        count = self.removed.get(reason, 0) + len(chosen) - int(np.count_nonzero(chosen))
        return replace(self, estimate=self.estimate.take(chosen), removed={**self.removed, reason: count})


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
    check_mask_size(rows, estimate)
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
            estimate = times.interpolate(truth, estimate, settings, by_class, notes)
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


def keep_half(pair: Pair, video: range | None, settings: Settings, notes: Notes) -> Pair:
    """The truth was halved when it was read."""
    if settings.half is None or video is None:
        return pair
    estimate, offset = place_half(pair.estimate, video, settings.half)
    if len(pair.estimate) and not len(estimate):
        seen = f"has no row in the half {settings.half}, so all is missed"
        notes.append(Symptom("frames-missing", estimate.label, seen))
    return replace(pair, estimate=estimate, half_offset=offset)


def drop_uncovered(pair: Pair, settings: Settings, notes: Notes) -> Pair:
    """Without the tracker's rows in frames that the truth has no image for, or says it does not cover."""
    truth, frames = pair.truth, pair.estimate.frames
    if truth.objects is not None:
        check_listed_frames(truth, pair.estimate, pair.offset)
        is_listed = np.isin(frames, truth.labelled_frames)
        return pair if is_listed.all() else pair.keep(is_listed, "unlabelled")
    covered = truth.numbering.covered
    if covered is None or pair.estimate.numbering.timed or (inside := are_in_range(frames, covered)).all():
        return pair
    if not settings.labelled_frames:
        text: Text = (
            f"left out {counted(int((~inside).sum()), 'row')} of {len(frames):,}, in frames that the ground "
            "truth says it does not cover. That is right if the whole video was tracked and a part labelled; "
            "otherwise check the video and its frame numbers"
        )
        if rate := truth.numbering.rate:
            hint = f". Its labels count {rate:g} frames a second; if the video has another frame rate, pass "
            text = text, hint, Flag("frame_rate", "X")
        notes.append(Symptom("frames-outside", pair.estimate.label, text))
    return pair.keep(inside, "unlabelled")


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
        is_labelled = np.isin(pair.estimate.frames, pair.truth.labelled_frames)
        if pair.estimate.cameras is not None:
            is_labelled &= in_frames_of(pair.truth.labelled_by_camera, pair.estimate)
        pair = pair.keep(is_labelled, "unlabelled")
    if any(side.numbering.timed and side.times is not None for side in (pair.truth, pair.estimate)):
        pair = Pair(*times.number_steps(pair.truth, pair.estimate), removed=pair.removed)
    if settings.min_confidence is None:
        return pair
    confidence = np.empty(0) if pair.estimate.confidence is None else pair.estimate.confidence
    if len(confidence) and confidence.max() < settings.min_confidence:
        seen = f" leaves no row; the highest confidence is {confidence.max():g}"
        notes.append(Note("no-rows", pair.estimate.label, Flag("min_confidence"), seen))
    return pair.keep(confidence >= settings.min_confidence, "low_confidence")


def apply_rules(truth: Truth, pair: Pair, settings: Settings, notes: Notes) -> dict[str | None, Pair]:
    """The rows that the rules leave, by class. The only key is None unless the classes are apart."""
    rules, pairs = truth.rules, {}
    kept, filtered = rules.filter_estimate(pair.truth, pair.estimate)
    revised, removed = rules.revise_sides(pair.truth, kept, notes), {**filtered, **pair.removed}
    groups = split_classes(*revised, rules, settings) if truth.by_class else {None: revised}
    for name, (rows, estimate) in groups.items():
        if len(estimate) and rules.name != NO_RULES.name:
            estimate = estimate.take(~camera_by_camera(rows, estimate, rules.find_excused))
        pairs[name] = replace(pair, truth=rows.take(rows.is_scored), estimate=estimate, removed=removed)
    return pairs
