"""Whether one file's columns hold what they were read as."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats, Ints

from .._errors import counted, listed
from .._notes import Fault, Notes, Symptom, has_cause
from .._rows import Rows
from .._shapes import BOX

_SAMPLE = 250
_AXES = {"x", "y", "z"}


def note_columns(rows: Rows, flag: str, notes: Notes) -> None:
    """For rows in frame order. `flag` is the option that states this side's format."""
    if not len(rows) or not rows.lines[0]:
        return
    if rows.info.holds == "points":
        _note_coordinates(rows, flag, notes)
    elif rows.info.assumed and rows.shape is BOX and (found := _other_layout(rows)):
        notes.append(Symptom("", "", f"{rows.label}: {found[0]}; if so, pass {flag} {found[1]}"))
        return
    if not has_cause(notes) and _are_single_rows(rows):
        notes.append(
            f"{rows.label}: every track is one row long, or nearly, so the ids may number detections"
            + f", or the columns be in another order; {flag} says which column holds the track's id"
            * (rows.info.format in ("mot", "table"))
        )


def note_flat_boxes(rows: Rows, flag: str, usual_share: float, notes: Notes) -> None:
    flat = np.flatnonzero(np.minimum(rows.states[:, 2], rows.states[:, 3]) <= 0)
    if len(flat) > usual_share * len(rows):
        advice = f". If the file holds points or other columns, state them with {flag}"
        if rows.info.points_at:
            advice = f". If the file holds points, pass {flag} {rows.info.points_at}"
        first = (
            f"in {rows.where(int(flat[0]))}" if rows.parts else f"on {rows.line_name(rows.lines[flat].min())}"
        )
        seen = f"{counted(len(flat), 'box')} with zero or negative width or height (first {first})"
        note = f"{rows.label}: {seen}; such a box overlaps nothing" + advice * (len(flat) >= len(rows) / 5)
        notes.append(Fault("", "", note) if rows.info.points_at and len(flat) == len(rows) else note)


def note_marks(truth: Rows, notes: Notes) -> None:
    """Outside a benchmark, the column after the box often means something else, such as "difficult"."""
    marked = int((truth.marks == 0).sum()) if truth.marks is not None else 0
    if marked > len(truth) / 2:
        notes.append(
            f"{truth.label}: {marked:,} of {len(truth):,} rows are marked 0, and so ignored; if that column "
            "means something else, leave it out, as in --truth-format frame,id,left,top,width,height"
        )


def note_cut_off(truth: Rows, c: float | None, may_be_points: bool, notes: Notes) -> None:
    if c is None or c <= 1 or not len(truth) or truth.info.points_at:  # which has a warning of its own
        return
    example = " frame,id,x,y" * bool(truth.states[:, :2].any(axis=0).all())  # zeros are no coordinate
    notes.append(
        f"{truth.label}: is read as boxes, but c={c:g} is beyond the range of 1 - IoU, so any two boxes "
        "match. If c is in pixels, pass --distance centre with --gamma in pixels too"
        + f"; for points, state their columns with --format{example}" * (may_be_points and truth.info.assumed)
        + "; if it is meant, pass --distance iou"
    )


def _note_coordinates(rows: Rows, flag: str, notes: Notes) -> None:
    names, other = rows.info.coordinates or (), rows.info.points_at
    # One object may well stand still, but two do not do so in one place.
    is_one_place = len(rows) > 3 and len(names) > 1 and (rows.states == rows.states[0]).all()
    if is_one_place and (np.diff(rows.frames) == 0).any():
        seen = f"every point is the same, ({listed(f'{value:g}' for value in rows.states[0])})"
        way_out = f"other columns vary: pass {flag} {other}" if other else f"see --columns and {flag}"
        notes.append(Fault("", "", f"{rows.label}: {seen}, so these columns hold no positions; {way_out}"))
    elif rows.info.assumed and (len(names) > 3 or ("x" in names and not _AXES.issuperset(names))):
        position = ",".join(name for name in names if name in _AXES) or "x,y"
        notes.append(
            f"{rows.label}: the distance is taken over all of {listed(names, 12)}; "
            f"choose the coordinates, as in --columns {position}"
        )


def _are_single_rows(rows: Rows) -> bool:
    if len(rows) < 5 or rows.frames[0] == rows.frames[-1]:
        return False
    return all(len(set(ids.tolist())) > 0.9 * len(ids) for ids in (rows.ids[:_SAMPLE], rows.ids))


def _other_layout(rows: Rows) -> tuple[str, str] | None:
    """What the boxes look like instead, and that layout's roles."""
    spread = rows.states[:: 1 + len(rows) // _SAMPLE]
    head = rows.take(np.arange(min(len(rows), _SAMPLE)))
    if _has_index(head):
        return "the first column counts the rows, and may be an index", "_,frame,id,left,top,width,height"
    if _has_column_before_box(head):
        return "a class or a score seems to stand before the box", "frame,id,_,left,top,width,height"
    if _are_corners(spread, len(set(head.ids.tolist()))):
        return "the widths and heights look like right and bottom edges", "frame,id,left,top,right,bottom"
    if spread[:, 3].max() <= 1 and np.abs(spread[:, :2]).max() > 20 and spread[:, 2:].min() > 0:
        return "no box is over 1 high, so these may be points and scores", "frame,id,x,y"
    jumps = head.ids.dtype != object and _share_smooth(head.ids, head.frames, head.states, 1.0) < 0.3
    if jumps and _share_smooth(head.frames, head.ids, head.states, 0.0) > 0.8:
        return "the id and the frame look swapped", "id,frame,left,top,width,height"
    return None


def _are_corners(boxes: Floats, tracks: int) -> bool:
    """A right edge is always beyond the left one, and moves with it; a width does neither."""
    corner, size = boxes[:, :2], boxes[:, 2:]
    if (size > corner).all(axis=1).mean() < 0.98:
        return False
    follows = (size - corner).var(axis=0).sum() < size.var(axis=0).sum() / 2
    return bool(follows or (tracks >= 5 and corner.std(axis=0).sum() > size.mean() / 10))


def _has_column_before_box(rows: Rows) -> bool:
    """The left edges are then small and never move, or are fractions, and the marks are heights."""
    lefts, marks = rows.states[:, 0], rows.marks
    if marks is None or len(rows) < 4 or not (marks > 1).all() or lefts.min() < 0 or lefts.max() > 100:
        return False
    ids = rows.ids.tolist()
    return bool(
        lefts.max() <= 1 or len(set(zip(ids, lefts.tolist(), strict=True))) <= len(set(ids)) + len(ids) / 10
    )


def _has_index(rows: Rows) -> bool:
    """One column on, the ids and left edges then make sound frames and ids."""
    lefts = rows.states[:, 0]
    if len(rows) < 4 or (np.diff(rows.frames) < 1).any() or (lefts != np.floor(lefts)).any():
        return False
    pairs = set(zip(rows.ids.tolist(), lefts.tolist(), strict=True))
    return len(pairs) == len(rows) and len(set(lefts.tolist())) <= 0.6 * len(rows)


def _share_smooth(tracks: Ints, frames: Ints, boxes: Floats, otherwise: float) -> float:
    """The share of a track's steps to its next row that keep its box on the last one."""
    order = np.lexsort((frames, tracks))
    same = np.diff(tracks[order]) == 0
    if same.sum() < 3:
        return otherwise
    moves = np.abs(np.diff(boxes[order, :2], axis=0))
    return float((moves < boxes[order[1:], 2:] / 2)[same].all(axis=1).mean())
