"""BDD100K's rules for tracking boxes, as in TrackEval."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tgospa_eval._internal import EPSILON, Edges, Flags

from .._errors import Flag, listed, quoted
from .._notes import Notes
from .._rows import Rows
from . import classes
from .base import WITHOUT_RULES, Rules, unsuited
from .matching import partners
from .regions import share_inside

_IGNORED = ("other person", "trailer", "other vehicle")


class Bdd100k(Rules):
    name = "BDD100K"
    classes = ("pedestrian", "rider", "car", "bus", "truck", "train", "motorcycle", "bicycle")

    def marked(self, truth: Rows, notes: Notes) -> Rows:
        if not len(truth):
            return super().marked(truth, notes)
        if truth.classes is None:
            raise unsuited(truth, "BDD100K's rules need its classes")
        truth = self.classed(truth, notes)
        is_region = classes.is_among(truth, _IGNORED) | (False if truth.is_crowd is None else truth.is_crowd)
        return super().marked(replace(truth.take(~is_region), regions=truth.take(is_region)), notes)

    def classed(self, estimate: Rows, notes: Notes) -> Rows:
        rows = classes.renamed(estimate, lambda label: str(label).lower())
        if rows.classes is not None and not (known := classes.is_among(rows, self.classes + _IGNORED)).all():
            row = np.argmin(known)
            raise rows.error(
                row,
                f"BDD100K has no class {quoted(rows.classes[row])}, only "
                f"{listed(self.classes + _IGNORED)}; rename it with ",
                Flag("class_map"),
                WITHOUT_RULES,
                code="unknown-class",
            )
        return rows

    def excused(self, truth: Rows, estimate: Rows, edges: Edges) -> Flags:
        inside = share_inside(estimate, truth.regions) > 0.5 + EPSILON
        return inside & (partners(truth, estimate, edges, inside[edges.estimate]) < 0)


RULES = Bdd100k()
