"""What a layout is given, and what it finds."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from os.path import commonprefix
from pathlib import Path

from ..._files.sources import Content, Reader, Tree
from ..._files.text import compose_accents
from ..._messages import Flag, Remedy, Text
from ..source import Options, Side, Source

_MOST_NAMED = 8  # sequences in a remedy


@dataclass(frozen=True)
class Facts:
    """What the files around a sequence's rows say of it."""

    length: int | None = None
    image_size: tuple[float, float] | None = None
    frame_rate: float | None = None
    class_names: tuple[str, ...] = ()  # from number 1
    images: Path | None = None  # the folder in which its frames would be
    image_offset: int = 0  # how much higher an image's number is than its frame's
    image_suffix: str | None = None
    part: str | None = None  # the file's name, if it holds a part of the video and may number that anew
    other_files: tuple[str, ...] = ()  # those that the option truth_file could choose instead


@dataclass(frozen=True)
class Hints:
    """How the ground truth helps to find a tracker's sequences.

    `alias` is the name of its one file, if the rows give another. `split` is for a data set that alone can
    tell to which sequences a result belongs. A tracker then chooses the sequences by covering them.
    """

    alias: str | None = None
    split: Callable[[Source], dict[str, Content]] | None = None


@dataclass(frozen=True)
class Found:
    """One side of one sequence, not yet read. `path` is its place in the tree, for messages."""

    name: str
    read: Reader
    path: str = ""
    read_facts: Callable[[], Facts] = Facts
    read_regions: Reader | None = None  # where nothing was labelled, if that has a file of its own
    hints: Hints = Hints()
    is_named: bool = True  # False if a tool chose the name, and not the user

    @property
    def size(self) -> int:
        return self.read.size


@dataclass(frozen=True)
class Search:
    """On a tracker's side, `names` are the sequences that are wanted."""

    tree: Tree
    side: Side
    settings: Options
    names: Collection[str] = ()


@dataclass(frozen=True)
class Layout:
    """`find` gives the sequences in a ground truth's folder or zip, or none if that is laid out otherwise.

    `media` is given a folder and its subfolders' names, and picks those that would take long to list.
    """

    find: Callable[[Search], list[Found]]
    media: Callable[[Path, list[str]], Collection[str]] = lambda folder, names: ()
    for_tracker: bool = False  # whether a tracker's folder may be laid out so too
    for_file: bool = False  # whether it is asked about a ground truth that is given as one file


def matches(name: str, patterns: Iterable[str]) -> bool:
    """A name may itself hold brackets, which a pattern would take for a choice."""
    plain = compose_accents(name)
    return any(name == pattern or fnmatchcase(plain, compose_accents(pattern)) for pattern in patterns)


def propose_selection(wanted: Collection[str], others: Collection[str]) -> Text:
    """The option that selects these sequences and not the others, with its value if that is short."""
    start = commonprefix([*wanted])  # noqa: RUF071 - these are names, not paths
    end = commonprefix([name[::-1] for name in wanted])[::-1]  # noqa: RUF071
    for patterns in ([f"*{end.lstrip('-_')}"], [f"{start}*"]) if len(wanted) > 1 else ():
        if all(matches(name, patterns) for name in wanted) and not any(
            matches(name, patterns) for name in others
        ):
            return Remedy(sequences=patterns[0])
    if 0 < len(wanted) <= _MOST_NAMED and not any("," in name for name in wanted):
        return Remedy(sequences=",".join(wanted))
    return Flag("sequences"), " or ", Flag("seqmap")
