"""Tracks in memory. The code that reads them is imported only once there are any, so files pay nothing."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from ..._files.sources import Content, Reader
from ..._rows import Rows
from ..source import Format, Source

# A path, a data frame, an array of MOTChallenge rows, Trajectories, Detections or Results for each frame, or
# a mapping from sequence names to these. No narrower type names them without importing their libraries.
Tracks: TypeAlias = Any


def is_path(given: Tracks) -> bool:
    return isinstance(given, str | os.PathLike)


def is_by_name(given: Tracks) -> bool:
    """Whether it maps names to tracks, and not frames to masks."""
    if not isinstance(given, Mapping):
        return False
    from .masks import is_mask_video

    return not is_mask_video(given)


def one_or_many(given: Tracks) -> tuple[bool, Tracks]:
    """Whether it is one tracker in memory, not a collection; and itself, with no item used up."""
    if is_path(given):
        return False, given
    from . import kinds

    return kinds.one_or_many(given)


def held_reader(given: Tracks, owner: str, sequence: str | None = None) -> Reader:
    """Messages will call it "OWNER array for SEQUENCE", and so on."""
    from . import kinds

    return kinds.held_reader(given, owner, sequence)


def split(source: Source) -> dict[str, Content]:
    from . import kinds

    return kinds.split(source)


def read(source: Source) -> Rows:
    from . import kinds

    return kinds.read(source)


# `held_reader` names it for whatever is no table.
FORMAT = Format("memory", (), lambda source: False, read, selectable=False, split=split)
