"""JSON, decoded by msgspec into the fields that a format declares. All other fields are passed over.

Importing this imports msgspec, so the formats that use it are imported only for a file that begins like JSON.
"""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Annotated, Any, TypeVar

import msgspec
import numpy as np

from tgospa_eval._internal import Floats, Labels

from .._limits import Limits
from .._messages import InputError, quoted, refusal
from .sources import Content, Reader, decoding

Shape = TypeVar("Shape")
Raw = msgspec.Raw
Id = int | float | str
Frame = Annotated[float, msgspec.Meta(ge=0, lt=2**40, multiple_of=1)]  # whole, but perhaps written as 3.0

MOST_LEVELS = 100
_BLOCK = 1 << 22
_LONGEST_RECORD = 1 << 26
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STEP = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], dtype=np.int8)
_NOT_FINITE = (b"NaN", b"-Infinity", b"Infinity")
_NEXT_RECORD = re.compile(rb"\}\s*,\s*(?=\{)")
_KINDS = {
    "float": "a finite number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


class JsonObject(msgspec.Struct, gc=False):
    """The base of a format's declared objects. They form no cycles, so the garbage collector skips them."""


def clean_json(content: Content) -> bytes:
    """The file as UTF-8 for `decode`, once it is found not to be nested too deeply."""
    data = content.data
    if (encoding := json.detect_encoding(data)) != "utf-8":
        with decoding(content.label, "is damaged text"):
            data = data.decode(encoding).encode()
    if data.endswith(b"\x1a"):  # the end-of-file mark that `copy` appends on Windows
        data = data[:-1]
    _check_depth(data, content.label)
    return _without_nan(data)


def _blank_escapes(data: bytes) -> bytes:
    """Of the same length, and with no quotation mark but those around text."""
    return data.replace(b"\\\\", b"__").replace(b'\\"', b"__") if b"\\" in data else data


def _check_depth(data: bytes, label: str) -> None:
    level, in_text, start = 0, 0, 0
    while start < len(data):
        block = data[start : start + _BLOCK]
        if (len(block) - len(block.rstrip(b"\\"))) % 2:  # an escape must stay whole
            block += data[start + _BLOCK : start + _BLOCK + 1]
        start += len(block)
        signs = np.frombuffer(
            _blank_escapes(block).translate(None, _NOT_STRUCTURE).replace(b'""', b""), np.uint8
        )
        if len(signs):
            inside = (np.cumsum(signs == ord('"'), dtype=np.uint8) + in_text) & 1
            levels = level + np.cumsum(_STEP[signs] * (inside == 0), dtype=np.int32)
            if levels.max() > MOST_LEVELS:
                raise refusal(
                    "bad-file", label, f"the nesting of the JSON exceeds the limit of {MOST_LEVELS} levels"
                )
            level, in_text = int(levels[-1]), int(inside[-1])


def _without_nan(data: bytes) -> bytes:
    """Python writes NaN and Infinity, which are no JSON. They often stand in fields that we pass over.

    Each becomes an empty list of the same length, which no declared number or text accepts. A bytearray
    is changed in place.
    """
    if b"NaN" not in data and b"Infinity" not in data:
        return data
    plain, changed = _blank_escapes(data), data if isinstance(data, bytearray) else bytearray(data)
    for word in _NOT_FINITE:
        blank, marks, seen = b"[]".ljust(len(word)), 0, 0
        while (start := plain.find(word, seen)) >= 0:
            marks, seen = marks + plain.count(b'"', seen, start), start + len(word)
            if marks % 2 == 0 and changed[start] == word[0]:  # "Infinity" is also a part of "-Infinity"
                changed[start:seen] = blank
    return changed  # type: ignore[return-value]


def decode(data: bytes | Raw, shape: type[Shape], label: str, name: Callable[[str], str] = str) -> Shape:
    """`name` words the path to a wrong value, such as "[3].size", for the message."""
    try:
        return msgspec.json.decode(data, type=shape)
    except msgspec.ValidationError as error:
        raise _wrong_value(error, label, name) from None
    except msgspec.DecodeError as error:
        place = _fault_at(error)
        before = bytes(memoryview(data)[:place])
        raise _no_json(error, label, before.count(b"\n") + 1, len(before) - before.rfind(b"\n")) from None
    except UnicodeError:
        raise refusal("bad-file", label, "holds text that is not UTF-8; save it as UTF-8") from None


def _fault_at(error: Exception) -> int | None:
    """None if the JSON merely ends too soon."""
    found = re.search(r"\(byte (\d+)\)$", str(error))
    return int(found[1]) if found else None


def _no_json(error: Exception, label: str, line: int, column: int) -> InputError:
    where = f"{label}, line {line:,}, column {column:,}"
    if _fault_at(error) is None:
        return refusal("bad-file", where, "the JSON is cut off here; write or copy the file again")
    cause = str(error).removeprefix("JSON is malformed: ").rpartition(" (byte")[0]
    return refusal("bad-file", where, f"is not valid JSON: {cause}")


def _wrong_value(error: Exception, label: str, name: Callable[[str], str]) -> InputError:
    cause, _, path = str(error).partition(" - at `$")
    if found := re.fullmatch(r"Object missing required field `(.*)`", cause):
        cause = f"the key {quoted(found[1])} is missing"
    elif found := re.match(r"Expected `array` of (?:at \w+ )?length (\d+)", cause):
        cause = f"must be a list of {found[1]} numbers"
    elif "multiple of 1" in cause:
        cause = "must be a whole number"
    elif found := re.fullmatch(r"Expected `([\w |]+)`, got `(\w+)`", cause):
        kinds = [_KINDS[kind] for kind in found[1].split(" | ") if kind in _KINDS]
        is_nan = found[2] == "array" and "float" in found[1]
        given = "NaN, Infinity or a list" if is_nan else _KINDS.get(found[2], found[2])
        cause = f"must be {' or '.join(kinds)}, not {given.replace('finite', 'decimal')}"
    else:
        cause = cause[0].lower() + cause[1:].replace("`", "")
    place = name(path.rstrip("`")).lstrip(".")
    return refusal("bad-file", f"{label}, {place}" if place else label, cause)


def name_items(noun: str, before: int = 0, after: str = "", within: str = "") -> Callable[[str], str]:
    """For `decode` on a list: the path "[2].size" becomes "NOUN 3, size". It may lie `within` a key."""

    def name(path: str) -> str:
        found = re.fullmatch(r"\[(\d+)\]\.?(.*)", path.removeprefix(within))
        if not found:
            return after.removeprefix(" of ") + path
        item = f"{noun} {before + int(found[1]) + 1}{after}"
        return f"{item}, {found[2]}" if found[2] else item

    return name


def records(read: Reader, label: str, shape: type[Shape], limits: Limits) -> Iterator[list[Shape]]:
    """A file that is one list of objects, a block at a time, so that it is never in memory as a whole."""
    limits = limits._for_file(label)
    if read.size > limits.file_size:
        raise limits._refusal("file_size", label, "the file size")
    blocks = read.blocks(_BLOCK)
    data = next(blocks, b"")
    if json.detect_encoding(data) not in ("utf-8", "utf-8-sig"):
        yield decode(clean_json(read()), list[shape], label, name_items("record"))  # type: ignore[valid-type]
        return
    data, done = data.removeprefix(codecs.BOM_UTF8), 0
    decoder = msgspec.json.Decoder(list[shape])  # type: ignore[valid-type]
    for block in chain(blocks, [b""]):
        # What looks like the gap between two records is one if all that stands before it decodes.
        gap = _last_gap(data) if block else None
        if gap or not block:
            piece = data[: gap.start() + 1] + b"]" if gap else data
            try:
                found = _records_in(piece, decoder, label)
            except msgspec.ValidationError as error:
                raise _wrong_value(error, label, name_items("record", done)) from None
            except (msgspec.DecodeError, UnicodeError):
                if not block:
                    break
            else:
                yield found
                if not gap:
                    return
                data, done = b"[" + data[gap.end() :], done + len(found)
        if len(data) > _LONGEST_RECORD:
            break
        data += block
    whole = decode(clean_json(read()), list[Raw], label)  # which names the line of any fault
    for number, record in enumerate(whole[done:], done + 1):
        yield [decode(record, shape, f"{label}, record {number}")]


def _last_gap(data: bytes) -> re.Match[bytes] | None:
    end = len(data)
    for _ in range(MOST_LEVELS):
        if (end := data.rfind(b"}", 0, end)) < 0:
            break
        if gap := _NEXT_RECORD.match(data, end):
            return gap
    return None


def _records_in(piece: bytes, decoder: msgspec.json.Decoder[Any], label: str) -> list[Any]:
    _check_depth(piece, label)
    try:
        return decoder.decode(piece)
    except msgspec.DecodeError:
        return decoder.decode(_without_nan(piece))


def matrix(rows: Sequence[Sequence[float]], width: int) -> Floats:
    return np.fromiter(chain.from_iterable(rows), np.float64, len(rows) * width).reshape(-1, width)


def id_array(ids: Sequence[Id]) -> Labels:
    """Whole numbers, however they are written, or else the ids as they are."""

    def plain(label: Id) -> int | str:
        if isinstance(label, str):
            return int(label) if re.fullmatch(r"-?[0-9]{1,18}", label) else label
        return int(label) if abs(label) < 2**62 and label == int(label) else str(label)

    given = {*ids}
    known = {label: plain(label) for label in given}
    if len({*known.values()}) < len(given):  # "07" and "7" are two tracks
        known = {label: label if isinstance(label, str) else known[label] for label in given}
    is_whole = all(isinstance(label, int) for label in known.values())
    return np.fromiter(map(known.__getitem__, ids), np.int64 if is_whole else object, len(ids))
