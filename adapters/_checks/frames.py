"""Whether the two sides cover the same frames or times. Both are in frame order, and neither is empty."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tgospa_eval._internal import Ints

from .._errors import counted
from .._rows import Rows, distinct


def check_first_frames(truth: Rows, estimate: Rows) -> None:
    """Refuse frames counted from 0 against frames counted from 1."""
    first = truth.labelled_frames[0]
    from_one = first == 1 or (first > 1 and truth.about.holds == "boxes")
    if estimate.frames[0] == 0 and from_one and truth.about.first_frame != 0:
        has_index = estimate.about.assumed and len(estimate) > 3 and (np.diff(estimate.frames) == 1).all()
        raise estimate.error(
            0,
            "frames start at 0, but the ground truth counts from 1; add 1 to every frame, "
            "or pass --frame-offset 1 (or 0, if frame 0 is meant)"
            + (
                "; if the first column is an index, pass --tracker-format _,frame,id,..." if has_index else ""
            ),
        )


def check_range(rows: Rows, frames: range, offset: int | None = None) -> None:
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
        f"{frame} lies {fault}; the file has frames {rows.frames[0]} to {rows.frames[-1]} (see "
        "--frame-offset)",
    )


def within(estimate: Rows, covered: range | None, notes: list[str]) -> Rows:
    """Without the rows in frames that the truth says were never labelled."""
    if covered is None:
        return estimate
    since = estimate.frames - covered.start
    inside = (since >= 0) & (estimate.frames < covered.stop) & (since % covered.step == 0)
    if not inside.all():
        notes.append(
            f"{estimate.label}: left out {counted(int((~inside).sum()), 'row')} of {len(estimate):,}, in "
            "frames that the ground truth says it does not cover. That is right if the whole video was "
            "tracked and a part labelled; otherwise check the video and its frame numbers (--frame-offset)"
        )
    return estimate.take(inside)


def note_outside(truth: Rows, estimate: Rows, notes: list[str]) -> bool:
    """For a sequence of unknown length. Says whether it warned."""
    first, last = truth.labelled_frames[[0, -1]]
    outside = int(((estimate.frames < first) | (estimate.frames > last)).sum())
    one_late = first == 0 and (estimate.frames[0], estimate.frames[-1]) == (1, last + 1)
    if one_late or outside > max(len(estimate) / 4, 10):
        notes.append(
            f"{estimate.label}: {counted(outside, 'row')} outside the ground truth's frames, counted as "
            f"false; the file has frames {estimate.frames[0]} to {estimate.frames[-1]}. Check the frame "
            "numbering (--frame-offset), or pass --labelled-frames"
        )
        return True
    return False


def note_unlabelled(truth: Rows, estimate: Rows, notes: list[str]) -> None:
    unlabelled = int(np.isin(estimate.frames, truth.labelled_frames, invert=True).sum())
    if unlabelled >= max(0.3 * len(estimate), 4):
        notes.append(
            f"{estimate.label}: {unlabelled:,} of {len(estimate):,} rows lie in frames without ground "
            "truth, and count as false; if only some frames were labelled, pass --labelled-frames"
        )


def note_coverage(truth_frames: Ints, estimate: Rows, other_files: Sequence[str], notes: list[str]) -> None:
    """`other_files` lie beside the truth's, and may hold the part that was tracked."""
    needed, tracked = distinct(truth_frames), distinct(estimate.frames)
    if len(needed) < 6:
        return
    within = int(((needed >= tracked[0]) & (needed <= tracked[-1])).sum())
    stride = int(np.gcd.reduce(np.diff(tracked))) if len(tracked) >= 3 else 1
    if within <= 0.6 * len(needed):
        halves = [name for name in other_files if "val" in name.lower()] or other_files
        notes.append(
            f"{estimate.label}: covers only part of the sequence, {estimate.span()}, and the rest counts as "
            "missed; if it was run on a part, score against that part's ground truth"
            + (f", as in --truth-file {halves[0]}" if halves else " (--truth-file)")
        )
    elif stride > 1 and not estimate.about.timed and np.isin(needed, tracked).sum() <= 0.6 * within:
        notes.append(
            f"{estimate.label}: has only one frame in {stride}, and the rest counts as missed; track every "
            "frame, or keep only those frames in the ground truth"
        )


def note_few_shared_times(truth: Rows, estimate: Rows, notes: list[str]) -> bool:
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
