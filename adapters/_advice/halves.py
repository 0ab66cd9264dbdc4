"""A tracker that was run on half of the video, or a ground truth that holds only half."""

from __future__ import annotations

from collections.abc import Iterator

from .._errors import Remedy
from .._halves import HALVES, half_of
from .._notes import Fault, Note
from .trial import NO_CHANGE, Change, Trial

_SHORTEST = 20  # frames; in a shorter video, any late start looks like a half
_SLACK = 0.1  # of a half, in which the tracker may have found nothing at either end


def find_half(trial: Trial) -> Note | None:
    """Its text has no frame numbers, so that all sequences share one warning."""
    video = trial.sides.video
    if video is None or len(video) < _SHORTEST or trial.sides.are_frames_sure:
        return None
    for half, step, seen in _readings(trial, video):
        if trial.fits(Change(step)) and (not step or trial.is_better(Change(step), NO_CHANGE)):
            return Fault("frames-part", trial.sides.estimate.label, f"{seen}; pass ", Remedy(half=half))
    return None


def _readings(trial: Trial, video: range) -> Iterator[tuple[str, int, str]]:
    """Each half that the sides' first and last frames allow, with the step that would align them."""
    val, own = half_of(video, "val"), trial.sides.own_half
    anew, slack, (first, last) = val.start - video.start, _SLACK * len(val), trial.tracked[[0, -1]]
    if own is not None:
        if val.start + slack < last < video.stop:
            seen = "has the whole video's frame numbers, but the ground truth holds only half of the video"
            yield own, -anew if own == "val" else 0, seen
        return
    for half, step in (("val", anew), *((half, 0) for half in HALVES)):
        frames = half_of(video, half)
        is_spanned = 0 <= first + step - frames.start <= slack and 0 <= frames[-1] - last - step <= slack
        if is_spanned and (
            trial.labelled[0] < frames.start - slack or trial.labelled[-1] > frames[-1] + slack
        ):
            which = "first half" if half == "train" else "second half"
            yield half, step, f"covers only the video's {which}{', numbered anew' if step else ''}"
