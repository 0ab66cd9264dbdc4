"""The outlines of a mask, to draw it."""

# mypy: disable-error-code="assignment"

from __future__ import annotations

import numpy as np

from .._arrays import Ints, Words
from .._jit import kernel

HEADER = 8
HEIGHT, WIDTH, AREA, LEFT, TOP, RIGHT, BOTTOM, EDGES = range(HEADER)


@kernel
def trace(mask: Words, tolerance: float) -> tuple[Ints, Ints]:
    """Walks along the pixels' edges, with the mask on the right, in the bounding box and a margin."""
    height, left, top = np.int64(mask[HEIGHT]), np.int64(mask[LEFT]) - 1, np.int64(mask[TOP]) - 1
    columns, rows = mask[RIGHT] - left + 1, mask[BOTTOM] - top + 1
    image = np.zeros(columns * rows, np.uint8)  # 1 in the mask, and 3 once the pixel's top has been walked
    tops = np.empty(mask[EDGES] // 2 + columns, np.int64)
    count = 0
    for k in range(HEADER, HEADER + mask[EDGES], 2):
        for x in range(mask[k] // height, (mask[k + 1] - 1) // height + 1):
            base = (x - left) * rows - top
            tops[count] = base + max(mask[k] - x * height, 0)
            for pixel in range(tops[count], base + min(mask[k + 1] - x * height, height)):
                image[pixel] = 1
            count += 1
    # By heading, clockwise from east: the step, and the pixel ahead on the right. A corner has the number of
    # the pixel to its lower right.
    step, ahead = (rows, 1, -rows, -1), (0, -rows, -rows - 1, -1)
    corners, first = np.empty((4 * count, 2), np.int64), np.zeros(count + 1, np.int64)
    found = loops = 0
    for start in tops[:count]:
        if image[start] != 1:
            continue
        corner, heading = start, 0
        while heading != 0 or image[corner] == 1:
            if heading == 0:
                image[corner] = 3
            corner += step[heading]
            if not image[corner + ahead[heading]]:
                heading = (heading + 1) & 3
            elif image[corner + ahead[(heading + 3) & 3]]:
                heading = (heading + 3) & 3
            else:
                continue
            corners[found, 0], corners[found, 1] = corner // rows + left, corner % rows + top
            found += 1
        found = first[loops] + _simplify(corners[first[loops] : found], tolerance)
        loops += 1
        first[loops] = found
    return corners[:found], first[: loops + 1]


@kernel
def _simplify(corners: Ints, tolerance: float) -> int:
    """Douglas and Peucker's method, in place. Returns how many corners stay, which is at least four."""
    count = len(corners)
    stays = np.zeros(count + 1, np.bool_)
    for quarter in range(5):
        stays[quarter * count // 4] = True
    low = kept = 0
    while low < count:
        high = low + 1
        while not stays[high]:
            high += 1
        x, y = corners[low, 0], corners[low, 1]
        dx, dy = corners[high % count, 0] - x, corners[high % count, 1] - y
        farthest, most = low, tolerance * tolerance
        for k in range(low + 1, high):
            u, v = corners[k, 0] - x, corners[k, 1] - y
            along = min(max((u * dx + v * dy) / max(dx * dx + dy * dy, 1), 0.0), 1.0)
            away = (u - along * dx) ** 2 + (v - along * dy) ** 2
            if away > most:
                farthest, most = k, away
        if farthest > low:
            stays[farthest] = True
        else:
            corners[kept, 0], corners[kept, 1] = x, y
            low, kept = high, kept + 1
    return kept
