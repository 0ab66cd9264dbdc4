"""Sequences that have a file per frame, as Ultralytics writes them: labels/VIDEO_FRAME.txt."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from ..._errors import InputError
from ..._files.sources import Reader, Tree, joint_reader
from ..._limits import Limits
from .. import yolo
from .file_names import File

_UNNAMED = ("", "frame", "image", "img")  # the folder then names the video
_LISTS = ("classes", "labels", "train", "val", "valid", "test")  # of classes or images, beside the labels
_MOST_LOOKED_AT = 64 << 20  # the bytes that may be held to tell videos from numbered sequences


@dataclass(frozen=True)
class Video:
    """`path` stands for its files, as in labels/clip_*.txt."""

    name: str
    path: PurePosixPath
    read: Reader


def videos_among(
    tree: Tree, files: list[File], limits: Limits, sequences: Collection[str] | None = None
) -> tuple[list[Video], list[File]]:
    """The videos, and the other files.

    clip_1.txt and clip_2.txt may be two frames or two sequences, so one of them is looked into. A tracker's
    files in a folder `labels` are frames in any case, unless they are named as its `sequences` are.
    """
    groups: dict[tuple[tuple[str, ...], str], list[File]] = defaultdict(list)
    others: list[File] = []
    for file, read in files:
        start, number = yolo.split_name(file.stem)
        is_numbered = number and file.suffix.lower() == ".txt"
        (groups[file.parts[:-1], start] if is_numbered else others).append((file, read))

    room, wanted = _MOST_LOOKED_AT, {*(sequences or ())}
    for (folders, start), group in list(groups.items()):
        in_labels = sequences is not None and (tree.name, *folders)[-1] == "labels"
        if in_labels and not any(file.stem in wanted for file, _ in group):
            continue
        least = min(range(len(group)), key=lambda k: (group[k][1].size < 10, group[k][1].size))
        room -= group[least][1].size
        if room < 0 or not _holds_a_frame(group, least, limits):
            others += groups.pop((folders, start))

    rest = []
    for file, read in others:
        key = file.parts[:-1], "".join(file.stem.rpartition("_")[:2])
        if key[1] and key in groups and file.suffix.lower() == ".txt" and file.stem not in wanted:
            groups[key].append((file, read))  # such as "clip_7 copy.txt", which the format will refuse
        elif not groups or file.stem in wanted or file.stem.lower() not in _LISTS:
            rest.append((file, read))
    # A video may itself be called img: if it is asked for, or has others beside it.
    beside = Counter(folders for folders, _ in groups)
    videos = [
        _video(tree, *key, [read for _, read in group], limits, _UNNAMED if beside[key[0]] > 1 else wanted)
        for key, group in groups.items()
    ]
    return videos, rest


def _holds_a_frame(group: list[File], place: int, limits: Limits) -> bool:
    """The file's bytes are kept, so that it is read once. Its faults are reported when it is needed."""
    file, read = group[place]
    with suppress(InputError):
        content = read()
        group[place] = file, Reader.of(content, read.size)
        return yolo.is_frame(content, limits)
    return False


def _video(
    tree: Tree,
    folders: tuple[str, ...],
    start: str,
    readers: list[Reader],
    limits: Limits,
    names: Collection[str],
) -> Video:
    name = start[:-1] if start.endswith(("_", "-", ".", " ")) else start
    if name.lower() in _UNNAMED and not (name and name in names):
        above = folders[: folders.index("labels")] if "labels" in folders else folders
        name = above[-1] if above else tree.name
    path = PurePosixPath(*folders, f"{start}*.txt")
    return Video(name, path, joint_reader(f"{tree.label}/{path}", readers, limits))
