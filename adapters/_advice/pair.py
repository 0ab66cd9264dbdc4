"""The one pass of advice over a sequence's two sides."""

from __future__ import annotations

import numpy as np

from .._errors import Flag, InputError, Remedy, Text
from .._notes import Fault, Notes, Symptom, likeliest_first, without_symptoms
from .._rules import classes
from .._shapes import MASK
from .cameras import find_other_cameras
from .coverage import find_half, find_part, review_frames
from .suspects import find_mistake
from .trial import LATER, Sides, Trial
from .truth import find_likeness

_FEW = 0.1  # with a smaller share of either side near the other, something is likely wrong
_IN_IMAGE = (
    "almost nothing overlaps the ground truth. Suspects: corner or centre format instead of left, top, ",
    ("width, height, or columns in another order (", Flag("format"), "); normalised coordinates ("),
    (Flag("image_size"), "); a resized video (", Flag("scale"), "); the frame numbering; or a constant "),
    "offset, which `tgospa align` finds",
)
_IN_SPACE = (
    "almost nothing is within c of the ground truth. Suspects: the units or scale, the order of the "
    "coordinates, an offset, the frame numbering"
)


def review_pair(sides: Sides, notes: Notes) -> Notes:
    """The stages' notes with the advice added, and without the symptoms that it explains."""
    truth, estimate, notes = sides.truth, sides.estimate, [*notes]
    if cameras := find_other_cameras(sides):
        notes.append(cameras)
    if len(estimate) and (likeness := find_likeness(truth, estimate)):
        notes.append(likeness)
    if len(truth) and not truth.is_scored.any():  # the truth's warning says why
        return without_symptoms(notes)
    names = [] if sides.by_class or sides.has_rules else classes.found(estimate)
    if len(names) > 1 and len(classes.found(truth, truth.is_scored)) <= 1:  # else the truth's warning says it
        classes.note_together(estimate, names, notes)
    if len(truth) and len(estimate):
        notes += _blame_size(sides, _review_fit(Trial(sides)))
    return likeliest_first(notes)


def _review_fit(trial: Trial) -> Notes:
    change, mistake = find_mistake(trial)
    # One frame in two is as long as a half, so a half is named only where the rows rule that out.
    if change.rate == 1 and (mistake is None or mistake.remedy) and (half := find_half(trial)):
        return [half]
    if mistake is None:
        found: Notes = [*review_frames(trial)]
        if trial.sides.estimate.info.shape is MASK:  # it has no columns, and its size has been checked
            return found
        if trial.share_near() < _FEW and Trial(trial.sides, not trial.of_truth).share_near() < _FEW:
            estimate = trial.sides.estimate
            found.append(
                Symptom("few-matches", estimate.label, _IN_IMAGE if estimate.shape.in_image else _IN_SPACE)
            )
        return found
    part = find_part(trial, change.step) if change.rate == 1 else None
    if isinstance(part, Fault) and change.restate is None:  # that part's file explains the numbering too
        return [part]
    return [mistake, part] if part and mistake.remedy else [mistake]


def _blame_size(sides: Sides, found: Notes) -> Notes:
    """Where the user's image size turned one side into pixels, a scale would spoil the other sequences."""
    unfit = [note for note in found if note.code in ("few-matches", "scale-differs")]
    if not (unfit and sides.is_size_stated and sides.truth.info.normalised != sides.estimate.info.normalised):
        return found
    seen = (
        "does not fit the ground truth at this ",
        Flag("image_size"),
        ". If this video has a size of its own, ",
    )
    way_out = "give imWidth and imHeight in its seqinfo.ini, or score it apart with ", Flag("sequences")
    return [Fault("size-differs", sides.estimate.label, seen, way_out), *(n for n in found if n not in unfit)]


def explain_refusal(refusal: InputError, sides: Sides) -> InputError:
    """For a tracker with frames that the sequence cannot have: the same error, with its way out."""
    trial = Trial(sides) if sides.truth.is_scored.any() else None
    change, mistake = find_mistake(trial) if trial else (None, None)
    is_from_zero, frames = refusal.code == "frames-from-zero", sides.estimate.frames
    way_out: Text = "add 1 to every frame, or pass ", Remedy(frame_offset=1)
    if mistake and change and change.restate is None and not (is_from_zero and change == LATER):
        way_out = mistake.text
    elif not is_from_zero:
        way_out = "see ", Flag("frame_offset")
    elif trial and LATER.step in trial.refuted:
        way_out = "they fit it as they are, so if both sides count from 0, pass ", Remedy(frame_offset=0)
    elif change != LATER:
        way_out = way_out, " (or 0, if frame 0 is meant)"
        if sides.estimate.info.assumed and len(frames) > 1 and (np.diff(frames) == 1).all():
            way_out = (
                way_out,
                "; if the first column is an index, pass ",
                Flag("tracker_format", "_,frame,id,..."),
            )
    return refusal._with(after=("; ", way_out))
