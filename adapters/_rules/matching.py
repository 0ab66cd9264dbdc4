"""Each frame's best matching at IoU ≥ 0.5, by which benchmarks excuse estimates."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import (
    EPSILON,
    Edges,
    Flags,
    Ints,
    assignment,
    close_states,
    frame_starts,
    iou_of_corners,
)

from .._rows import Rows

_LEAST_IOU = 0.5  # the benchmarks' own
# Edges are found a little beyond that threshold; within this of it, the matrix decides.
_DOUBT = 1e-9


def find_excused(truth: Rows, estimate: Rows, unless_matched: Flags) -> Flags:
    """The estimates that are matched to a distractor, and those of `unless_matched` that have no match."""
    _, truth_start, estimate_start = frame_starts(truth.frames, estimate.frames)
    reach = 1 - _LEAST_IOU + _DOUBT
    edges = close_states(truth.boxes, truth_start, estimate.boxes, estimate_start, "iou", reach)
    matters = _on_distractors(truth, edges.truth) | unless_matched[edges.estimate]
    partner = _find_partners(truth, estimate, edges, matters)
    return np.where(partner < 0, unless_matched, _on_distractors(truth, partner))


def _find_partners(truth: Rows, estimate: Rows, edges: Edges, matters: Flags) -> Ints:
    """Each estimate's truth row, or −1. It is sure to be right only for the edges that matter.

    An edge that outweighs all its rivals together is in every best matching, which settles nearly all;
    other frames are solved whole.
    """
    result = np.full(len(estimate), -1)
    if not matters.any():
        return result
    iou = 1.0 - edges.distance
    rivals = sum(np.bincount(side, iou)[side] - iou for side in (edges.truth, edges.estimate))
    certain = (iou > _LEAST_IOU + _DOUBT) & (iou > rivals + _DOUBT)
    result[edges.estimate[certain]] = edges.truth[certain]
    settled = np.zeros(len(truth), dtype=bool)
    settled[edges.truth[certain]] = True
    doubtful = edges.truth[matters & ~settled[edges.truth] & (result[edges.estimate] < 0)]
    if not len(doubtful):
        return result

    _, truth_start, estimate_start = frame_starts(truth.frames, estimate.frames)
    corners, other_corners = truth.corners, estimate.corners
    for frame in np.unique(np.searchsorted(truth_start, doubtful, side="right") - 1):
        rows, columns = slice(*truth_start[frame : frame + 2]), slice(*estimate_start[frame : frame + 2])
        scores = iou_of_corners(corners[rows, None], other_corners[None, columns])
        scores[scores < _LEAST_IOU - EPSILON] = 0.0
        i, j = assignment(-scores)
        result[columns.start + j] = np.where(scores[i, j] > 0, rows.start + i, -1)
    return result


def _on_distractors(truth: Rows, partner: Ints) -> Flags:
    """For rows of the truth, or −1 for none."""
    if truth.is_distractor is None:
        return np.zeros(len(partner), dtype=bool)
    return np.append(truth.is_distractor, False)[partner]
