"""A tracker's output for each of the ground truth's sequences."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..._errors import InputError, listed
from ..._files.sources import Reader, Tree, as_path, file_reader, is_tree, open_tree, unfolded
from ..._limits import Limits
from .file_names import CVAT_EXPORT, NOT_DATA, File, data_files, is_xml, sequence_name
from .videos import videos_among


@contextmanager
def find_estimates(
    given: str | os.PathLike[str] | Reader,
    names: Sequence[str],
    limits: Limits,
    notes: list[str],
    *,
    label: str | None = None,
    links: bool = True,
) -> Iterator[list[Reader]]:
    """A reader for each named sequence's tracker output. None may be missing."""
    if isinstance(given, Reader):
        if len(names) > 1:
            raise InputError(f"a data frame is one sequence, but the ground truth has {listed(names)}")
        yield [given]
        return
    path = as_path(given, "the tracker's output")
    shown = str(path) if label is None else label
    if not os.path.exists(path):
        raise InputError(f"{shown}: no such file or folder")
    if not is_tree(path):
        if len(names) > 1:
            raise InputError(
                f"{shown}: is one file, but the ground truth has {len(names)} sequences ({listed(names)}); "
                "give a folder or a zip"
            )
        yield [file_reader(path, limits, label)]
        return
    with open_tree(path, limits, label=label, links=links) as tree:
        yield _estimates_in_tree(unfolded(tree, names), names, limits, notes)


def _estimates_in_tree(tree: Tree, names: Sequence[str], limits: Limits, notes: list[str]) -> list[Reader]:
    videos, files = videos_among(tree, data_files(tree), limits, names)
    in_videos = [(video.path, video.read) for video in videos]
    by_name: dict[str, list[File]] = defaultdict(list)
    for file, read in files:
        if not is_xml(file):
            by_name[sequence_name(file, tree)].append((file, read))
    # Where a sequence has a file of its own too, that is what the others were converted to.
    converted = set(by_name)
    for name, entry in (
        *zip((video.name for video in videos), in_videos, strict=True),
        *((sequence_name(file, tree), (file, read)) for file, read in files if is_xml(file)),
    ):
        if name not in converted and (name in names or not converted or not is_xml(entry[0])):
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
    if extra := [name for name in found if name not in names]:
        notes.append(
            f"{tree.label}: not scored, since no such sequence is being evaluated: {listed(extra, 8)}"
        )
    return [_only(tree, name, by_name[name]) for name in names]


def _only(tree: Tree, name: str, entries: list[File]) -> Reader:
    candidates = [entry for entry in entries if entry[0].parent.parts in ((), ("data",))] or entries
    if len(candidates) > 1:
        files = listed((file for file, _ in candidates), 4)
        raise InputError(
            f"{tree.label}: several files could be {name}: {files}; give the folder that holds the right one"
        )
    return candidates[0][1]
