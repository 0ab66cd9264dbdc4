"""TGOSPA as a metric of the table. Its totals are a whole `Result`, which carries the proof."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from .._arrays import Floats
from .._cameras import scene_of_cameras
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
        frames, truth, estimate = given.detections
        if given.cameras is None:
            scene, cameras = Scene.from_edges(frames, truth, estimate, given.edges(given.parameters.c)), None
        else:
            scene, cameras = scene_of_cameras(given.cameras, truth, estimate, given.edges(given.parameters.c))
        return evaluate(
            scene,
            given.parameters,
            solver=given.solver,
            time_limit=given.time_limit,
            callback=given.callback,
            cameras=cameras,
        )

    def add(self, parts: Sequence[Result], *, classes: bool = False) -> Result:
        return combine(parts)

    def numbers(self, totals: Result) -> Floats:
        return np.array([totals.cost])
