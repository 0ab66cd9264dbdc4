"""TGOSPA as a metric of the table. Its totals are a whole `Result`, which carries the proof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import ClassVar

import numpy as np

from .._arrays import Floats
from .._cameras import scene_of_cameras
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
    def solve_each(given: MetricInput, grid: Iterable[Parameters]) -> Iterator[Result]:
        """A result for each of these, which have the given p. Neighbours of one c share a scene."""
        frames, truth, estimate = given.detections
        for c, cells in groupby(grid, lambda parameters: parameters.c):
            if given.cameras is None:
                scene, cameras = Scene.from_edges(frames, truth, estimate, given.edges(c)), None
            else:
                scene, cameras = scene_of_cameras(given.cameras, truth, estimate, given.edges(c))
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
