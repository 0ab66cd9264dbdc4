"""From a file's bytes to UTF-8 with plain line ends. Every text reader starts here.

A binary file is refused with what it is, and the nearest way in.
"""

from __future__ import annotations

import codecs
import re
import unicodedata

from .._limits import Limits
from .._messages import refusal
from .sources import Content

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The full-width digits, signs and point, as East Asian keyboards type them.
NARROW = {ord(sign) + 0xFEE0: sign for sign in "0123456789+-."}
_WIDE_NUMBER = re.compile(r'(?<![^\s,;|"])[0-9+.:/\uff0b\uff0d\uff0e\uff10-\uff19-]+(?![^\s,;|"])')

AS_TABLE = (
    "write a CSV table with a row for each detection, under the header frame,id,left,top,width,height, or "
    "frame,id,x,y for points"
)
_BY_PANDAS = "save it as CSV, or in Python give evaluate the data frame from pandas."
_EXCEL = f"an Excel workbook; {_BY_PANDAS}read_excel"
BY_SUFFIX = {
    **dict.fromkeys((".xlsx", ".xlsm", ".xls"), _EXCEL),
    ".ods": f"an OpenDocument spreadsheet; {_BY_PANDAS}read_excel",
    ".parquet": f"a Parquet table; {_BY_PANDAS}read_parquet",
    **dict.fromkeys((".feather", ".arrow"), f"an Arrow table; {_BY_PANDAS}read_feather"),
    **dict.fromkeys((".h5", ".hdf5"), f"an HDF5 file; {AS_TABLE}"),
    **dict.fromkeys((".pkl", ".pickle"), f"a Python pickle, which is not safe to open; {AS_TABLE}"),
    ".gz": "gzip-compressed; unpack it first",
}
_BY_START = {
    b"PAR1\x15": BY_SUFFIX[".parquet"],
    b"ARROW1\0": BY_SUFFIX[".arrow"],
    b"\xd0\xcf\x11\xe0": _EXCEL,
    b"\x89HDF": BY_SUFFIX[".h5"],
    b"\x1f\x8b": BY_SUFFIX[".gz"],
    b"SQLite format 3\0": f"an SQLite database; {AS_TABLE}",
    **{bytes((0x80, protocol)): BY_SUFFIX[".pkl"] for protocol in range(2, 6)},
}
_STARTS = tuple(_BY_START)


def compose_accents(name: str) -> str:
    """An accent may be written with its letter or after it, and looks the same."""
    return unicodedata.normalize("NFC", name)


def with_narrow_numbers(text: str) -> str:
    """Names keep their spelling, since options and other files refer to them."""
    return text if text.isascii() else _WIDE_NUMBER.sub(lambda found: found[0].translate(NARROW), text)


def clean_bytes(content: Content, limits: Limits) -> bytes:
    """UTF-8 without byte-order marks, every line ended by one line feed and within the length limit."""
    data = _utf8(content)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark that `copy` appends on Windows
    if not data.endswith(b"\n"):
        data += b"\n"
    start = 0
    while start < len(data):
        end = data.rfind(b"\n", start, start + limits.line_length + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise limits._refusal("line_length", f"{content.label}, line {line}", "the line length")
        start = end + 1
    return data


def clean_text(content: Content, limits: Limits) -> str:
    return clean_bytes(content, limits).decode()


def _utf8(content: Content) -> bytes:
    data = content.data
    if kind := _binary_kind(data):
        raise refusal("wrong-format", content.label, f"is {kind}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:256]
    if encoding is None and b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 10:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise refusal("bad-file", content.label, f"is damaged {encoding.upper()} text") from None
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise refusal(
            "bad-file", f"{content.label}, line {line}", "holds a NUL byte, so the file is binary or damaged"
        )
    if data.isascii():
        return data
    data = data.replace(codecs.BOM_UTF8, b"")  # files joined end to end have several
    try:
        data.decode()
    except UnicodeDecodeError:
        # Latin-1 keeps distinct bytes distinct, which is all that a label needs.
        return data.decode("latin-1").encode()
    return data


def _binary_kind(data: bytes) -> str | None:
    """By its bytes, whatever the file is called."""
    if data.startswith(_STARTS):
        return next(kind for start, kind in _BY_START.items() if data.startswith(start))
    if not data.startswith(b"PK\x03\x04"):
        return None
    if b"xl/workbook." in data:
        return _EXCEL
    if b"opendocument.spreadsheet" in data[:200]:
        return BY_SUFFIX[".ods"]
    return "a zip or a spreadsheet, not a text file; name a zip NAME.zip, and save a spreadsheet as CSV"
