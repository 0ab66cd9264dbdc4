"""Scenes of several cameras, as tensors of shape (cameras, frames, tracks, dims)."""

import numpy as np

from tgospa_eval import Parameters
from tgospa_eval._internal import METRICS, CameraSteps, MetricInput, TrackRows


def scored_together(truth, estimate, *, solver="auto", existence=None, ids=None, **parameters):
    """TGOSPA with one plan for all cameras, which are named from 1. So are the frames."""
    places = [np.nonzero(~np.isnan(side[..., 0])) for side in (truth, estimate)]
    camera, frame, _ = map(np.concatenate, zip(*places, strict=True))
    steps, step = CameraSteps.of(np.arange(len(truth)) + 1, camera, frame + 1)
    sides = [
        TrackRows(own, place[2], side[place], None if probability is None else probability[place])
        for side, place, own, probability in zip(
            (truth, estimate),
            places,
            np.split(step, [len(places[0][0])]),
            existence or (None, None),
            strict=True,
        )
    ]
    if ids is not None:
        sides = [rows._replace(ids=np.array(names)[rows.ids]) for rows, names in zip(sides, ids, strict=True)]
    given = MetricInput(*sides, "euclidean", Parameters(**parameters), solver=solver, cameras=steps)
    return METRICS["tgospa"].totals(given)


def drawn_cameras(*cameras):
    """Each camera is a list of tracks, which are written as in `support.faults`."""
    return np.array(
        [
            [
                [[np.nan if at == "." else 100.0 * (ord(at) - ord("a"))] for at in frame]
                for frame in zip(*tracks, strict=True)
            ]
            for tracks in cameras
        ]
    )
