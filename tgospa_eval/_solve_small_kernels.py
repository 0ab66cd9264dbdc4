"""Compiled loops that check and price a small scene's plan, a table held[frame, pair]."""

from __future__ import annotations

from ._arrays import Flags, Floats, Ints
from ._jit import kernel


@kernel
def is_feasible(held: Flags, edge_pair: Ints, edge_end: Ints, track: Ints, scratch: Ints) -> bool:
    """`Plan.is_feasible` for one side: whether none of its tracks is in two held pairs in any frame.

    A pair's track is read from the scene's edges, so nothing rests on the solver's own numbers for tracks.
    `scratch` is zeros, with a place for each pair and each track.
    """
    num_pairs = held.shape[1]
    for edge in range(len(edge_pair)):
        scratch[edge_pair[edge]] = num_pairs + track[edge_end[edge]]
    for frame in range(len(held)):
        for pair in range(num_pairs):
            if held[frame, pair]:
                if scratch[scratch[pair]] == frame + 1:
                    return False
                scratch[scratch[pair]] = frame + 1
    return True


@kernel
def tally(
    held: Flags,
    edge_truth: Ints,
    edge_pair: Ints,
    edge_cost: Floats,
    truth_start: Ints,
    estimate_start: Ints,
    time: Floats,
    switch: Floats,
) -> tuple[float, float, float, float, float, int, int]:
    """Weighted sums of localisation, misses, false detections, changes and matches; then two counts."""
    localisation = missed = false = changed = matched = 0.0
    edge = num_changes = num_matches = 0
    for frame in range(len(held)):
        cost, matches = 0.0, 0
        while edge < len(edge_pair) and edge_truth[edge] < truth_start[frame + 1]:
            if held[frame, edge_pair[edge]]:
                cost += edge_cost[edge]
                matches += 1
            edge += 1
        localisation += time[frame] * cost
        missed += time[frame] * (truth_start[frame + 1] - truth_start[frame] - matches)
        false += time[frame] * (estimate_start[frame + 1] - estimate_start[frame] - matches)
        matched += time[frame] * matches
        num_matches += matches
        for pair in range(held.shape[1] if frame else 0):
            if held[frame, pair] != held[frame - 1, pair]:
                changed += switch[frame - 1]
                num_changes += 1
    return localisation, missed, false, changed, matched, num_changes, num_matches
