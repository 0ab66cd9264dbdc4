"""What a metric is given: one class of one sequence, and what several metrics derive from it alike."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints, Labels, frame_starts
from .._cameras import CameraSteps
from .._columns import number_labels
from .._distances import DISTANCES, Edges, close_states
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
        if self.distance == "iou" and len(truth.track) and len(estimate.track):
            from .._distances.boxes import overlaps

            sides = States(self.truth.states, truth.start), States(self.estimate.states, estimate.start)
            return Similarities.of(truth, estimate, overlaps(*sides))
        reach = 2 * self.parameters.c if DISTANCES[self.distance].has_units else 1.0
        rows, columns, distance = self.edges(reach)
        order = np.argsort(rows * len(estimate.track) + columns, kind="stable")  # a crowd's come unsorted
        return Similarities.of(truth, estimate, Edges(rows, columns[order], 1 - distance[order] / reach))
