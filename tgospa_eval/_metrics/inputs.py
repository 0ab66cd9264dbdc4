"""What a metric is given: one class of one sequence, and what several metrics derive from it alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats, Ints, Labels, frame_starts
from .._cameras import CameraSteps
from .._columns import number_labels
from .._distances import DISTANCES, Edges, close_states
from .._distances.by_name import function_of
from .._distances.overlap import corners_of
from .._distances.search import States
from .._parameters import Parameters
from .._scene import Detections
from .._solve import Progress
from ..solvers import Solver
from .similarities import Similarities


class TrackRows(NamedTuple):
    """One side's detections, checked and in frame order. Within a frame, their order decides ties."""

    frames: Ints
    ids: Labels
    states: Floats
    existence: Floats | None = None
    covariances: Floats | None = None
    confidence: Floats | None = None
    corners: Floats | None = None  # of boxes that were given so, where their sizes do not add up to them


class Objects(NamedTuple):
    """What J&F averages over, since it also counts the frames in which an object is absent."""

    frames: Ints  # in ascending order
    ids: Labels | None = None  # of the objects; by default all of the truth's
    as_given: bool = False  # whether an object's result is the one with its id, and is not assigned
    results: Labels | None = None  # the ids that may be assigned; by default all of the estimate's
    scored: Flags | None = None  # for each object and frame; by default all are
    void: Mapping[int, bytes] | None = None  # by frame, a mask of the pixels that are taken out of all
    as_trackeval: bool = False  # which assigns by J alone, and allows for rounding in the recall


@dataclass(frozen=True)
class MetricInput:
    """`threshold` is the similarity at which CLEAR and Identity match.

    With several `cameras`, the rows' frames are the numbers of their steps, none of which is empty.
    """

    truth: TrackRows
    estimate: TrackRows
    distance: str
    parameters: Parameters
    threshold: float = 0.5
    solver: str | Solver = "auto"
    time_limit: float | None = None
    callback: Callable[[Progress], object] | None = None
    cameras: CameraSteps | None = None
    objects: Objects | None = None

    @cached_property
    def detections(self) -> tuple[Ints, Detections, Detections]:
        """The frames that either side has, and each side's tracks in them."""
        frames, *starts = frame_starts(self.truth.frames, self.estimate.frames)
        sides = []
        for rows, start in zip((self.truth, self.estimate), starts, strict=True):
            labels, track = number_labels(rows.ids)
            sides.append(Detections(labels, start, track, rows.existence))
        return frames, sides[0], sides[1]

    def edges(self, reach: float) -> Edges:
        """The pairs of detections that are in one frame and closer than `reach`."""
        _, truth, estimate = self.detections
        return close_states(
            *(self.truth.states, truth.start, self.estimate.states, estimate.start),
            *(self.distance, reach, self.parameters.p, (self.truth.covariances, self.estimate.covariances)),
        )

    @cached_property
    def similarities(self) -> Similarities:
        """The IoU, or for a distance with units 1 − d / 2c, which is 0.5 at d = c."""
        _, truth, estimate = self.detections
        if self.distance in ("iou", "iou_mask") and len(truth.track) and len(estimate.track):
            overlaps = function_of(DISTANCES[self.distance].family, "overlaps")
            boxes = self.truth.states, self.estimate.states
            if self.truth.corners is not None or self.estimate.corners is not None:
                boxes = _corners(self.truth), _corners(self.estimate)
                overlaps = partial(overlaps, are_corners=True)
            sides = States(boxes[0], truth.start), States(boxes[1], estimate.start)
            return Similarities.of(truth, estimate, overlaps(*sides))
        reach = 2 * self.parameters.c if DISTANCES[self.distance].has_units else 1.0
        rows, columns, distance = self.edges(reach)
        order = np.argsort(rows * len(estimate.track) + columns, kind="stable")  # a crowd's come unsorted
        return Similarities.of(truth, estimate, Edges(rows, columns[order], 1 - distance[order] / reach))


def _corners(rows: TrackRows) -> Floats:
    return corners_of(rows.states) if rows.corners is None else rows.corners
