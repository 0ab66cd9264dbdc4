"""UAVDT's rules, as in its toolkit's evaluateTracking.m."""

from __future__ import annotations

import re

from tgospa_eval._internal import Flags

from .._messages import Note, Notes, Remedy, Text
from .._rows import Rows
from .base import Rules
from .excusing import strictly_inside


class Uavdt(Rules):
    name = "UAVDT"
    only = "all vehicles as one class"

    def find_resemblance(self, sequence: str, truth: Rows) -> Text | None:
        has_file = truth.regions is not None and truth.regions.label != truth.label
        if not has_file and not re.search(r"M\d{4}_gt\.txt$", truth.label):
            return None
        seen = "looks like UAVDT's ground truth, but its ignore regions are not applied"
        return seen, "; pass ", Remedy(benchmark="UAVDT")

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if truth.regions is None:
            seen = "has no SEQ_gt_ignore.txt beside it, so no region is ignored"
            notes.append(
                Note("rules-not-applied", truth.label, seen, "; an empty file says that there is none")
            )
        return super().mark_truth(truth, notes)

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        return strictly_inside(estimate, truth.regions)
