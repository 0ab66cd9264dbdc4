"""A column of frames or times. Times become whole microseconds, and no ambiguous date is guessed."""

from __future__ import annotations

import re
from datetime import datetime, timedelta

import numpy as np

from tgospa_eval._internal import Ints, Labels

from .._files.dialect import NUMBER
from .._files.table import Table
from .._messages import quoted
from .._rows import MICROSECONDS, Clock

MOST_SECONDS = 4e12
_ISO = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?"
    r" ?(Z|UTC|[+-]\d\d(?::?[0-5]\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_DURATION = re.compile(r"\d{1,6}:[0-5]\d:[0-5]\d(?:[.,]\d+)?", re.ASCII)
_EPOCH = datetime(1970, 1, 1)
_FORMS = "write all times as seconds, or all in ISO 8601, such as 2024-05-03T12:00:00.5Z"
_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september")
_MONTHS_AND_DAYS = (
    *(*_MONTHS, "october", "november", "december"),
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
)
_NAMES = {name[:end]: k for k, name in enumerate(_MONTHS_AND_DAYS, 1) for end in range(3, 10)}
_FILLERS = {"st", "nd", "rd", "th", "of", "at", "年", "月", "日"}
_TIME = re.compile(
    r"t?(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(?:(?:utc|gmt)?([+-]\d\d(?::?\d\d)?)|(z|utc|gmt)\b)?"
)


def read_times(table: Table, column: int) -> tuple[Ints, Clock, Labels]:
    """The microseconds, their kind, and the times as the user knows them."""
    if not len(table.lines) or NUMBER.fullmatch(next(table.texts(column)).replace("−", "-")):
        if np.isnan(table.loose(column)).any():
            for row, text in enumerate(table.texts(column)):
                if _ISO.fullmatch(text) and not NUMBER.fullmatch(text):
                    raise table.error(row, f"the time {quoted(text)} is a date among seconds; {_FORMS}")
        seconds = table.numbers(column, "the time")
        if np.abs(seconds).max(initial=0) > MOST_SECONDS:
            raise table.error(int(np.abs(seconds).argmax()), f"the time is too large for seconds; {_FORMS}")
        return np.rint(seconds * MICROSECONDS).astype(np.int64), "seconds", seconds

    texts = np.array(list(table.texts(column)), dtype=object)
    if all(map(_DURATION.fullmatch, texts)):
        parts = np.array([text.replace(",", ".").split(":") for text in texts], dtype=float)
        return np.rint(parts @ [3600, 60, 1] * MICROSECONDS).astype(np.int64), "seconds", texts
    known: dict[str, int] = {}
    spelled = _in_iso([text for text in dict.fromkeys(texts) if not _ISO.fullmatch(text)])
    zoned = None
    for row, text in enumerate(texts):
        if text not in known:
            known[text], has_zone = _date(table, row, text, spelled.get(text, text))
            if zoned not in (None, has_zone):
                seen = f"the time {quoted(text)} has {'a' if has_zone else 'no'} zone, unlike that on "
                first = table.line_name(table.lines[0])
                raise table.error(row, seen, first, "; give all times a zone, or none")
            zoned = has_zone
    after = table.dialect.first_row[column + 1 : column + 2]
    if table.dialect.separator == " " and after and re.match(r"\d\d?:\d\d", after[0]):
        raise table.error(0, "a space separates both the columns and the time from its date; write T there")
    return np.array([known[text] for text in texts]), "dates with a zone" if zoned else "dates", texts


def _date(table: Table, row: int, text: str, iso: str | None) -> tuple[int, bool]:
    """Microseconds since 1970, and whether it has a zone. Python 3.10's own parser takes too few forms."""
    if (parts := None if NUMBER.fullmatch(text) else _ISO.fullmatch(iso or "")) is None:
        fault = "and its day, month or year is ambiguous" if iso is None else "nor in another known spelling"
        raise table.error(row, f"the time {quoted(text)} is not in ISO 8601, {fault}; {_FORMS}")
    *fields, fraction, zone = parts.groups("")
    year, month, day, hour, minute, second = (int(field or 0) for field in fields)
    try:
        moment = datetime(year, month, day, hour, minute, second) - _EPOCH
    except ValueError as error:
        raise table.error(row, f"the time {quoted(text)} does not exist: {error}") from None
    if zone[:1] in ("+", "-"):
        ahead = timedelta(hours=int(zone[1:3]), minutes=int(zone[3:].lstrip(":") or 0))
        moment -= ahead if zone[0] == "+" else -ahead
    return moment // timedelta(microseconds=1) + round(float(f"0.{fraction}") * MICROSECONDS), bool(zone)


def _in_iso(texts: list[str]) -> dict[str, str | None]:
    """A column's distinct dates in ISO 8601. An ambiguous date gives None, and no date gives ""."""
    parts = {text: _parts(text) for text in texts}
    # One date such as 14/03/2025 settles the order for all, unless another contradicts it.
    open_ones = [date for date, _, is_settled in parts.values() if date and not is_settled]
    day_first, month_first = (any(int(date[k]) > 12 for date in open_ones) for k in (2, 1))
    found: dict[str, str | None] = {}
    for text, (date, time, is_settled) in parts.items():
        if not date:
            found[text] = ""
        elif len(date[0]) < 4 or (
            not is_settled and day_first == month_first and int(date[1]) != int(date[2])
        ):
            found[text] = None
        else:
            month, day = date[:0:-1] if month_first and not is_settled else date[1:]
            found[text] = f"{date[0]}-{month:0>2}-{day:0>2}{time}"
    return found


def _parts(text: str) -> tuple[list[str], str, bool]:
    """The year, month and day; the time of day; and whether the month is sure not to be the day."""
    text, time = " ".join(text.lower().split()), ""
    if clock := _TIME.search(text):
        hour, minute, second, half, offset, utc = clock.groups("")
        if half and not 0 < int(hour) <= 12:
            return [], "", False
        hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
        time = f"T{hours:02}:{minute}:{second or '00'}{offset or ('Z' if utc else '')}"
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    months = [str(_NAMES.get(word, 0)) for word in words if _NAMES.get(word, 0) <= 12]
    numbers = re.findall(r"[0-9]+", text)
    if "0" in months or len(months) > 1 or len(months) + len(numbers) != 3 or max(map(len, numbers)) > 4:
        return [], "", False
    date = [numbers[0], *months, *numbers[1:]]
    is_year_first = len(date[0]) == 4
    # With points between its numbers, a date begins with the day wherever it is written so.
    return date if is_year_first else date[::-1], time, is_year_first or bool(months) or text.count(".") > 1
