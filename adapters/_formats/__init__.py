"""Each format has its own module, which detects it and reads it into Rows. This is their table."""

from __future__ import annotations

from tgospa_eval._internal import nearest

from .._errors import InputError, quoted
from .._rows import Rows
from . import (
    aicity,
    bdd100k,
    cvat,
    fairmot,
    foreign,
    kitti,
    labelstudio,
    masks,
    matlab,
    memory,
    mot,
    nuscenes,
    table,
    tensors,
    yolo,
)
from .roles import Roles
from .source import Format, Source

# The first that recognises a file reads it. Those that are no delimited text come first.
FORMATS = (
    memory.FORMAT,
    matlab.FORMAT,
    tensors.FORMAT,
    cvat.FORMAT,
    nuscenes.FORMAT,
    labelstudio.FORMAT,
    bdd100k.FORMAT,
    fairmot.FORMAT,
    foreign.FORMAT,
    yolo.FORMAT,
    table.FORMAT,
    kitti.FORMAT,
    masks.FORMAT,
    aicity.FORMAT,
    mot.FORMAT,
)

NAMES = ("auto", *sorted(known.name for known in FORMATS if known.selectable))
SUFFIXES = tuple(dict.fromkeys(suffix for known in reversed(FORMATS) for suffix in known.suffixes))


def parse_format(text: str) -> str | Roles:
    """A format's name, or the columns' roles."""
    if not isinstance(text, str):
        raise InputError(f"a format must be text, not {text!r:.60}")
    if "," in text or "=" in text:
        return Roles.parse(text)
    if text.strip().lower() not in NAMES:
        raise InputError(
            f"unknown format {quoted(text)}{nearest(text, NAMES)}; choose from {', '.join(NAMES)}, or give "
            "the columns' roles, such as frame,id,left,top,right,bottom"
        )
    return text.strip().lower()


def read_rows(source: Source) -> Rows:
    found = source.content.format
    if found and source.stated not in ("auto", found):
        raise InputError(
            f"{source.label}: is in the format {found}, not the one that was stated; --truth-format and "
            "--tracker-format describe one side each"
        )
    if not found and source.content.parts and source.stated not in ("auto", yolo.FORMAT.name):
        raise InputError(
            f"{source.label}: has a file per frame, which only the format yolo reads; --truth-format and "
            "--tracker-format describe one side each"
        )
    return format_of(source).read(source)


def format_of(source: Source) -> Format:
    if source.content.format:
        return next(known for known in FORMATS if known.name == source.content.format)
    if source.stated == "auto" or memory.FORMAT.recognises(source):  # an object's own type beats --format
        return next(known for known in FORMATS if known.recognises(source))
    return next((known for known in FORMATS if known.name == source.stated), table.FORMAT)
