"""Ignore regions: parts of an image in which nothing was labelled. Benchmarks differ in what lies inside."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import (
    EPSILON,
    Flags,
    Floats,
    Ints,
    areas,
    close_states,
    frame_starts,
    stable_order,
)

from .._rows import Rows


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
