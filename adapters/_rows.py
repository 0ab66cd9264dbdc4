"""Detections as read from a file, and the checks that every format shares."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tgospa_eval import Trajectories
from tgospa_eval._internal import Flags, Floats, Ints, Labels, number_labels, repeated_rows, stable_order

from ._errors import InputError, counted, quoted
from ._limits import Limits


@dataclass(frozen=True)
class Rows:
    """One entry per detection. `lines` are for messages, and are 0 where a file has none."""

    label: str
    lines: Ints
    frames: Ints
    ids: Labels
    states: Floats
    extras: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.frames)

    def take(self, chosen: Flags | Ints) -> Rows:
        if chosen.dtype == bool:
            if chosen.all():
                return self
            chosen = np.flatnonzero(chosen)
        states = self.states.take(chosen, axis=0)
        extras = {name: column[chosen] for name, column in self.extras.items()}
        return Rows(self.label, self.lines[chosen], self.frames[chosen], self.ids[chosen], states, extras)

    def where(self, row: int) -> str:
        return f"{self.label}, line {self.lines[row]}" if self.lines[row] else self.label

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(f"{self.where(int(row))}: {cause}")

    def shifted(self, frame_offset: int | None) -> Rows:
        return replace(self, frames=self.frames + frame_offset) if frame_offset else self

    def trajectories(self, *, boxes: bool) -> Trajectories:
        return Trajectories(self.frames, self.ids, self.states, boxes=boxes)


def checked(rows: Rows, limits: Limits, drop_negative_ids: bool, notes: list[str]) -> Rows:
    """The rows in frame order, and within a frame in the file's, once ids and crowding are found sound."""
    rows = _without_negative_ids(rows, drop_negative_ids, notes)
    if (rows.frames[1:] < rows.frames[:-1]).any():
        rows = rows.take(stable_order(rows.frames))
    most = limits.detections_per_frame
    crowded = np.flatnonzero(rows.frames[most:] == rows.frames[:-most])
    if len(crowded):
        what = f"the number of detections in frame {rows.frames[crowded[0]]}"
        raise limits._refusal("detections_per_frame", rows.where(int(crowded[0]) + most), what)
    _refuse_repeats(rows)
    return rows


def _without_negative_ids(rows: Rows, drop: bool, notes: list[str]) -> Rows:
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
    if (rows.ids == -1).all():
        raise rows.error(
            first,
            "every id is -1, so these are detections, not tracks; run a tracker on them "
            "(--drop-negative-ids would leave nothing)",
        )
    raise rows.error(
        first, f"id {rows.ids[first]} is negative; remove such rows, or drop them with --drop-negative-ids"
    )


def _refuse_repeats(rows: Rows) -> None:
    ids = number_labels(rows.ids)[1] if rows.ids.dtype == object else rows.ids
    originals, repeats = repeated_rows(rows.frames, ids)
    if not len(repeats):
        return
    earliest = np.argmin(rows.lines[repeats])
    first, second = originals[earliest], repeats[earliest]
    # In a second run's output, the repeats are a large part of the file and all come after their originals.
    appended = (
        len(repeats) >= max(2, len(rows) / 4) and rows.lines[second] - rows.lines[first] >= len(rows) / 4
    )
    raise InputError(
        f"{rows.label}, lines {rows.lines[first]} and {rows.lines[second]}: id {quoted(rows.ids[first])} "
        f"appears twice in frame {rows.frames[first]}"
        + ("; the file looks appended twice, so delete it and write it again" if appended else "")
    )


def check_first_frames(truth: Rows, estimate: Rows, frame_offset: int | None, from_one: bool) -> None:
    """Refuse frames counted from 0 against frames counted from 1. Any explicit offset settles it."""
    if frame_offset is not None or not len(estimate) or estimate.frames[0] != 0:
        return
    if len(truth) and (truth.frames[0] == 1 or (from_one and truth.frames[0] > 1)):
        raise estimate.error(
            0,
            "frames start at 0, but the ground truth counts from 1; add 1 to every frame, "
            "or pass --frame-offset 1 (or 0, if frame 0 is meant)",
        )
