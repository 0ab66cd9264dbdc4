"""A tracker's output for each of the ground truth's sequences."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING

from ..._errors import InputError, listed
from ..._files.sources import Content, Reader, Tree, as_path, file_reader, is_tree, open_tree, unfolded
from ..._limits import Limits
from ..._notes import Notes
from ..foreign import unread_among
from ..memory import Tracks, held_reader, is_path
from ..source import FrameNames
from .file_names import CVAT_EXPORT, NOT_DATA, File, data_files, is_document, is_json, sequence_name
from .videos import videos_among
from .whole import gathered, is_known_json, sequences_in

if TYPE_CHECKING:
    from ..._run.settings import Settings


@contextmanager
def find_estimates(
    given: Tracks,
    names: Sequence[str],
    settings: Settings,
    notes: Notes,
    *,
    label: str | None = None,
    links: bool = True,
    alias: str | None = None,
    frame_names: FrameNames | None = None,
) -> Iterator[list[Reader]]:
    """A reader for each named sequence's tracker output. None may be missing.

    `label` stands for the path in messages, or names the owner of tracks in memory. `alias` is another name
    for a single sequence. `frame_names` are the ground truth's.
    """
    with ExitStack() as open_files:

        def find(source: Tracks, wanted: Sequence[str], key: str | None, notes: Notes) -> list[Reader]:
            def of_one(read: Reader) -> list[Reader]:
                read, parts = sequences_in(read, "estimate", settings, frame_names, len(wanted) > 1)
                return (_of_table if frame_names and parts else _of_one)(read, parts, wanted, notes)

            if not is_path(source):
                return of_one(held_reader(source, (label or "the tracker") + "'s", key))
            path, shown = as_path(source, "the tracker's output"), label if key is None else None
            if not os.path.exists(path):
                raise InputError(f"{shown or path}: no such file or folder")
            if not is_tree(path):
                return of_one(file_reader(path, settings.limits, shown))
            tree = unfolded(
                open_files.enter_context(open_tree(path, settings.limits, label=shown, links=links)), wanted
            )
            files = data_files(tree)
            if not any(sequence_name(file, tree) in wanted for file, _ in files):
                if only := _only_file(files, settings):  # a zipped table, perhaps
                    read, parts = sequences_in(only, "estimate", settings, frame_names)
                    if parts:
                        return _of_table(read, parts, wanted, notes)
                if known := gathered(tree, "estimate", settings):
                    return _each_of(tree.label, known.sequences, wanted, notes)
                if frame_names:
                    found = listed((file for file, _ in files), 6)
                    raise InputError(f"{tree.label}: has no single result among {found}; give its JSON file")
                wanted = [alias] if alias else wanted
            return _estimates_in_tree(tree, wanted, settings.limits, notes)

        if not isinstance(given, Mapping):
            yield find(given, names, None, notes)
            return
        by_name = {str(name): tracks for name, tracks in given.items()}
        if missing := [name for name in names if name not in by_name]:
            raise InputError(
                f"{label or 'the tracker'}: has no tracks for {listed(missing)}; found: {listed(by_name)}. "
                "Give [] for a sequence without any, or select sequences with --seqmap"
            )
        _note_extra(label or "the tracker", by_name, names, notes)
        yield [find(by_name[name], [name], name, [])[0] for name in names]


def sequences_covered(given: Tracks, settings: Settings, frame_names: FrameNames) -> set[str]:
    """The sequences that a tracker's output names. If it is faulty, `find_estimates` will say so."""
    if not is_path(given):
        return {*map(str, given)} if isinstance(given, Mapping) else set()
    with suppress(InputError), ExitStack() as open_files:
        path = as_path(given, "the tracker's output")
        if is_tree(path):
            tree = open_files.enter_context(open_tree(path, settings.limits))
            files = data_files(tree)
            if named := {sequence_name(file, tree) for file, _ in files} & frame_names.keys():
                return named
            read = _only_file(files, settings)
        else:  # a pipe could not be read a second time
            read = file_reader(path, settings.limits) if os.path.isfile(path) else None
        return {*sequences_in(read, "estimate", settings, frame_names)[1]} if read else set()
    return set()


def _only_file(files: list[File], settings: Settings) -> Reader | None:
    """JSON beside it does not count, unless it holds tracks too: scorers leave their figures there."""
    if len(files) > 1:
        files = [entry for entry in files if not is_json(entry[0])] or [
            *islice((entry for entry in files if is_known_json(entry[1], "estimate", settings)), 2)
        ]
    return files[0][1] if len(files) == 1 else None


def _each_of(label: str, parts: dict[str, Reader], names: Sequence[str], notes: Notes) -> list[Reader]:
    """For a format that lists a sequence even if nothing was tracked in it."""
    if missing := [name for name in names if name not in parts]:
        raise InputError(
            f"{label}: has nothing for {listed(missing, 8)}, only for {listed(parts, 8)}; --seqmap selects "
            "sequences"
        )
    _note_extra(label, parts, names, notes)
    return [parts[name] for name in names]


def _of_one(read: Reader, parts: dict[str, Reader], names: Sequence[str], notes: Notes) -> list[Reader]:
    if len(names) == 1 and len(parts) <= 1:
        return [read]
    if parts:
        return _of_table(read, parts, names, notes)
    noun, way = ("file", "a folder or a zip") if read().held is None else ("sequence", "a mapping by name")
    raise InputError(
        f"{read().label}: is one {noun}, but the ground truth has {len(names)} sequences ({listed(names)}); "
        f"give {way}, or a table with a column named sequence"
    )


def _of_table(read: Reader, parts: dict[str, Reader], names: Sequence[str], notes: Notes) -> list[Reader]:
    """A table cannot list a sequence in which nothing was tracked, so one that it lacks is taken as empty."""
    label = read().label
    if _are_whole(parts):
        return _each_of(label, parts, names, notes)
    if not parts.keys() & {*names}:
        raise InputError(
            f"{label}: has rows for {listed(parts, 8)}, but the ground truth has {listed(names, 8)}; name "
            "the sequences alike on both sides"
        )
    _note_extra(label, parts, names, notes)
    return [parts.get(name) or Reader.of(Content(f"{label} (sequence {name!r})", b""), 0) for name in names]


def _are_whole(parts: dict[str, Reader]) -> bool:
    """Whether their own format cut them out, which would have listed an empty one too."""
    return any(part().format for part in parts.values())


def _note_extra(label: str, found: Iterable[str], names: Sequence[str], notes: Notes) -> None:
    if extra := [name for name in found if name not in names]:
        notes.append(f"{label}: not scored, since no such sequence is being evaluated: {listed(extra, 8)}")


def _estimates_in_tree(tree: Tree, names: Sequence[str], limits: Limits, notes: Notes) -> list[Reader]:
    videos, files = videos_among(tree, data_files(tree), limits, names)
    in_videos = [(video.path, video.read) for video in videos]
    by_name: dict[str, list[File]] = defaultdict(list)
    for file, read in files:
        if not is_document(file):
            by_name[sequence_name(file, tree)].append((file, read))
    # Where a sequence has a file of its own too, that is what the others were converted to.
    converted = set(by_name)
    for name, entry in (
        *zip((video.name for video in videos), in_videos, strict=True),
        *((sequence_name(file, tree), (file, read)) for file, read in files if is_document(file)),
    ):
        if name not in converted and (name in names or not converted or not is_document(entry[0])):
            by_name[name].append(entry)

    # The user chooses neither the video's name in Ultralytics's files, nor that of CVAT's.
    unnamed = in_videos + [(file, read) for file, read in files if file.name == CVAT_EXPORT]
    if len(names) == 1 and names[0] not in by_name and unnamed:
        if len(unnamed) > 1:
            raise InputError(
                f"{tree.label}: several videos could be {names[0]}: "
                f"{listed((file for file, _ in unnamed), 4)}; name the ground truth's file after its video, "
                "or give the folder that holds the right one"
            )
        return [unnamed[0][1]]

    found = sorted(name for name in by_name if name in names or not NOT_DATA.fullmatch(name))
    if missing := [name for name in names if name not in by_name]:
        suspects = [entry for entry in tree.files if entry[0].stem in missing]
        if unread := unread_among(suspects or (tree.files if len(missing) == len(names) else [])):
            raise InputError(f"{tree.label}: no file that can be read for {listed(missing, 8)}{unread}")
        raise InputError(
            f"{tree.label}: no file for {listed(missing)}; expected SEQ.txt for each of {listed(names)}; "
            f"found: {listed(found)}"
            + " (--seqmap selects sequences)" * (len(missing) < len(names))
            + (
                ". Ultralytics writes labels/SEQ_FRAME.txt only with save_txt=True, and only for frames "
                "with a box; an empty SEQ.txt stands for a video without any"
            )
            * bool(videos or not found)
        )
    _note_extra(tree.label, found, names, notes)
    return [_only(tree, name, by_name[name]) for name in names]


def _only(tree: Tree, name: str, entries: list[File]) -> Reader:
    candidates = [entry for entry in entries if entry[0].parent.parts in ((), ("data",))] or entries
    if len(candidates) > 1:
        files = listed((file for file, _ in candidates), 4)
        raise InputError(
            f"{tree.label}: several files could be {name}: {files}; give the folder that holds the right one"
        )
    return candidates[0][1]
