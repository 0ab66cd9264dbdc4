"""MOTChallenge's preprocessing, as TrackEval does it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Flags

from .._messages import Flag, Notes, Remedy, Symptom, Text
from .._rows import Rows, class_label
from . import classes
from .base import WITHOUT_RULES, Rules
from .excusing import find_excused

_PEDESTRIAN, _VEHICLE = 1, 6
_KNOWN_CLASSES = range(1, 14)
_DISTRACTORS = (2, 7, 8, 12)
_MOT15_NAMES = re.compile(
    r"ADL-Rundle-\d|AVG-TownCentre|ETH-(Bahnhof|Crossing|Jelmoli|Linthescher|Pedcross2|Sunnyday)"
    r"|KITTI-1[3679]|PETS09-S2L[12]|TUD-(Campus|Crossing|Stadtmitte)|Venice-[12]"
)


def video_of(sequence: str) -> str:
    """MOT17 has each video under three names, one for each detector."""
    return re.sub(r"(?<=.)-(DPM|FRCNN|SDP)$", "", sequence)


class MOT15(Rules):
    name = "MOT15"

    def recognises(self, sequence: str, truth: Rows) -> bool:
        return bool(_MOT15_NAMES.fullmatch(sequence))


class WithDistractors(Rules):
    only = "pedestrians"
    aliases = ("pedestrian", "person", "people", "human", "0", "1")
    own_numbers = True

    def __init__(self, name: str, distractors: tuple[int, ...]) -> None:
        self.name, self.distractors = name, distractors

    def recognises(self, sequence: str, truth: Rows) -> bool:
        return bool(re.match(rf"{self.name}-\d\d(?!\d)", sequence, re.IGNORECASE))

    def find_resemblance(self, sequence: str, truth: Rows) -> Text | None:
        if truth.marks is None or classes.list_in(truth, truth.marks != 0) != [_PEDESTRIAN]:
            return None
        ignored = set(classes.list_in(truth, truth.marks == 0))
        if not ignored & {*_DISTRACTORS, _VEHICLE} or not ignored <= {*_KNOWN_CLASSES}:
            return None
        seen = "has MOTChallenge's distractor classes, but no benchmark's rules are applied; "
        other = " also excuses its class 6" if _VEHICLE in ignored else " gives the same here"
        return seen, Remedy(benchmark="MOT17"), " applies them, and ", Remedy(benchmark="MOT20"), other

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        truth = super().mark_truth(truth, notes)
        if truth.classes is None:
            if len(truth):
                fault = f"has no classes, so {self.name}'s class rules do not apply"
                notes.append(Symptom("classes-absent", truth.label, fault, "; TrackEval refuses such a file"))
            return truth
        classes.refuse_unknown(truth, _KNOWN_CLASSES, f"{self.name} has no class", WITHOUT_RULES)
        truth = truth.with_info(assumed=False)  # its name and its classes vouch for the columns
        counts = truth.is_scored & classes.is_among(truth, [_PEDESTRIAN])
        return replace(truth, is_ignored=~counts, is_distractor=classes.is_among(truth, self.distractors))

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        if {*(found := classes.list_in(estimate))} - {-1, *map(class_label, self.aliases)}:
            fault = "all classes are scored as pedestrians, and TrackEval refuses a class above 1"
            way_out = "; ", Flag("class_id"), " keeps only the tracker's class for people"
            notes.append(
                Symptom("classes-together", estimate.label, fault, way_out if len(found) > 1 else "")
            )
        return estimate

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        return find_excused(truth, estimate, np.zeros(len(estimate), dtype=bool))


RULES = (
    MOT15(),
    WithDistractors("MOT16", _DISTRACTORS),
    WithDistractors("MOT17", _DISTRACTORS),
    WithDistractors("MOT20", (*_DISTRACTORS, _VEHICLE)),
)
