"""Whether the ids make tracks."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import number_labels, repeated_rows, stable_order

from .._cameras import busiest_camera
from .._errors import InputError, counted, quoted
from .._limits import Limits
from .._notes import SHAPES, Notes
from .._rows import Rows, distinct
from .._shapes import BOX
from .trial import Placed, Ruler, sample_of

_APART = "save each run in a file of its own, or tell the videos apart by a column named sequence"


def checked(
    rows: Rows, limits: Limits, *, drop_negative: bool, by_class: bool, is_truth: bool, notes: Notes
) -> Rows:
    """The rows in frame order, and within a frame in the file's, once ids and crowding are found sound.

    With `by_class`, each class may have ids of its own.
    """
    rows = in_frame_order(_without_negative_ids(rows, drop_negative, is_truth, notes), limits)
    _refuse_repeats(rows, by_class)
    _note_stray_words(rows, notes)
    if rows.shape is BOX and _start_anew(busiest_camera(rows)):
        notes.append(
            f"{rows.label}: the ids start anew in every frame and pass from object to object, so they are no "
            "tracks; if Ultralytics was called image by image, track again with persist=True"
        )
    return rows


def in_frame_order(rows: Rows, limits: Limits) -> Rows:
    if (rows.frames[1:] < rows.frames[:-1]).any():
        rows = rows.take(stable_order(rows.frames))
    most = limits.detections_per_frame
    crowded = np.flatnonzero(rows.frames[most:] == rows.frames[:-most])
    if len(crowded):
        what = f"the number of detections {rows.when(crowded[0])}"
        raise limits._refusal("detections_per_frame", rows.where(int(crowded[0]) + most), what)
    return rows


def _without_negative_ids(rows: Rows, drop: bool, is_truth: bool, notes: Notes) -> Rows:
    if rows.ids.dtype == object:
        negative = np.array([isinstance(label, int) and label < 0 for label in rows.ids], dtype=bool)
    else:
        negative = rows.ids < 0
    if not negative.any():
        return rows
    first = np.argmax(negative)
    if drop:
        notes.append(f"{rows.label}: dropped {counted(int(negative.sum()), 'row')} with a negative id")
        return rows.take(~negative)
    seen = f"id {rows.ids[first]} is negative"
    way_out = "remove such rows, or drop them with --drop-negative-ids"
    if (rows.ids == -1).all():
        seen = "every id is -1, so these are detections, not tracks"
        way_out = SHAPES if is_truth else "run a tracker on them (--drop-negative-ids would leave nothing)"
    elif is_truth and rows.ids[first] == -1:
        way_out = f"{SHAPES}. If such rows are no objects, {way_out}"
    raise rows.error(first, f"{seen}; {way_out}")


def _start_anew(rows: Rows) -> bool:
    """Each frame's ids count its rows. So they do for a fixed cast, but then each stays with its object."""
    if (
        len(rows) < 8
        or rows.ids.dtype == object
        or rows.ids[-1] > len(rows) - rows.frames.searchsorted(rows.frames[-1])
    ):
        return False
    numbers = distinct(rows.frames)
    starts = rows.frames.searchsorted(numbers)
    if (np.maximum.reduceat(rows.ids, starts) <= np.diff(starts, append=len(rows))).mean() < 0.95:
        return False
    sample = sample_of(rows.frames, numbers)
    after = Ruler("iou").partners(
        Placed(rows.frames[sample] + 1, rows.states[sample]), Placed(rows.frames, rows.states)
    )
    passed_on = (rows.ids[after] != rows.ids[sample])[after >= 0]
    return bool(passed_on.sum() >= max(4, 0.1 * len(passed_on)))


def _refuse_repeats(rows: Rows, by_class: bool) -> None:
    originals, repeats = repeated_rows(rows.frames, rows.tracks(by_class))
    if not len(repeats):
        return
    earliest = np.argmin(rows.lines[repeats])
    first, second = originals[earliest], repeats[earliest]
    many, advice = len(repeats) >= max(2, len(rows) / 4), ""
    if (
        not by_class
        and rows.classes is not None
        and not len(repeated_rows(rows.frames, rows.tracks(True))[1])
    ):
        advice = "; if each class has ids of its own, pass --per-class"
    elif many and _starts_again(rows, first, second):
        advice = f"; the file looks appended twice, or holds several videos: {_APART}"
    elif many and rows.info.placed:
        advice = "; if the columns are in another order, state it with --format"
    elif many:
        advice = (
            "; a track has one row at a time, so keep one, such as a filter's update and not its prediction. "
            f"But if the file holds several videos, {_APART}"
        )
    place = rows.where(int(second))
    if rows.lines[first] and not rows.parts:
        (noun, one), (_, other) = (rows.line_name(rows.lines[row]).split(" ", 1) for row in (first, second))
        place = f"{rows.label}, {noun}s {one} and {other}"
    raise InputError(f"{place}: id {quoted(rows.ids[first])} appears twice {rows.when(first)}{advice}")


def _starts_again(rows: Rows, first: int, second: int) -> bool:
    """The frames go back, and the two rows lie further apart than those of one frame would."""
    least = (
        len(rows) / 4 if rows.info.placed else min(len(rows) / 4, (rows.frames == rows.frames[first]).sum())
    )
    return bool(rows.lines[second] - rows.lines[first] >= least and (np.diff(rows.lines) < 0).any())


def _note_stray_words(rows: Rows, notes: Notes) -> None:
    if rows.ids.dtype != object:
        return
    labels, tracks = number_labels(rows.ids)
    is_word = np.array([isinstance(label, str) and not label.isdigit() for label in labels], dtype=bool)
    words = np.flatnonzero(is_word[tracks])
    if 0 < len(words) <= len(rows) / 4:
        notes.append(
            f"{rows.where(int(words[0]))}: the id {quoted(rows.ids[words[0]])} is a word among numbers, and "
            "is scored as a track of its own; if it is a slip or means untracked, write the right id, or "
            "-1 with --drop-negative-ids"
        )
