"""Which estimates a benchmark excuses: those matched to a distractor, or inside an ignore region."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import (
    EPSILON,
    Edges,
    Flags,
    Floats,
    Ints,
    areas,
    assignment,
    close_states,
    frame_starts,
    iou_of_corners,
    stable_order,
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
    doubtful = matters & ~settled[edges.truth] & (result[edges.estimate] < 0)
    if not doubtful.any():
        return result

    _, truth_start, estimate_start = frame_starts(truth.frames, estimate.frames)
    frame_of = np.searchsorted(truth_start, edges.truth, side="right") - 1
    frames = np.unique(frame_of[doubtful])
    inside = np.flatnonzero(np.isin(frame_of, frames))
    inside = inside[stable_order(frame_of[inside])]
    rows, columns = edges.truth[inside], edges.estimate[inside]
    exact = iou_of_corners(truth.take(rows).corners, estimate.take(columns).corners)
    exact[exact < _LEAST_IOU - EPSILON] = 0.0
    bounds = [*frame_of[inside].searchsorted(frames).tolist(), len(inside)]
    for frame, own in zip(frames.tolist(), map(slice, bounds, bounds[1:]), strict=True):
        (top, bottom), (left, right) = truth_start[frame : frame + 2], estimate_start[frame : frame + 2]
        scores = np.zeros((bottom - top, right - left))  # TrackEval's very matrix, which decides ties
        scores[rows[own] - top, columns[own] - left] = exact[own]
        i, j = assignment(-scores)
        result[left + j] = np.where(scores[i, j] > 0, top + i, -1)
    return result


def _on_distractors(truth: Rows, partner: Ints) -> Flags:
    """For rows of the truth, or −1 for none."""
    if truth.is_distractor is None:
        return np.zeros(len(partner), dtype=bool)
    return np.append(truth.is_distractor, False)[partner]


def _find_touching(rows: Rows, regions: Rows | None) -> tuple[Ints, Floats]:
    """For each box and region that overlap in a frame: the box's row, and the region's corners."""
    if regions is None or not len(regions) or not len(rows):
        return np.empty(0, dtype=np.int64), np.empty((0, 4))
    order, region_order = stable_order(rows.frames), stable_order(regions.frames)
    _, start, region_start = frame_starts(rows.frames[order], regions.frames[region_order])
    states, ordered = rows.boxes[order], regions.boxes[region_order]
    states[:, 2:] = np.maximum(states[:, 2:], 1)  # a box without area may lie inside too
    box, region, _ = close_states(states, start, ordered, region_start, "iou", 1.0)
    return order[box], regions.corners[region_order[region]]


def _shares(corners: Floats, regions: Floats) -> Floats:
    area, _, common = areas(corners, regions)
    return np.divide(common, area, out=np.zeros_like(area), where=area > EPSILON)


def mostly_inside(rows: Rows, regions: Rows | None) -> Flags:
    """Whether more than half of the box lies inside one region."""
    box, region = _find_touching(rows, regions)
    return np.bincount(box[_shares(rows.corners[box], region) > 0.5 + EPSILON], minlength=len(rows)) > 0


def strictly_inside(rows: Rows, regions: Rows | None) -> Flags:
    """Whether a region holds the box, with no edge in common."""
    box, region = _find_touching(rows, regions)
    corners = rows.corners[box]
    holds = ((corners[:, :2] > region[:, :2]) & (corners[:, 2:] < region[:, 2:])).all(axis=1)
    return np.bincount(box[holds], minlength=len(rows)) > 0


def half_covered(rows: Rows, regions: Rows | None) -> Flags:
    """Whether the regions together cover at least half of the box."""
    box, region = _find_touching(rows, regions)
    shares = _shares(rows.corners[box], region)
    covered = np.bincount(box[shares >= 0.5], minlength=len(rows)) > 0
    # Regions may overlap each other, so the sum of the shares is only a bound.
    doubtful = ~covered & (np.bincount(box, shares, len(rows)) > 0.5 - 1e-9)
    order = stable_order(box)
    starts = np.searchsorted(box[order], np.arange(len(rows) + 1))
    for row in np.flatnonzero(doubtful):
        state = rows.boxes[row]
        covered[row] = 2 * _union(state, region[order[starts[row] : starts[row + 1]]]) >= state[2] * state[3]
    return covered


def _union(box: Floats, regions: Floats) -> float:
    """The area of the box that the regions cover, on the grid of their edges."""
    corners = regions[:, :2], regions[:, 2:]
    low, high = (np.clip(corner, box[:2], box[:2] + box[2:]) for corner in corners)
    xs, ys = (np.unique((low[:, axis], high[:, axis])) for axis in (0, 1))
    columns = (low[:, :1] <= xs[:-1]) & (xs[1:] <= high[:, :1])
    lines = (low[:, 1:] <= ys[:-1]) & (ys[1:] <= high[:, 1:])
    return float(np.diff(xs) @ (columns.T @ lines) @ np.diff(ys))
