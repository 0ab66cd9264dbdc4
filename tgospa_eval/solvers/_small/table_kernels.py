"""The compiled loop from a small scene's edges to its table of shape (frames, pairs)."""

from __future__ import annotations

from ..._arrays import Floats, Ints
from ..._jit import kernel


@kernel
def lay_out(
    edge_truth: Ints,
    edge_estimate: Ints,
    edge_gain: Floats,
    truth_track: Ints,
    estimate_track: Ints,
    truth_start: Ints,
    time: Floats,
    number: Ints,
    ends: Ints,
    edge_pair: Ints,
    gain: Floats,
) -> tuple[int, int, int]:
    """Fill in `ends`, `edge_pair` and the flat table `gain`; returns the counts of pairs, truths and tracks.

    Only tracks that are in a pair count, and pairs are ordered as in a `Scene`. `number` is a table of
    zeros, (truth tracks + 1, estimate tracks). Where `ends` or `gain` is too short, the counts are 0.
    """
    for edge in range(len(edge_pair)):
        number[truth_track[edge_truth[edge]], estimate_track[edge_estimate[edge]]] = 1
    last, num_pairs, num_truth, num_estimate = len(number) - 1, 0, 0, 0
    for truth in range(last):
        before = num_pairs
        for estimate in range(number.shape[1]):
            if number[truth, estimate]:
                if num_pairs == len(ends) or (num_pairs + 1) * len(time) > len(gain):
                    return 0, 0, 0
                if not number[last, estimate]:
                    num_estimate += 1
                    number[last, estimate] = num_estimate
                ends[num_pairs, 0], ends[num_pairs, 1] = num_truth, number[last, estimate] - 1
                number[truth, estimate] = num_pairs
                num_pairs += 1
        num_truth += num_pairs > before
    for pair in range(num_pairs):
        ends[pair, 1] += num_truth
    for cell in range(num_pairs * len(time)):
        gain[cell] = 0.0
    frame = 0
    for edge in range(len(edge_pair)):
        while edge_truth[edge] >= truth_start[frame + 1]:
            frame += 1
        edge_pair[edge] = number[truth_track[edge_truth[edge]], estimate_track[edge_estimate[edge]]]
        gain[frame * num_pairs + edge_pair[edge]] = time[frame] * edge_gain[edge]
    return num_pairs, num_truth, num_truth + num_estimate
