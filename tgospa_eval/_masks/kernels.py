"""The loops over runs. `decode` alone reads a stranger's bytes, and lets only sound masks pass."""

# mypy: disable-error-code="assignment, call-overload"

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import Ints, Words
from .._jit import kernel

HEADER = 8
HEIGHT, WIDTH, AREA, LEFT, TOP, RIGHT, BOTTOM, EDGES = range(HEADER)
_BAD_CHARACTER, _CUT_SHORT, _BAD_LENGTH, _TOO_MANY, _TOO_FEW = range(5)
_MOST_BITS = 35  # seven characters hold any difference of two 32-bit lengths


@kernel
def decode(
    text: Any, begin: Ints, end: Ints, height: Ints, width: Ints, words: Words, start: Ints
) -> tuple[int, int]:
    """Returns the first row at fault and its fault, which is −1 if all are sound.

    A character, less 48, has five bits of a signed number, the lowest first, and a sixth if more follow. From
    the fourth on, a number is a run's length less that of the last but one.
    """
    out = np.uint64(0)  # unsigned: no test for a negative index
    one = np.uint64(1)
    for row in range(len(begin)):
        words[out], words[out + one] = height[row], width[row]
        out += np.uint64(HEADER)
        first, pixels = out, height[row] * width[row]
        position = count = number = bits = last = before = 0
        for k in range(np.uint64(begin[row]), np.uint64(end[row])):
            digit = np.int64(text[k]) - 48
            if digit & ~63:
                return row, _BAD_CHARACTER
            number |= (digit & 31) << bits
            bits += 5
            if digit & 32:
                if bits >= _MOST_BITS:
                    return row, _BAD_LENGTH
                continue
            length = number - ((digit & 16) << (bits - 4)) + (before if count > 2 else 0)
            if length < 0:
                return row, _BAD_LENGTH
            position += length
            if position > pixels:
                return row, _TOO_MANY
            if length == 0 and out > first and words[out - one] == position:
                out -= one  # the runs on either side are one
            else:
                words[out] = position
                out += one
            before, last = last, length
            number = bits = 0
            count += 1
        if bits:
            return row, _CUT_SHORT
        if position < pixels:
            return row, _TOO_FEW
        if (out - first) & one:  # the image's end is an edge only inside a run
            if words[out - one] == pixels:
                out -= one
            else:
                words[out] = pixels
                out += one
        start[row + 1] = out
    return 0, -1


@kernel
def set_flags(flags: Any, words: Any) -> Ints:
    """As numpy's flatnonzero, but quicker where few are set. `words` are the same bytes, eight at a time."""
    places, found = np.empty(len(words) // 4, np.uint32), np.uint64(0)
    for k in range(np.uint64(len(places))):
        first = np.uint64(4) * k
        places[found] = k
        some = (
            words[first]
            | words[first + np.uint64(1)]
            | words[first + np.uint64(2)]
            | words[first + np.uint64(3)]
        )
        found += np.uint64(some != 0)
    result, out = np.empty(32 * np.int64(found) + 1, np.int64), np.uint64(0)
    for place in places[:found]:
        for word in range(np.uint64(4 * np.int64(place)), np.uint64(4 * np.int64(place) + 4)):
            if words[word]:
                for k in range(np.uint64(8) * word, np.uint64(8) * word + np.uint64(8)):
                    result[out] = k
                    out += np.uint64(flags[k])
    return result[:out]


@kernel
def runs_down_columns(
    begins: Ints, labels: Ints, rows: int, columns: int, height: int, origin: int
) -> tuple[Ints, Ints]:
    """From the pixels that begin a run, numbered along the rows: the labels and runs that are not 0."""
    first = np.zeros(columns + 1, np.int64)
    row_of = np.empty(len(begins), np.int64)
    row = 0
    for k in range(len(begins)):
        while begins[k] >= (row + 1) * columns:
            row += 1
        row_of[k] = row
        first[begins[k] - row * columns + 1] += 1
    for column in range(columns):
        first[column + 1] += first[column]
    order = np.empty(len(begins), np.int64)
    for k in range(len(begins)):
        column = begins[k] - row_of[k] * columns
        order[first[column]] = k
        first[column] += 1  # in the end, where the next column starts
    kept, runs = np.empty(len(begins), np.int64), np.empty((len(begins), 2), np.int64)
    count = column = 0
    for place in range(len(begins)):
        k, base = order[place], origin + column * height
        is_last = place + 1 == first[column]
        if labels[k] != 0:
            kept[count], runs[count, 0] = labels[k], base + row_of[k]
            runs[count, 1] = base + (rows if is_last else row_of[order[place + 1]])
            count += 1
        column += is_last
    return kept[:count], runs[:count]


@kernel
def lay_out(runs: Ints, first: Ints, height: int, width: int) -> tuple[Words, Ints]:
    """Runs that touch become one, so that equal masks have equal bytes."""
    words = np.empty(HEADER * (len(first) - 1) + 2 * len(runs), np.int32)
    start = np.zeros(len(first), np.int64)
    out = 0
    for mask in range(len(first) - 1):
        words[out + HEIGHT], words[out + WIDTH] = height, width
        out += HEADER
        for k in range(first[mask], first[mask + 1]):
            if k == first[mask] or runs[k, 0] != words[out - 1]:
                words[out] = runs[k, 0]
                out += 2
            words[out - 1] = runs[k, 1]
        start[mask + 1] = out
    return words, start


@kernel
def fill_headers(words: Words, start: Ints) -> None:
    for mask in range(len(start) - 1):
        head, edges = words[start[mask] :], words[start[mask] + HEADER : start[mask + 1]]
        height = np.int64(head[HEIGHT])
        area = base = bottom = 0  # `base` is the first pixel of the run's column
        top = height
        for k in range(len(edges) // 2):
            begin, end = np.int64(edges[2 * k]), np.int64(edges[2 * k + 1])
            base += height * (begin - base >= height)
            if begin - base >= height:
                base = begin - begin % height
            area += end - begin
            top, bottom = min(top, begin - base), max(bottom, end - base)
        head[AREA], head[EDGES] = area, len(edges)
        head[LEFT] = head[TOP] = head[RIGHT] = head[BOTTOM] = 0
        if area:
            head[LEFT], head[RIGHT] = edges[0] // height, (edges[-1] - 1) // height + 1
            head[TOP], head[BOTTOM] = 0 if bottom > height else top, min(bottom, height)


@kernel
def _skip(words: Words, low: Any, high: Any, pixel: int) -> Any:
    """The first run in words[low:high] that ends after the pixel, or else `high`."""
    one, two = np.uint64(1), np.uint64(2)
    while low < high:
        middle = low + (((high - low) >> two) << one)
        if words[middle + one] > pixel:
            high = middle
        else:
            low = middle + two
    return low


@kernel
def intersections(
    words: Words, start: Ints, others: Words, other_start: Ints, rows: Ints, columns: Ints
) -> Ints:
    """The pixels that the masks rows[k] and columns[k] share."""
    shared = np.empty(len(rows), np.int64)
    one, two = np.uint64(1), np.uint64(2)
    for k in range(len(rows)):
        i, stop = np.uint64(start[rows[k]] + HEADER), np.uint64(start[rows[k] + 1])
        j, other_stop = np.uint64(other_start[columns[k]] + HEADER), np.uint64(other_start[columns[k] + 1])
        total = 0
        if i < stop and j < other_stop:
            i, j = _skip(words, i, stop, others[j]), _skip(others, j, other_stop, words[i])
        while i < stop and j < other_stop:
            end, other_end = words[i + one], others[j + one]
            total += max(min(end, other_end) - max(words[i], others[j]), 0)
            i += two * np.uint64(end <= other_end)
            j += two * np.uint64(other_end <= end)
        shared[k] = total
    return shared
