"""Half of each sequence, as CenterTrack split them and as most papers' ablations are made.

Rows keep the numbers that their frames have in the whole video.
"""

from __future__ import annotations

import re
from dataclasses import replace

from .._messages import Flag, Note, Notes, Remedy, bad_option, refusal
from .._rows import Rows, are_in_range
from .._settings import HALVES


def half_of(video: range, half: str) -> range:
    middle = len(video) // 2 + 1
    return video[:middle] if half == "train" else video[middle:]


def half_in_name(file: str | None) -> str | None:
    """As in gt_val_half.txt."""
    words = re.split(r"[-._]", (file or "").lower())
    return next((half for half in HALVES if half in words and "half" in words), None)


def halve_truth(
    rows: Rows, video: range | None, half: str, part: str | None, notes: Notes
) -> tuple[Rows, range]:
    """That half's rows, and the whole video's frames. `part` names a file that holds only a part of them."""
    if rows.numbering.timed:
        raise bad_option(f"{rows.label}: has times, but ", Flag("half"), " needs frames")
    if rows.objects is not None:
        seen = f"{rows.label}: its rules choose the frames and the objects themselves, so "
        raise bad_option(seen, Flag("half"), " does not apply")
    if own := half_in_name(part):
        if own != half or video is None:
            seen = f"{rows.label}: holds the half {own} already; give the whole ground truth, or leave out "
            raise bad_option(seen, Flag("half"))
        return place_half(rows, video, half)[0], video
    if video is None:
        video = range(rows.first_frame, int(rows.labelled_frames.max(initial=0)) + 1)
        seen = "nothing states the video's length, so it is halved as if it ended at the last labelled frame"
        notes.append(Note("length-unknown", rows.label, f"{seen}; seqLength in a seqinfo.ini would state it"))
    if rows.numbering.first is not None:  # which the rows of the second half no longer show
        rows = rows.with_numbering(first=rows.first_frame)
    return _without_other_half(rows, video, half), video


def place_half(rows: Rows, video: range, half: str) -> tuple[Rows, int]:
    """That half's rows on the video's frames, and what was added to their own.

    The second half is shorter than the first. So rows that are numbered anew end before it begins, and rows
    with the video's numbers do not.
    """
    frames, offset = half_of(video, half), 0
    if half == "val" and len(rows) and video.start <= rows.frames[0] and rows.frames[-1] < frames.start:
        offset = frames.start - video.start
        if (last := rows.frames[-1]) + offset >= video.stop:
            seen = f"ends at frame {last}, which fits no numbering of the half val. That is frames "
            seen += (
                f"{frames.start} to {video[-1]}, or {video.start} to {video[-1] - offset} if numbered anew"
            )
            first = ". If this is the first half, pass ", Remedy(half="train")
            elsewhere = "; if it was split elsewhere, move it with ", Flag("frame_offset")
            raise refusal("frame-out-of-range", rows.label, seen, first, elsewhere)
        rows = rows.with_frames(lambda frames: frames + offset)
    return _without_other_half(rows, video, half), offset


def _without_other_half(rows: Rows, video: range, half: str) -> Rows:
    """Frames that the video does not have are kept, so that they can be refused."""
    other = half_of(video, "val" if half == "train" else "train")
    labelled = None if rows.labelled is None else rows.labelled[~are_in_range(rows.labelled, other)]
    regions = None if rows.regions is None else _without_other_half(rows.regions, video, half)
    return replace(rows.take(~are_in_range(rows.frames, other)), labelled=labelled, regions=regions)
