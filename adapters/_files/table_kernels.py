"""The compiled scan of a clean table. It is here for speed: reading is a large part of a whole run."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from tgospa_eval._internal import Floats, Ints
from tgospa_eval._jit import kernel

_POWERS = np.array([float(10**k) for k in range(23)])  # the powers of ten that a double holds exactly
_NEWLINE, _SPACE, _TAB, _QUOTE, _HASH = b'\n \t"#'
_PLUS, _MINUS, _POINT, _ZERO, _NINE, _SMALL_E, _LARGE_E = b"+-.09eE"


@kernel
def _scaled(digits: np.int64, exponent: int) -> float:
    """digits · 10**exponent, rounded as `float` rounds it; NaN where that cannot be assured cheaply."""
    if abs(exponent) > 22 or (exponent > 0 and digits > 1 << 53):
        return math.nan
    high, power = digits * 1.0, _POWERS[abs(exponent)]
    if exponent > 0:
        return high * power
    quotient = high / power
    if digits <= 1 << 53:
        return quotient
    # The division's exact remainder, from products of 26-bit halves.
    split_quotient, split_power = 134217729.0 * quotient, 134217729.0 * power
    q1, p1 = split_quotient - (split_quotient - quotient), split_power - (split_power - power)
    q2, p2 = quotient - q1, power - p1
    product = quotient * power
    remainder = (high - product) - (((q1 * p1 - product) + q1 * p2 + q2 * p1) + q2 * p2)
    correction = (remainder + (digits - np.int64(high))) / power
    below, above = quotient + correction * (1 - 1e-9), quotient + correction * (1 + 1e-9)
    return below if below == above else math.nan


@kernel
def scan(data: NDArray[np.uint8], separator: int, line: int, slot: Ints, values: Floats, lines: Ints) -> int:
    """Put field k of each row into values[slot[k]], NaN if it is no plain number, and note each row's line.

    `data` ends with a line feed; a space as separator stands for any run of blanks. Returns the
    number of rows, or −1 unless every line is blank or has len(slot) fields without quotes or comments.
    """
    at, row = np.uint64(0), 0
    one, end = np.uint64(1), np.uint64(len(data))  # unsigned, so that indexing has no wrap-around test
    tab = _TAB if separator != _TAB else _SPACE
    while at < end:
        while data[at] == _SPACE or data[at] == tab:
            at += one
        if data[at] == _NEWLINE:
            at += one
            line += 1
            continue
        if row == len(lines) or data[at] == _HASH or data[at] == separator:
            return -1
        for field in range(len(slot)):
            value = math.nan
            if slot[field] >= 0:
                negative = data[at] == _MINUS
                if negative or data[at] == _PLUS:
                    at += one
                # From a plain 0, numba would compile `_scaled` for that constant too.
                digits, count, exponent, fraction, exact = np.int64(0), 0, 0, False, True
                while True:
                    if _ZERO <= data[at] <= _NINE:
                        if digits < 10**17:
                            digits = digits * 10 + (data[at] - _ZERO)
                            exponent -= fraction
                        elif data[at] != _ZERO or not fraction:
                            exact = False
                        count += 1
                    elif data[at] == _POINT and not fraction:
                        fraction = True
                    else:
                        break
                    at += one
                if data[at] == _SMALL_E or data[at] == _LARGE_E:
                    at += one
                    sign = -1 if data[at] == _MINUS else 1
                    if data[at] == _MINUS or data[at] == _PLUS:
                        at += one
                    exact &= _ZERO <= data[at] <= _NINE
                    power = 0
                    while _ZERO <= data[at] <= _NINE:
                        power = min(power * 10 + (data[at] - _ZERO), 1 << 40)
                        at += one
                    exponent += sign * power
                if exact and count > 0:
                    value = _scaled(digits, exponent) * (-1.0 if negative else 1.0)
            while data[at] != separator and data[at] != _NEWLINE:
                if data[at] == _QUOTE:
                    return -1
                if data[at] != _SPACE and data[at] != tab:
                    value = math.nan
                elif separator == _SPACE:
                    break
                at += one
            if slot[field] >= 0:
                values[slot[field], row] = value
            more = data[at] != _NEWLINE
            if more:
                at += one
                while data[at] == _SPACE or data[at] == tab:
                    at += one
                more = separator != _SPACE or data[at] != _NEWLINE
            if more != (field + 1 < len(slot)):
                return -1
        lines[row] = line
        at += one
        line += 1
        row += 1
    return row
