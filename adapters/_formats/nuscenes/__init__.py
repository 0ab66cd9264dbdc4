"""nuScenes: a folder of JSON tables as the ground truth, and a tracker's result.json."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import PurePosixPath

from ..._errors import InputError, listed
from ..._files.sources import Content, Reader, Tree
from ..._limits import Limits
from ..._rows import Rows
from ..source import DataSet, Format, Side, Source

TABLES = (
    *("scene", "sample", "sensor", "calibrated_sensor", "sample_data", "ego_pose"),
    *("category", "instance", "sample_annotation"),
)
_RESULT = re.compile(
    rb'\s*\{.*(?:"use_(?:lidar|camera)"|"sample_token"|"results"\s*:\s*\{\s*(?:"[0-9a-f]{32}"|\}))', re.DOTALL
)


def _is_table(source: Source) -> bool:
    return source.label.endswith(tuple(f"{name}.json" for name in TABLES)) and b'"token"' in source.json_head


def recognises(source: Source) -> bool:
    is_expected = bool(source.frame_names) and (source.content.suffix == ".json" or bool(source.json_head))
    return is_expected or bool(_RESULT.match(source.json_head)) or _is_table(source)


def gather(tree: Tree, side: Side, stated: object, limits: Limits) -> DataSet | None:
    folders: dict[PurePosixPath, dict[str, Reader]] = defaultdict(dict)
    for file, read in tree.files:
        if file.suffix == ".json" and file.stem in TABLES:
            folders[file.parent][file.stem] = read
    places = {
        "/".join((tree.label.rstrip("/\\"), *folder.parts)): tables
        for folder, tables in folders.items()
        if len(tables) > 2
    }
    if not places or side != "truth":
        return None
    if len(places) > 1:
        seen = f"{tree.label}: holds several versions of nuScenes"
        raise InputError(f"{seen}; give one of {listed(places)}", code="sequence-ambiguous")
    ((place, tables),) = places.items()
    if missing := [f"{name}.json" for name in TABLES if name not in tables]:
        seen = f"{place}: nuScenes' tables lack {listed(missing)}"
        raise InputError(f"{seen}; unpack the archive of its metadata again", code="file-missing")
    from .tables import read_tables

    return read_tables(place, tables, limits)


def split(source: Source) -> dict[str, Content]:
    if source.content.held is not None or not source.frame_names or _is_table(source):
        return {}
    from .result import scenes_in

    return scenes_in(source.content, source.frame_names)


def read(source: Source) -> Rows:
    if isinstance(source.content.held, Rows):
        return source.content.held
    if source.content.held is not None:
        from .result import read_scene

        return read_scene(source.content, source.notes)
    what = "one of nuScenes' tables" if _is_table(source) else "read as a nuScenes result"
    raise InputError(
        f"{source.label}: is {what}; give the whole folder of tables as the ground truth, and the result "
        "after it, as in `tgospa eval v1.0-trainval result.json`",
        code="wrong-format",
    )


FORMAT = Format("nuscenes", (".json",), recognises, read, split=split, gather=gather)
