"""What a benchmark's rules provide. As it stands, the class is the rules of no benchmark."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from tgospa_eval._internal import Flags

from .._limits import Limits
from .._messages import Flag, InputError, Notes, Remedy, Symptom, Text, bad_option, counted, refusal
from .._rows import Rows
from .classes import apply_map

WITHOUT_RULES = "; for other data pass ", Remedy(benchmark="none")


def unsuited(rows: Rows, need: str) -> InputError:
    return refusal("rules-unsuited", rows.label, need, WITHOUT_RULES)


class Rules:
    """All rows count, except the truth's that are marked 0."""

    name = "none"
    classes: tuple[str, ...] = ()  # if there are any, each is scored apart, and no other
    only: str | None = None  # what the rules score, if they leave no choice of class
    aliases: tuple[str, ...] = ()  # what --class may then call that one class, to choose the tracker's rows
    own_numbers = False  # whether the benchmark fixes what the numbers of the truth's classes mean
    holds = "boxes"  # what the ground truth must hold for the rules to apply
    # Options for the user who states none. They go with their "distance", and lapse under any other.
    defaults: ClassVar[Mapping[str, Any]] = {}
    format = "auto"  # of the files, where the user names these rules but no format
    filters_rows = False  # whether `filter_estimate` drops repeats and other cameras, so those are no faults
    follows_ids = False  # whether `revise_sides` follows an id from class to class, and so needs them all

    def remark(self, distance: str) -> str | None:
        """What a reader of the figures must know, for below the table."""
        return None

    def recognises(self, sequence: str, truth: Rows) -> bool:
        """Whether the rules apply without being asked for."""
        return False

    def find_resemblance(self, sequence: str, truth: Rows) -> Text | None:
        """A warning, if a file that is under no rules looks like this benchmark's."""
        return None

    def map_classes(self, rows: Rows, class_map: Mapping[str, str] | None, is_truth: bool) -> Rows:
        """Either side as it is read, with the user's --class-map applied."""
        return apply_map(rows, class_map)

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        """The truth with `is_ignored` and `is_distractor`, and with its regions set apart.

        A distractor excuses the estimate that is matched to it, within the class that it is given here.
        """
        marks = np.ones(len(truth)) if truth.marks is None else truth.marks
        counts = marks != 0
        if partial := int((counts & (np.abs(marks) < 1)).sum()):
            kept = f"kept {counted(partial, 'row')} with a confidence between 0 and 1"
            reason = ", since only 0 means ignore; TrackEval drops such rows"
            notes.append(Symptom("marks-fractional", truth.label, kept, reason))
        return replace(truth, is_ignored=~counts)

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        """The estimate with its classes named as in `classes`."""
        return estimate

    def with_roi(self, folder: str | os.PathLike[str], limits: Limits) -> Rules:
        """The same rules, with the regions of interest in this folder."""
        raise bad_option(Flag("roi"), " applies only with ", Remedy(benchmark="CityFlow"))

    def filter_estimate(self, truth: Rows, estimate: Rows) -> tuple[Rows, dict[str, int]]:
        """The estimate without the rows that the benchmark drops first, and how many each filter dropped."""
        return estimate, {}

    def revise_sides(self, truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
        """Both sides in frame order, before the classes are set apart. Added rows are `is_filled`."""
        return truth, estimate

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        """The estimates of one class that are not scored."""
        return np.zeros(len(estimate), dtype=bool)
