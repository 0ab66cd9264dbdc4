"""The overlap of masks. Only those whose bounding boxes overlap are compared."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Ints
from .._masks.packed import AREA, Packed
from . import boxes
from .edges import Edges
from .search import States


def iou_mask(truth: States, estimate: States, c: float, p: float) -> Edges:
    """1 − IoU. An empty mask overlaps nothing."""
    rows, columns, iou = _compare(truth, estimate, 1 - c)
    close = 1 - iou < c
    return Edges(rows[close], columns[close], 1 - iou[close])


def overlaps(truth: States, estimate: States) -> Edges:
    """All pairs that overlap, with their IoU in place of a distance."""
    rows, columns, iou = _compare(truth, estimate, 0.0)
    return Edges(rows[iou > 0], columns[iou > 0], iou[iou > 0])


def _compare(truth: States, estimate: States, least: float) -> Edges:
    """The pairs whose IoU may exceed `least`, with their IoU."""
    first, second = Packed.of(truth.rows), Packed.of(estimate.rows)
    around = States(first.boxes, truth.start), States(second.boxes, estimate.start)
    rows, columns, _ = boxes.overlaps(*around) if least >= 0 else boxes.iou(*around, 2.0, 1.0)
    area, other_area = first.column(AREA)[rows], second.column(AREA)[columns]
    possible = np.minimum(area, other_area) + 1 > least * np.maximum(area, other_area)
    rows, columns = rows[possible], columns[possible]
    return Edges(rows, columns, paired_iou(first, second, rows, columns))


def paired_iou(first: Packed, second: Packed, rows: Ints, columns: Ints) -> Floats:
    """One division of two whole numbers, so it is pycocotools' to the last bit."""
    shared = first.common(second, rows, columns)
    return shared / np.maximum(first.column(AREA)[rows] + second.column(AREA)[columns] - shared, 1)
