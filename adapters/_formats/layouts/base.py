"""What a layout is given, and what it finds."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from ..._files.sources import Content, Reader, Tree
from ..source import Options, Side, Source


@dataclass(frozen=True)
class Facts:
    """What the files around a sequence's rows say of it."""

    length: int | None = None
    image_size: tuple[float, float] | None = None
    frame_rate: float | None = None
    class_names: tuple[str, ...] = ()  # from number 1
    images: Path | None = None  # the folder in which its frames would be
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
