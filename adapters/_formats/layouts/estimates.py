"""A tracker's output for each of the ground truth's sequences."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

from ..._files.sources import Content, Reader, Tree, as_path, file_reader, is_tree, open_tree
from ..._files.text import compose_accents
from ..._messages import InputError, Note, Notes, Text, listed, refusal
from .. import is_empty_table, is_known_document, split_sequences
from ..foreign import unread_among
from ..memory import Tracks, held_reader, is_by_name, is_path
from ..source import Options
from . import LAYOUTS, flat, media_among
from .base import Found, Hints, Search, propose_selection

Item = TypeVar("Item")
_missing = partial(refusal, "sequence-missing")
_SAVING = (
    ". Ultralytics writes labels/SEQ_FRAME.txt only with save_txt=True, and only for frames with a box; an "
    "empty SEQ.txt stands for a video without any"
)


class Tracker(NamedTuple):
    """`label` names it in messages, unless its path does. With `links` off, a folder may hold none."""

    tracks: Tracks
    label: str | None = None
    links: bool = True


@contextmanager
def find_estimates(
    tracker: Tracker, names: Sequence[str], settings: Options, notes: Notes, hints: Hints
) -> Iterator[list[Reader]]:
    """A reader for each named sequence's tracker output. None may be missing."""
    names, (given, label, links) = [*map(compose_accents, names)], tracker
    with ExitStack() as open_files:
        if not is_by_name(given):
            yield _Finder(names, settings, notes, hints, open_files, label, links).find(given)
            return
        by_name = {compose_accents(str(name)): tracks for name, tracks in given.items()}
        chosen = _choose(
            label or "the tracker", by_name, names, notes, "give [] for a sequence without any, or "
        )
        finders = (_Finder([name], settings, [], hints, open_files, label, links) for name in names)
        yield [finder.find(one, *finder.names)[0] for finder, one in zip(finders, chosen, strict=True)]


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
    names: Sequence[str]
    settings: Options
    notes: Notes
    hints: Hints
    open_files: ExitStack
    label: str | None
    links: bool

    def find(self, given: Tracks, key: str | None = None) -> list[Reader]:
        """`key` is the name under which a mapping has it."""
        if isinstance(given, Reader):  # a host has found the file
            return [given]
        if not is_path(given):
            return self._in_one(held_reader(given, (self.label or "the tracker") + "'s", key))
        path, label = as_path(given, "the tracker's output"), self.label if key is None else None
        limits = self.settings.limits
        if not os.path.exists(path):
            raise refusal("file-missing", label or path, "no such file or folder")
        if not is_tree(path):
            return self._in_one(file_reader(path, limits, label))
        opened = open_tree(path, limits, media_among, label=label, links=self.links, names=self.names)
        return self._in_tree(self.open_files.enter_context(opened))

    def _in_one(self, read: Reader) -> list[Reader]:
        count = len(self.names)
        read, parts = split_sequences(read, "estimate", self.settings, self.hints.split, count > 1)
        if count == 1 and len(parts) <= 1 and not (parts and self.hints.split):
            return [read]
        content = read()
        if parts:
            return self._among_parts(content.label, parts)
        if is_empty_table(content, self.settings):
            return [Reader.of(content, 0)] * count
        noun, way = (
            ("file", "a folder or a zip") if content.held is None else ("sequence", "a mapping by name")
        )
        seen = f"is one {noun}, but the ground truth has {count} sequences ({listed(self.names)}); "
        raise _missing(content.label, seen, f"give {way}, or a table with a column named sequence")

    def _among_parts(self, label: str, parts: dict[str, Reader]) -> list[Reader]:
        # Unlike the other formats, a table cannot list a sequence in which nothing was tracked.
        if next(iter(parts.values()))().format is None:
            if parts.keys().isdisjoint(self.names):
                seen = f"has rows for {listed(parts, 8)}, but the ground truth has {listed(self.names, 8)}"
                raise _missing(label, seen, "; name the sequences alike on both sides")
            lacking = (name for name in self.names if name not in parts)
            parts = parts | {name: Reader.of(Content(f"{label} (sequence {name!r})"), 0) for name in lacking}
        return _choose(label, parts, self.names, self.notes)

    def _in_tree(self, tree: Tree) -> list[Reader]:
        search = Search(tree, "estimate", self.settings, {*self.names})
        if _named_files(search):
            return self._among_files(tree, self.names)
        if only := _only_file(search):  # a zipped table, perhaps
            read, parts = split_sequences(only, "estimate", self.settings, self.hints.split)
            if parts:
                return self._among_parts(read().label, parts)
        for layout in LAYOUTS:
            if layout.for_tracker and (found := layout.find(search)):
                return self._among_found(tree.label, found, self.names)
        if self.hints.split:
            files = listed((file for file, _ in flat.data_files(tree)), 6)
            raise _missing(tree.label, f"has no single result among {files}; give its JSON file")
        alias = self.hints.alias if len(self.names) == 1 else None
        return self._among_files(tree, [compose_accents(alias)] if alias else self.names)

    def _among_files(self, tree: Tree, names: Sequence[str]) -> list[Reader]:
        found = flat.find(Search(tree, "estimate", self.settings, {*names}))
        offered, unnamed = {one.name for one in found}, [one for one in found if not one.is_named]
        if not (missing := [name for name in names if name not in offered]):
            return self._among_found(tree.label, found, names)
        if len(names) == 1 and unnamed:
            way_out = "name the ground truth's file after its video, or "
            return [_take_only(tree.label, unnamed, f"videos could be {names[0]}", way_out)]
        suspects = [(file, read) for file, read in tree.files if file.stem in missing]
        if unread := unread_among(suspects or (tree.files if len(missing) == len(names) else [])):
            raise _missing(tree.label, f"no file that can be read for {listed(missing, 8)}", unread)
        expected = f"expected SEQ.txt for each of {listed(names)}"
        cause: Text = f"no file for {listed(missing)}; {expected}; found: {listed(sorted(offered))}"
        if present := [name for name in names if name in offered]:
            cause = cause, ". Score only those with ", propose_selection(present, missing)
        may_be_unsaved = not found or any(one.path.endswith("*.txt") for one in unnamed)
        raise _missing(tree.label, cause, _SAVING if may_be_unsaved else "")

    def _among_found(self, label: str, found: list[Found], names: Sequence[str]) -> list[Reader]:
        """TrackEval's place for a tracker's files, or the folder itself, comes before any other."""
        by_name, readers = defaultdict(list), []
        for one in sorted(found, key=lambda one: one.name):
            by_name[one.name].append(one)
        for some in _choose(label, by_name, names, self.notes):
            usual = [one for one in some if one.path.rpartition("/")[0] in ("", "data")]
            readers.append(_take_only(label, usual or some, f"files could be {some[0].name}"))
        return readers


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


def _take_only(label: str, found: list[Found], doubt: str, way_out: str = "") -> Reader:
    if len(found) > 1:
        seen = f"several {doubt}: {listed((one.path for one in found), 4)}; "
        raise refusal("sequence-ambiguous", label, seen, way_out, "give the folder that holds the right one")
    return found[0].read


def _choose(
    label: str, offered: Mapping[str, Item], names: Sequence[str], notes: Notes, way_out: str = ""
) -> list[Item]:
    if missing := [name for name in names if name not in offered]:
        seen = f"has nothing for {listed(missing, 8)}, only for {listed(offered, 8)}; {way_out}"
        selection = propose_selection([name for name in names if name in offered], missing)
        raise _missing(label, seen, "select sequences with ", selection)
    if extra := sorted(offered.keys() - {*names}):
        seen = f"not scored, since no such sequence is being evaluated: {listed(extra, 8)}"
        notes.append(Note("sequence-extra", label, seen))
    return [offered[name] for name in names]
