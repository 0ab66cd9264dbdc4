"""A file per benchmark, which says which rows count; and their table."""

from __future__ import annotations

import re

from .._messages import InputError, Remedy, Text
from .._rows import Rows
from . import bdd100k, cityflow, kitti, motchallenge, mots, nuscenes, uavdt, visdrone, vos
from .base import Rules
from .motchallenge import video_of as video_of

NO_RULES = Rules()
RULES = {
    rules.name: rules
    for rules in (
        *motchallenge.RULES,
        kitti.Kitti(),
        visdrone.VisDrone(),
        uavdt.Uavdt(),
        bdd100k.Bdd100k(),
        nuscenes.NuScenes(),
        cityflow.CityFlow(),
        *(mots.Mots(), mots.KittiMots()),
        *(vos.Vos(), vos.Davis(), vos.DavisUnsupervised()),
        NO_RULES,
    )
}

# Benchmarks whose rules only TrackEval has: their sequences' names, and its name for each.
_IN_TRACKEVAL = {r"HT21-\d\d(?!\d)": "HeadTrackingChallenge", r"uid_vid_\d{5}": "PersonPath22"}


def rules_for(sequence: str, truth: Rows, choice: str) -> Rules:
    """Rules for boxes do not apply to points, even if they are chosen."""
    if choice != "auto":
        rules = RULES[choice]
        if rules is not NO_RULES and (rules.holds == "masks") != (truth.info.holds == "masks") and len(truth):
            seen = f"{truth.label}: holds {truth.info.holds}, but {rules.name}'s rules are for {rules.holds}"
            way_out = ("; pass ", Remedy(shape="mask")) if truth.info.has_masks else ""
            raise InputError(seen, way_out, code="rules-unsuited")
        return NO_RULES if (rules.holds, truth.info.holds) == ("boxes", "points") else rules
    if truth.info.rules and (rules := RULES[truth.info.rules]).holds == truth.info.holds:
        return rules
    fitting = (rules for rules in RULES.values() if rules.holds == truth.info.holds)
    return next((rules for rules in fitting if rules.recognises(sequence, truth)), NO_RULES)


def find_resemblance(sequence: str, truth: Rows) -> Text | None:
    """For a file under no rules: the benchmark that it looks like, and what to pass."""
    if truth.info.holds != "boxes":
        return None
    for pattern, dataset in _IN_TRACKEVAL.items():
        if re.match(pattern, sequence, re.IGNORECASE):
            return (
                f"is named like a sequence of {dataset}, whose rules are not applied here; "
                f"`tgospa trackeval {dataset}` applies them"
            )
    return next(filter(None, (rules.find_resemblance(sequence, truth) for rules in RULES.values())), None)
