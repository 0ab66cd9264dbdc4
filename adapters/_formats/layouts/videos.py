"""A file per frame: Ultralytics's labels/VIDEO_FRAME.txt, and FairMOT's labels_with_ids/SEQ/img1/*.txt."""

from __future__ import annotations

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from ..._files.sources import Content, File, Reader, Tree, joint_reader
from ..._messages import InputError
from .. import fairmot, yolo
from ..frame_files import split_name
from .base import Facts, Found, Layout, Search
from .motchallenge import IMAGES, read_info

# The files whose names differ only by a closing number, by their folders and the start of those names.
Groups = dict[tuple[tuple[str, ...], str], list[File]]

_FAIRMOT_LABELS = "labels_with_ids"
_UNNAMED = ("", "frame", "image", "img")  # the folder then names the video
_LISTS = ("classes", "labels", "train", "val", "valid", "test")  # of classes or images, beside the labels
_MOST_LOOKED_AT = 64 << 20  # the bytes that may be held to tell videos from numbered sequences
_SHORTEST_ROW = 10  # bytes


def videos_among(search: Search, files: list[File]) -> tuple[list[Found], list[File]]:
    """Ultralytics's videos, and the other files.

    clip_1.txt and clip_2.txt may be two frames or two sequences, so one of them is looked into. A tracker's
    files in a folder `labels` are frames in any case, unless they are named as the sequences are.
    """
    groups, others = _group_by_stem(files)
    room, tree = _MOST_LOOKED_AT, search.tree
    for key, group in list(groups.items()):
        in_labels = search.side != "truth" and (tree.name, *key[0])[-1] == "labels"
        if in_labels and not any(file.stem in search.names for file, _ in group):
            continue
        sample = _sample(group, room)
        room -= len(sample.data) if sample else 0
        if sample is None or not yolo.is_frame(sample, tree.limits):
            others += groups.pop(key)
    others = _without_strays(search, groups, others)
    return [replace(video, is_named=False) for video in _videos(search, groups)], others


def find_fairmot(search: Search) -> list[Found]:
    """The rows alone could be another format's, so their folder must speak for them too."""
    tree, stated, name = search.tree, search.settings.format_for(search.side), fairmot.FORMAT.name
    if stated not in ("auto", name):
        return []
    groups, others = _group_by_stem(tree.files)
    for key, group in list(groups.items()):
        folders = (*tree.folders, *key[0])
        if stated == "auto" and _FAIRMOT_LABELS not in folders:
            sample = _sample(group, _MOST_LOOKED_AT) if folders[-1] == IMAGES else None
            if sample is None or not fairmot.is_frame(sample, tree.limits):
                del groups[key]
    _without_strays(search, groups, others if groups else [])
    return [
        replace(video, read_facts=partial(_fairmot_facts, tree, folders))
        for (folders, _), video in zip(groups, _videos(search, groups, name), strict=True)
    ]


def _fairmot_facts(tree: Tree, inside: tuple[str, ...]) -> Facts:
    """The folder `images` lies beside the labels' own, and has the same subfolders."""
    folders = (*tree.folders, *inside)
    way = [".."] if folders[-1] == IMAGES else []
    if _FAIRMOT_LABELS in folders:
        below = folders[len(folders) - folders[::-1].index(_FAIRMOT_LABELS) :]
        way = [*[".."] * (len(below) + 1), "images", *below, *way]
    return read_info(tree, PurePosixPath(*inside, *way))


def _group_by_stem(files: list[File]) -> tuple[Groups, list[File]]:
    groups: Groups = defaultdict(list)
    others: list[File] = []
    for file, read in files:
        start, number = split_name(file.stem)
        is_numbered = number and file.suffix.lower() == ".txt"
        (groups[file.parts[:-1], start] if is_numbered else others).append((file, read))
    return groups, others


def _sample(group: list[File], room: int) -> Content | None:
    """The smallest file with a row. Its bytes are kept, and its faults are reported once it is needed."""
    place = min(range(len(group)), key=lambda k: (group[k][1].size < _SHORTEST_ROW, group[k][1].size))
    file, read = group[place]
    with suppress(InputError):
        if read.size <= room:
            group[place] = file, Reader.of(content := read(), read.size)
            return content
    return None


def _without_strays(search: Search, groups: Groups, others: list[File]) -> list[File]:
    """A file such as "clip_7 copy.txt" joins its video, whose format will refuse it."""
    rest = []
    for file, read in others:
        start = "".join(file.stem.rpartition("_")[:2])
        is_like_frame = (start or file.stem[:1].isdigit()) and file.suffix.lower() == ".txt"
        if file.stem in search.names or not groups:
            rest.append((file, read))
        elif is_like_frame and (file.parts[:-1], start) in groups:
            groups[file.parts[:-1], start].append((file, read))
        elif file.stem.lower() not in _LISTS:
            rest.append((file, read))
    return rest


def _videos(search: Search, groups: Groups, format: str | None = None) -> list[Found]:
    tree, videos, sharing = search.tree, [], Counter(folders for folders, _ in groups)
    for (folders, start), group in groups.items():
        name = start[:-1] if start.endswith(("_", "-", ".", " ")) else start
        # A video may itself be called img: if it is asked for, or has others beside it.
        if not name or (name.lower() in _UNNAMED and name not in search.names and sharing[folders] == 1):
            above = folders[: folders.index("labels")] if "labels" in folders else folders
            name = next((one for one in reversed((*tree.folders, *above)) if one != IMAGES), tree.name)
        path = "/".join((*folders, f"{start}*.txt"))
        readers = [read for _, read in group]
        videos.append(Found(name, joint_reader(f"{tree.label}/{path}", readers, tree.limits, format), path))
    return videos


FAIRMOT = Layout(find_fairmot, for_tracker=True)
