"""BDD100K's JSON: a list of frames, each with its labelled boxes. A file holds one video or several."""

from __future__ import annotations

import re

from ..._files.sources import Content
from ..._rows import Rows
from ..source import Format, Source

_KEYS = (
    rb'"box2d"\s*:',
    rb'"(?:video_name|videoName)"\s*:',
    rb'"(?:index|frameIndex)"\s*:',
    rb'"labels"\s*:',
)


def recognises(source: Source) -> bool:
    if not source.json_head:
        return False
    has_box, *of_frames = (re.search(key, source.json_head) for key in _KEYS)
    return bool(has_box) or all(of_frames)


def split(source: Source) -> dict[str, Content]:
    from .frames import videos_in

    return videos_in(source.content)


def read(source: Source) -> Rows:
    from .frames import read_video

    return read_video(source)


FORMAT = Format("bdd100k", (".json",), recognises, read, split=split)
