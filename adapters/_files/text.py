"""From a file's bytes to UTF-8 with plain line ends. Every text reader starts here."""

from __future__ import annotations

import codecs
import re

from .._errors import InputError
from .._limits import Limits
from .binary import binary_kind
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
    if kind := binary_kind(data):
        raise InputError(f"{content.label}: is {kind}")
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
            raise InputError(f"{content.label}: is damaged {encoding.upper()} text") from None
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{content.label}, line {line}: holds a NUL byte, so the file is binary or damaged")
    if data.isascii():
        return data
    data = data.replace(codecs.BOM_UTF8, b"")  # files joined end to end have several
    try:
        data.decode()
    except UnicodeDecodeError:
        # Latin-1 keeps distinct bytes distinct, which is all that a label needs.
        return data.decode("latin-1").encode()
    return data
