"""BDD100K's rules for tracking boxes, as in TrackEval."""

from __future__ import annotations

from dataclasses import replace

from tgospa_eval._internal import Flags

from .._messages import Flag, Notes, listed
from .._rows import Rows
from . import classes
from .base import WITHOUT_RULES, Rules, unsuited
from .excusing import find_excused, mostly_inside

_IGNORED = ("other person", "trailer", "other vehicle")


class Bdd100k(Rules):
    name = "BDD100K"
    classes = ("pedestrian", "rider", "car", "bus", "truck", "train", "motorcycle", "bicycle")

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if not len(truth):
            return super().mark_truth(truth, notes)
        if truth.classes is None:
            raise unsuited(truth, "BDD100K's rules need its classes")
        truth = self.name_classes(truth, notes)
        is_region = classes.is_among(truth, _IGNORED) | (False if truth.is_crowd is None else truth.is_crowd)
        return super().mark_truth(replace(truth.take(~is_region), regions=truth.take(is_region)), notes)

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        rows = classes.rename(estimate, lambda label: str(label).lower())
        known = self.classes + _IGNORED
        way_out = f", only {listed(known)}; rename it with ", Flag("class_map"), WITHOUT_RULES
        classes.refuse_unknown(rows, known, "BDD100K has no class", way_out)
        return rows

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        return find_excused(truth, estimate, mostly_inside(estimate, truth.regions))
