"""The ground truth's sequences, and the choice among them."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from ..._files.sources import Reader, Tree, as_path, is_tree, open_tree, read_file
from ..._files.text import clean_text, compose_accents
from ..._messages import Flag, InputError, Remedy, Text, bad_option, listed, quoted, refusal
from .. import SUFFIXES, split_sequences
from ..foreign import unread_among
from ..memory import Tracks, held_reader, is_by_name, is_path
from ..source import Options
from . import LAYOUTS, media_among, motchallenge
from .base import Found, Hints, Search, matches


@contextmanager
def find_truth(given: Tracks, settings: Options, owner: str = "the truth's") -> Iterator[list[Found]]:
    """The sequences that the options select from a source: by name, or in the seqmap's order."""
    with ExitStack() as open_files:
        if is_by_name(given):
            found = [
                _take_named(str(name), _sequences(one, owner, str(name), settings, open_files))
                for name, one in given.items()
            ]
        else:
            found = _sequences(given, owner, None, settings, open_files)
        if not found:
            raise InputError("the ground truth has no sequence", code="sequence-missing")
        by_name = {one.name: one for one in found}
        yield [
            by_name[name]
            for name in _choose_matching(_choose_listed(by_name, given, settings), settings.sequences)
        ]


def _take_named(name: str, found: list[Found]) -> Found:
    for one in found:
        if one.name == name or len(found) == 1:
            return replace(one, name=name)
    others = listed(one.name for one in found)
    raise InputError(
        f"the ground truth for {name!r} holds other sequences: {others}", code="sequence-missing"
    )


def _sequences(
    given: Tracks, owner: str, name: str | None, settings: Options, open_files: ExitStack
) -> list[Found]:
    if isinstance(given, Reader):  # a host has found the file
        return [Found("sequence", given)]
    if not is_path(given):
        return _split(Found("sequence", held_reader(given, owner, name)), settings)
    path, wanted = as_path(given, "the ground truth"), settings.truth_file
    if not os.path.exists(path):
        raise InputError(f"no ground truth found; tried {path}", code="file-missing")
    if is_tree(path):
        tree = open_files.enter_context(open_tree(path, settings.limits, media_among))
        layouts = [motchallenge.LAYOUT] if wanted else [*LAYOUTS]
    elif wanted in (None, path.name):
        tree, layouts = Tree.of_file(path, settings.limits), [one for one in LAYOUTS if one.for_file]
    else:
        text = (f"{path}: is a file, so ", Remedy(truth_file=wanted), " has no folder to choose from")
        raise bad_option(text)
    search = Search(tree, "truth", settings)
    found = next(filter(None, (layout.find(search) for layout in layouts)), None)
    if found is None:
        raise InputError(_describe_search(tree, wanted), code="file-missing")
    first: dict[str, Found] = {}
    for one in found:
        if first.setdefault(one.name, one) is not one:
            cause = f"sequence {one.name} is there twice, as {first[one.name].path} and {one.path}"
            raise refusal("sequence-ambiguous", tree.label, cause)
    if len(found) == 1 and found[0].hints.split is None:
        return _split(found[0], settings)
    return sorted(found, key=lambda one: one.name)


def _split(one: Found, settings: Options) -> list[Found]:
    read, parts = split_sequences(one.read, "truth", settings)
    if len(parts) > 1:
        return [Found(name, part) for name, part in parts.items()]
    if parts:
        return [replace(one, name=next(iter(parts)), read=read, hints=Hints(alias=one.name))]
    return [replace(one, read=read)]


def _describe_search(tree: Tree, wanted: str | None) -> Text:
    label, name = tree.label, wanted or "gt.txt"
    parts = motchallenge.parts_among(file.name for file, _ in tree.files)
    return (
        f"no ground truth found; tried {label}/SEQ/gt/{name}, {label}/gt/{name}, {label}/SEQ/{name}",
        "" if wanted else f" and {label}/SEQ.txt (or {', '.join(SUFFIXES[1:])})",
        ", also in subfolders",
        ("; ", Flag("truth_file"), f" can take {listed(parts, 4)}") if parts else "",
        unread_among(tree.files),
    )


def _choose_matching(names: list[str], patterns: Sequence[str] | None) -> list[str]:
    for pattern in patterns or ():
        if not any(matches(name, [pattern]) for name in names):
            cause = f": no sequence of the ground truth matches {quoted(pattern)}; found: {listed(names)}"
            raise InputError(Flag("sequences"), cause, code="sequence-missing")
    return [name for name in names if patterns is None or matches(name, patterns)]


def _choose_listed(names: Collection[str], given: Tracks, settings: Options) -> list[str]:
    """Those of the ground truth's names that the seqmap lists, in its order."""
    seqmap, limits = settings.seqmap, settings.limits
    if not isinstance(seqmap, str | os.PathLike):
        if unknown := [name for name in seqmap or () if name not in names]:
            cause = f": no ground truth for {quoted(unknown[0])}; found: {listed(names)}"
            raise InputError(Flag("seqmap"), cause, code="sequence-missing")
        return [*dict.fromkeys(seqmap or names)]
    chosen: dict[str, None] = {}
    for number, line in enumerate(clean_text(read_file(seqmap, limits), limits).split("\n"), 1):
        name, place = line.strip(), f"{seqmap}, line {number}"
        if name not in names:
            # KITTI's lines go on with "empty".
            name = compose_accents(re.split(r"[,;\t]| +empty ", name)[0].strip(' "'))
        if name in chosen:
            raise refusal("bad-row", place, f"{name} is listed twice")
        if name in names:
            chosen[name] = None
        elif name and not name.startswith(("#", "sep=")) and (name.lower() != "name" or chosen):
            tried = f"tried {given}/{name}/gt/gt.txt and {given}/{name}.txt; " if is_path(given) else ""
            cause = f"no ground truth for {quoted(name)}; {tried}found: {listed(names)}"
            raise refusal("sequence-missing", place, cause)
    if not chosen:
        raise refusal("sequence-missing", seqmap, "lists no sequence")
    return list(chosen)
