"""The one reader of delimited text. Clean files are scanned as they are; others are tidied first."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from decimal import Decimal, InvalidOperation
from itertools import compress
from typing import Any

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints, Labels, number_labels, rows_by_number

from .._limits import Limits
from .._messages import Flag, InputError, Text, file_line, quoted, refusal
from .dialect import NUMBER, SPREADSHEET_ERROR, Clues, Header, detect, is_comment, split
from .sources import Content
from .text import NARROW, clean_bytes, compose_accents, with_narrow_numbers

_TIDY_SEPARATOR, _TIDY_QUOTE = "\0", "\r"  # no clean text holds either
_NO_VALUE = {"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none"}
_ABSENT = {*_NO_VALUE, "inf", "infinity"}
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
# Thousands between spaces or apostrophes, or between one mark where the other follows.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([ '\u2019\xa0\u2009\u202f]|,(?=.*\.)|\.(?=.*,))\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?"
)
_EXACT_WHOLE = 2.0**40  # far enough below 2**53 that a scanned double shows any fraction


class Table:
    """Look at `dialect`, `load` the columns that matter, and then take each as numbers or labels."""

    is_part = False  # of a table that was split
    largest_angle = 0.0  # in that whole table, so that its parts agree on the unit
    _kept: Flags | None = None  # among the file's rows, once some have been left out
    _scanned: tuple[int, ...] = ()  # the columns that gave numbers without a look at their text

    def __init__(self, content: Content, limits: Limits, clues: Clues | None = None) -> None:
        self.label = content.label
        data = clean_bytes(content, limits)
        if not data.isascii() and b"\xef\xbc" in data:
            data = with_narrow_numbers(data.decode()).encode()
        self.dialect = detect(data, self.label, clues or Clues())
        self.line_name: Callable[[int], str] = file_line
        self.width = len(self.dialect.first_row)
        self._body = self._written = data[self.dialect.offset :]
        self._separator = self.dialect.separator
        self._values: dict[int, Floats] = {}
        self._comma_line = self._point_line = 0
        self.lines: Ints = np.empty(0, dtype=np.int64)

    @property
    def header(self) -> Header | None:
        return self.dialect.header

    @property
    def names(self) -> list[str]:
        """The header's plain names, for the columns that the rows have."""
        return self.header.names[: self.width] if self.header else []

    def at(self, line: int | None = None) -> str:
        """A place for a message: this line, or else the first row's."""
        line = self.dialect.line if line is None else line
        return f"{self.label}, {self.line_name(line)}" if line else self.label

    def error(self, row: int, *cause: Text) -> InputError:
        return self.error_at(self.lines[row], cause)

    def error_at(self, line: int | None, *cause: Text, code: str = "bad-row") -> InputError:
        return refusal(code, self.at(line), cause)

    def split(self, column: int) -> dict[str, Content]:
        """The rows for each text in a column, as a table of their own that need not be parsed again."""
        parts = {}
        for name, part in self._parts(column):
            if name.lower() in _ABSENT:
                raise part.error(0, f"the sequence is missing: {quoted(name)}; name it in every row")
            part.label = f"{self.label} (sequence {quoted(name)})"
            parts[name] = Content(part.label, held=part)
        return parts

    def _parts(self, column: int) -> Iterator[tuple[str, Table]]:
        self.load(range(self.width))
        names, group = number_labels(np.array([*self.texts(column)], dtype=object))
        groups = rows_by_number(group)
        lines = self._body.split(b"\n")
        for name, rows in zip(names, groups, strict=True):
            part = self._take(rows)
            places = (part.lines - self.dialect.line).tolist()
            part._body = part._written = b"\n".join([lines[place] for place in places])
            yield name, part

    def _take(self, rows: Ints) -> Any:
        part = copy(self)
        part.is_part, part.lines = True, self.lines[rows]
        part._values = {column: values[rows] for column, values in self._values.items()}
        return part

    def load(self, columns: Iterable[int]) -> None:
        wanted = sorted(set(columns))
        if not self.width:
            self._values = {column: np.empty(0) for column in wanted}
            return
        if wanted[-1] >= self.width:
            seen = f"the row is cut short, with {self.width} of at least {wanted[-1] + 1} columns"
            raise self.error_at(None, seen, "; for another layout, see ", Flag("format"))
        if not self._values.keys() >= {*wanted}:
            self._load(wanted)
            self._keep()

    def blanks(self, columns: Collection[int]) -> Flags:
        """The rows that are empty or NaN in all of these loaded columns."""
        blank: Flags = np.logical_and.reduce([np.isnan(self._values[column]) for column in columns])
        for column in columns if blank.any() else ():
            blank &= [text.lower() in _NO_VALUE for text in self.texts(column)]
        return blank

    def leave_out(self, rows: Flags) -> None:
        """It can be done once."""
        if rows.any():
            self._kept = ~rows
            self._keep()

    def _keep(self) -> None:
        if (kept := self._kept) is not None:
            self._values = {k: old[kept] if len(old) == len(kept) else old for k, old in self._values.items()}
            self.lines = self.lines[kept] if len(self.lines) == len(kept) else self.lines

    def _load(self, wanted: list[int]) -> None:
        self._body, self._separator = self._written, self.dialect.separator
        if not self._scan(wanted, self.width):
            self._body, self._separator = self._tidy(wanted[-1] + 1), _TIDY_SEPARATOR
            if not self._scan(wanted, wanted[-1] + 2, skip=1):
                raise AssertionError("a tidied table is always clean")

    def _scan(self, wanted: list[int], width: int, skip: int = 0) -> bool:
        from .table_kernels import scan

        slot = np.full(width, -1)
        slot[np.add(wanted, skip)] = np.arange(len(wanted))
        data = np.frombuffer(self._body, dtype=np.uint8)
        room = min(int(np.count_nonzero(data == ord("\n"))), len(data) // width)
        values, lines = np.empty((len(wanted), room)), np.empty(room, dtype=np.int64)
        count = scan(data, ord(self._separator), self.dialect.line, slot, values, lines)
        if count >= 0:
            self._values, self.lines = dict(zip(wanted, values[:, :count], strict=True)), lines[:count]
        return count >= 0

    def _tidy(self, needed: int) -> bytes:
        """The same lines, each blank or a mark and the first `needed` fields, without quotes."""
        tidy, separator = io.BytesIO(), self.dialect.separator
        first_filled = _count_filled(self.dialect.first_row, separator)
        for number, raw in enumerate(io.BytesIO(self._body), self.dialect.line):
            line = raw.decode().rstrip("\n")
            try:
                fields = [] if is_comment(line, self.dialect.header) else split(line, separator)
            except csv.Error as error:
                raise self.error_at(number, str(error)) from None
            if any(fields):
                filled = _count_filled(fields, separator)
                if len(fields) != self.width and filled != first_filled:
                    raise self._refuse_ragged(number, filled, first_filled)
                fields = (fields + [""] * needed)[:needed]
                tidy.write(_TIDY_SEPARATOR.join(["r", *fields]).replace('"', _TIDY_QUOTE).encode())
            tidy.write(b"\n")
        return tidy.getvalue()

    def _refuse_ragged(self, line: int, width: int, first_width: int) -> InputError:
        first = self.dialect.line
        if width < first_width:
            cause = f"the row is cut short, with {width} columns where line {first} has {first_width}"
        else:
            cause = f"the row has {width} columns, but line {first} has {first_width}; is one cut short?"
        return self.error_at(line, cause, " (a file needs one row per detection)")

    def texts(self, column: int) -> Iterator[str]:
        return self._texts(column) if self._kept is None else compress(self._texts(column), self._kept)

    def _texts(self, column: int) -> Iterator[str]:
        separator = None if self._separator == " " else self._separator.encode()
        column += self._separator == _TIDY_SEPARATOR
        blanks = b" \n" if self._separator == "\t" else b" \t\n"
        for line in io.BytesIO(self._body):
            if line.strip(blanks):
                fields = line.split(separator) if separator else re.split(rb"[ \t]+", line.strip(blanks))
                yield compose_accents(fields[column].decode().replace(_TIDY_QUOTE, '"').strip())

    def loose(self, column: int) -> Floats:
        """The column's plain numbers, and NaN for anything else. For hints, never for scores."""
        return self._values[column]

    def has_numbers(self, column: int) -> bool:
        values = self._values[column]
        return not np.isnan(values).all() or any(NUMBER.fullmatch(text) for text in self.texts(column))

    def numbers(self, column: int, name: str) -> Floats:
        """Finite numbers, written with a decimal point or a decimal comma."""
        values = self._values[column]
        if not np.isnan(values).any():
            self._scanned += (column,)
            self._check_marks()
            return values
        values, commas, could_be_thousands = values.copy(), 0, 0
        for row, written in enumerate(self.texts(column)):
            grouped = _GROUPED.fullmatch(written.replace("−", "-"))
            text = written.replace(grouped[1], "") if grouped else written
            if "," in text:
                self._comma_line = self._comma_line or self.lines[row]
                commas += 1
                could_be_thousands += not grouped and bool(_THOUSANDS.fullmatch(text))
            elif "." in text:
                self._point_line = self._point_line or self.lines[row]
            if math.isnan(values[row]):
                plain = text.replace("−", "-")
                values[row] = float(plain.replace(",", ".")) if NUMBER.fullmatch(plain) else math.nan
                if not math.isfinite(values[row]):
                    raise self.error(row, f"{name} must be a finite number, not {quoted(text)}")
        self._check_marks()
        if self.dialect.separator != ";" and 0 < commas == could_be_thousands < len(values):
            seen = f"the comma in {name} could mark decimals or thousands; "
            raise self.error_at(self._comma_line, seen, "use a decimal point, and no thousands separators")
        return values

    def _check_marks(self) -> None:
        """Beside decimal commas, a column such as 1.015 may hold thousands, though it scans cleanly."""
        for column in self._scanned if self._comma_line else ():
            points = {row: text for row, text in enumerate(self.texts(column)) if "." in text}
            if points and all(_THOUSANDS.fullmatch(text.replace(".", ",")) for text in points.values()):
                self._point_line = self.lines[min(points)]
        if self._comma_line and self._point_line:
            seen = f"a number has a comma, but one on {self.line_name(self._point_line)} has a point"
            raise self.error_at(self._comma_line, seen, "; use one decimal mark, and no thousands separators")

    def is_whole(self, column: int) -> bool:
        if self._scanned_whole(column) is not None:
            return True
        numbers = (self._decimal(row, text, "the number") for row, text in enumerate(self.texts(column)))
        return all(number is not None and number == int(number) for number in numbers)

    def whole_numbers(self, column: int, name: str, advice: Text = "") -> Ints:
        if (scanned := self._scanned_whole(column)) is not None:
            return scanned
        values = np.empty(len(self.lines), dtype=np.int64)
        for row, text in enumerate(self.texts(column)):
            number = self._decimal(row, text, name)
            if number is None or number != int(number) or abs(number) >= 2**62:
                raise self.error(
                    row, f"{name} must be a whole number below 2**62, not {quoted(text)}", advice
                )
            values[row] = int(number)
        return values

    def labels(self, column: int, name: str) -> Labels:
        """Integers if all are numbers, however large or however written. Among words, each is its text."""
        if (scanned := self._scanned_whole(column)) is not None:
            return scanned
        first_row: dict[str, int] = {}
        rows = [first_row.setdefault(text, row) for row, text in enumerate(self.texts(column))]
        numbers = {text: self._decimal(row, text, name) for text, row in first_row.items()}
        has_words = None in numbers.values()
        labels = np.empty(len(rows), dtype=object)
        for text, row in first_row.items():
            number = numbers[text]
            if text.lower().lstrip("+-") in _ABSENT and text != "-":
                raise self.error(row, f"{name} is missing or not finite: {quoted(text)}")
            if SPREADSHEET_ERROR.fullmatch(text) or re.fullmatch("##+", text):
                raise self.error(row, f"{name} is a spreadsheet's error, {quoted(text)}; mend that cell")
            if number is not None and number != int(number):
                raise self.error(row, f"{name} must be a whole number or a word, not {quoted(text)}")
            # Beside words, "007" and "1e3" may be hashes that differ from 7 and 1000.
            as_text = number is None or (has_words and bool(re.fullmatch(r"0[0-9]+|[0-9]+[eE][0-9]+", text)))
            labels[row] = text.translate(NARROW) if as_text or number is None else int(number)
        labels = labels[rows]
        fits = not has_words and all(
            number is not None and abs(number) < 2**63 for number in numbers.values()
        )
        return labels.astype(np.int64) if fits else labels

    def _scanned_whole(self, column: int) -> Ints | None:
        values = self._values[column]
        if not (np.abs(values) < _EXACT_WHOLE).all():
            return None
        whole = values.astype(np.int64)
        return whole if (whole == values).all() else None

    def _decimal(self, row: int, text: str, name: str) -> Decimal | None:
        """The exact number, or None for a word; a hash such as 12e45678 is a word."""
        text = text.replace("−", "-")
        if not NUMBER.fullmatch(text):
            return None
        if _THOUSANDS.fullmatch(text) and not (self.dialect.separator == ";" and text.endswith(",000")):
            raise self.error(row, f"write {name} without a comma, not as {quoted(text)}")
        try:
            number = Decimal(text.replace(",", "."))
        except InvalidOperation:  # the exponent is beyond even Decimal
            return None
        return number if number.adjusted() < 25 else None


def _count_filled(fields: list[str], separator: str) -> int:
    """The number of fields up to the last that counts. Between spaces, closing words may be one phrase."""
    count = len(fields)
    while count and not (NUMBER.fullmatch(fields[count - 1]) if separator == " " else fields[count - 1]):
        count -= 1
    return count
