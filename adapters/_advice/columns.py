"""Whether one file's columns hold what they were read as. This needs no other side."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats, Ints, are_corners, number_labels

from .._cameras import busiest_camera
from .._messages import Fault, Flag, Note, Notes, Remedy, Symptom, Text, counted, has_cause, listed, quoted
from .._rows import Rows, distinct
from .._shapes import BOX, BOX_3D
from .trial import Placed, Ruler, sample_of

_SAMPLE = 250  # rows, which show a layout as well as all would
_ENOUGH = 4  # rows or cases, below which any pattern may be chance
_NEARLY_ALL = 0.9
_SOME = 0.2  # a share of rows that is no longer a slip here and there
_PASSED_ON = 0.1  # of the ids go to another object in a frame; real switches are far rarer
_CLIPPED = 0.01  # of a 3D tracker's boxes have just left the image, and are clipped to nothing
_LARGEST_CLASS = 100
_BEYOND_FRACTIONS = 20  # coordinates beyond this are not normalised, and so nor should sizes be
_JUMPY, _SMOOTH = 0.3, 0.8  # shares of smooth steps, of rows that are no tracks and of rows that are
_AXES = {"x", "y", "z"}


def review_file(rows: Rows, option: str, notes: Notes) -> Notes:
    """For checked rows. `option` is the one that states this side's format."""
    if not len(rows):
        return []
    found = [_find_ids_anew(busiest_camera(rows)), _find_stray_word(rows)]
    if rows.lines[0]:
        layout = _find_other_layout(rows, option) if rows.shape.in_image else _find_odd_points(rows, option)
        found.append(layout if layout or has_cause(notes) else _find_single_rows(rows, option))
    if rows.shape is BOX:
        found.append(_find_flat_boxes(rows, option))
    return [*filter(None, found)]


def _find_ids_anew(rows: Rows) -> Note | None:
    """Each frame's ids count its rows. So they do for a fixed cast, but then each stays with its object."""
    frames, ids = rows.frames, rows.ids
    if rows.shape is not BOX or ids.dtype == object or ids[-1] > len(rows) - frames.searchsorted(frames[-1]):
        return None
    # When the camera turns, a box may land where its neighbour was, but it keeps its pace.
    if _share_smooth(ids[:_SAMPLE], frames[:_SAMPLE], rows.states[:_SAMPLE], degree=2) > _NEARLY_ALL:
        return None
    starts = frames.searchsorted(distinct(frames))
    if (np.maximum.reduceat(ids, starts) <= np.diff(starts, append=len(rows))).mean() < _NEARLY_ALL:
        return None
    sample = sample_of(frames)
    after = Ruler().find_partners(Placed(frames[sample] + 1, rows.states[sample]), Placed.of(rows))
    passed_on = (ids[after] != ids[sample])[after >= 0]
    if passed_on.sum() < max(_ENOUGH, _PASSED_ON * len(passed_on)):
        return None
    seen = "the ids start anew in every frame and pass from object to object, so they are no tracks; "
    way_out = "if Ultralytics was called image by image, track again with persist=True"
    return Note("ids-doubtful", rows.label, seen, way_out)


def _find_stray_word(rows: Rows) -> Note | None:
    if rows.ids.dtype != object:
        return None
    labels, tracks = number_labels(rows.ids)
    is_word = np.array([isinstance(label, str) and not label.isdigit() for label in labels], dtype=bool)
    words = np.flatnonzero(is_word[tracks])
    if not 0 < len(words) <= _SOME * len(rows):
        return None
    seen = f"the id {quoted(rows.ids[words[0]])} is a word among numbers, and is scored as a track of its own"
    way_out = "; if it is a slip or means untracked, write the right id, or -1 with "
    return Note("ids-doubtful", rows.where(int(words[0])), seen, way_out, Flag("drop_negative_ids"))


def _find_single_rows(rows: Rows, option: str) -> Note | None:
    if len(rows) <= _ENOUGH or rows.frames[0] == rows.frames[-1]:
        return None
    if any(len(set(ids.tolist())) <= _NEARLY_ALL * len(ids) for ids in (rows.ids[:_SAMPLE], rows.ids)):
        return None
    text: Text = "every track is one row long, or nearly, so the ids may number detections"
    if "id" in rows.info.columns:
        order = ", or the columns be in another order; ", Flag(option), " says which holds the track's id"
        text = text, order
    return Note("ids-doubtful", rows.label, text)


def _find_flat_boxes(rows: Rows, option: str) -> Note | None:
    flat = np.flatnonzero(np.minimum(rows.states[:, 2], rows.states[:, 3]) <= 0)
    if len(flat) <= (_CLIPPED * len(rows) if BOX_3D in rows.other_shapes else 0):
        return None
    first = f"in {rows.where(int(flat[0]))}" if rows.parts else f"on {rows.line_name(rows.lines[flat].min())}"
    seen = f"{counted(len(flat), 'box')} with zero or negative width or height (first {first})"
    way_out: Text = ". If the file holds points or other columns, state them with ", Flag(option)
    if rows.info.points_at:
        way_out = ". If the file holds points, pass ", Remedy(**{option: rows.info.points_at})
    kind = Fault if rows.info.points_at and len(flat) == len(rows) else Note
    way_out = way_out if len(flat) >= _SOME * len(rows) else ""
    return kind("flat-boxes", rows.label, f"{seen}; such a box overlaps nothing", way_out)


def _find_odd_points(rows: Rows, option: str) -> Note | None:
    names, other = rows.info.coordinates or (), rows.info.points_at
    # One object may well stand still, but two do not do so in one place.
    is_one_place = len(rows) >= _ENOUGH and len(names) > 1 and (rows.states == rows.states[0]).all()
    if is_one_place and (np.diff(rows.frames) == 0).any():
        seen = f"every point is the same, ({listed(f'{value:g}' for value in rows.states[0])})"
        way_out: Text = "see ", Flag("columns"), " and ", Flag(option)
        if other:
            way_out = "other columns vary: pass ", Remedy(**{option: other})
        return Fault("columns-doubtful", rows.label, f"{seen}, so these columns hold no positions; ", way_out)
    if rows.info.assumed and (len(names) > len(_AXES) or ("x" in names and not _AXES.issuperset(names))):
        position = ",".join(name for name in names if name in _AXES)
        seen = f"the distance is taken over all of {listed(names, 12)}; choose the coordinates, as in "
        way_out = Remedy(columns=position) if position else Flag("columns", "x,y")
        return Note("columns-doubtful", rows.label, seen, way_out)
    return None


def _find_other_layout(rows: Rows, option: str) -> Note | None:
    if not rows.info.assumed or rows.shape is not BOX:
        return None
    spread, head = rows.states[:: 1 + len(rows) // _SAMPLE], rows.take(np.arange(len(rows)) < _SAMPLE)
    is_flat = 0 < spread[:, 2:].min() <= spread[:, 3].max() <= 1
    if _has_index(head):
        seen = "the first column counts the rows, and may be an index"
        roles = "_,frame,id,left,top,width,height"
    elif _has_column_before_box(head):
        seen, roles = "a class or a score seems to stand before the box", "frame,id,_,left,top,width,height"
    elif are_corners(spread, len(set(head.ids.tolist()))):
        seen = "the widths and heights look like right and bottom edges"
        roles = "frame,id,left,top,right,bottom"
    elif is_flat and np.abs(spread[:, :2]).max() > _BEYOND_FRACTIONS:
        seen, roles = "no box is over 1 high, so these may be points and scores", "frame,id,x,y"
    elif _has_id_first(head):
        seen, roles = "the id and the frame look swapped", "id,frame,left,top,width,height"
    else:
        return None
    return Symptom("columns-doubtful", rows.label, f"{seen}; if so, pass ", Remedy(**{option: roles}))


def _has_index(rows: Rows) -> bool:
    """One column on, the ids and left edges then make sound frames and ids, of which many recur."""
    lefts = rows.states[:, 0]
    if len(rows) < _ENOUGH or (rows.frames[1:] == rows.frames[:-1]).any() or (lefts % 1).any():
        return False
    pairs = set(zip(rows.ids.tolist(), lefts.tolist(), strict=True))
    return len(pairs) == len(rows) and len(set(lefts.tolist())) <= (len(rows) + 1) / 2


def _has_column_before_box(rows: Rows) -> bool:
    """The left edges are then fractions, or are small and hardly ever move, and the marks are heights."""
    lefts, ids = rows.states[:, 0], rows.ids.tolist()
    if rows.marks is None or len(rows) < _ENOUGH or rows.marks.min() <= 1 or lefts.min() < 0:
        return False
    moves = len(set(zip(ids, lefts.tolist(), strict=True))) - len(set(ids))
    return bool(lefts.max() <= 1 or (lefts.max() <= _LARGEST_CLASS and moves <= (1 - _NEARLY_ALL) * len(ids)))


def _has_id_first(rows: Rows) -> bool:
    if rows.ids.dtype == object or not _share_smooth(rows.ids, rows.frames, rows.states) < _JUMPY:
        return False
    return _share_smooth(rows.frames, rows.ids, rows.states) > _SMOOTH


def _share_smooth(tracks: Ints, frames: Ints, boxes: Floats, degree: int = 1) -> float:
    """The share of a track's steps, or for degree 2 of their changes, under half its box; NaN for too few."""
    order = np.lexsort((frames, tracks))
    tracks, boxes = tracks[order], boxes[order]
    beyond = np.abs(np.diff(boxes[:, :2], degree, axis=0)) - boxes[degree:, 2:] / 2
    is_smooth = beyond.max(axis=1)[tracks[degree:] == tracks[:-degree]] < 0
    return np.count_nonzero(is_smooth) / len(is_smooth) if len(is_smooth) + 1 >= _ENOUGH else np.nan
