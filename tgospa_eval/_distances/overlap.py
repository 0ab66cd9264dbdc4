"""Overlaps of boxes (left, top, width, height), rounded as in TrackEval so that ties fall the same way."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats

EPSILON = float(np.finfo(float).eps)


def corners_of(boxes: Floats) -> Floats:
    """Left, top, right and bottom."""
    return np.concatenate((boxes[..., :2], boxes[..., :2] + boxes[..., 2:]), axis=-1)


def areas(corners: Floats, others: Floats) -> tuple[Floats, Floats, Floats]:
    """By their corners: each box's area, the other's, and what they have in common. The two broadcast."""
    low, high, other_low, other_high = corners[..., :2], corners[..., 2:], others[..., :2], others[..., 2:]
    common = np.maximum(np.minimum(high, other_high) - np.maximum(low, other_low), 0.0)
    area, other_area, overlap = (
        size[..., 0] * size[..., 1] for size in (high - low, other_high - other_low, common)
    )
    return area, other_area, overlap


def iou_of_corners(corners: Floats, others: Floats) -> Floats:
    area, other_area, overlap = areas(corners, others)
    solid = (area > EPSILON) & (other_area > EPSILON) & (overlap > 0)
    return np.divide(overlap, area + other_area - overlap, out=np.zeros_like(overlap), where=solid)


def iou(boxes: Floats, others: Floats) -> Floats:
    return iou_of_corners(corners_of(boxes), corners_of(others))


def iou_matrix(truth: Floats, estimate: Floats) -> Floats:
    return iou(truth[:, None], estimate[None])
