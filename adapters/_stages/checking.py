"""Rows that cannot be scored: of a wrong shape, with ids that make no tracks, or in impossible frames."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tgospa_eval import Trajectories
from tgospa_eval._internal import Ints, mask_sizes, repeated_rows, stable_order

from .._cameras import refuse_cameras
from .._files.table import Table
from .._formats.repeats import advise_on_order, explain_repeats
from .._formats.source import UNTRACKED_LABELS
from .._limits import Limits
from .._messages import Flag, InputError, Note, Notes, Remedy, Text, counted, listed, quoted, refusal
from .._rows import Rows, are_in_range
from .._shapes import BOX, BOX_3D, MASK, POINT, shape_for


def sort_by_frame(rows: Rows, limits: Limits) -> Rows:
    """Within a frame, the rows keep the file's order."""
    if (rows.frames[1:] < rows.frames[:-1]).any():
        rows = rows.take(stable_order(rows.frames))
    most = limits.detections_per_frame
    if len(rows) > most and len(crowded := np.flatnonzero(rows.frames[most:] == rows.frames[:-most])):
        what = f"the number of detections {rows.when(crowded[0])}"
        error = limits._refusal("detections_per_frame", rows.where(int(crowded[0]) + most), what)
        raise error._with(after=("; ", advice) if (advice := advise_on_order(rows)) else "")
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
    way_out = explain_repeats(rows, len(repeats), first, second, reopen)
    place = rows.where(int(second))
    if rows.lines[first] and not rows.parts:
        (noun, one), (_, other) = (rows.line_name(rows.lines[row]).split(" ", 1) for row in (first, second))
        place = f"{rows.label}, {noun}s {one} and {other}"
    seen = f"id {quoted(rows.ids[first])} appears twice {rows.when(first)}"
    raise refusal("id-repeated", place, seen, ("; ", way_out) if way_out else "")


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
    outside = np.flatnonzero(~are_in_range(rows.frames, frames))
    row = outside[np.argmin(rows.lines[outside])]
    frame = f"frame {rows.frames[row]}" + (f" (after a frame offset of {offset})" if offset else "")
    fault = "before the sequence's first"
    if rows.frames[row] >= frames.stop:
        fault = "beyond the sequence's seqLength" + (f" of {len(frames)}" if frames.start <= 1 else "")
    return rows.error(row, f"{frame} lies {fault}; the file has {rows.span()}", code="frame-out-of-range")


def choose_shape(rows: Rows, distance: str) -> Rows:
    """The rows with the states that the distance needs, checked."""
    shape = next((own for own in rows.shapes if distance in own.distances), shape_for(distance))
    if not len(rows):
        width = len(shape.columns) or rows.states.shape[1]
        return replace(rows, states=np.empty((0, width)), chosen_shape=shape, other_shapes={})
    if shape in rows.shapes:
        rows = rows.as_shape(shape)
    elif (converted := shape.convert(rows.shape, rows.states)) is not None:
        rows = replace(rows, states=converted, chosen_shape=shape)
    elif rows.shape is POINT and rows.states.shape[1] == len(shape.columns):  # a table's, named one by one
        rows = replace(rows, chosen_shape=shape)
    elif rows.shape.in_image and shape.in_image:
        seen = f"{rows.label}: holds {rows.shape.noun}, and has no {shape.noun}; "
        raise InputError(seen, Remedy(shape="box"), " scores both sides' bounding boxes", code="wrong-shape")
    elif rows.shape in (BOX, POINT):
        seen = f"{rows.label}: holds {rows.info.holds}, and has no {shape.noun}, which the distance "
        raise InputError(seen, f"{distance} needs. ", shape.way_in, code="wrong-shape")
    else:
        seen = f"{rows.label}: the distance {distance} does not suit its {rows.shape.noun}; "
        taken = " or ".join(rows.shape.distances)
        raise InputError(seen, Flag("distance"), f" takes {taken}", code="wrong-shape")
    # In other files a bad size may be a wrong column or a placeholder. On the ground, sizes play no part.
    is_exempt = rows.info.shape is BOX_3D and distance == "ground"
    if not is_exempt and (invalid := rows.is_scored & ~shape.are_valid(rows.states, distance)).any():
        raise rows.error(np.argmax(invalid), shape.invalid)
    states = shape.for_distance(rows.states, distance)
    return rows if states is rows.states else replace(rows, states=states)


def trajectories(rows: Rows) -> Trajectories:
    refuse_cameras(rows)
    if not rows.shape.has_coordinates:
        seen = f"{rows.label}: holds {rows.shape.noun}, which cannot be used here; "
        raise InputError(seen, Remedy(shape="box"), " takes their bounding boxes", code="wrong-shape")
    uncertainty = {"existence": rows.existence, "covariances": rows.covariances}
    return Trajectories(rows.frames, rows.ids, rows.states, boxes=rows.shape is BOX, **uncertainty)


def check_mask_size(truth: Rows, estimate: Rows) -> None:
    if estimate.shape is not MASK or not len(estimate) or truth.info.image_size is None:
        return
    (height, width), (true_width, true_height) = mask_sizes(estimate.states[:1])[0], truth.info.image_size
    if (width, height) != (true_width, true_height):
        seen = f"has {width} by {height} pixels, but the truth's masks have {true_width} by {true_height}"
        way_out: Text = "save masks at the video's size"
        scale = float(f"{true_width / width:.6g}")
        if (height, width) == (true_width, true_height):
            way_out = "the height and the width seem swapped"
        elif (round(width * scale), round(height * scale)) == (true_width, true_height):
            way_out = way_out, ", or pass ", Remedy(scale=scale)
        raise estimate.error(0, f"{seen}; ", way_out, code="mask-size")


def check_listed_frames(truth: Rows, estimate: Rows, offset: int) -> None:
    """A tracker's images must cover the truth's. Its rows have been given the `offset`, but its list not."""
    if (own := estimate.objects) is None:
        return
    needed, every = truth.objects or own, truth.labelled_frames
    if (
        len(own.frames) == len(every)
        and len(steps := np.unique(every - own.frames)) == 1
        and steps[0] != offset
    ):
        seen = f"has frames {own.frames[0]} to {own.frames[-1]}, but the ground truth's are {every[0]} to "
        way_out = f"{every[-1]}; pass ", Remedy(frame_offset=int(steps[0]))
        raise refusal("frames-offset", estimate.label, seen, way_out)
    _refuse_lacking(estimate, needed.frames - offset, own.frames, "")
    if needed.ids is None or needed.scored is None or own.ids is None or own.scored is None:
        return
    has = dict(zip(own.ids.tolist(), own.scored, strict=True))
    for label, wanted in zip(needed.ids.tolist(), needed.scored, strict=True):
        if label in has:  # under some rules the tracker may choose its ids
            _refuse_lacking(
                estimate, needed.frames[wanted] - offset, own.frames[has[label]], f" of object {label}"
            )


def _refuse_lacking(estimate: Rows, needed: Ints, given: Ints, whose: str) -> None:
    if len(lacking := np.setdiff1d(needed, given)):
        blank = "a PNG of zeros" if estimate.parts else "an image of zeros, or {},"
        seen = f"has nothing for frame {listed(lacking, 6)}{whose}, which the ground truth has"
        raise refusal("frames-missing", estimate.label, f"{seen}; give {blank} for a frame without objects")
