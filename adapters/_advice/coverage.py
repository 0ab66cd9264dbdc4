"""Whether the two sides cover the same frames or times, or one of them only half of the video."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tgospa_eval._internal import Ints

from .._messages import Fault, Flag, Note, Remedy, Symptom, Text
from .._rows import Rows, distinct
from .._rules import classes
from .._settings import HALVES
from .._stages.halves import half_in_name, half_of
from .._stages.pairing import count_apart
from .trial import NO_CHANGE, Change, Sides, Trial

_MOST = 0.6  # of the frames; a tracker that has no more than these has not merely missed some
_ENOUGH = 6  # frames or rows, below which nothing can be told
_MANY_OUTSIDE = 0.25, 10  # a share and a number of rows; a tracker may well outlast the objects a little
_MANY_UNLABELLED = 0.3, 4  # the same, since it may also see things in frames without objects
_CAST = 3  # so many objects do not all leave in one frame; within a sequence, nor do one fewer
_UNCONFIRMED = (
    ". That is right only if both sides number their frames alike, which these rows cannot confirm; CVAT's "
    "MOT export numbers them anew after a frame step or a late start"
)
_SHORTEST = 20  # frames; in a shorter video, any late start looks like a half
_SLACK = 0.1  # of a half, in which the tracker may have found nothing at either end


def review_frames(trial: Trial) -> list[Note]:
    """For sides that no other numbering suits better."""
    sides, found = trial.sides, [_doubt_first_frame(trial)]
    if not np.array_equal(trial.tracked, trial.labelled):
        found.append(_find_other_times(trial) or _find_unlabelled(trial))
        if not _is_tensor(sides.truth):
            found.append(find_part(trial, 0) or _find_stride(trial))
    return [note for note in found if note]


def _is_tensor(truth: Rows) -> bool:
    """It states its frames, and so that nothing was in the others."""
    return not truth.shape.in_image and truth.numbering.length is not None


def _doubt_first_frame(trial: Trial) -> Note | None:
    """Where the files hint that only one side counts from 0, and the rows do not refute it."""
    sides, (first, last) = trial.sides, trial.sides.truth.labelled_frames[[0, -1]]
    if sides.is_offset_stated or sides.are_frames_sure:
        return None
    step = sides.estimate.numbering.may_start_at_zero - sides.truth.numbering.may_start_at_zero
    if step and count_apart(sides.truth, sides.estimate) and trial.fits():
        seen = (
            f"{'it' if step > 0 else 'the ground truth'} has no file for the opening frames, and is taken to "
            "count from 1; if it counts from 0, as CVAT's exports do, pass "
        )
    elif sides.sequence.frames is None and (first, *trial.tracked[[0, -1]]) == (0, 1, last + 1):
        step, seen = -1, "the ground truth counts from 0; if this file counts from 1, pass "
    else:
        return None
    way_out = Remedy(frame_offset=sides.offset + step), ", and otherwise ", Remedy(frame_offset=sides.offset)
    return None if step in trial.refuted else Note("frames-offset", sides.estimate.label, seen, way_out)


def _find_other_times(trial: Trial) -> Note | None:
    sides, labelled, tracked = trial.sides, trial.labelled, trial.tracked
    if sides.settings.interpolate or "frames" in (
        sides.truth.numbering.clock,
        sides.estimate.numbering.clock,
    ):
        return None
    shared = np.intersect1d(labelled, tracked, assume_unique=True)
    if sides.labelled_only and len(shared):
        tracked = shared
    most = max(_count_within(labelled, tracked), _count_within(tracked, labelled))
    if len(shared) > _MOST * most:
        return None
    seen = (
        f"shares few times with the ground truth ({len(shared):,} of its own {len(tracked):,}), and at any "
        "other time all is missed or false; "
    )
    way_out = " brings its tracks to the truth's" + ("" if most else ", once both use the same clock")
    return Note("times-differ", sides.estimate.label, seen, Flag("interpolate", "SECONDS"), way_out)


def _count_within(frames: Ints, span: Ints) -> int:
    return int(frames.searchsorted(span[-1], "right") - frames.searchsorted(span[0]))


def _are_many_outside(frames: Ints, labelled: Ints) -> bool:
    share, least = _MANY_OUTSIDE
    return len(frames) - _count_within(frames, labelled) > max(share * len(frames), least)


def runs_beyond(sides: Sides, step: int) -> bool:
    """Whether the tracker, moved by so many frames, has seen more of the video than was labelled."""
    truth, moved = sides.truth, sides.estimate.frames + step
    stated = sides.sequence.frames
    is_beyond = moved[0] < truth.first_frame - 1 or (stated is not None and moved[-1] >= stated.stop)
    return truth.numbering.covered is None and (is_beyond or _are_many_outside(moved, truth.labelled_frames))


def _find_unlabelled(trial: Trial) -> Note | None:
    sides, truth, labelled = trial.sides, trial.sides.truth, trial.sides.truth.labelled_frames
    if sides.labelled_only or truth.numbering.has_deleted or truth.numbering.timed:
        return None
    frames = sides.scored_frames
    lacking = frames[labelled[np.minimum(labelled.searchsorted(frames), len(labelled) - 1)] != frames]
    if not len(lacking):
        return None
    share, least = _MANY_UNLABELLED
    is_open = sides.sequence.frames is None and not sides.is_offset_stated  # nothing says where it ends
    is_many = len(lacking) >= max(share * len(frames), least) and not _is_tensor(truth)
    is_many = is_many or (is_open and _are_many_outside(frames, labelled))
    if not is_many and not (truth.shape.in_image and trial.fits() and _are_cut_out(trial, lacking)):
        return None
    way_out: Text = "If those frames were deleted or never labelled, pass ", Remedy(labelled_frames=True)
    first, last = trial.ends()
    if first == last != 0 and not sides.is_offset_stated:
        remedy = Remedy(frame_offset=sides.offset + first)
        way_out = "It is as long as the ground truth; if it counts frames differently, pass ", remedy
    elif not trial.fits():
        way_out = "No other numbering of its frames fits either; is it the same video?"
    elif len(trial.refuted) < 2:
        way_out = way_out, _UNCONFIRMED
    seen = f"{len(lacking):,} of {len(frames):,} rows lie in frames without ground truth, and count as false"
    seen += f"; it has {sides.estimate.span()}. "
    return Symptom("frames-unlabelled", sides.estimate.label, seen, way_out)


def _are_cut_out(trial: Trial, lacking: Ints) -> bool:
    """Several objects do not all vanish in one frame while a tracker goes on seeing half of them."""
    labelled, (frames, counts) = trial.sides.truth.labelled_frames, np.unique(lacking, return_counts=True)
    after = labelled.searchsorted(frames)
    borders = (labelled[np.clip(place, 0, len(labelled) - 1)] for place in (after - 1, after))
    objects = np.minimum(*(np.diff(trial.truth.find(border)[1]) for border in borders))
    is_inside = (after > 0) & (after < len(labelled))
    return bool(counts[(objects >= _CAST - is_inside) & (counts >= objects / 2)].sum() >= _ENOUGH)


def _needed_frames(sides: Sides) -> Ints:
    """Those in which this tracker should find something."""
    wanted = sides.truth.is_scored
    if sides.sequence.by_class:
        wanted = wanted & classes.is_among(sides.truth, set(classes.list_in(sides.estimate)))
    return distinct(sides.truth.frames[wanted])


def find_part(trial: Trial, step: int) -> Note | None:
    """For a tracker that belongs `step` frames later. It is a Fault if that part has a file of its own."""
    sides, tracked = trial.sides, trial.tracked + step
    if _count_within(trial.labelled, tracked) == len(trial.labelled):
        return None
    needed = _needed_frames(sides)
    if len(needed) < _ENOUGH or _count_within(needed, tracked) > _MOST * len(needed):
        return None
    seen = (
        f"covers only part of the sequence, {sides.estimate.span()}, and the rest counts as missed; if it "
        "was run on a part, score against that part's ground truth"
    )
    is_later = step > 1 or len(trial.refuted) < 2  # the later half's file is numbered anew
    others = () if sides.settings.half else sides.sequence.facts.other_files
    halves = [name for name in others if ("val" in name.lower()) == is_later]
    if halves := halves or ([] if step else [*others]):
        return Fault("frames-part", sides.estimate.label, seen, ", as in ", Remedy(truth_file=halves[0]))
    return Note("frames-part", sides.estimate.label, seen)


def _find_stride(trial: Trial) -> Note | None:
    sides, tracked = trial.sides, trial.tracked
    stride = int(np.gcd.reduce(np.diff(tracked))) if len(tracked) > 2 else 1
    if stride == 1 or sides.estimate.numbering.timed:
        return None
    needed = _needed_frames(sides)
    if len(needed) < _ENOUGH or np.isin(needed, tracked).sum() > _MOST * _count_within(needed, tracked):
        return None
    seen = f"has only one frame in {stride}, and the rest counts as missed; "
    way_out = "track every frame, or keep only those frames in the ground truth"
    return Note("frames-skipped", sides.estimate.label, seen, way_out)


def find_half(trial: Trial) -> Note | None:
    """Its text has no frame numbers, so that all sequences share one warning."""
    sides, video = trial.sides, trial.sides.sequence.video
    if (
        not video
        or len(video) < _SHORTEST
        or sides.are_frames_sure
        or sides.is_offset_stated
        or sides.settings.half
    ):
        return None
    for half, step, seen in _readings(trial, video):
        if trial.fits(Change(step)) and (not step or trial.is_better(Change(step), NO_CHANGE)):
            return Fault("frames-part", sides.estimate.label, f"{seen}; pass ", Remedy(half=half))
    return None


def _readings(trial: Trial, video: range) -> Iterator[tuple[str, int, str]]:
    """Each half that the sides' first and last frames allow, with the step that would align them."""
    val, own = half_of(video, "val"), half_in_name(trial.sides.sequence.facts.part)
    anew, slack, (first, last) = val.start - video.start, _SLACK * len(val), trial.tracked[[0, -1]]
    if own is not None:
        if val.start + slack < last < video.stop:
            seen = "has the whole video's frame numbers, but the ground truth holds only half of the video"
            yield own, -anew if own == "val" else 0, seen
        return
    for half, step in (("val", anew), *((half, 0) for half in HALVES)):
        frames = half_of(video, half)
        is_spanned = 0 <= first + step - frames.start <= slack and 0 <= frames[-1] - last - step <= slack
        is_exceeded = trial.labelled[0] < frames.start - slack or trial.labelled[-1] > frames[-1] + slack
        if is_spanned and is_exceeded:
            which = "first half" if half == "train" else "second half"
            yield half, step, f"covers only the video's {which}{', numbered anew' if step else ''}"
