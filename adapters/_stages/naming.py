"""A side's classes under the names that the options and the rules give them, and the choice among them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._formats.source import Side
from .._messages import Flag, InputError, Note, Notes, Remedy, Symptom, Text, listed, refusal
from .._rows import Rows, class_label
from .._rules import classes
from .._rules.base import Rules
from .._settings import Settings


def rename_classes(
    rows: Rows, side: Side, rules: Rules, settings: Settings, notes: Notes, names: tuple[str, ...] = ()
) -> Rows:
    """`names` are those of the classes from number 1: from labels.txt, or for a tracker the truth's."""
    class_map = _class_map(side, rules, settings)
    is_meant = class_map if side == "truth" else side == "estimate" and settings.tracker_class_map
    if is_meant and len(rows) and rows.classes is None:
        notes.append(Note("classes-absent", rows.label, "has no classes for the class map to rename"))
    numbers = [old for old in settings.class_map or () if old.isdigit()]
    if side == "estimate" and rules.own_numbers and rules.classes and numbers and "0" not in numbers:
        seen = f"under {rules.name}'s rules, a number in ", Flag("class_map"), " renames only the tracker's "
        way_out = "class; a name, as in van=car, renames both sides', and ", Flag("tracker_class_map")
        notes.append(Note("classes-differ", rows.label, seen, way_out, " says what is meant"))
    result = rules.map_classes(rows, class_map, side == "truth")
    own = rows
    if names and not rules.own_numbers and (side != "truth" or classes.are_numbered(rows, names)):
        if side == "truth":
            own, names = classes.name_numbers(rows, names), classes.map_names(names, class_map)
        result = classes.name_numbers(result, names)
    if rows.classes is None or result.classes is rows.classes:
        return result
    return replace(result, own_classes=own.classes)


def _class_map(side: Side, rules: Rules, settings: Settings) -> dict[str, str]:
    """Where a benchmark numbers the truth's classes, a number in the map for both sides is a model's."""
    if side != "truth" or not rules.own_numbers:
        return settings.class_map_for(side)
    words = {old: new for old, new in (settings.class_map or {}).items() if not old.isdigit()}
    return words | dict(settings.truth_class_map or {})


def check_options(rows: Rows, rules: Rules, settings: Settings) -> None:
    """Refuse a shift of points, and a choice of classes that the rules do not leave."""
    if not rows.shape.in_image and settings.shift is not None:
        raise refusal("bad-option", rows.label, "holds points, but ", Flag("shift"), " applies to boxes")
    wanted, scored = str(settings.class_id).lower(), rules.classes or rules.aliases
    seen, needs = f"{rows.label}: {rules.name}'s rules score ", (" needs ", Remedy(benchmark="none"))
    asked = {"per_class": settings.per_class}
    if not rules.aliases:
        asked = {"class_id": settings.class_id is not None, **asked, "class_map": bool(settings.class_map)}
    for keyword, is_asked in asked.items():
        if is_asked and rules.only:
            raise InputError(seen, f"{rules.only}; ", Flag(keyword), needs, code="rules-unsuited")
    if scored and settings.class_id is not None and wanted not in scored:
        choice = Flag("class_id", str(settings.class_id))
        text: Text = rules.only or listed(rules.classes), "; ", choice, needs
        if rules.aliases:
            remedy = Remedy(tracker_class_map=f"{wanted}={scored[0]}", class_id=scored[0])
            text = text, ". If it is the tracker's name for them, pass ", remedy
        raise InputError(seen, text, code="rules-unsuited")


def choose_class(rows: Rows, side: Side, rules: Rules, settings: Settings, notes: Notes) -> Rows:
    """The rows of --class, with their classes as the rules name them."""
    is_truth = side == "truth"
    # Rules that follow an id from class to class need all classes. The choice comes after them.
    if settings.class_id is None or (rules.follows_ids and rows.classes is not None):
        return rules.name_classes(rows, notes) if side == "estimate" else rows
    if rules.aliases and is_truth:
        return rows  # the rules have chosen, and need the other classes as distractors
    if side == "estimate" and not rules.aliases:
        rows = rules.name_classes(rows, notes)
    category = str(settings.class_id).lower() if rules.classes else class_label(settings.class_id)
    if isinstance(category, int) and 0 < category <= len(rows.info.class_names):
        category = class_label(rows.info.class_names[category - 1])
    has_classes = rows.classes is not None
    found: Notes = []
    rows = classes.keep_class(rows, category, is_truth, found)
    if not has_classes:
        notes += [] if rules.aliases else found  # a benchmark of one class expects none
    elif not rules.classes:  # under which a sequence need not have the class
        notes += found if is_truth else [Symptom(note.code, note.place, note.text) for note in found]
    return rows


def split_classes(
    truth: Rows, estimate: Rows, rules: Rules, settings: Settings
) -> Mapping[str | None, tuple[Rows, Rows]]:
    names = [*rules.classes] if settings.class_id is None else [str(settings.class_id).lower()]
    if not rules.classes:
        names = [
            *map(str, dict.fromkeys(classes.list_in(truth, truth.is_scored) + classes.list_in(estimate)))
        ]
    if len(names) > settings.limits.tracks:
        raise settings.limits._refusal("tracks", estimate.label, "the number of classes")
    truths, estimates = classes.split(truth), classes.split(estimate)
    no_truth, no_estimate = (side.take(np.empty(0, dtype=np.int64)) for side in (truth, estimate))
    return {name: (truths.get(name, no_truth), estimates.get(name, no_estimate)) for name in names}
