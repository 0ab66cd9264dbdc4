"""The steps of a player: every frame or time at which any of its trackers has something to show."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tgospa_eval._internal import Ints

from ..._rows import MICROSECONDS
from ..._stages.pairing import Pair
from ..text import printable

_MOST_EMPTY_FRAMES = 10  # for each frame that is not empty
_WHOLE_IN_A_DOUBLE = 2**53


class Steps:
    """Built from each tracker's rows and the frames of its breakdown. With times, those are its own steps."""

    def __init__(self, sides: Sequence[tuple[Pair, Ints]]) -> None:
        self.timed = any(pair.times is not None for pair, _ in sides)
        instants = np.concatenate([self._instants(pair, frames) for pair, frames in sides])
        self.instants, first = np.unique(instants, return_index=True)
        self._written: list[Any] = []
        if self.timed:
            written = [frames if pair.times is None else pair.times[frames] for pair, frames in sides]
            self._written = np.concatenate([times.astype(object) for times in written])[first].tolist()
        elif _is_video(self.instants):
            self.instants = self.instants[0] + np.arange(self.instants[-1] - self.instants[0] + 1)

    def __len__(self) -> int:
        return len(self.instants)

    def _instants(self, pair: Pair, frames: Ints) -> Ints:
        if pair.instants is not None:
            return pair.instants[frames]
        return frames * MICROSECONDS if self.timed else frames  # whole seconds beside another's times

    def of(self, pair: Pair, frames: Ints) -> Ints:
        """The step of each of a tracker's frames."""
        instants = self._instants(pair, frames)
        return instants - self.instants[:1] if self.gapless else np.searchsorted(self.instants, instants)

    @property
    def ends(self) -> tuple[int, int]:
        return int(self.instants[0]), int(self.instants[-1])

    @property
    def gapless(self) -> bool:
        return not self.timed and len(self) > 0 and self.ends[1] - self.ends[0] < len(self)

    def to_dict(self) -> dict[str, Any]:
        """Each step's name is in `names`, or else is its number plus `first`."""
        about = {"count": len(self), "noun": "time" if self.timed else "frame"}
        if self.gapless and max(map(abs, self.ends)) < _WHOLE_IN_A_DOUBLE:
            return about | {"first": self.ends[0]}
        return about | {"names": names_of(self._written if self.timed else self.instants.tolist())}


def names_of(labels: list[Any]) -> list[str]:
    return [text if text.isprintable() else printable(text) for text in map(str, labels)]


def _is_video(frames: Ints) -> bool:
    """Whether empty frames are pauses to play through, and not the rule, as with labels in every fifth."""
    if len(frames) < 2 or int(frames[-1]) - int(frames[0]) > _MOST_EMPTY_FRAMES * len(frames):
        return False
    return 2 * int(np.count_nonzero(np.diff(frames) == 1)) >= len(frames) - 1
