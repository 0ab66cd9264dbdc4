"""The text of MOTS and KITTI MOTS: frame, id, class, the image's height and width, and COCO's runs."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import CodeError, Ints, as_masks, expand, masks_of_codes

from ..._files.dialect import NUMBER
from ..._files.text import clean_bytes
from ..._messages import quoted, refusal
from ..._rows import Rows, SourceInfo
from ..._shapes import MASK
from ..frame_files import MOST_DIGITS
from ..source import Format, Source
from . import IGNORE_ID, split_regions, with_one_size

_COLUMNS = ("frame", "id", "class", "height", "width", "runs")
# A long code is one even in Python's b'...' or before further fields, so that the refusal is to the point.
_ROW = re.compile(
    rb"(?:\s*#.*\n)*\s*(?:-?\d+(?:\.0*)?[ \t]+){5}(?:b')?([0-o]{20,}|[0-o]+(?='?[ \t]*(?:[\r\n]|\Z)))"
)
_HEAD = 1 << 16


def recognises(source: Source) -> bool:
    """A code has no point or minus sign, and only the tiniest image's is all digits."""
    row = _ROW.match(source.content.head(_HEAD))
    return row is not None and not NUMBER.fullmatch(row[1].decode()) and row[1] not in (b"NaN", b"None")


def read(source: Source) -> Rows:
    data = clean_bytes(source.content, source.limits)
    lines, begin, end = _fields(data, source.label)
    frames, ids, classes, height, width = (
        _whole_numbers(data, begin[:, k], end[:, k], lines, source.label, name)
        for k, name in enumerate(_COLUMNS[:5])
    )
    info = SourceInfo(FORMAT.name, MASK, _COLUMNS)
    rows = Rows(source.label, lines, frames, ids, np.empty((len(lines), 1)), info, classes=classes)
    if not len(rows):
        return rows
    rows = with_one_size(rows, np.column_stack((height, width)), source.limits)
    try:
        masks = masks_of_codes(data, begin[:, 5], end[:, 5], height, width)
    except CodeError as error:
        way_out = "write the height, the width and the `counts` of pycocotools' encode, decoded to text"
        raise rows.error(error.row, f"the mask {error}; {way_out}", code="bad-mask") from None
    rows = replace(rows, states=as_masks(masks))
    return split_regions(rows, (ids == IGNORE_ID) & (classes == IGNORE_ID // 1000), source)


def _fields(data: bytes, label: str) -> tuple[Ints, Ints, Ints]:
    """Each row's line, and where its six fields begin and end."""
    text = np.frombuffer(data, np.uint8)
    gaps = np.flatnonzero(text <= ord(" "))
    is_break = text[gaps] == ord("\n")
    begin, line = np.append(0, gaps[:-1] + 1), np.cumsum(is_break) - is_break + 1
    begin, end, line = (column[gaps > begin] for column in (begin, gaps, line))
    first = np.flatnonzero(np.diff(line, prepend=0))
    counts, is_row = np.diff(first, append=len(line)), text[begin[first]] != ord("#")
    if (odd := is_row & (counts != len(_COLUMNS))).any():
        row = np.argmax(odd)
        form = "a row must be frame, id, class, height, width and the mask's runs, between spaces"
        where = f"{label}, line {line[first[row]]}"
        raise refusal("bad-row", where, f"{form}, but this has {counts[row]} fields")
    first = first[is_row]
    places = expand(first, first + len(_COLUMNS))[1].reshape(-1, len(_COLUMNS))
    return line[first], begin[places], end[places]


def _whole_numbers(data: bytes, begin: Ints, end: Ints, lines: Ints, label: str, name: str) -> Ints:
    text, length = np.frombuffer(data, np.uint8), end - begin
    numbers, is_odd = np.zeros(len(begin), dtype=np.int64), length > MOST_DIGITS
    for place in range(min(length.max(initial=0), MOST_DIGITS)):
        digits = (text.take(end - (1 + place), mode="clip") - np.uint8(ord("0"))) * (place < length)
        is_odd |= digits > 9
        numbers += digits.astype(np.int64) * 10**place
    for row in np.flatnonzero(is_odd).tolist():
        field = data[begin[row] : end[row]].decode()
        if not (found := re.fullmatch(r"(-?[0-9]{1,18})(\.0*)?", field)):
            cause = f"the {name} must be a whole number, not {quoted(field)}"
            raise refusal("bad-row", f"{label}, line {lines[row]}", cause)
        numbers[row] = int(found[1])
    return numbers


FORMAT = Format("mots", (".txt",), recognises, read)
