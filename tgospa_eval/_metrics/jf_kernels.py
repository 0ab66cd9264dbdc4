"""The boundaries of masks, from their runs, and how much of one lies near another."""

# mypy: disable-error-code="assignment"

from __future__ import annotations

import math

import numpy as np

from .._arrays import Floats, Ints, Words
from .._jit import kernel

HEADER = 8
HEIGHT, WIDTH, AREA, LEFT, TOP, RIGHT, BOTTOM, EDGES = range(HEADER)
_TOLERANCE = 0.008  # of the image's diagonal
_NEVER = 2**62


@kernel
def _boundary(mask: Words) -> tuple[Ints, Ints, int]:
    """The boundary's runs as (top, bottom), of which column x has first[x]:first[x + 1]; and its length.

    A pixel's three neighbours are the mask itself, moved back by 1, by a column, and by both. So one merge of
    four copies of the edges gives the stretches in which a pixel differs from a neighbour.
    """
    height, width, count = np.int64(mask[HEIGHT]), np.int64(mask[WIDTH]), np.int64(mask[EDGES])
    edges = np.empty(count + 1, np.int64)
    for k in range(count):
        edges[k] = mask[HEADER + k]
    edges[count] = _NEVER
    first = np.zeros(width + 1, np.int64)
    runs = np.empty((4 * count + 2 * width + 2, 2), np.int64)
    own = lower = right = both = 0  # each copy's next edge; it is odd inside a run
    found = length = position = column = 0
    while position < height * width:
        stop = min(edges[own], edges[lower] - 1, edges[right] - height, edges[both] - height - 1)
        down, across, slanted = (own ^ lower) & 1, (own ^ right) & 1, (own ^ both) & 1
        while (down | across | slanted) and position < min(stop, height * width):
            while position >= (column + 1) * height:
                column += 1
                first[column] = found
            top, bottom = position - column * height, min(stop - column * height, height)
            position += bottom - top
            # The last column has no right neighbour, and the last row no lower one.
            if column == width - 1 and not down:
                continue
            if bottom == height and (column == width - 1 or not across):
                bottom -= 1
            if bottom > top:
                if found == first[column] or runs[found - 1, 1] != top:
                    runs[found, 0] = top
                    found += 1
                runs[found - 1, 1] = bottom
                length += bottom - top
        position = max(position, stop)
        own += edges[own] == stop
        lower += edges[lower] - 1 == stop
        right += edges[right] - height == stop
        both += edges[both] - height - 1 == stop
    for later in range(column + 1, width + 1):
        first[later] = found
    return runs, first, length


@kernel
def _near(runs: Ints, first: Ints, others: Ints, other_first: Ints, reach: Ints) -> int:
    """The pixels of one boundary that have one of the other within reach[|dx|] rows, in a column dx away."""
    width, radius = len(first) - 1, len(reach) - 1
    cursor = np.empty(2 * radius + 1, np.int64)
    total = 0
    for x in range(width):
        low, high = max(x - radius, 0), min(x + radius + 1, width)
        if first[x] == first[x + 1] or other_first[low] == other_first[high]:
            continue
        for column in range(low, high):
            cursor[column - low] = other_first[column]
        for run in range(first[x], first[x + 1]):
            y, bottom = runs[run, 0], runs[run, 1]
            while y < bottom:
                resume = bottom  # if y is not covered: the next row that is
                for turn in range(2 * radius + 1):  # the nearest columns first
                    away = (turn + 1) >> 1
                    column = x + away if turn & 1 else x - away
                    if column < low or column >= high:
                        continue
                    k, stop = cursor[column - low], other_first[column + 1]
                    while k < stop and others[k, 1] + reach[away] <= y:
                        k += 1
                    cursor[column - low] = k
                    if k < stop and others[k, 0] - reach[away] <= y:
                        resume = min(others[k, 1] + reach[away], bottom)
                        total += resume - y
                        break
                    if k < stop:
                        resume = min(resume, others[k, 0] - reach[away])
                y = resume
    return total


@kernel
def boundary_scores(
    words: Words, start: Ints, others: Words, other_start: Ints, rows: Ints, columns: Ints
) -> Floats:
    """F for the masks rows[k] and columns[k], which are of one size; 0 if either has no boundary.

    The pairs are in the order of their rows.
    """
    scores = np.zeros(len(rows))
    runs, first, length, last = np.empty((0, 2), np.int64), np.empty(0, np.int64), 0, -1
    for k in range(len(rows)):
        mask, other = words[start[rows[k]] :], others[other_start[columns[k]] :]
        radius = math.ceil(_TOLERANCE * math.sqrt(float(mask[HEIGHT]) ** 2 + float(mask[WIDTH]) ** 2))
        across = max(mask[LEFT] - other[RIGHT], other[LEFT] - mask[RIGHT])
        if max(across, mask[TOP] - other[BOTTOM], other[TOP] - mask[BOTTOM]) > radius:
            continue
        if rows[k] != last:
            runs, first, length = _boundary(mask)
            last = rows[k]
        other_runs, other_first, other_length = _boundary(other)
        reach = np.empty(radius + 1, np.int64)
        for away in range(radius + 1):
            reach[away] = int(math.sqrt(radius * radius - away * away))
        found = _near(runs, first, other_runs, other_first, reach)
        if found > 0:
            recall = found / length
            precision = _near(other_runs, other_first, runs, first, reach) / other_length
            scores[k] = 2 * precision * recall / (precision + recall)
    return scores
