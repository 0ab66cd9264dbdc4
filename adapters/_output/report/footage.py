"""What a player needs of one sequence and class. Tracks and steps are numbered, and named once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tgospa_eval import Breakdown, Result
from tgospa_eval._internal import DISTANCES, Columns, Floats, Ints, Labels, number_labels, stable_order

from ..._diagnosis.causes import MOST_EXAMPLES
from ..._diagnosis.meanings import MEANINGS
from ..._fields import parts_of
from ..._rows import Rows
from ..._run.method import Method
from ..._shapes import shape_for
from ..._stages.pairing import Pair, in_pixels
from ..plots import COLOURS
from ..text import figure, with_gap
from .packing import Rounded
from .steps import Steps, names_of

_NOMINAL_SIZE = (1600.0, 900.0)  # for boxes in fractions of an image whose size is not known
_DETAIL = 128  # places are kept to this fraction of a small box, or of the cut-off
_OF_MATCHES = ("localisation", "existence")
_ANGLE, _PROBABILITY = 2**-8, 2**-10
Outlines = list[list[Ints]]


class Tables(NamedTuple):
    """Those of a breakdown that the player needs, to be cut to one camera."""

    frames: Columns
    truth_tracks: Columns
    estimate_tracks: Columns
    spans: Columns
    errors: Columns

    @classmethod
    def of(cls, breakdown: Breakdown | Tables) -> Tables:
        return cls._make(getattr(breakdown, name) for name in cls._fields)


@dataclass(frozen=True)
class Outcome:
    """One tracker on the sequence and class. The result is of all cameras, even if the rest is of one."""

    pair: Pair
    result: Result
    breakdown: Breakdown | Tables


class _Numbered:
    """The truth or an estimate, in the order of its tracks, in which places change little from row to row."""

    def __init__(self, rows: Rows, steps: Ints) -> None:
        self.rows = rows
        labels, tracks = number_labels(rows.ids)
        self._labels = labels.tolist()
        self._numbers = {label: number for number, label in enumerate(self._labels)} | {None: -1}
        self._order = stable_order(tracks)
        self._tracks, self._steps = tracks[self._order], steps[self._order]

    def numbers(self, ids: Labels) -> Ints:
        for label in dict.fromkeys(ids.tolist()):
            if label not in self._numbers:  # a handover names a track of another camera
                self._numbers[label] = len(self._labels)
                self._labels.append(label)
        return np.array([self._numbers[label] for label in ids.tolist()], dtype=np.int64)

    def to_dict(
        self, states: Floats | None, resolution: float | Floats, outlines: Outlines | None
    ) -> dict[str, Any]:
        """`stretches` are the runs of steps in which a track is present; the rows follow their order."""
        cut = np.ones(len(self._tracks) + 1, dtype=bool)
        cut[1:-1] = (np.diff(self._tracks) != 0) | (np.diff(self._steps) != 1)
        first, last = np.flatnonzero(cut[:-1]), np.flatnonzero(cut[1:])
        stretches = {"track": self._tracks[first], "first": self._steps[first], "last": self._steps[last]}
        data: dict[str, Any] = {"ids": names_of(self._labels), "stretches": stretches}
        if states is None:
            return data
        columns = zip(states.T, np.broadcast_to(resolution, states.shape[1]).tolist(), strict=True)
        data["states"] = [Rounded(column[self._order], fine) for column, fine in columns]
        if outlines:
            polygons = [polygon for row in self._order.tolist() for polygon in outlines[row]]
            x, y = np.concatenate([*polygons, np.empty((0, 2), dtype=np.int64)]).T
            data["outlines"] = {
                "polygons": np.array([*map(len, outlines)], dtype=np.int64)[self._order],
                "corners": np.array([*map(len, polygons)], dtype=np.int64),
                "x": x,
                "y": y,
            }
        if self.rows.existence is not None:
            data["probability"] = Rounded(self.rows.existence[self._order], _PROBABILITY)
        return data


class FootageWriter:
    def __init__(self, outcomes: Mapping[str, Outcome], method: Method) -> None:
        self._outcomes, self._method = outcomes, method
        self.kind = "boxes" if shape_for(method.distance).in_image else DISTANCES[method.distance].states
        self.steps = Steps([(each.pair, each.breakdown.frames["frame"]) for each in outcomes.values()])
        self._first = next(iter(outcomes.values())).pair
        self._rows = [self._first.truth, *(each.pair.estimate for each in outcomes.values())]
        self.numbering = self._first.truth.info.numbering
        self._dims = max(
            (rows.shape.drawn(rows.states[:1]).shape[1] for rows in self._rows if len(rows)), default=2
        )
        self._size = next((rows.info.image_size for rows in self._rows if rows.info.image_size), None)
        if self._size is None and any(rows.info.normalised for rows in self._rows):
            self._size = _NOMINAL_SIZE

    @cached_property
    def _outlines(self) -> list[Outlines | None]:
        return [rows.shape.outlines(rows.states) if len(rows) else None for rows in self._rows]

    @cached_property
    def coordinates(self) -> int:
        """How many numbers playback takes."""
        corners = sum(len(polygon) for side in self._outlines for row in side or () for polygon in row)
        return self._dims * sum(map(len, self._rows)) + 2 * corners

    def to_dict(self, playback: bool) -> dict[str, Any]:
        states = [self._states(rows) if playback else None for rows in self._rows]
        resolution = self._resolution([each for each in states if each is not None])
        truth = _Numbered(self._first.truth, self.steps.of(self._first, self._first.truth.frames))
        trackers = []
        for side, (name, outcome) in enumerate(self._outcomes.items(), 1):
            pair, result = outcome.pair, outcome.result
            estimate = _Numbered(pair.estimate, self.steps.of(pair, pair.estimate.frames))
            breakdown, sides = outcome.breakdown, (pair, truth, estimate)
            errors, imprecisions = _errors(breakdown)
            trackers.append(
                {
                    "name": names_of([name])[0],
                    "value": with_gap(figure(result.value, 5), result),
                    "costs": self._table(breakdown.frames, *sides),
                    "truthTracks": self._table(breakdown.truth_tracks, *sides),
                    "estimateTracks": self._table(breakdown.estimate_tracks, *sides),
                    "spans": self._table(breakdown.spans, *sides),
                    "errors": self._table(errors, *sides),
                    "imprecisions": self._table(imprecisions, *sides),
                    # Last, since the tables may add names to it.
                    "estimate": estimate.to_dict(states[side], resolution, self._outlines[side]),
                }
            )
        names = self._method.columns or ()
        return {
            "kind": self.kind,
            "playback": playback,
            "steps": self.steps.to_dict(),
            "size": self._size if self.kind == "boxes" else None,
            "isNominal": self._size is _NOMINAL_SIZE,
            "axes": names_of([*names]) if len(names) == self._dims else [*map(str, range(1, self._dims + 1))],
            "parts": parts_of(outcome.result for outcome in self._outcomes.values()),
            "causes": [*MEANINGS],
            "truth": truth.to_dict(states[0], resolution, self._outlines[0]),
            "trackers": trackers,
        }

    def _states(self, rows: Rows) -> Floats:
        if not len(rows):
            return np.empty((0, self._dims))
        if self._size is not None and rows.info.normalised:
            rows = in_pixels(rows, tuple(self._size))
        return rows.shape.drawn(rows.states)

    def _resolution(self, states: list[Floats]) -> float | Floats:
        if self.kind == "points":
            extents = [np.ptp(each[:, 0]) for each in states if len(each)]
            return min([self._method.parameters.c, *(extent / 32 for extent in extents if extent)]) / _DETAIL
        sizes = np.concatenate(
            [each[:: len(each) // 500 + 1, 2:4].ravel() for each in states] + [np.empty(0)]
        )
        sizes = np.sort(sizes[sizes > 0])
        fine = (sizes[len(sizes) // 10] if len(sizes) else 0.0) / _DETAIL
        return np.array([fine] * 4 + [_ANGLE])[: self._dims]

    def _table(self, table: Columns, pair: Pair, truth: _Numbered, estimate: _Numbered) -> Columns:
        """With numbers for frames and ids, under short names: `first` for `first_frame`, and so on."""
        columns = {}
        for name, column in table.items():
            if name.endswith("frame"):
                columns["step" if name == "frame" else name.partition("_")[0]] = self.steps.of(pair, column)
            elif name.endswith("_id"):
                columns[name.partition("_")[0]] = (truth if name == "truth_id" else estimate).numbers(column)
            elif name not in ("detections", "matches"):
                columns[name] = column
        return columns


def _errors(breakdown: Breakdown | Tables) -> tuple[Columns, Columns]:
    """The misses, false estimates and switches; and of the matches' errors, those that a link can name.

    `cause` and `part` index the footage's lists of those. `share` is how much of a truth track switches.
    """
    errors = breakdown.errors
    columns = {name: errors[name] for name in errors if name not in ("count", "worst_frame")}
    for name, names in (("cause", MEANINGS), ("part", COLOURS)):
        columns[name] = np.select([errors[name] == each for each in names], list(range(len(names))))
    is_half = np.equal(errors["estimate_id"], None) | np.equal(errors["old_estimate_id"], None)  # type: ignore[call-overload]
    columns["share"] = np.where(errors["part"] == "switching", errors["count"] * (1 + is_half), 0.0)
    unmatched = np.flatnonzero(~np.isin(errors["part"], _OF_MATCHES))
    worst = np.concatenate([np.flatnonzero(errors["part"] == part)[:MOST_EXAMPLES] for part in _OF_MATCHES])
    return (
        {name: column[unmatched] for name, column in columns.items()},
        {name: column[worst] for name, column in columns.items()},
    )
