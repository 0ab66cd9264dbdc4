"""KITTI's rules, as in TrackEval, which is its official scorer. They go by the 2D boxes."""

from __future__ import annotations

from dataclasses import replace

from tgospa_eval._internal import DISTANCES, EPSILON, Flags

from .._messages import Notes, Remedy, Text, refusal
from .._rows import Rows
from . import classes
from .base import Rules, unsuited
from .excusing import find_excused, mostly_inside

_DISTRACTS: dict[classes.Label, str] = {"van": "car", "person": "pedestrian"}  # a "person" is sitting
_MOST_OCCLUSION, _LEAST_HEIGHT = 2, 25
_NOT_AB3DMOT = (
    "The 3D figures follow TrackEval's KITTI rules, not AB3DMOT's protocol, so they cannot be compared with "
    "figures published under that."
)


class Kitti(Rules):
    name = "KITTI"
    classes = ("car", "pedestrian")

    def remark(self, distance: str) -> str | None:
        return _NOT_AB3DMOT if DISTANCES[distance].states == "boxes3d" else None

    def find_resemblance(self, sequence: str, truth: Rows) -> Text | None:
        has_regions = "dontcare" in [str(label).lower() for label in classes.list_in(truth)]
        if truth.info.rules == self.name or not (has_regions or "label_02" in truth.label):
            return None
        seen = "looks like KITTI's labels, but KITTI's rules are not applied"
        return seen, "; they need its own label files, read with ", Remedy(truth_format="kitti")

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if not len(truth):
            return super().mark_truth(truth, notes)
        if truth.occlusion is None or truth.truncation is None:
            raise unsuited(truth, "KITTI's rules need its own label format")
        # Both are levels, of which TrackEval drops any fraction.
        plain = (truth.occlusion < _MOST_OCCLUSION + 1) & (truth.truncation < 1)
        truth = self.name_classes(truth, notes)
        counts = plain & classes.is_among(truth, self.classes)
        truth = classes.rename(truth, lambda label: _DISTRACTS.get(label, label))
        return replace(truth, is_ignored=~counts, is_distractor=~counts)

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        if len(estimate) and (estimate.boxes[:, 2:] <= 0).any(axis=1).all():
            seen = "has no 2D boxes, by which KITTI's rules choose the rows; project the 3D boxes into the "
            way_out = "image, or score all rows with ", Remedy(benchmark="none", per_class=True)
            raise refusal("rules-unsuited", estimate.label, seen, way_out)
        return classes.rename(estimate, lambda label: str(label).lower())

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        small = estimate.boxes[:, 3] <= _LEAST_HEIGHT + EPSILON
        return find_excused(truth, estimate, small | mostly_inside(estimate, truth.regions))
