"""Masks as SEQ/00000.png, or as SEQ/OBJECT/00000.png."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path

from ..._files.sources import File, joint_reader
from ..frame_files import split_name
from ..masks import png
from . import flat
from .base import Found, Layout, Search

_SUFFIXES = (".png", ".jpg", ".jpeg")  # a JPEG is found only to be refused
_OBJECT = re.compile(r"[0-9]{1,3}")  # as SAM 2 names them; KITTI's sequences have four digits
_ANNOTATIONS = re.compile(r"annotations.*", re.IGNORECASE)
_OF_SEQUENCES = re.compile(r"annotations.*|[0-9]+p|full-resolution|data|gt|masks", re.IGNORECASE)
_NO_TRACKS = re.compile(r"meta.*|.*results.*|.*seqmap.*", re.IGNORECASE)


def find(search: Search) -> list[Found]:
    """Beside files that could hold the tracks, images are more likely the video's frames."""
    tree, stated = search.tree, search.settings.format_for(search.side)
    images = [(file, read) for file, read in tree.files if file.name.lower().endswith(_SUFFIXES)]
    if stated not in ("auto", png.NAME) or not images:
        return []
    numbered = [(file, read) for file, read in images if split_name(file.stem)[1]]
    pngs = [(file, read) for file, read in numbered if file.suffix.lower() == ".png"]
    labels = [(file, read) for file, read in pngs if any(map(_ANNOTATIONS.fullmatch, file.parts[:-1]))]
    others = (file for file, _ in flat.data_files(tree) if not _NO_TRACKS.fullmatch(file.stem))
    if not labels and stated == "auto" and next(others, None) and not _are_asked_for(pngs, search):
        return []
    if not pngs and search.side == "estimate" and not _are_asked_for(numbered, search):
        return []  # a tracker's pictures of its boxes
    folders = {file.parent for file, _ in labels or pngs or numbered}
    sequences: dict[tuple[tuple[str, ...], bool], list[File]] = defaultdict(list)
    for file, read in images:
        # Among frames, a name without a number may be a frame's copy. A plot's has no digit at all.
        if (
            file.parent in folders
            and any(map(str.isdigit, file.stem))
            and (not pngs or file.suffix.lower() == ".png")
        ):
            parts = file.parts[:-1]
            is_object = _is_object(parts, search)
            sequences[parts[:-1] if is_object else parts, is_object].append((file, read))
    found = []
    for (parts, _), files in sequences.items():
        path, readers = "/".join(parts), [read for _, read in files]
        read = joint_reader(f"{tree.label}/{path}".rstrip("/"), readers, tree.limits, png.NAME)
        name = parts[-1] if parts else tree.name
        is_alone = len(sequences) == len(search.names) == 1 and not parts
        found.append(Found(next(iter(search.names)) if is_alone else name, read, path))
    return found


def _are_asked_for(pngs: list[File], search: Search) -> bool:
    return any(folder in search.names for file, _ in pngs for folder in file.parts[-3:-1])


def _is_object(folders: tuple[str, ...], search: Search) -> bool:
    """Directly in the ground truth's folder, or in one named like Annotations, a number is a sequence's."""
    if not folders or not _OBJECT.fullmatch(folders[-1]):
        return False
    above = folders[-2] if len(folders) > 1 else None
    if search.side == "estimate":
        return above in search.names or folders[-1] not in search.names
    return above is not None and not _OF_SEQUENCES.fullmatch(above)


def media(folder: Path, names: list[str]) -> list[str]:
    return [name for name in names if name.startswith("JPEGImages")]


LAYOUT = Layout(find, media, for_tracker=True)
