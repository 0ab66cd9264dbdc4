"""A layout knows how a folder is arranged, and finds its sequences and their facts. This is their table.

`truth` and `estimates` use it to find each side's sequences, in a file, a folder, a zip or memory.
"""

from __future__ import annotations

from pathlib import Path

from . import flat, images, motchallenge, nuscenes, videos

# The first that finds a sequence has the folder.
LAYOUTS = (
    motchallenge.LAYOUT,
    nuscenes.LAYOUT,
    videos.FAIRMOT,
    images.LAYOUT,
    flat.LAYOUT,
)


def media_among(folder: Path, names: list[str]) -> set[str]:
    return {name for layout in LAYOUTS for name in layout.media(folder, names)}
