"""Rows that cannot be scored: ids that make no tracks, and frames that the sequence cannot have."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tgospa_eval._internal import repeated_rows, stable_order

from .._errors import Flag, InputError, Remedy, Text, counted, quoted
from .._files.table import Table
from .._formats.repeats import advise_on_order, advise_on_repeats
from .._limits import Limits
from .._notes import UNTRACKED_LABELS, Note, Notes
from .._rows import Rows

_MANY = 0.25  # where this share of the rows repeats an id, the file's layout is at fault, and no slip
_APART = "save each run in a file of its own, or tell the videos apart by a column named sequence"


def sort_by_frame(rows: Rows, limits: Limits) -> Rows:
    """Within a frame, the rows keep the file's order."""
    if (rows.frames[1:] < rows.frames[:-1]).any():
        rows = rows.take(stable_order(rows.frames))
    most = limits.detections_per_frame
    if len(rows) > most and len(crowded := np.flatnonzero(rows.frames[most:] == rows.frames[:-most])):
        what = f"the number of detections {rows.when(crowded[0])}"
        refusal = limits._refusal("detections_per_frame", rows.where(int(crowded[0]) + most), what)
        raise refusal._with(after=("; ", advice) if (advice := advise_on_order(rows)) else "")
    return rows


def drop_negative_ids(rows: Rows, is_allowed: bool, is_truth: bool, notes: Notes) -> Rows:
    if rows.ids.dtype == object:
        negative = np.array([isinstance(label, int) and label < 0 for label in rows.ids], dtype=bool)
    else:
        negative = rows.ids < 0
    if not negative.any():
        return rows
    if is_allowed:
        dropped = counted(int(negative.sum()), "row")
        notes.append(Note("rows-untracked", rows.label, f"dropped {dropped} with a negative id"))
        return rows.take(~negative)
    first = np.argmax(negative)
    seen = f"id {rows.ids[first]} is negative; "
    way_out: Text = "remove such rows, or drop them with ", Remedy(drop_negative_ids=True)
    if (rows.ids == -1).all():
        seen = "every id is -1, so these are detections, not tracks; "
        way_out = UNTRACKED_LABELS if is_truth else "run a tracker on them"
    elif is_truth and rows.ids[first] == -1:
        way_out = UNTRACKED_LABELS, ". If such rows are no objects, ", way_out
    raise rows.error(first, seen, way_out, code="no-ids")


def refuse_repeats(rows: Rows, by_class: bool, reopen: Callable[[], Table]) -> None:
    """For rows in frame order. With `by_class`, each class may have ids of its own.

    `reopen` gives the table that they were read from, if their format has one.
    """
    originals, repeats = repeated_rows(rows.frames, rows.tracks(by_class))
    if not len(repeats):
        return
    earliest = np.argmin(rows.lines[repeats])
    first, second = originals[earliest], repeats[earliest]
    way_out: Text = ""
    if rows.classes is not None and not len(repeated_rows(rows.frames, rows.tracks(by_class=True))[1]):
        way_out = "; if each class has ids of its own, pass ", Remedy(per_class=True)
    elif len(repeats) > 1 and (advice := advise_on_order(rows) or advise_on_repeats(rows, reopen)):
        way_out = "; ", advice
    elif len(repeats) >= max(2, _MANY * len(rows)):
        way_out = _explain_repeats(rows, first, second)
    place = rows.where(int(second))
    if rows.lines[first] and not rows.parts:
        (noun, one), (_, other) = (rows.line_name(rows.lines[row]).split(" ", 1) for row in (first, second))
        place = f"{rows.label}, {noun}s {one} and {other}"
    seen = f"{place}: id {quoted(rows.ids[first])} appears twice {rows.when(first)}"
    raise InputError(seen, way_out, code="id-repeated")


def _explain_repeats(rows: Rows, first: int, second: int) -> Text:
    # If the file starts again, its frames go back, and the two rows lie further apart than one frame's would.
    least = min(
        _MANY * len(rows), len(rows) if rows.info.placed else (rows.frames == rows.frames[first]).sum()
    )
    if rows.lines[second] - rows.lines[first] >= least and (np.diff(rows.lines) < 0).any():
        return f"; the file looks appended twice, or holds several videos: {_APART}"
    if rows.info.placed:
        return "; if the columns are in another order, state it with ", Flag("format")
    return (
        "; a track has one row at a time, so keep one, such as a filter's update and not its prediction. "
        f"But if the file holds several videos, {_APART}"
    )


def find_frame_zero(truth: Rows, estimate: Rows) -> InputError | None:
    """Frames that count from 0, against frames that count from 1."""
    if not len(truth) or not len(estimate) or estimate.frames[0] != 0 or truth.numbering.first == 0:
        return None
    first = truth.labelled_frames[0]
    if first < 1 or (first > 1 and not truth.shape.in_image):
        return None
    return estimate.error(0, "frames start at 0, but the ground truth counts from 1", code="frames-from-zero")


def find_frame_outside(rows: Rows, frames: range | None, offset: int = 0) -> InputError | None:
    """`frames` are those that the sequence is stated to have."""
    if frames is None or not len(rows) or (frames.start <= rows.frames[0] and rows.frames[-1] < frames.stop):
        return None
    outside = np.flatnonzero((rows.frames < frames.start) | (rows.frames >= frames.stop))
    row = outside[np.argmin(rows.lines[outside])]
    frame = f"frame {rows.frames[row]}" + (f" (after a frame offset of {offset})" if offset else "")
    fault = "before the sequence's first"
    if rows.frames[row] >= frames.stop:
        fault = "beyond the sequence's seqLength" + (f" of {len(frames)}" if frames.start <= 1 else "")
    return rows.error(row, f"{frame} lies {fault}; the file has {rows.span()}", code="frame-out-of-range")
