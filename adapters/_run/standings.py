"""A ranking's records."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from tgospa_eval import Result

from .scoring import Method, Scores


@dataclass(frozen=True)
class Entry:
    """A ranked submission. `order_proven` is False if its bounds leave its place open.

    `removed_rows` counts, by sequence, the "truth" and "estimate" rows that the benchmark's rules took out.
    """

    rank: int
    name: str
    combined: Scores
    sequences: Mapping[str, Scores]
    order_proven: bool
    removed_rows: Mapping[str, Mapping[str, int]]
    warnings: tuple[str, ...]

    @property
    def tgospa(self) -> Result:
        """The combined result, by which it is ranked."""
        assert self.combined.tgospa is not None
        return self.combined.tgospa


@dataclass(frozen=True)
class Rejection:
    """A submission that could not be scored."""

    name: str
    reason: str


@dataclass(frozen=True)
class Standings:
    """The entries, best first; the rejections; and the warnings about the ground truth."""

    entries: tuple[Entry, ...]
    rejected: tuple[Rejection, ...]
    warnings: tuple[str, ...]
    _method: Method = field(repr=False, compare=False)
    _benchmarks: Mapping[str, str] = field(repr=False, compare=False)

    @property
    def order_proven(self) -> bool:
        """Whether the bounds prove every entry's place."""
        return all(entry.order_proven for entry in self.entries)
