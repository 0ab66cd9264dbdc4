"""One file, or one object in memory, that may hold a whole data set."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._files.sources import Reader
from .. import format_of
from ..source import Side, Source

if TYPE_CHECKING:
    from ..._run.settings import Settings


def sequences_in(read: Reader, side: Side, settings: Settings) -> tuple[Reader, dict[str, Reader]]:
    """A reader that does not read it again, and its sequences by name, if it names any."""
    content = read()
    source = Source(content=content, side=side, settings=settings, notes=[])
    try:
        split = format_of(source).split
    except InputError:  # reading it will say why
        split = None
    parts = sorted(split(source).items()) if split else []
    kept = [content]  # handed over once, so that the bytes do not outlive their use
    once = Reader(lambda: kept.pop() if kept else read(), read.size)
    return once, {name: Reader.of(part, read.size // len(parts)) for name, part in parts}
