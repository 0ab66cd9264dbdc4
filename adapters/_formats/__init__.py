"""Each format has its own module, which detects it and reads it into Rows. This is their table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from tgospa_eval._internal import nearest

from .._files.sources import Content, Reader
from .._files.table import Table
from .._files.text import compose_accents
from .._messages import InputError, bad_option, quoted
from .._rows import Rows
from . import aicity, cvat, fairmot, foreign, kitti, matlab, memory, mot, table, tensors, yolo
from .masks import mots, png
from .roles import ONE_SIDE_EACH, Roles
from .source import JSON_HEAD, Format, Options, Runs, Side, Source


def _json_format(name: str, selectable: bool = True, splits: bool = True) -> Format:
    """Its module is imported only for a file that begins like JSON, since msgspec is slow to import."""

    def call(function: str, source: Source) -> Any:
        return getattr(import_module(f".{name}", __name__), function)(source)

    def recognises(source: Source) -> bool:
        return bool(source.json_head) and call("recognises", source)

    split = partial(call, "split") if splits else None
    return Format(name, (".json",), recognises, partial(call, "read"), selectable, split)


# The first that recognises a file reads it. Those that are no delimited text come first.
FORMATS = (
    *(memory.FORMAT, png.FORMAT, matlab.FORMAT, tensors.FORMAT, cvat.FORMAT),
    *(_json_format("nuscenes", splits=False), _json_format("labelstudio"), _json_format("bdd100k")),
    _json_format("jsonsink", selectable=False),
    *(fairmot.FORMAT, mots.FORMAT, foreign.FORMAT, yolo.FORMAT, table.FORMAT, kitti.FORMAT, aicity.FORMAT),
    mot.FORMAT,
)
NAMES = ("auto", *sorted(known.name for known in FORMATS if known.selectable))
SUFFIXES = tuple(dict.fromkeys(suffix for known in reversed(FORMATS) for suffix in known.suffixes))
DOCUMENTS = (".xml", ".json")  # which often hold no tracks


def parse_format(text: str) -> str | Roles:
    """A format's name, or the columns' roles."""
    if not isinstance(text, str):
        raise bad_option(f"a format must be text, not {text!r:.60}")
    if "," in text or "=" in text:
        return Roles.parse(text)
    if text.strip().lower() not in NAMES:
        seen = f"unknown format {quoted(text)}{nearest(text, NAMES)}; choose from {', '.join(NAMES)}"
        raise bad_option(seen, ", or give the columns' roles, such as frame,id,left,top,right,bottom")
    return text.strip().lower()


def read_rows(source: Source) -> Rows:
    content = source.content
    if content.parse:
        return content.parse(source)
    found = content.format or (yolo.FORMAT.name if content.parts else None)
    # An object's own type beats --format.
    if found not in (None, memory.FORMAT.name) and source.stated not in ("auto", found):
        seen = (
            f"has a file per frame, in the format {found}" if content.parts else f"is in the format {found}"
        )
        raise source.error(seen, ", not the one that was stated; ", ONE_SIDE_EACH, code="wrong-format")
    return format_of(source).read(source)


def format_of(source: Source) -> Format:
    if isinstance(source.content.held, Table):  # one sequence of many, for which speed matters
        return table.FORMAT
    if source.content.format:
        return next(known for known in FORMATS if known.name == source.content.format)
    if source.stated == "auto":
        return next(known for known in FORMATS if known.recognises(source))
    return next((known for known in FORMATS if known.name == source.stated), table.FORMAT)


def split_sequences(
    read: Reader,
    side: Side,
    settings: Options,
    split: Callable[[Source], dict[str, Content]] | None = None,
    several: bool = False,
) -> tuple[Reader, dict[str, Reader]]:
    """A reader that does not read the file again, and its sequences by name, if it names any.

    `split` is tried before the format's own. Where `several` are needed, a file that no format takes will
    not be read, so it is refused here.
    """
    kept = [read()]  # handed over once, so that the bytes do not outlive their use
    source = Source(kept[0], side, settings)
    if not (parts := split(source) if split else {}):
        try:
            split = format_of(source).split
        except InputError:
            if several:
                raise
            split = None  # reading it will say why
        parts = split(source) if split else {}
    once = Reader(lambda: kept.pop() if kept else read(), read.size)
    return once, {
        compose_accents(name): Reader.of(parts[name], read.size // len(parts)) for name in sorted(parts)
    }


def read_study(source: Source, first_frame: int, length: int | None) -> Runs | None:
    """None unless the file holds whole runs, and not rows."""
    readers = (known.read_runs for known in FORMATS if known.read_runs and known.recognises(source))
    return next((read(source, first_frame, length) for read in readers), None)


def is_empty_table(content: Content, settings: Options) -> bool:
    """Whether a tracker's file or object has no rows, and so nothing by which to name its sequences."""
    source = Source(content, "estimate", settings)
    found = format_of(source)
    if found.name == "jsonsink":
        return not len(found.read(source))
    return found.split is table.split and not source.table.width


def is_known_document(read: Reader, side: Side, settings: Options) -> bool:
    """Whether a format takes this XML or JSON, by its first bytes."""
    head = Content("", next(read.blocks(JSON_HEAD), b""))
    source = Source(head, side, settings)
    return any(known.recognises(source) for known in FORMATS if {*known.suffixes} & {*DOCUMENTS})
