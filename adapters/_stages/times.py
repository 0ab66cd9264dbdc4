"""Times in place of frames: one clock for both sides, interpolation, and steps."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Ints, Labels, expand, stable_order

from .._cameras import frames_by_camera, in_frames_of
from .._formats.clock import MOST_SECONDS
from .._messages import Flag, InputError, Note, Notes, counted, refusal
from .._rows import MICROSECONDS, Rows
from .._settings import Settings


def set_one_clock(truth: Rows, estimate: Rows) -> tuple[Rows, Rows]:
    """Both sides in microseconds."""
    truth, estimate = _in_microseconds(truth), _in_microseconds(estimate)
    clocks = {side.numbering.clock for side in (truth, estimate) if len(side)}
    if len(clocks) > 1:
        seen = f"has {estimate.numbering.clock}, but the ground truth has {truth.numbering.clock}"
        way_out = "write both alike, or name the column's role, frame or time, with "
        raise refusal("times-differ", estimate.label, f"{seen}; {way_out}", Flag("format"))
    if clocks == {"frames"}:
        seen = f"{estimate.label}: has frames, but "
        way_out = " needs times; call the column time on both sides, in the header or in "
        raise InputError(seen, Flag("interpolate"), way_out, Flag("format"), code="times-differ")
    return truth, estimate


def _in_microseconds(rows: Rows) -> Rows:
    if not len(rows):
        return replace(rows, times=np.empty(0, dtype=np.int64))
    if rows.numbering.clock != "steps":
        return rows
    if max(-rows.frames[0], rows.frames[-1]) > MOST_SECONDS:
        raise rows.error(np.abs(rows.frames).argmax(), "the time is too large for seconds")
    rows = replace(rows, times=rows.frames).with_numbering(clock="seconds")
    return rows.with_frames(lambda frames: frames * MICROSECONDS)


def interpolate(truth: Rows, estimate: Rows, settings: Settings, by_class: bool, notes: Notes) -> Rows:
    """The estimate at the truth's times: its own rows there, and points between samples close enough."""
    seconds, limits = settings.interpolate or 0, settings.limits
    times, first_row = np.unique(truth.frames, return_index=True)
    tracks = estimate.tracks(by_class)
    order = stable_order(tracks)
    at, following = estimate.frames[order], np.append(order[1:], order[-1:])
    gap = np.where(tracks[order] == tracks[following], estimate.frames[following] - at, 0)
    gap[gap > round(seconds * MICROSECONDS)] = 0
    # A sample gives the steps from its own time up to, but not including, the next sample's.
    start, stop = np.searchsorted(times, at), np.searchsorted(times, at + np.maximum(gap, 1))
    begun, ended = (np.bincount(steps, minlength=len(times) + 1) for steps in (start, stop))
    alive = np.cumsum(begun - ended)
    if alive.max() > limits.detections_per_frame:
        raise limits._refusal("detections_per_frame", estimate.label, "the number of interpolated detections")
    if alive.sum() > limits.file_size / 8:  # as many rows as the largest file could hold
        raise limits._refusal("file_size", estimate.label, "the size of the interpolated tracks")

    sample, step = expand(start, stop)
    by_step = np.lexsort((order[sample], step))
    sample, step = sample[by_step], step[by_step]
    share = (times[step] - at[sample]) / np.maximum(gap[sample], 1)
    before, after = estimate.take(order[sample]), estimate.take(following[sample])
    change = estimate.shape.change(before.states, after.states)
    existence = None
    if before.existence is not None and after.existence is not None:
        existence = np.clip(before.existence + share * (after.existence - before.existence), 0, 1)

    used = np.zeros(len(estimate), dtype=bool)
    used[order[sample]] = used[following[sample[share > 0]]] = True
    if not used.all():
        seen = (
            f"{counted(int((~used).sum()), 'row')} of {len(estimate):,} went unused (first on "
            f"{estimate.line_name(estimate.lines[~used].min())}): no time of the ground truth lies at them, "
            f"or between them and a sample of their track within the {seconds:g} s of "
        )
        notes.append(Note("rows-skipped", estimate.label, seen, Flag("interpolate")))
    states, written = before.states + share[:, None] * change, _times_as_written(truth)[first_row[step]]
    rows = replace(before, frames=times[step], states=states, times=written, existence=existence)
    if truth.cameras is None:
        return rows
    own_times = frames_by_camera(truth.cameras, truth.frames)
    return rows.take(in_frames_of(own_times, rows))


def _times_as_written(rows: Rows) -> Labels:
    return rows.frames if rows.times is None else rows.times


def number_steps(truth: Rows, estimate: Rows) -> tuple[Rows, Rows, Labels, Ints]:
    """Both sides on steps from 0, and each step's time as the user wrote it and in microseconds."""
    times, first_row, steps = np.unique(
        np.concatenate((truth.frames, estimate.frames)), return_index=True, return_inverse=True
    )
    written = np.concatenate([_times_as_written(side) for side in (truth, estimate) if len(side)] or [times])
    return (
        replace(truth, frames=steps[: len(truth)]),
        replace(estimate, frames=steps[len(truth) :]),
        written[first_row],
        times,
    )
