"""TGOSPA as a metric of the table. Its totals are a whole `Result`, which carries the proof."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import ClassVar

import numpy as np

from .._arrays import Floats
from .._cameras import scene_of_cameras
from .._distances import Edges
from .._parameters import Parameters
from .._result import Result, combine
from .._scene import Scene
from .._solve import evaluate
from .base import Metric
from .inputs import MetricInput


class Tgospa(Metric):
    name, headline, for_boxes = "tgospa", "TGOSPA", True
    fields: ClassVar = {"TGOSPA": ".-"}
    summed = ("cost",)

    def totals(self, given: MetricInput) -> Result:
        return next(self.solve_each(given, [given.parameters]))

    @staticmethod
    def solve_each(given: MetricInput, grid: Sequence[Parameters]) -> Iterator[Result]:
        """A result for each of these, which have the given p. Neighbours of one c share a scene."""
        frames, truth, estimate = given.detections
        widest = max(parameters.c for parameters in grid)
        every = given.edges(widest)
        for c, cells in groupby(grid, lambda parameters: parameters.c):
            edges = every if c == widest else Edges(*(column[every.distance < c] for column in every))
            if given.cameras is None:
                scene, cameras = Scene.from_edges(frames, truth, estimate, edges), None
            else:
                scene, cameras = scene_of_cameras(given.cameras, truth, estimate, edges)
            for parameters in cells:
                yield evaluate(
                    scene,
                    parameters,
                    solver=given.solver,
                    time_limit=given.time_limit,
                    callback=given.callback,
                    cameras=cameras,
                )

    def add(self, parts: Sequence[Result], *, classes: bool = False) -> Result:
        return combine(parts)

    def numbers(self, totals: Result) -> Floats:
        return np.array([totals.cost])
