"""A tracker's output for each of the ground truth's sequences."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

from ..._files.sources import Content, Reader, as_path, file_reader, is_tree, open_tree
from ..._files.text import composed
from ..._messages import InputError, Note, Notes, Text, listed, refusal
from .. import is_empty_table, is_known_document, split_sequences
from ..foreign import unread_among
from ..memory import Tracks, held_reader, is_by_name, is_path
from ..source import Options
from . import LAYOUTS, flat, media_among
from .base import Found, Hints, Search, propose_selection

Item = TypeVar("Item")


@contextmanager
def find_estimates(
    given: Tracks,
    names: Sequence[str],
    settings: Options,
    notes: Notes,
    hints: Hints,
    *,
    label: str | None = None,
    links: bool = True,
) -> Iterator[list[Reader]]:
    """A reader for each named sequence's tracker output. None may be missing.

    `label` stands for the path in messages, or names the owner of tracks in memory.
    """
    names = [*map(composed, names)]
    with ExitStack() as open_files:
        finder = _Finder(settings, hints, open_files, label, links)
        if is_by_name(given):
            by_name = {composed(str(name)): tracks for name, tracks in given.items()}
            chosen = _choose_named(label or "the tracker", by_name, names, notes, is_mapping=True)
            yield [finder.find(tracks, [name], name)[0] for name, tracks in zip(names, chosen, strict=True)]
        else:
            readers = finder.find(given, names)
            notes += finder.notes
            yield readers


def sequences_covered(given: Tracks, names: Collection[str], settings: Options, hints: Hints) -> set[str]:
    """Those that a tracker's output names. If it is faulty, `find_estimates` will say so."""
    if not is_path(given):
        return {*map(str, given)} if is_by_name(given) else set()
    with suppress(InputError), ExitStack() as open_files:
        path = as_path(given, "the tracker's output")
        if is_tree(path):
            tree = open_files.enter_context(open_tree(path, settings.limits, media_among))
            search = Search(tree, "estimate", settings, names)
            if named := _named_files(search):
                return named
            read = _only_file(search)
        else:  # a pipe could not be read a second time
            read = file_reader(path, settings.limits) if os.path.isfile(path) else None
        return {*split_sequences(read, "estimate", settings, hints.split)[1]} if read else set()
    return set()


@dataclass(frozen=True)
class _Finder:
    settings: Options
    hints: Hints
    open_files: ExitStack
    label: str | None
    links: bool
    notes: Notes = field(default_factory=list)

    def find(self, given: Tracks, names: Sequence[str], key: str | None = None) -> list[Reader]:
        """`key` is the name under which a mapping has it."""
        if isinstance(given, Reader):  # a host has found the file
            return [given]
        if not is_path(given):
            return self._in_one(held_reader(given, (self.label or "the tracker") + "'s", key), names)
        path, label = as_path(given, "the tracker's output"), self.label if key is None else None
        limits = self.settings.limits
        if not os.path.exists(path):
            raise refusal("file-missing", label or path, "no such file or folder")
        if not is_tree(path):
            return self._in_one(file_reader(path, limits, label), names)
        opened = open_tree(path, limits, media_among, label=label, links=self.links, names=names)
        return self._in_tree(
            Search(self.open_files.enter_context(opened), "estimate", self.settings, {*names}), names
        )

    def _in_one(self, read: Reader, names: Sequence[str]) -> list[Reader]:
        read, parts = split_sequences(read, "estimate", self.settings, self.hints.split, len(names) > 1)
        if len(names) == 1 and len(parts) <= 1 and not (parts and self.hints.split):
            return [read]
        content = read()
        if parts:
            return self._among_parts(content.label, parts, names)
        if is_empty_table(content, self.settings):
            return [Reader.of(content, 0)] * len(names)
        noun, way = (
            ("file", "a folder or a zip") if content.held is None else ("sequence", "a mapping by name")
        )
        raise refusal(
            "sequence-missing",
            content.label,
            f"is one {noun}, but the ground truth has {len(names)} sequences "
            f"({listed(names)}); give {way}, or a table with a column named sequence",
        )

    def _among_parts(self, label: str, parts: dict[str, Reader], names: Sequence[str]) -> list[Reader]:
        # Unlike the other formats, a table cannot list a sequence in which nothing was tracked.
        if next(iter(parts.values()))().format is None:
            if not parts.keys() & {*names}:
                raise refusal(
                    "sequence-missing",
                    label,
                    f"has rows for {listed(parts, 8)}, but the ground truth has {listed(names, 8)}; "
                    "name the sequences alike on both sides",
                )
            empty = {
                name: Content(f"{label} (sequence {name!r})", b"") for name in names if name not in parts
            }
            parts = parts | {name: Reader.of(content, 0) for name, content in empty.items()}
        return _choose_named(label, parts, names, self.notes)

    def _in_tree(self, search: Search, names: Sequence[str]) -> list[Reader]:
        label = search.tree.label
        if _named_files(search):
            return _among_files(search, names, self.notes)
        if only := _only_file(search):  # a zipped table, perhaps
            read, parts = split_sequences(only, "estimate", self.settings, self.hints.split)
            if parts:
                return self._among_parts(read().label, parts, names)
        for layout in LAYOUTS:
            if layout.for_tracker and (found := layout.find(search)):
                return [
                    _only(label, some) for some in _choose_named(label, _by_name(found), names, self.notes)
                ]
        if self.hints.split:
            files = listed((file for file, _ in flat.data_files(search.tree)), 6)
            cause = f"has no single result among {files}; give its JSON file"
            raise refusal("sequence-missing", label, cause)
        if self.hints.alias and len(names) == 1:
            names = [composed(self.hints.alias)]
        return _among_files(Search(search.tree, "estimate", self.settings, {*names}), names, self.notes)


def _named_files(search: Search) -> set[str]:
    names = (flat.sequence_name(search.tree, file) for file, _ in flat.data_files(search.tree))
    return {name for name in names if name in search.names}


def _only_file(search: Search) -> Reader | None:
    """JSON beside it does not count, unless it holds tracks too: scorers leave their figures there."""
    files = flat.data_files(search.tree)
    readers = [read for file, read in files if file.suffix.lower() != ".json" or len(files) == 1]
    known = (read for _, read in files if is_known_document(read, search.side, search.settings))
    readers = readers or [*islice(known, 2)]
    return readers[0] if len(readers) == 1 else None


def _among_files(search: Search, names: Sequence[str], notes: Notes) -> list[Reader]:
    tree, found = search.tree, flat.find(search)
    by_name, unnamed = _by_name(found), [one for one in found if not one.is_named]
    missing = [name for name in names if name not in by_name]
    if not missing:
        return [_only(tree.label, some) for some in _choose_named(tree.label, by_name, names, notes)]
    if len(names) == 1 and len(unnamed) == 1:
        return [unnamed[0].read]
    if len(names) == 1 and unnamed:
        raise refusal(
            "sequence-ambiguous",
            tree.label,
            f"several videos could be {names[0]}: {listed((one.path for one in unnamed), 4)}; "
            "name the ground truth's file after its video, or give the folder that holds the right one",
        )
    suspects = [(file, read) for file, read in tree.files if file.stem in missing]
    if unread := unread_among(suspects or (tree.files if len(missing) == len(names) else [])):
        cause: Text = f"no file that can be read for {listed(missing, 8)}", unread
        raise refusal("sequence-missing", tree.label, cause)
    expected = f"expected SEQ.txt for each of {listed(names)}"
    cause = f"no file for {listed(missing)}; {expected}; found: {listed(by_name)}"
    if len(missing) < len(names):
        cause = (
            cause,
            ". Score only those with ",
            propose_selection([name for name in names if name in by_name], missing),
        )
    if not found or any(one.path.endswith("*.txt") for one in unnamed):
        cause = (
            cause,
            ". Ultralytics writes labels/SEQ_FRAME.txt only with save_txt=True, and only for frames with a "
            "box; an empty SEQ.txt stands for a video without any",
        )
    raise refusal("sequence-missing", tree.label, cause)


def _by_name(found: list[Found]) -> dict[str, list[Found]]:
    by_name = defaultdict(list)
    for one in found:
        by_name[one.name].append(one)
    return dict(sorted(by_name.items()))


def _only(label: str, found: list[Found]) -> Reader:
    """TrackEval's place for a tracker's files, or the folder itself, comes before any other."""
    found = [one for one in found if one.path.rpartition("/")[0] in ("", "data")] or found
    if len(found) > 1:
        raise refusal(
            "sequence-ambiguous",
            label,
            f"several files could be {found[0].name}: {listed((one.path for one in found), 4)}; "
            "give the folder that holds the right one",
        )
    return found[0].read


def _choose_named(
    label: str, offered: Mapping[str, Item], names: Sequence[str], notes: Notes, is_mapping: bool = False
) -> list[Item]:
    if missing := [name for name in names if name not in offered]:
        cause = f"has nothing for {listed(missing, 8)}, only for {listed(offered, 8)}; select sequences with "
        if is_mapping:
            cause = f"has no tracks for {listed(missing)}; found: {listed(offered)}. Give [] for a sequence "
            cause += "without any, or select sequences with "
        present = [name for name in names if name in offered]
        raise refusal("sequence-missing", label, cause, propose_selection(present, missing))
    if extra := sorted(offered.keys() - {*names}):
        seen = f"not scored, since no such sequence is being evaluated: {listed(extra, 8)}"
        notes.append(Note("sequence-extra", label, seen))
    return [offered[name] for name in names]
