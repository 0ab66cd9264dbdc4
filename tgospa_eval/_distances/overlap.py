"""Overlaps of boxes (left, top, width, height), rounded as in TrackEval so that ties fall the same way."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats

EPSILON = float(np.finfo(float).eps)


def areas(boxes: Floats, others: Floats) -> tuple[Floats, Floats, Floats]:
    """Each box's area, the other's, and what they have in common. The two broadcast."""
    low, other_low = boxes[..., :2], others[..., :2]
    high, other_high = low + boxes[..., 2:], other_low + others[..., 2:]
    common = np.maximum(np.minimum(high, other_high) - np.maximum(low, other_low), 0.0)
    area, other_area, overlap = (
        size[..., 0] * size[..., 1] for size in (high - low, other_high - other_low, common)
    )
    return area, other_area, overlap


def iou(boxes: Floats, others: Floats) -> Floats:
    area, other_area, overlap = areas(boxes, others)
    solid = (area > EPSILON) & (other_area > EPSILON) & (overlap > 0)
    return np.divide(overlap, area + other_area - overlap, out=np.zeros_like(overlap), where=solid)


def iou_matrix(truth: Floats, estimate: Floats) -> Floats:
    return iou(truth[:, None], estimate[None])
