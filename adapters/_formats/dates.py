"""Dates as people and spreadsheets write them, respelled in ISO 8601. Nothing ambiguous is guessed."""

from __future__ import annotations

import re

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


def in_iso(texts: list[str]) -> dict[str, str | None]:
    """For the distinct texts of one column. An ambiguous date gives None, and no date gives ""."""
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
        time = f"T{hours:02}:{minute}:{second or '00'}{offset or 'Z' * bool(utc)}"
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
