"""Masks, kept as runs of pixels and never as images.

Pixels are numbered down each column, as COCO does. A mask is a `bytes` of 32-bit words: a header, and then
for each run its first pixel and the one after its last, in ascending order. A side's states are one column of
such objects, so rows are chosen, joined and sent to another machine like those of any other shape.

Only this package makes masks, and the kernels trust them. They are imported on first use.
"""

from .making import (
    CodeError,
    masks_of_codes,
    masks_of_labels,
    masks_of_rectangles,
    moved_masks,
    union,
    without,
)
from .packed import (
    MOST_PIXELS,
    Masks,
    Packed,
    as_masks,
    common_pixels,
    mask_areas,
    mask_boxes,
    mask_sizes,
    outlines_of,
)

__all__ = [
    "MOST_PIXELS",
    "CodeError",
    "Masks",
    "Packed",
    "as_masks",
    "common_pixels",
    "mask_areas",
    "mask_boxes",
    "mask_sizes",
    "masks_of_codes",
    "masks_of_labels",
    "masks_of_rectangles",
    "moved_masks",
    "outlines_of",
    "union",
    "without",
]
