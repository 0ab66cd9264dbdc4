"""How a table is written: what stands above the data, and what separates the fields."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass

from .._messages import Flag, InputError, quoted, refusal
from .text import AS_TABLE

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NO_CONTENT = re.compile(rb'[ \t\n,;|"]*\n')
# As Excel and LibreOffice write them, in any language.
SPREADSHEET_ERROR = re.compile(
    r'[ \t"]*(?:#(?:N/?[ABDV]|[¡¿]?[^\W\da-z][^\sa-z,;|"]+[!?])|Err:[0-9]+)(?:[ \t,;|"]|$)'
)
_JSON_CELL = re.compile(rb'"[{\[]+""\w+"" *:')
_MOST_TITLE_LINES = 1000
_FEWEST_NUMBERS = 3  # of a row: a frame, an id and a coordinate


@dataclass(frozen=True)
class Clues:
    """What the caller knows of a table.

    `key_columns` takes a line's plain names, and if they are a header gives the places of the columns
    that identify a row, the one of numbers first. `is_list` vouches for names that spaces separate, which
    could be prose, and `is_row` for a row with few numbers.
    """

    key_columns: Callable[[list[str]], tuple[int, ...] | None] = lambda names: None
    is_list: Callable[[list[str]], bool] = lambda names: False
    is_row: Callable[[list[str]], bool] = lambda fields: False


@dataclass(frozen=True)
class Header:
    """`names` are the plain forms of those `written`."""

    names: list[str]
    written: list[str]
    labels_lead: bool
    rows: int

    def name(self, place: int) -> str:
        """A row may have more columns than there are names."""
        return self.names[place] if place < len(self.names) else ""


@dataclass(frozen=True)
class Dialect:
    """The data starts at byte `offset`, on line `line`; `first_row` is empty if there is none.

    `above` holds the numbers and texts of the lines before it that are no known header, and `doubtful`
    those among them that may be rows cut short. `indexed` says that pandas wrote its index and no names.
    """

    separator: str
    header: Header | None
    first_row: list[str]
    offset: int
    line: int
    above: list[tuple[int, str]]
    doubtful: list[tuple[int, str]]
    indexed: bool = False


def split(line: str, separator: str) -> list[str]:
    """A line's fields, unquoted and trimmed. Raises csv.Error for an open quote."""
    if separator == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return [field.strip() for field in line.split(separator)]
    if line.count('"') % 2 and re.search(rf'(?:^|{re.escape(separator)}) *"[^"]*$', line):
        raise csv.Error("a quote is not closed")
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def plain_name(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[][^\d()\[\]]*[)\]]$", "", name.strip()).lower())


def is_comment(line: str, header: Header | None) -> bool:
    """Whether the line starts with #, but is no row: "#N/A,..." is one, as is "#7,..." where labels lead."""
    start = line.lstrip(' \t"')
    if re.fullmatch(r"```\w*\s*", start):  # the fence around a table that was pasted from a chat
        return True
    if not start.startswith("#") or SPREADSHEET_ERROR.match(line):
        return False
    if header is None or not header.labels_lead or start.startswith("# "):
        return True
    return not _fits(_best_split(line, None, header)[1], header)


def detect(data: bytes, label: str, clues: Clues) -> Dialect:
    """Find the first data row. A line that looks like one is never passed over as a title."""
    header, declared, title, indexed = None, None, None, False
    offset, number = 0, 1
    above: list[tuple[int, str]] = []
    doubtful: list[tuple[int, str]] = []
    for _ in range(_MOST_TITLE_LINES):
        if blank := _NO_CONTENT.match(data, offset):
            number += data.count(b"\n", offset, blank.end())
            offset = blank.end()
        if offset == len(data):
            break
        end = data.index(b"\n", offset) + 1
        line = data[offset:end].decode().strip("\n")
        if stated := re.fullmatch(r'"?sep=([\t;|, ])"?[,; ]*', line, re.IGNORECASE):
            declared = stated[1]
        elif found := _header(line, clues, header):
            header = found
        elif is_comment(line, header):
            above.append((number, line))
        else:
            separator, fields = _best_split(line, declared, header)
            unnamed_index = plain_name(fields[0]) in ("", "unnamed0", "index") and _count_up(fields[1:], 3)
            if unnamed_index or _count_up(fields, 7):  # pandas's default header
                declared, indexed = separator, unnamed_index
            elif _looks_like_data(fields, separator) or clues.is_row(fields) or _fits(fields, header):
                return Dialect(separator, header, fields, offset, number, above, doubtful, indexed)
            elif header and line.count('"') % 2 and re.search(r'(?:^|[\t;|,]) *"[^"]*$', line):
                raise refusal(
                    "bad-row", f"{label}, line {number}", "a quote is not closed; a row must be one line"
                )
            else:
                above.append((number, line))
                if _numbers(fields if header else fields[:1]):
                    doubtful.append((number, line))
        if title is None and line.strip():
            title = number, line
        offset, number = end, number + 1
    if title is not None and (header is None or offset < len(data)):
        if _JSON_CELL.search(data, 0, offset):
            seen = f"{label}: has JSON within its columns, and too few plain numbers"
            raise InputError(f"{seen}; {AS_TABLE}", code="wrong-format")
        seen = f"{label}, line {title[0]}: found neither data rows nor a header, but {quoted(title[1])}; "
        raise InputError(seen, Flag("format"), " names the columns of a table", code="bad-header")
    return Dialect(declared or ",", header, [], offset, number, above, doubtful)


def _count_up(fields: list[str], least: int) -> bool:
    return fields == [str(k) for k in range(max(len(fields), least))]


def name_lists(line: str) -> list[tuple[str, list[str]]]:
    """The names that the line would give as a header, for each separator."""
    lists = _splits(re.sub(r"^\s*(#+|%+|//) ?", "", line), _SEPARATORS)
    for _, fields in lists:
        while fields and not plain_name(fields[-1]):
            fields.pop()
    return lists


def _splits(line: str, separators: tuple[str, ...]) -> list[tuple[str, list[str]]]:
    found = []
    for separator in separators:
        try:
            found.append((separator, split(line, separator)))
        except csv.Error:
            found.append((separator, line.split(separator)))
    return found


def _numbers(fields: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(field)) for field in fields)


def _best_split(line: str, declared: str | None, header: Header | None) -> tuple[str, list[str]]:
    """The separator that fits the header, or yields the most numbers. A comma that may be decimal loses."""

    def merit(candidate: tuple[str, list[str]]) -> tuple[bool, bool, int, bool]:
        separator, fields = candidate
        numbers = _numbers([field for field in fields if not field.endswith((",", ";"))])
        fits = header is not None and len(fields) == len(header.names) and numbers > 1
        are_most = separator != "," and numbers >= max(_FEWEST_NUMBERS, len(fields) / 2)
        return fits, are_most, numbers, separator in line

    return max(_splits(line, (declared,) if declared else _SEPARATORS), key=merit)


def _looks_like_data(fields: list[str], separator: str) -> bool:
    filled = [field for field in fields if field]
    numbers = _numbers(filled)
    if separator != " " and len(filled) > 1 and NUMBER.fullmatch(filled[0]):
        return True
    unfinished = sum(field.lower().lstrip("+-") in ("nan", "inf") for field in filled)
    return bool(filled) and (
        numbers + unfinished == len(filled) or numbers >= max(_FEWEST_NUMBERS, len(filled) / 2)
    )


def _fits(fields: list[str], header: Header | None) -> bool:
    return header is not None and len(fields) >= len(header.names) and _numbers(fields) > 0


def _header(line: str, clues: Clues, earlier: Header | None) -> Header | None:
    for separator, fields in name_lists(line):
        names = [plain_name(field) for field in fields]
        keys = clues.key_columns(names) if len(names) > 2 and not _numbers(fields[:2]) else None
        if keys is None:
            continue
        if separator != " " or set(keys) == {0, 1} or clues.is_list(names):
            return Header(
                names, [field.strip() for field in fields], keys[0] > 0, 1 + (earlier.rows if earlier else 0)
            )
    return None
