"""A sequence of a TrackEval data set as trajectories."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tgospa_eval import Trajectories


def trajectories(
    dataset: Any, tracker: str, sequence: str, cls: str = "pedestrian"
) -> tuple[Trajectories, Trajectories]:
    """One class of a box dataset's sequence, after the dataset's own preprocessing, as truth and estimate.

    Boxes become (left, top, width, height). Frames are TrackEval's timesteps and ids its relabelled
    ones, both counted from 0.
    """
    trackers, sequences, classes = dataset.get_eval_info()
    for kind, given, known in (
        ("tracker", tracker, trackers),
        ("sequence", sequence, sequences),
        ("class", cls, classes),
    ):
        if given not in known:
            raise ValueError(f"the dataset has no {kind} {given!r}; it has {', '.join(map(str, known))}")
    data = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data(tracker, sequence), cls)
    corners, sides = _has_corner_boxes(dataset, data), []
    for side in ("gt", "tracker"):
        ids = data[f"{side}_ids"]
        boxes = np.concatenate(
            [np.empty((0, 4)), *(np.reshape(frame, (-1, 4)) for frame in data[f"{side}_dets"])]
        )
        if corners:
            boxes[:, 2:] -= boxes[:, :2]
        frames = np.repeat(np.arange(len(ids)), [len(frame) for frame in ids])
        sides.append(Trajectories(frames, np.concatenate([[], *ids]).astype(np.int64), boxes, boxes=True))
    return sides[0], sides[1]


def _has_corner_boxes(dataset: Any, data: Mapping[str, Any]) -> bool:
    """No dataset declares its box format, so ask it for an IoU that tells the two formats apart."""
    refusal = ValueError(
        f"{dataset.get_name()} does not compare boxes by IoU alone; use the TGOSPA metric on it"
    )
    for frame in (*data["gt_dets"], *data["tracker_dets"]):
        if len(frame) and np.shape(frame)[1:] != (4,):  # masks, or points
            raise refusal
    probe = dataset._calculate_similarities(np.array([[1.0, 1, 3, 3]]), np.array([[1.0, 1, 2, 2]]))
    if not np.isclose(probe, (1 / 4, 4 / 9)).any():
        raise refusal
    # SoccerNetGS, for one, sets the similarity to 0 where teams or jerseys differ.
    for *boxes, scores in zip(data["gt_dets"], data["tracker_dets"], data["similarity_scores"], strict=True):
        if np.size(scores) and not np.allclose(dataset._calculate_similarities(*boxes), scores):
            raise refusal
    return bool(np.isclose(probe, 1 / 4).all())
