"""BDD100K's JSON: a list of frames, each with its labelled boxes. A file holds one video or several."""

from __future__ import annotations

import re

from ..._files.sources import Content
from ..._rows import Rows
from ..source import Format, Source

_KEYS = (b"box2d", b"index|frameIndex", b"labels|video_name|videoName")


def recognises(source: Source) -> bool:
    if not (head := source.json_head):
        return False
    if source.truth is not None and source.truth.info.format == "bdd100k" and re.match(rb"\[\s*\]", head):
        return True  # a video in which the tracker found nothing
    has_box, *of_frames = (re.search(rb'"(?:%s)"\s*:' % key, head) for key in _KEYS)
    return bool(has_box) or all(of_frames)


def split(source: Source) -> dict[str, Content]:
    from .frames import videos_in

    return videos_in(source.content)


def read(source: Source) -> Rows:
    from .frames import frames_in, rows_of

    return rows_of(source, frames_in(source.content))


FORMAT = Format("bdd100k", (".json",), recognises, read, split=split)
