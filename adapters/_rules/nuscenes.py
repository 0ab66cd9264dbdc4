"""nuScenes' rules for tracking. They give the rows that its devkit scores, the devkit's quirks included."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints, expand, number_labels, repeated_rows, stable_order

from .._messages import Flag, Note, Notes, listed, quoted
from .._rows import Rows
from . import classes
from .base import Rules, unsuited

_RANGES = {
    "bicycle": 40,
    "bus": 50,
    "car": 50,
    "motorcycle": 40,
    "pedestrian": 40,
    "trailer": 50,
    "truck": 50,
}
_RACK = "static_object.bicycle_rack"
_CORNERS = np.array([[1, -1, 1, 1], [1, 1, -1, 1], [1, 1, 1, -1]])  # as columns: one, and its neighbours
_PARTS = np.arange(4) ^ np.arange(4)[:, None]  # which of w, x, y and z stands where in a product's matrix
_FROM_LEFT = np.array([[1, -1, -1, -1], [1, 1, -1, 1], [1, 1, 1, -1], [1, -1, 1, 1]])
_FROM_RIGHT = np.array([[1, -1, -1, -1], [1, 1, 1, -1], [1, -1, 1, 1], [1, 1, -1, 1]])
_HEADING = 6
_OUT_OF_SIGHT = 150  # metres; no sensor of the vehicle finds objects that far away


class NuScenes(Rules):
    name, holds, follows_ids = "nuScenes", "points", True
    classes = tuple(_RANGES)
    defaults: ClassVar = {
        **{"distance": "ground", "c": 2.0, "p": 2.0, "gamma": 4.0},
        "frame_offset": 0,  # a token ties each box to its sample, so no other offset is worth a warning
        "metrics": ("tgospa", "amota"),
    }

    def remark(self, distance: str) -> str | None:
        return "As in nuScenes' devkit, each track has its mean score, and gaps in tracks are filled."

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if truth.observers is None:
            raise unsuited(truth, "nuScenes' rules need its own folder of tables")
        return replace(truth, is_ignored=~_are_counted(truth, truth))

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        only = f", only {listed(self.classes)}; "
        way_out = "leave such boxes out, or rename them with ", Flag("tracker_class_map")
        classes.refuse_unknown(estimate, self.classes, "nuScenes tracks no class", only, way_out)
        return estimate

    def revise_sides(self, truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
        times = truth.frame_times
        assert times is not None
        if len(estimate):
            if len(outside := np.flatnonzero((estimate.frames < 0) | (estimate.frames >= len(times)))):
                seen = f"frame {estimate.frames[outside[0]]} is not among the scene's samples, "
                way_out = f"which are numbered 0 to {len(times) - 1} (see ", Flag("frame_offset"), ")"
                raise estimate.error(outside[0], seen, way_out, code="frame-out-of-range")
            _note_far_away(estimate, truth, notes)
            estimate = estimate.take(_are_counted(estimate, truth))
            _note_shared_ids(estimate, notes)
        return _fill_gaps(truth.take(truth.is_scored), times), _fill_gaps(_with_mean_scores(estimate), times)


def _from_ego(rows: Rows, truth: Rows) -> Floats:
    assert truth.observers is not None
    return np.sqrt(((rows.states[:, :2] - truth.observers[rows.frames]) ** 2).sum(axis=1))


def _note_far_away(estimate: Rows, truth: Rows, notes: Notes) -> None:
    if (nearest := _from_ego(estimate, truth).min()) > _OUT_OF_SIGHT:
        seen = f"no box is within {nearest:,.0f} m of the ego vehicle, so none is scored. "
        need = "nuScenes needs boxes in the map's global coordinates, not in those of the vehicle or a sensor"
        notes.append(Note("few-matches", estimate.label, seen, need))


def _are_counted(rows: Rows, truth: Rows) -> Flags:
    """Within the class's range, hit by a lidar or radar point, and not parked in a rack."""
    labels, places = classes.number(rows)
    ranges = np.array([_RANGES.get(label, 0) for label in labels.tolist()])[places]
    counts = (_from_ego(rows, truth) < ranges) & (True if rows.is_seen is None else rows.is_seen)
    is_cycle = np.array([label in ("bicycle", "motorcycle") for label in labels.tolist()], dtype=bool)
    if len(cycles := np.flatnonzero(counts & is_cycle[places])):
        counts[cycles[_in_racks(rows.take(cycles), truth.take(classes.is_among(truth, [_RACK])))]] = False
    return counts


def _in_racks(cycles: Rows, racks: Rows) -> Ints:
    """The cycles whose centre is in a rack of their frame. The racks are in frame order.

    Rounding decides for a centre on a rack's very face. So this measures as the devkit does: from one
    corner, along the three edges that meet there.
    """
    assert racks.rotations is not None
    cycle, rack = expand(*(racks.frames.searchsorted(cycles.frames, side) for side in ("left", "right")))
    own = racks.states[:, 3:6, None] / 2 * _CORNERS
    corners = (_rotations(racks.rotations) @ own + racks.states[:, :3, None])[rack].swapaxes(1, 2)
    edges, away = corners[:, 1:] - corners[:, :1], cycles.states[cycle, None, :3] - corners[:, :1]
    along = (edges * away).sum(axis=2)
    return cycle[((along >= 0) & (along <= (edges * edges).sum(axis=2))).all(axis=1)]


def _rotations(quaternions: Floats) -> Floats:
    """The matrices of v -> q v q*, as the product of those that multiply from the left and from the right."""
    squares = quaternions[:, None] @ quaternions[:, :, None]
    is_done = (np.abs(1 - squares) < 1e-14) | (squares == 0)
    parts = quaternions[:, _PARTS] / np.where(is_done, 1, np.sqrt(squares))
    left, right = (np.ascontiguousarray(parts * signs) for signs in (_FROM_LEFT, _FROM_RIGHT))
    return (left @ right.swapaxes(1, 2))[:, 1:, 1:]


def _note_shared_ids(estimate: Rows, notes: Notes) -> None:
    if len(repeats := repeated_rows(estimate.frames, estimate.tracks())[1]):
        seen = (
            f"the id {quoted(estimate.ids[repeats[0]])} is in two classes at once. nuScenes takes them as "
            "one track when it averages scores and fills gaps, so give each class ids of its own"
        )
        notes.append(Note("ids-doubtful", estimate.where(int(repeats[0])), seen))


def _with_mean_scores(rows: Rows) -> Rows:
    """Thresholds fall exactly on these scores, so each is summed in the order that `np.mean` takes."""
    if rows.confidence is None or not len(rows):
        return rows
    tracks = number_labels(rows.ids)[1]
    lengths, order = np.bincount(tracks)[tracks], stable_order(tracks)
    scores = np.empty(len(rows))
    for length in np.unique(lengths):
        chosen = order[lengths[order] == length].reshape(-1, length)
        scores[chosen] = rows.confidence[chosen].mean(axis=1, keepdims=True)
    return replace(rows, confidence=scores)


def _fill_gaps(rows: Rows, times: Ints) -> Rows:
    """With a box in every gap of a track. It follows the frame's own boxes, and has the later end's class."""
    _, first_row, tracks = np.unique(number_labels(rows.ids)[1], return_index=True, return_inverse=True)
    order = stable_order(first_row[tracks])  # the tracks as they first appear, which decides ties later
    before, after = order[:-1], order[1:]
    is_gap = (tracks[before] == tracks[after]) & (rows.frames[after] - rows.frames[before] > 1)
    if not is_gap.any():
        return rows
    gap, frames = expand(rows.frames[before[is_gap]] + 1, rows.frames[after[is_gap]])
    before, after = before[is_gap][gap], after[is_gap][gap]
    start, stop = times[rows.frames[before]], times[rows.frames[after]]
    # The devkit has the two weights the wrong way round, and the official figures include that.
    weight = (stop - times[frames]) / (stop - start)

    def mix(first: Floats, second: Floats) -> Floats:
        return ((1 - weight) * first.T + weight * second.T).T

    ends = rows.states[before], rows.states[after]
    if rows.states.shape[1] > _HEADING:  # turn the short way round
        turn = ends[1][:, _HEADING] - ends[0][:, _HEADING]
        ends[1][:, _HEADING] = ends[0][:, _HEADING] + (turn + np.pi) % (2 * np.pi) - np.pi
    grown = rows.take(np.concatenate((np.arange(len(rows)), after)))
    added = slice(len(rows), None)
    grown.frames[added], grown.states[added] = frames, mix(*ends)
    if (scores := grown.confidence) is not None:  # which can change the last digit
        scores[added] = mix(scores[before], scores[after])
    grown = replace(grown, is_filled=np.arange(len(grown)) >= len(rows))
    return grown.take(stable_order(grown.frames))
