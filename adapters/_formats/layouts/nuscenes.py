"""nuScenes' folder of JSON tables, such as v1.0-trainval."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ..._messages import listed, refusal
from .base import Found, Hints, Layout, Search

_FEWEST_TABLES = 3  # other data may have one or two files of these names


def find(search: Search) -> list[Found]:
    tree = search.tree
    if not any(file.suffix == ".json" for file, _ in tree.files):
        return []
    from ..nuscenes import split_result, tables

    names = [f"{table}.json" for table in tables.TABLES]
    places = {
        "/".join((tree.label.rstrip("/\\"), *folder.parts)): files
        for folder, files in tree.by_folder.items()
        if len(files.keys() & names) >= _FEWEST_TABLES
    }
    if not places:
        return []
    if len(places) > 1:
        cause = f"holds several versions of nuScenes; give one of {listed(places)}"
        raise refusal("sequence-ambiguous", tree.label, cause)
    ((place, files),) = places.items()
    if missing := [name for name in names if name not in files]:
        cause = f"nuScenes' tables lack {listed(missing)}; unpack the archive of its metadata again"
        raise refusal("file-missing", place, cause)
    scenes, samples = tables.read_tables(place, files, tree.limits)
    hints = Hints(split=lambda source: split_result(source, samples))
    return [Found(name, read, hints=hints) for name, read in scenes.items()]


def _media(folder: Path, names: list[str]) -> Collection[str]:
    """Its millions of recordings lie beside the folder of tables."""
    return ("samples", "sweeps") if any(name.startswith("v1.0-") for name in names) else ()


LAYOUT = Layout(find, _media)
