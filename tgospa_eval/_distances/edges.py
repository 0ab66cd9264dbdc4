"""The edges: same-frame pairs of detections that are closer than c."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints


class Edges(NamedTuple):
    """Indices of a truth and an estimate detection, and their distance; in frame order."""

    truth: Ints
    estimate: Ints
    distance: Floats

    @classmethod
    def room_for(cls, count: int) -> Edges:
        return cls(np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count))

    @classmethod
    def joined(cls, parts: list[Edges]) -> Edges:
        if not parts:
            return cls.room_for(0)
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))

    def first(self, count: int) -> Edges:
        return Edges(self.truth[:count], self.estimate[:count], self.distance[:count])

    def with_room(self, count: int) -> Edges:
        """A copy at the start of room for `count` edges."""
        larger = Edges.room_for(count)
        for column, filled in zip(larger, self, strict=True):
            column[: len(filled)] = filled
        return larger
