"""Masks as SEQ/00000.png, or as SEQ/OBJECT/00000.png."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import partial
from pathlib import Path, PurePosixPath

from ..._files.sources import Reader, Tree, joint_reader
from ..masks import png
from . import flat
from .base import Facts, Found, Layout, Search

Folder = tuple[str, ...]

_PNG = re.compile(r".*[0-9](?P<rest>[^0-9]*)\.png", re.IGNORECASE)
_JPEG = re.compile(r".*[0-9](?P<rest>[^0-9]*)\.jpe?g", re.IGNORECASE)  # found only to be refused
_FRAMES = "JPEGImages"
_OBJECT = re.compile(r"[0-9]{1,3}")  # as SAM 2 names them; KITTI's sequences have four digits
_ANNOTATIONS = re.compile(r"annotations.*", re.IGNORECASE)
_OF_SEQUENCES = re.compile(r"annotations.*|[0-9]+p|full-resolution|data|gt|masks", re.IGNORECASE)
_NO_TRACKS = re.compile(r"meta.*|.*results.*|.*seqmap.*", re.IGNORECASE)


def find(search: Search) -> list[Found]:
    tree, sequences = search.tree, defaultdict[tuple[Folder, bool], list[Reader]](list)
    for folder, readers in _folders_of_masks(search).items():
        is_object = _is_object(folder, search)
        sequences[folder[:-1] if is_object else folder, is_object] += readers
    found = []
    for (folder, _), readers in sequences.items():
        name, path = (tree.name, *folder)[-1], "/".join(folder)
        if len(sequences) == len(search.names) == 1 and not folder:
            (name,) = search.names
        read = joint_reader(f"{tree.label}/{path}" if path else tree.label, readers, tree.limits, png.NAME)
        found.append(Found(name, read, path, partial(_facts, tree, folder)))
    return found


def _folders_of_masks(search: Search) -> dict[Folder, list[Reader]]:
    """Beside files that could hold the tracks, images are more likely the video's frames."""
    tree, stated = search.tree, search.settings.format_for(search.side)
    if stated not in ("auto", png.NAME):
        return {}
    pngs = _list_numbered(tree, _PNG)
    if labels := {folder: own for folder, own in pngs.items() if any(map(_ANNOTATIONS.fullmatch, folder))}:
        return labels
    images = pngs or _list_numbered(tree, _JPEG)
    if any(name in search.names for folder in images for name in folder[-2:]):
        has_tracks = stated == "auto" and any(not one.is_named for one in flat.find(search))
        return {} if has_tracks else images  # CVAT's export and Ultralytics' labels come with the frames
    if not images or (not pngs and search.side == "estimate"):  # a tracker's pictures of its boxes
        return {}
    has_tracks = any(not _NO_TRACKS.fullmatch(file.stem) for file, _ in flat.data_files(tree))
    return {} if has_tracks and stated == "auto" else images


def _list_numbered(tree: Tree, pattern: re.Pattern[str]) -> dict[Folder, list[Reader]]:
    """A name such as "00007 copy.png" is among them, for the format to refuse. A plot's has no digit."""
    return {
        folder.parts: [read for name, read in files.items() if pattern.fullmatch(name)]
        for folder, files in tree.by_folder.items()
        if any(found["rest"] == "" for found in map(pattern.fullmatch, files) if found)
    }


def _facts(tree: Tree, folder: Folder) -> Facts:
    """DAVIS, YouTube-VOS, MOSE and SA-V keep the frames in a like tree beside the masks'."""
    folders = (*tree.folders, *folder)
    root = tree.on_disk(PurePosixPath(*folder))
    for up, name in enumerate(reversed(folders)):
        if root and _ANNOTATIONS.fullmatch(name) and up < len(root.parents):
            beside = sorted(root.parents[up].glob(f"{_FRAMES}*"))
            return Facts(images=beside[0].joinpath(*folders[len(folders) - up :]) if beside else None)
    return Facts()


def _is_object(folders: Folder, search: Search) -> bool:
    """Directly in the ground truth's folder, or in one named like Annotations, a number is a sequence's."""
    if not folders or not _OBJECT.fullmatch(folders[-1]):
        return False
    above = folders[-2] if len(folders) > 1 else None
    if search.side == "estimate":
        return above in search.names or folders[-1] not in search.names
    return above is not None and not _OF_SEQUENCES.fullmatch(above)


def media(folder: Path, names: list[str]) -> list[str]:
    return [name for name in names if name.startswith(_FRAMES)]


LAYOUT = Layout(find, media, for_tracker=True)
