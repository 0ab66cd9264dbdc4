"""Ignore regions: parts of an image in which nothing was labelled."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats, close_states, frame_starts

from .._overlap import EPSILON, areas
from .._rows import Rows


def share_inside(boxes: Rows, regions: Rows | None) -> Floats:
    """The largest share of each box that lies inside one region of its frame. Both are in frame order."""
    shares = np.zeros(len(boxes))
    if regions is not None:
        _, start, region_start = frame_starts(boxes.frames, regions.frames)
        box, region, _ = close_states(boxes.states, start, regions.states, region_start, "iou", 1.0)
        area, _, common = areas(boxes.states[box], regions.states[region])
        np.maximum.at(shares, box, np.divide(common, area, out=np.zeros_like(area), where=area > EPSILON))
    return shares
