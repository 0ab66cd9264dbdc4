"""VisDrone's rules, as in its MOT toolkit's evaluateTrackB.m and dropObjects.m."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Flags, Floats

from .._messages import Notes, Remedy, Text
from .._rows import Rows
from . import classes
from .base import WITHOUT_RULES, Rules, unsuited
from .excusing import half_covered

_NAMES: dict[classes.Label, str] = dict(
    enumerate(
        (
            *("ignored", "pedestrian", "people", "bicycle", "car", "van", "truck", "tricycle"),
            *("awning-tricycle", "bus", "motor", "others"),
        )
    )
)
_REGIONS = (0, 11)


class VisDrone(Rules):
    name = "VisDrone"
    classes = ("pedestrian", "car", "van", "truck", "bus")
    own_numbers = True

    def find_resemblance(self, sequence: str, truth: Rows) -> Text | None:
        if not re.match(r"uav\d{7}_\d{5}_v", sequence) and not _has_its_regions(truth):
            return None
        seen = "looks like VisDrone's ground truth, but its ignore regions and classes are not applied"
        return seen, "; pass ", Remedy(benchmark="VisDrone")

    def map_classes(self, rows: Rows, class_map: Mapping[str, str] | None, is_truth: bool) -> Rows:
        """Numbers are renamed before they become VisDrone's names, and words after."""
        numbers = {old: new for old, new in (class_map or {}).items() if old.isdigit()}
        words = {old: new for old, new in (class_map or {}).items() if old not in numbers}
        rows = classes.apply_map(_name_classes(classes.apply_map(rows, numbers)), words)
        rows = _name_classes(rows).with_info(class_names=classes.map_names((*_NAMES.values(),)[1:], words))
        if is_truth:
            _check_truth(rows)
        return rows

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if not len(truth):
            return super().mark_truth(truth, notes)
        is_region = classes.is_among(truth, [_NAMES[number] for number in _REGIONS])
        truth = super().mark_truth(replace(truth.take(~is_region), regions=truth.take(is_region)), notes)
        counts = truth.is_scored & classes.is_among(truth, self.classes)
        return replace(truth, is_ignored=~counts | _in_regions(truth, truth.regions))

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        return _in_regions(estimate, truth.regions)


def _has_its_regions(truth: Rows) -> bool:
    """Its regions are the few rows marked 0. MOTChallenge has a class 11 too, but scores only class 1."""
    if truth.marks is None or np.count_nonzero(truth.marks) < len(truth) / 2:
        return False
    counting, ignored = ({*classes.list_in(truth, (truth.marks == 0) == side)} for side in (False, True))
    is_known = bool(counting) and counting <= _NAMES.keys() - {0} and ignored <= {*_REGIONS}
    return is_known and (0 in ignored or (11 in ignored and counting != {1}))


def _check_truth(truth: Rows) -> None:
    if not len(truth):
        return
    if truth.classes is None or truth.info.normalised or truth.info.holds != "boxes":
        raise unsuited(truth, "VisDrone's rules need boxes in pixels, with its classes in the eighth column")
    known = {*_NAMES.values(), *truth.info.class_names}
    classes.refuse_unknown(truth, known, "VisDrone has no class", WITHOUT_RULES)


def _name_classes(rows: Rows) -> Rows:
    return classes.rename(rows, lambda label: _NAMES.get(label, str(label).lower()))


def _in_regions(boxes: Rows, regions: Rows | None) -> Flags:
    """The toolkit counts whole pixels, and a region has one more at its left and top than a box has."""
    if regions is not None:
        regions = replace(regions, states=_whole(regions.states) + np.array([-1, -1, 1, 1]))
    return half_covered(replace(boxes, states=_whole(boxes.states)), regions)


def _whole(states: Floats) -> Floats:
    return np.maximum(np.floor(states + 0.5), 1)
