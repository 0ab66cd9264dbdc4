"""Polygons through the pixels of a mask's boundary, as Ultralytics writes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Floats, as_masks, masks_of_labels

from ..._errors import Flag, Remedy
from ..._rows import Rows
from ..._shapes import MASK
from ..source import Source
from .images import check_pixels


def with_polygons(rows: Rows, polygons: Sequence[Floats], source: Source) -> Rows:
    """Each row's polygon, of (x, y) in fractions of the image, as its mask. The rim belongs to it."""
    size = source.settings.image_size or (None if source.truth is None else source.truth.info.image_size)
    if not size:
        seen = (
            "its polygons are fractions of an image whose size is not known; pass ",
            Flag("image_size", "W H"),
        )
        raise source.error(seen, ", or score their boxes with ", Remedy(shape="box"), code="no-image-size")
    width, height = map(round, size)
    check_pixels(height, width, source.label, source.limits)
    masks = as_masks([_fill(polygon, width, height) for polygon in polygons])
    rows = replace(rows, states=masks, chosen_shape=None, other_shapes={})
    return rows.with_info(shape=MASK, normalised=False, image_size=(width, height))


def _fill(polygon: Floats, width: int, height: int) -> bytes:
    from PIL import Image, ImageDraw

    points = np.clip(np.round(polygon * (width, height)), 0, (width - 1, height - 1)).astype(np.int64)
    corner = points.min(axis=0)
    image = Image.new("L", tuple((points.max(axis=0) - corner + 1).tolist()))
    path, pen = (points - corner).ravel().tolist(), ImageDraw.Draw(image)
    pen.polygon(path, fill=1)
    pen.line(path + path[:2], fill=1)
    return masks_of_labels(np.asarray(image), (height, width), (int(corner[1]), int(corner[0])))[1][0]
