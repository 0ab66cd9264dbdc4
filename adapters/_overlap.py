"""IoU matrices, for the parts of MOTChallenge's protocol and of the hosts that need them whole."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats

EPSILON = float(np.finfo(float).eps)


def iou_matrix(truth: Floats, estimate: Floats) -> Floats:
    """For boxes of (left, top, width, height). Rounds as TrackEval does, so that ties fall the same way."""
    low, other_low = truth[:, None, :2], estimate[None, :, :2]
    high, other_high = low + truth[:, None, 2:], other_low + estimate[None, :, 2:]
    common = np.maximum(np.minimum(high, other_high) - np.maximum(low, other_low), 0.0)
    area, other_area, overlap = (
        size[..., 0] * size[..., 1] for size in (high - low, other_high - other_low, common)
    )
    solid = (area > EPSILON) & (other_area > EPSILON) & (overlap > 0)
    return np.divide(overlap, area + other_area - overlap, out=np.zeros_like(overlap), where=solid)
