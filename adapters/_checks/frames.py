"""Whether the two sides cover the same frames or times. Both are in frame order, and neither is empty."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tgospa_eval._internal import Ints

from .._errors import counted
from .._notes import Fault, Note, Notes, Symptom
from .._rows import Rows, distinct
from .timing import Timing


def renumbering(
    timing: Timing, truth: Rows, stated: range | None, estimate: Rows, offset: int, labelled_only: bool
) -> str | None:
    """What was found about the tracker's frames, and the way out. `offset` has been added to them already."""
    if timing.rate is not None:
        return _other_rate(timing, offset)
    step = timing.step
    if not step:
        return None
    moved = estimate.frames + step
    is_beyond = moved[0] < truth.first_frame - 1 or (stated is not None and moved[-1] >= stated.stop)
    is_part = truth.numbering.covered is None and (is_beyond or _are_many(_outside(truth, moved), len(moved)))
    far = "one frame" if abs(step) == 1 else f"{'' if timing.is_sharp else 'about '}{abs(step):,} frames"
    found = f"it fits the ground truth clearly better {far} {'later' if step > 0 else 'earlier'}"
    if not timing.is_sharp:
        return (
            f"{found}, but no numbering stands out. Suspects: one side is a part of the video, numbered anew "
            "(--frame-offset); a frame step in CVAT; Ultralytics's vid_stride"
        )
    if is_part and not labelled_only:
        return (
            f"{found}, and runs beyond it, as when a part of a video was labelled and numbered anew; pass "
            f"--frame-offset {offset + step} --labelled-frames"
        )
    otherwise = f", and otherwise --frame-offset {offset}" * (abs(step) == 1)
    return f"{found}; if it counts frames differently, pass --frame-offset {offset + step}{otherwise}"


def _other_rate(timing: Timing, offset: int) -> str:
    rate = round(timing.rate or 1, 2)
    start = timing.step - offset if timing.truth_is_sparse else round(timing.step + rate * offset)
    frame = f"{rate:g}n" + f" {'+' if start > 0 else '-'} {abs(start)}" * bool(start)
    if rate % 1:
        sparse = "the ground truth" if timing.truth_is_sparse else "this file"
        return (
            f"it fits the ground truth only at another frame rate, with about {rate:g} of the other's frames "
            f"for each of {sparse}'s; track the very video that was labelled"
        )
    if timing.truth_is_sparse:
        return (
            f"its frame {frame} fits the ground truth's frame n, so the truth seems to have one frame in "
            f"{rate:g}, renumbered, as in CVAT's MOT export of a task with a frame step; export it as "
            '"CVAT for video 1.1", which keeps the numbers'
        )
    return (
        f"its frame n fits the ground truth's frame {frame}, so it seems to have one frame in {rate:g}, "
        "renumbered, as with Ultralytics's vid_stride; track every frame"
    )


def note_guessed_start(truth: Rows, estimate: Rows, timing: Timing, offset: int, notes: Notes) -> None:
    """A side whose opening frames are empty may count from 0, unless the rows show that it does not."""
    step = estimate.numbering.may_start_at_zero - truth.numbering.may_start_at_zero
    if step and timing.fits and step not in timing.refuted:
        notes.append(
            f"{estimate.label}: {'it' if step > 0 else 'the ground truth'} has no file for the opening "
            "frames, and is taken to count from 1; if it counts from 0, as CVAT's exports do, pass "
            f"--frame-offset {offset + step}, and otherwise --frame-offset {offset}"
        )


def check_first_frames(truth: Rows, estimate: Rows, timing: Timing, advice: str | None) -> None:
    """Refuse frames counted from 0 against frames counted from 1."""
    first = truth.labelled_frames[0]
    from_one = first == 1 or (first > 1 and truth.info.holds == "boxes")
    if estimate.frames[0] != 0 or not from_one or truth.numbering.first == 0:
        return
    if advice and (timing.rate or timing.step != 1):
        raise estimate.error(0, f"frames start at 0, before the ground truth's; {advice}")
    if 1 in timing.refuted:
        raise estimate.error(
            0,
            "frames start at 0, before the ground truth's, but fit it as they are; if both sides count from "
            "0, pass --frame-offset 0",
        )
    has_index = estimate.info.assumed and len(estimate) > 3 and (np.diff(estimate.frames) == 1).all()
    raise estimate.error(
        0,
        "frames start at 0, but the ground truth counts from 1; add 1 to every frame, or pass "
        "--frame-offset 1"
        + " (or 0, if frame 0 is meant)" * (advice is None)
        + "; if the first column is an index, pass --tracker-format _,frame,id,..." * bool(has_index),
    )


def check_range(rows: Rows, frames: range, offset: int | None = None, advice: str | None = None) -> None:
    """Refuse rows outside the frames that the sequence is stated to have."""
    if not len(rows) or (frames.start <= rows.frames[0] and rows.frames[-1] < frames.stop):
        return
    outside = np.flatnonzero((rows.frames < frames.start) | (rows.frames >= frames.stop))
    row = outside[np.argmin(rows.lines[outside])]
    frame = f"frame {rows.frames[row]}" + (f" (after a frame offset of {offset})" if offset else "")
    fault = "before the sequence's first"
    if rows.frames[row] >= frames.stop:
        fault = "beyond the sequence's seqLength" + (f" of {len(frames)}" if frames.start <= 1 else "")
    raise rows.error(
        row,
        f"{frame} lies {fault}; the file has frames {rows.frames[0]} to {rows.frames[-1]}"
        + (f"; {advice}" if advice else " (see --frame-offset)"),
    )


def within(estimate: Rows, covered: range | None, notes: Notes) -> Rows:
    """Without the rows in frames that the truth says were never labelled."""
    if covered is None:
        return estimate
    since = estimate.frames - covered.start
    inside = (since >= 0) & (estimate.frames < covered.stop) & (since % covered.step == 0)
    if not inside.all():
        notes.append(
            Symptom(
                "",
                "",
                f"{estimate.label}: left out {counted(int((~inside).sum()), 'row')} of {len(estimate):,}, in "
                "frames that the ground truth says it does not cover. That is right if the whole video was "
                "tracked and a part labelled; otherwise check the video and its frame numbers",
            )
        )
    return estimate.take(inside)


def _outside(truth: Rows, frames: Ints) -> int:
    first, last = truth.labelled_frames[[0, -1]]
    return int(frames.searchsorted(first) + len(frames) - frames.searchsorted(last, "right"))


def _are_many(outside: int, rows: int) -> bool:
    return outside > max(rows / 4, 10)


def _unless(timing: Timing) -> str:
    return (
        ". That is right only if both sides number their frames alike, which these rows cannot confirm; "
        "CVAT's MOT export numbers them anew after a frame step or a late start"
    ) * (len(timing.refuted) < 2)


def note_outside(truth: Rows, estimate: Rows, timing: Timing, notes: Notes) -> bool:
    """For a sequence of unknown length. Says whether it warned."""
    (first, last), outside = truth.labelled_frames[[0, -1]], _outside(truth, estimate.frames)
    one_late = first == 0 and (estimate.frames[0], estimate.frames[-1]) == (1, last + 1)
    if one_late and -1 not in timing.refuted:
        way_out = "Check the frame numbering (--frame-offset), since the ground truth counts from 0"
    elif not _are_many(outside, len(estimate)):
        return False
    elif timing.fits:
        way_out = "If only a part of the video was labelled, pass --labelled-frames" + _unless(timing)
    else:
        way_out = "No other numbering of its frames fits either; is it the same video?"
    notes.append(
        Symptom(
            "",
            "",
            f"{estimate.label}: {counted(outside, 'row')} outside the ground truth's frames, counted as "
            f"false; the file has frames {estimate.frames[0]} to {estimate.frames[-1]}. {way_out}",
        )
    )
    return True


def note_unlabelled(truth: Rows, estimate: Rows, tracked: Ints, timing: Timing, notes: Notes) -> None:
    """`tracked` are the estimate's distinct frames."""
    labelled = truth.labelled_frames
    after = labelled.searchsorted(tracked)
    lacking = labelled[np.minimum(after, len(labelled) - 1)] != tracked
    if not lacking.any():
        return
    counts = _rows_in(estimate.frames, tracked[lacking])
    way_out = "; if those frames were deleted or never labelled, pass --labelled-frames" + _unless(timing)
    is_many = counts.sum() >= max(0.3 * len(estimate), 4)
    if is_many or (
        timing.fits and truth.info.holds == "boxes" and _are_cut_out(truth, after[lacking], counts)
    ):
        notes.append(
            Symptom(
                "",
                "",
                f"{estimate.label}: {counts.sum():,} of {len(estimate):,} rows lie in frames without ground "
                "truth, and count as false" + way_out * timing.fits,
            )
        )


def _rows_in(frames: Ints, numbers: Ints) -> Ints:
    return frames.searchsorted(numbers, "right") - frames.searchsorted(numbers)


def _are_cut_out(truth: Rows, after: Ints, counts: Ints) -> bool:
    """Several objects do not all vanish in one frame while a tracker goes on seeing them."""
    labelled = truth.labelled_frames
    borders = (labelled[np.clip(place, 0, len(labelled) - 1)] for place in (after - 1, after))
    objects = np.minimum(*(_rows_in(truth.frames, frames) for frames in borders))
    is_inside = (after > 0) & (after < len(labelled))
    return bool(counts[(objects >= 3 - is_inside) & (counts >= objects / 2)].sum() >= 6)


def covers_part(needed: Ints, tracked: Ints) -> bool:
    """For each side's distinct frames."""
    return len(needed) >= 6 and _within(needed, tracked) <= 0.6 * len(needed)


def _within(needed: Ints, tracked: Ints) -> int:
    return int(needed.searchsorted(tracked[-1], "right") - needed.searchsorted(tracked[0]))


def note_coverage(
    needed: Ints, estimate: Rows, tracked: Ints, other_files: Sequence[str], is_later: bool, notes: Notes
) -> None:
    """`other_files` lie beside the truth's, and may hold the part that was tracked: a later one, or not."""
    if covers_part(needed, tracked):
        halves = [name for name in other_files if ("val" in name.lower()) == is_later] or other_files
        notes.append(
            (Fault if halves else Note)(
                "",
                "",
                f"{estimate.label}: covers only part of the sequence, {estimate.span()}, and the rest counts "
                "as missed; if it was run on a part, score against that part's ground truth"
                + (f", as in --truth-file {halves[0]}" if halves else " (--truth-file)"),
            )
        )
        return
    stride = int(np.gcd.reduce(np.diff(tracked))) if len(tracked) >= 3 and len(needed) >= 6 else 1
    if (
        stride > 1
        and not estimate.numbering.timed
        and np.isin(needed, tracked).sum() <= 0.6 * _within(needed, tracked)
    ):
        notes.append(
            f"{estimate.label}: has only one frame in {stride}, and the rest counts as missed; track every "
            "frame, or keep only those frames in the ground truth"
        )


def note_few_shared_times(truth: Rows, estimate: Rows, notes: Notes) -> bool:
    """Says whether it warned."""
    sides = distinct(truth.frames), distinct(estimate.frames)
    start, stop = max(side[0] for side in sides), min(side[-1] for side in sides)
    most = max(int(((side >= start) & (side <= stop)).sum()) for side in sides)
    shared = len(np.intersect1d(*sides, assume_unique=True))
    if shared > 0.6 * most:
        return False
    notes.append(
        f"{estimate.label}: shares few times with the ground truth ({shared:,} of its own "
        f"{len(sides[1]):,}), and at any other time all is missed or false; --interpolate SECONDS brings "
        "its tracks to the truth's" + ("" if most else ", once both use the same clock")
    )
    return True
