"""A whole data set that its format takes apart: one file, one object in memory, or a folder of its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._files.sources import Content, Reader, Tree
from .. import FORMATS, format_of
from ..source import JSON_HEAD, DataSet, FrameNames, Side, Source

if TYPE_CHECKING:
    from ..._run.settings import Settings


def sequences_in(
    read: Reader, side: Side, settings: Settings, frame_names: FrameNames | None = None, several: bool = False
) -> tuple[Reader, dict[str, Reader]]:
    """A reader that does not read it again, and its sequences by name, if it names any.

    Where `several` are needed, a file that cannot be taken apart will not be read, so it is refused here.
    """
    content = read()
    source = Source(content=content, side=side, settings=settings, notes=[], frame_names=frame_names)
    try:
        split = format_of(source).split
    except InputError:
        if several:
            raise
        split = None  # reading it will say why
    parts = sorted(split(source).items()) if split else []
    kept = [content]  # handed over once, so that the bytes do not outlive their use
    once = Reader(lambda: kept.pop() if kept else read(), read.size)
    return once, {name: Reader.of(part, read.size // len(parts)) for name, part in parts}


def gathered(tree: Tree, side: Side, settings: Settings) -> DataSet | None:
    stated = settings.format_for(side)
    found = (known.gather(tree, side, stated, settings.limits) for known in FORMATS if known.gather)
    return next(filter(None, found), None)


def is_known_json(read: Reader, side: Side, settings: Settings) -> bool:
    """Whether a format takes the file, by its first bytes. Much JSON in a folder is settings or scores."""
    head = Content("", next(read.blocks(JSON_HEAD), b""))
    source = Source(content=head, side=side, settings=settings, notes=[])
    return any(
        ".json" in known.suffixes and known.selectable and known.recognises(source) for known in FORMATS
    )
