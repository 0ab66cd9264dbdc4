"""The longer rows of Ultralytics's other tasks: oriented boxes, polygons, and boxes with key points.

No row says which it is, or whether it has a confidence, so a video's rows are judged together.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints, as_masks, expand, masks_of_labels

from .._messages import Flag, Remedy
from .._rows import Rows
from .._shapes import MASK
from .angles import image_size_for, with_four_corners
from .masks import check_pixels
from .source import Source

_ROUNDING = 1e-4  # of the image; Ultralytics writes six digits
_NEAR_BOX = 0.6  # of a box's size, from its centre: a key point may lie a little outside
_LEAST_INSIDE = 0.5  # with fewer of its key points in the box, a row is sooner a polygon
_FEWEST_CORNERS = 3


@dataclass(frozen=True)
class LongRows:
    """`values` are as a detection model's: class, cx, cy, width, height[, confidence][, id], padded with NaN.

    The corners of row k are points[start[k]:start[k + 1]], in fractions of the image. A pose has none.
    """

    kind: Literal["four corners", "polygon", "key points"]
    values: Floats
    has_confidence: bool
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    start: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.int64))

    def with_shape(self, rows: Rows, source: Source) -> Rows:
        """From the rows of their boxes. Against masks, four corners are a polygon too."""
        decides = self.kind == "polygon" and source.shape is None and source.side == "truth"
        if len(self.points) and (source.shape is MASK or decides):
            return _with_polygons(rows, np.split(self.points, self.start[1:-1]), source)
        if self.kind != "four corners":
            return rows
        # In fractions of an image that is not square, the corners make no rectangle.
        size = image_size_for(source, rows.label)
        rows = with_four_corners(rows, (self.points * size).reshape(-1, 8), source)
        return rows.with_info(normalised=False, image_size=size)


def read_long_rows(rows: Rows, numbers: Floats, widths: Ints) -> LongRows:
    """From all rows' numbers end to end, and how many each row has."""
    stop = np.cumsum(widths)
    first, last = stop - widths, numbers[stop - 1]
    values = np.full((len(rows), 7), np.nan)
    values[:, :5] = numbers[first[:, None] + np.arange(5)]
    # A confidence or a coordinate may be 0 or 1 too, so higher ids are the better witnesses.
    is_whole = last == np.floor(last)
    witnesses = is_whole & (last > 1) if last[is_whole].max(initial=0) > 1 else is_whole
    if not witnesses.any():  # no row has an id, so the caller will refuse them
        return LongRows("key points", values, False)
    width = int(np.bincount(widths[witnesses]).argmax())
    is_even = bool((widths[witnesses] == width).all() and np.isin(widths, (width - 1, width)).all())
    sample = numbers[first[witnesses, None] + np.arange(1, width - 1)] if is_even else None

    inside, has_confidence = (0.0, False) if sample is None else _fit_key_points(sample)
    is_pose = sample is not None and not _are_parallelograms(sample) and not _are_polygons(sample, inside)
    if is_pose:
        has_id = widths == width
    else:
        has_confidence = bool((widths[witnesses] % 2).mean() > 0.5)
        has_id = widths % 2 == has_confidence
    end = stop - has_id - has_confidence
    values[:, 5] = numbers[np.minimum(end, stop - 1)]
    values[:, 5 + has_confidence] = np.where(has_id, last, np.nan)
    if is_pose:
        return LongRows("key points", values, has_confidence)

    counts = (end - first - 1) // 2
    if (is_short := counts < _FEWEST_CORNERS).any():
        raise rows.error(is_short.argmax(), "the row is too short for a polygon, which the other rows are")
    points, start = numbers[expand(first + 1, end)[1]].reshape(-1, 2), np.append(0, np.cumsum(counts))
    low, high = np.minimum.reduceat(points, start[:-1]), np.maximum.reduceat(points, start[:-1])
    values[:, 1:5] = np.hstack(((low + high) / 2, high - low))
    is_oriented = (counts == 4).all() and _are_turned_boxes(points.reshape(-1, 8))
    return LongRows("four corners" if is_oriented else "polygon", values, has_confidence, points, start)


def _fit_key_points(sample: Floats) -> tuple[float, bool]:
    """The largest share of key points in their box that a layout gives, and whether it has a confidence."""
    fits = [(0.0, False)]
    for has_confidence in (False, True):
        for dims in (2, 3):  # the third is a visibility
            flat = sample[:, 4 : sample.shape[1] - has_confidence]
            if flat.shape[1] and not flat.shape[1] % dims:
                points = flat.reshape(len(sample), -1, dims)[:, :, :2]
                is_inside = np.abs(points - sample[:, None, :2]) <= _NEAR_BOX * sample[:, None, 2:4]
                is_hidden = ~points.any(axis=2)
                fits.append((float((is_inside.all(axis=2) | is_hidden).mean()), has_confidence))
    return max(fits, key=lambda fit: fit[0])


def _are_parallelograms(sample: Floats) -> bool:
    """The sample may end in a confidence."""
    if sample.shape[1] not in (8, 9):
        return False
    a, b, c, d = np.split(sample[:, :8], 4, axis=1)
    return bool((np.abs(a + c - b - d) < _ROUNDING).all())


def _are_turned_boxes(corners: Floats) -> bool:
    """Upright ones are the same as polygons, for which the image's size need not be known."""
    is_slanted: Flags = np.abs(corners[:, :2] - corners[:, 2:4]).min(axis=1) > _ROUNDING
    return _are_parallelograms(corners) and bool(is_slanted.any())


def _are_polygons(sample: Floats, inside: float) -> bool:
    """A traced outline starts at its top, and goes on nearby. A box's centre and size seldom look so."""
    points = sample[:, : sample.shape[1] // 2 * 2].reshape(len(sample), -1, 2)
    others = np.delete(points, 1, axis=1)
    goes_on = np.hypot(*(points[:, 1] - points[:, 0]).T) <= 2 * np.hypot(*np.ptp(others, axis=1).T)
    is_outermost = (points[:, 0] == points.min(axis=1)) | (points[:, 0] == points.max(axis=1))
    return bool(goes_on.all() and (is_outermost.any(axis=1).all() or inside < _LEAST_INSIDE))


def _with_polygons(rows: Rows, polygons: list[Floats], source: Source) -> Rows:
    """Each row's polygon, of (x, y) in fractions of the image, as its mask. The rim belongs to it."""
    if not (size := source.image_size):
        seen = "its polygons are fractions of an image whose size is not known; pass "
        ways = Flag("image_size", "W H"), ", or score their boxes with ", Remedy(shape="box")
        raise source.error(seen, ways, code="no-image-size")
    width, height = map(round, size)
    check_pixels(height, width, source.label, source.limits)
    masks = as_masks([_fill(polygon, width, height) for polygon in polygons])
    return replace(rows, states=masks).with_info(shape=MASK, normalised=False, image_size=(width, height))


def _fill(polygon: Floats, width: int, height: int) -> bytes:
    from PIL import Image, ImageDraw

    points = np.clip(np.round(polygon * (width, height)), 0, (width - 1, height - 1)).astype(np.int64)
    corner = points.min(axis=0)
    image = Image.new("L", tuple((points.max(axis=0) - corner + 1).tolist()))
    path, pen = (points - corner).ravel().tolist(), ImageDraw.Draw(image)
    pen.polygon(path, fill=1)
    pen.line(path + path[:2], fill=1)
    return masks_of_labels(np.asarray(image), (height, width), (int(corner[1]), int(corner[0])))[1][0]
