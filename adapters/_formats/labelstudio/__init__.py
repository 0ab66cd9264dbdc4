"""Label Studio's JSON export of videos: a list of tasks, in which each `videorectangle` is a track."""

from __future__ import annotations

import re

from ..._files.sources import Content
from ..._rows import Rows
from ..source import Format, Source

_TRACK = re.compile(rb'"videorectangle"|"framesCount"\s*:')
_TASK = re.compile(rb'"annotations"\s*:\s*\[\s*(?:\]|\{[^{}]*"(?:completed_by|result)")')
_DATA = re.compile(rb'"data"\s*:\s*\{|"result"\s*:\s*\[')


def recognises(source: Source) -> bool:
    head = source.json_head
    # The first tasks may have no boxes, or all of them. COCO's annotations have neither results nor data.
    return bool(_TRACK.search(head) or (_TASK.search(head) and _DATA.search(head)))


def split(source: Source) -> dict[str, Content]:
    from .tasks import videos_in

    return videos_in(source.content)


def read(source: Source) -> Rows:
    from .tracks import read_video

    return read_video(source)


FORMAT = Format("labelstudio", (".json",), recognises, read, split=split)
