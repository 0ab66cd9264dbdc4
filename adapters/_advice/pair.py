"""The one pass of advice over a sequence's two sides."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._formats.angles import find_mixed_units
from .._messages import (
    Fault,
    Flag,
    InputError,
    Note,
    Notes,
    Remedy,
    Symptom,
    Text,
    likeliest_first,
    without_symptoms,
)
from .._rows import Rows
from .._rules import NO_RULES, classes
from .._shapes import MASK
from .cameras import find_other_cameras
from .classes import note_together
from .columns import review_file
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


def review_pair(sides: Sides, submitted: Rows, notes: Notes) -> Notes:
    """The stages' notes with the advice added, and without the symptoms that it explains."""
    truth, estimate, sequence = sides.truth, sides.estimate, sides.sequence
    notes = [*notes, *_find_unused(sides, submitted)]
    notes += review_file(submitted, "tracker_format", notes)
    notes += filter(None, [find_other_cameras(sides), find_likeness(truth, estimate)])
    if len(truth) and not truth.is_scored.any():  # the truth's warning says why
        return without_symptoms(notes)
    names = [] if sequence.by_class or sequence.rules.name != NO_RULES.name else classes.list_in(estimate)
    # If the truth has several classes too, its own warning says so.
    if len(names) > 1 and len(classes.list_in(truth, truth.is_scored)) <= 1:
        notes.append(note_together(estimate, names))
    if len(truth) and len(estimate):
        notes += _blame_size(sides, _review_fit(Trial(sides)))
    return likeliest_first(notes)


def _find_unused(sides: Sides, rows: Rows) -> Iterator[Note]:
    settings, sequence = sides.settings, sides.sequence
    if rows.covariances is not None and sequence.distance != "wasserstein" and settings.distance is None:
        way_out = Remedy(distance="wasserstein"), " uses them"
        yield Note("columns-unused", rows.label, "the covariances are not used; ", way_out)
    if rows.info.has_masks and sequence.rows.info.has_masks and settings.shape is None:
        seen = "both sides have boxes and masks, and the boxes are scored; for the masks, pass "
        yield Note("masks-unused", rows.label, seen, Remedy(shape="mask"))
    yield from find_mixed_units({side.label: side.info for side in (sequence.rows, rows)})


def _review_fit(trial: Trial) -> Notes:
    (change, mistake), estimate = find_mistake(trial), trial.sides.estimate
    # One frame in two is as long as a half, so a half is named only where the rows rule that out.
    if change.rate == 1 and (mistake is None or mistake.remedy) and (half := find_half(trial)):
        return [half]
    if mistake is None:
        found = review_frames(trial)
        may_be_misread = estimate.info.shape is not MASK  # which has no columns, and whose size was checked
        if (
            may_be_misread
            and trial.share_near() < _FEW
            and Trial(trial.sides, not trial.of_truth).share_near() < _FEW
        ):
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
    is_stated = sides.settings.image_size is not None and sides.sequence.facts.image_size is None
    if not (unfit and is_stated and sides.truth.info.normalised != sides.estimate.info.normalised):
        return found
    seen = "does not fit the ground truth at this ", Flag("image_size"), ". If this video has a size of its "
    way_out = "own, give imWidth and imHeight in its seqinfo.ini, or score it apart with ", Flag("sequences")
    return [Fault("size-differs", sides.estimate.label, seen, way_out), *(n for n in found if n not in unfit)]


def explain_refusal(error: InputError, sides: Sides) -> InputError:
    """For a tracker with frames that the sequence cannot have: the same error, with its way out."""
    trial = Trial(sides) if sides.truth.is_scored.any() else None
    change, mistake = find_mistake(trial) if trial else (None, None)
    is_from_zero, frames = error.code == "frames-from-zero", sides.estimate.frames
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
            index = "; if the first column is an index, pass ", Flag("tracker_format", "_,frame,id,...")
            way_out = way_out, index
    return error._with(after=("; ", way_out))
