"""nuScenes: a folder of JSON tables as the ground truth, and a tracker's result.json."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ..._files.sources import Content
from ..._messages import refusal
from ..._rows import Rows
from ..source import Format, Source

# By scene: the tokens of its samples, in order.
Samples = Mapping[str, Sequence[str]]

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
    return bool(_RESULT.match(source.json_head)) or _is_table(source)


def split_result(source: Source, samples: Samples) -> dict[str, Content]:
    """Against nuScenes' tables, any JSON is taken for a result."""
    is_json = source.content.suffix == ".json" or source.json_head
    if not is_json or source.stated not in ("auto", FORMAT.name) or _is_table(source):
        return {}
    from .result import scenes_in

    return scenes_in(source.content, samples)


def read(source: Source) -> Rows:
    if isinstance(source.content.held, Rows):
        return source.content.held
    if source.content.held is not None:
        from .result import read_scene

        return read_scene(source)
    what = "one of nuScenes' tables" if _is_table(source) else "read as a nuScenes result"
    raise refusal(
        "wrong-format",
        source.label,
        f"is {what}; give the whole folder of tables as the ground truth, and the result "
        "after it, as in `tgospa eval v1.0-trainval result.json`",
    )


FORMAT = Format("nuscenes", (".json",), recognises, read)
