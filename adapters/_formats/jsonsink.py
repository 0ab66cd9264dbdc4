"""supervision's JSONSink: a list with an object for each detection, which is read as a table."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from .._files.json import clean_json, decode, name_items
from .._files.sources import Content
from .._rows import Rows, SourceInfo
from .._shapes import BOX
from . import table
from .memory.arrays import table_of_records
from .source import Source

_KEYS = [re.compile(rb'"%s"\s*:' % key) for key in (b"x_min", b"tracker_id")]


def recognises(source: Source) -> bool:
    """A tracker that found nothing leaves an empty list."""
    head = source.json_head
    is_empty = source.side == "estimate" and re.fullmatch(rb"\[\s*\]\s*", head)
    return bool(is_empty) or (head.startswith(b"[") and all(key.search(head) for key in _KEYS))


def _as_table(source: Source) -> Source:
    records = decode(clean_json(source.content), list[dict[str, Any]], source.label, name_items("record"))
    content = Content(source.label, held=table_of_records(records, source.label))
    as_table = replace(source, content=content)
    as_table.table.line_name = "record {}".format
    if records and as_table.table.header is None:
        seen = 'its records have no frame; write each with sink.append(detections, {"frame": number})'
        raise source.error(seen, code="column-missing")
    return as_table


def split(source: Source) -> dict[str, Content]:
    return table.split(_as_table(source))


def read(source: Source) -> Rows:
    as_table = _as_table(source)
    if not as_table.table.width:
        return Rows.empty(source.label, SourceInfo("table", BOX), len(BOX.columns))
    return table.read(as_table)
