"""A column of frames or times. Times become whole microseconds."""

from __future__ import annotations

import re
from datetime import datetime, timedelta

import numpy as np

from tgospa_eval._internal import Ints, Labels

from .._errors import quoted
from .._files.dialect import NUMBER
from .._files.table import Table
from .._rows import MICROSECONDS, Clock
from .dates import in_iso

MOST_SECONDS = 4e12
_ISO = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?"
    r" ?(Z|UTC|[+-]\d\d(?::?[0-5]\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_DURATION = re.compile(r"\d{1,6}:[0-5]\d:[0-5]\d(?:[.,]\d+)?", re.ASCII)
_EPOCH = datetime(1970, 1, 1)
_FORMS = "write all times as seconds, or all in ISO 8601, such as 2024-05-03T12:00:00.5Z"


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
    spelled = in_iso([text for text in dict.fromkeys(texts) if not _ISO.fullmatch(text)])
    zoned = None
    for row, text in enumerate(texts):
        if text not in known:
            known[text], has_zone = _date(table, row, text, spelled.get(text, text))
            if zoned not in (None, has_zone):
                raise table.error(
                    row,
                    f"the time {quoted(text)} has {'a' if has_zone else 'no'} zone, unlike that on "
                    f"{table.line_name(table.lines[0])}; give all times a zone, or none",
                )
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
