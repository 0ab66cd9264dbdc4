"""Compiled loops that cut each pair's time axis into segments. See `segments` for the layout."""

from __future__ import annotations

from ..._arrays import Flags, Floats, Indices, Ints
from ..._jit import kernel


@kernel
def list_by_frame(pair_start: Ints, pair_tracks: Ints, frame: Ints, cursor: Ints, by_frame: Indices) -> None:
    """List (truth, estimate, edge) frame by frame; cursor[t] is where frame t's list starts."""
    for pair in range(len(pair_tracks)):
        for edge in range(pair_start[pair], pair_start[pair + 1]):
            k = cursor[frame[edge]]
            by_frame[k, 0], by_frame[k, 1], by_frame[k, 2] = pair_tracks[pair, 0], pair_tracks[pair, 1], edge
            cursor[frame[edge]] += 1


@kernel
def number_rows(
    by_frame: Indices,
    frame_start: Ints,
    may_merge: bool,
    state: Ints,
    edge_rows: Indices,
    merged: Flags,
    timeline: Indices,
) -> int:
    """Number each track's rows from 0, and mark the edges that join their pair's previous edge.

    An edge joins when each of the two is its tracks' only edge in its frame, with none between them.
    `state` holds, per track: its rows so far, its edges in this frame, and 2 + its last edge if that
    was alone. `timeline` receives the (track, row) of every row in frame order; returns their number.
    """
    num_rows = 0
    for frame in range(len(frame_start) - 1):
        first, stop = frame_start[frame], frame_start[frame + 1]
        for k in range(first, stop):
            for side in range(2):
                state[by_frame[k, side], 1] += 1
        for k in range(first, stop):
            truth, estimate, edge = by_frame[k, 0], by_frame[k, 1], by_frame[k, 2]
            alone = may_merge and state[truth, 1] == 1 and state[estimate, 1] == 1
            merged[edge] = alone and state[truth, 2] == edge + 1 and state[estimate, 2] == edge + 1
            for side in range(2):
                track = by_frame[k, side]
                if state[track, 1] > 0 and not merged[edge]:
                    timeline[num_rows, 0], timeline[num_rows, 1] = track, state[track, 0]
                    num_rows += 1
                    state[track, 0] += 1
                state[track, 1] = 0
                state[track, 2] = edge + 2 if alone else 0
                edge_rows[edge, side] = state[track, 0] - 1
    return num_rows


@kernel
def place_rows(timeline: Indices, track_start: Ints, order: Indices) -> None:
    """From each row's track and number within it to its number among all rows."""
    for place in range(len(order)):
        order[place] = track_start[timeline[place, 0]] + timeline[place, 1]


@kernel
def cut_segments(
    pair_start: Ints,
    pair_tracks: Ints,
    frame: Ints,
    edge_gain: Floats,
    switch: Floats,
    edge_rows: Indices,
    merged: Flags,
    track_start: Ints,
    gain: Floats,
    coupling: Floats,
    rows: Indices,
    start: Indices,
    is_gap: Flags,
    chain_start: Ints,
) -> int:
    """Write the segments pair by pair, leaving out gaps that span no row; returns their number."""
    count = 0
    for pair in range(len(pair_start) - 1):
        chain_start[pair] = count
        first, stop = pair_start[pair], pair_start[pair + 1]
        truth, estimate = pair_tracks[pair, 0], pair_tracks[pair, 1]
        truth_from, estimate_from, frame_from = track_start[truth], track_start[estimate], 0
        for edge in range(first, stop + 1):
            if edge < stop and merged[edge]:
                gain[count - 1] += edge_gain[edge]
                frame_from = frame[edge] + 1
                continue
            truth_row, estimate_row = track_start[truth + 1], track_start[estimate + 1]
            if edge < stop:
                truth_row = track_start[truth] + edge_rows[edge, 0]
                estimate_row = track_start[estimate] + edge_rows[edge, 1]
            if truth_row > truth_from or estimate_row > estimate_from:
                gain[count], start[count], is_gap[count] = 0.0, frame_from, True
                rows[count, 0], rows[count, 1] = truth_from, truth_row
                rows[count, 2], rows[count, 3] = estimate_from, estimate_row
                count += 1
            if edge < stop:
                truth_from, estimate_from, frame_from = truth_row + 1, estimate_row + 1, frame[edge] + 1
                gain[count], start[count], is_gap[count] = edge_gain[edge], frame[edge], False
                rows[count, 0], rows[count, 1] = truth_row, truth_from
                rows[count, 2], rows[count, 3] = estimate_row, estimate_from
                count += 1
        start[chain_start[pair]], coupling[chain_start[pair]] = 0, 0.0
        for k in range(chain_start[pair] + 1, count):
            coupling[k] = switch[start[k] - 1]
    chain_start[len(pair_start) - 1], coupling[count] = count, 0.0
    return count
