"""One sequence, from its files' bytes to the rows that are scored."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tgospa_eval._internal import Flags, close_states, frame_starts

from .._errors import InputError, counted, quoted
from .._files.sources import Content
from .._files.table import Table
from .._formats.boxes import class_label, names_boxes, read_boxes
from .._formats.points import read_points
from .._formats.tensors import TENSOR_SUFFIXES, read_tensor
from .._rows import Rows, check_first_frames, checked
from .._rules import motchallenge as rules
from .layout import TruthFiles, sequence_length
from .settings import Settings

LOW_OVERLAP = 0.1  # with fewer matches than this share of the smaller side, something is likely wrong


@dataclass(frozen=True)
class Truth:
    """A sequence's ground truth, read once and scored against any number of trackers.

    `rows` include those that do not count, since preprocessing matches against all of them.
    """

    name: str
    distance: str
    benchmark: str
    rows: Rows
    counts: Flags
    distractor: Flags
    frames: range | None = None
    tensor_frames: int | None = None
    columns: tuple[str, ...] | None = None

    @property
    def scored(self) -> Rows:
        return self.rows.take(self.counts)


def _table(content: Content, settings: Settings, notes: list[str]) -> Table:
    table = Table(content, settings.limits)
    notes.extend(
        f"{table.label}, line {number}: passed over {quoted(line)} as a title; is it a row cut short?"
        for number, line in table.dialect.doubtful
    )
    return table


def read_truth(files: TruthFiles, settings: Settings, notes: list[str]) -> Truth:
    content, limits = files.read(), settings.limits
    table = None if content.suffix in TENSOR_SUFFIXES else _table(content, settings, notes)
    boxes = table is not None and settings.columns is None and names_boxes(table.dialect)
    distance = settings.distance or ("iou" if boxes else "euclidean")
    if table is not None and distance == "iou" and settings.columns is None:
        return _box_truth(files, table, settings, notes)

    if settings.class_id is not None or settings.shift is not None:
        raise InputError(f"{content.label}: --class and --shift apply to MOTChallenge files alone")
    length, columns = None, None
    if table is None:
        rows, length = read_tensor(content, "truth", limits)
    else:
        rows, columns = read_points(table, settings.columns, notes if settings.columns is None else [])
    rows = checked(rows, limits, settings.drop_negative_ids, notes)
    if distance == "iou" and rows.states.shape[1] != 4:
        raise InputError(f"{rows.label}: the iou distance needs four coordinates, not {rows.states.shape[1]}")
    if not len(rows):
        notes.append(f"{rows.label}: holds no detection, so every estimate is false")
    everything = np.ones(len(rows), dtype=bool)
    return Truth(files.name, distance, "none", rows, everything, ~everything, None, length, columns)


def _box_truth(files: TruthFiles, table: Table, settings: Settings, notes: list[str]) -> Truth:
    benchmark = rules.benchmark_of(files.name, settings.benchmark)
    if settings.class_id is not None and rules.has_class_rules(benchmark):
        raise InputError(
            f"{table.label}: {benchmark}'s rules score pedestrians; --class needs --benchmark none"
        )
    rows = _box_rows(table, True, settings, notes)
    length = sequence_length(files.read_info(), settings.limits) if files.read_info else None
    frames = None
    if length is not None:
        first, last = (int(rows.frames[0]), int(rows.frames[-1])) if len(rows) else (1, 1)
        if first > length:  # a clip that keeps its video's numbering; only its length is known
            frames = range(min(last - length + 1, first), first + length)
        else:
            frames = range(min(first, 1), min(first, 1) + length)
        _check_frames(rows, frames, length)
    return Truth(files.name, "iou", benchmark, rows, *rules.truth_roles(rows, benchmark, notes), frames)


def _box_rows(table: Table, is_truth: bool, settings: Settings, notes: list[str]) -> Rows:
    rows = read_boxes(table, is_truth=is_truth, by_class=settings.class_id is not None, notes=notes)
    if settings.class_id is not None:
        rows = rules.of_class(rows, class_label(settings.class_id), is_truth, notes)
    return checked(rows, settings.limits, settings.drop_negative_ids, notes)


def _check_frames(rows: Rows, frames: range, length: int | None, offset: int | None = None) -> None:
    outside = np.flatnonzero((rows.frames < frames.start) | (rows.frames >= frames.stop))
    if len(outside):
        row = outside[np.argmin(rows.lines[outside])]
        frame = f"frame {rows.frames[row]}" + (f" (after --frame-offset {offset})" if offset else "")
        if rows.frames[row] < frames.start:
            raise rows.error(row, f"{frame} lies before the sequence's first; see --frame-offset")
        raise rows.error(
            row, f"{frame} lies beyond the sequence's seqLength" + (f" of {length}" if length else "")
        )


def read_estimate(truth: Truth, content: Content, settings: Settings, notes: list[str]) -> Rows:
    """The tracker's rows, with the frame offset and the shift applied, before any are excused."""
    is_mot = truth.columns is None and truth.tensor_frames is None
    if content.suffix in TENSOR_SUFFIXES:
        rows, length = read_tensor(content, "estimate", settings.limits)
        if truth.tensor_frames not in (None, length) and settings.frame_offset is None:
            raise InputError(
                f"{rows.label}: has {length} frames, but the ground truth has {truth.tensor_frames}; "
                "pad the shorter tensor with NaN"
            )
        rows = checked(rows, settings.limits, False, notes)
    elif is_mot:
        rows = _box_rows(_table(content, settings, notes), False, settings, notes)
    else:
        columns = truth.columns or settings.columns
        quiet = settings.columns is not None
        rows, _ = read_points(_table(content, settings, notes), columns, [] if quiet else notes)
        rows = checked(rows, settings.limits, settings.drop_negative_ids, notes)
    dims = truth.rows.states.shape[1]
    if not len(rows):
        notes.append(f"{rows.label}: is empty, so all of the ground truth is missed")
        return replace(rows, states=np.empty((0, dims)))
    if (len(truth.rows) or truth.distance == "iou") and rows.states.shape[1] != dims:
        raise InputError(
            f"{rows.label}: has {rows.states.shape[1]} coordinates, but the ground truth has {dims}"
        )

    check_first_frames(truth.rows, rows, settings.frame_offset, from_one=is_mot)
    rows = rows.shifted(settings.frame_offset)
    if truth.frames is not None:
        stated = len(truth.frames) if truth.frames.start <= 1 else None
        _check_frames(rows, truth.frames, stated, settings.frame_offset)
    elif len(truth.rows) and settings.frame_offset is None:
        _note_frame_range(truth.rows, rows, notes)
    if is_mot:
        _note_likeness(truth, rows, notes)
    if settings.shift is not None:
        rows = moved(rows, *settings.shift)
    return rows


def moved(rows: Rows, dx: float, dy: float) -> Rows:
    return replace(rows, states=rows.states + np.array([dx, dy, 0.0, 0.0]))


def _note_frame_range(truth: Rows, estimate: Rows, notes: list[str]) -> None:
    first, last = truth.frames[0], truth.frames[-1]
    outside = int(((estimate.frames < first) | (estimate.frames > last)).sum())
    one_late = first == 0 and (estimate.frames[0], estimate.frames[-1]) == (1, last + 1)
    if one_late or outside > max(len(estimate) / 4, 10):
        notes.append(
            f"{estimate.label}: {counted(outside, 'row')} outside the ground truth's frames, "
            "counted as false; check the frame numbering (--frame-offset)"
        )


def _note_likeness(truth: Truth, estimate: Rows, notes: list[str]) -> None:
    marks, classes = estimate.extras.get("mark"), estimate.extras.get("class")
    same_rows = (
        len(estimate) == len(truth.rows)
        and np.array_equal(estimate.states, truth.rows.states)
        and np.array_equal(estimate.ids, truth.rows.ids)
    )
    annotated = marks is not None and classes is not None and np.array_equal(np.unique(marks), (0, 1))
    if same_rows or annotated:
        notes.append(
            f"{estimate.label}: looks like ground truth, not tracker output; all its rows are scored"
        )
    elif (
        classes is not None and rules.has_class_rules(truth.benchmark) and set(classes.tolist()) - {-1, 0, 1}
    ):
        notes.append(
            f"{estimate.label}: all classes are scored as pedestrians; TrackEval refuses a class above 1"
        )


def preprocess(truth: Truth, estimate: Rows, notes: list[str]) -> Rows:
    """The estimate without the rows that distractors excuse."""
    if truth.distance != "iou":
        return estimate
    _, truth_start, estimate_start = frame_starts(truth.rows.frames, estimate.frames)
    edges = close_states(
        truth.rows.states, truth_start, estimate.states, estimate_start, "iou", 0.5 + rules.DOUBT
    )
    overlapping = np.count_nonzero(np.bincount(edges.estimate))
    if overlapping < LOW_OVERLAP * min(len(estimate), int(truth.counts.sum())):
        notes.append(
            f"{estimate.label}: almost nothing overlaps the ground truth. Suspects: corner or centre format "
            "instead of left, top, width, height; normalised coordinates; another image scale; the frame "
            "numbering; or a constant offset, which `tgospa align` finds"
        )
    return estimate.take(~rules.excused(truth.rows, truth.distractor, estimate, edges))
