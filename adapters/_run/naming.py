"""A side's classes under the names that the options and the rules give them, and the choice among them."""

from __future__ import annotations

from dataclasses import replace

from .._errors import InputError, listed
from .._formats.source import Side
from .._notes import Note, Notes, Symptom
from .._rows import Rows, class_label
from .._rules import NO_RULES, classes
from .._rules.base import Rules
from .settings import Settings


def renamed(
    rows: Rows, side: Side, rules: Rules, settings: Settings, notes: Notes, names: tuple[str, ...] = ()
) -> Rows:
    """`names` are those of the classes from number 1: from labels.txt, or for a tracker the truth's."""
    class_map = _class_map(side, rules, settings)
    is_meant = class_map if side == "truth" else side == "estimate" and settings.tracker_class_map
    if is_meant and len(rows) and rows.classes is None:
        notes.append(f"{rows.label}: has no classes for the class map to rename")
    numbers = [old for old in settings.class_map or () if old.isdigit()]
    if side == "estimate" and rules.own_numbers and rules.classes and numbers and "0" not in numbers:
        notes.append(
            f"{rows.label}: under {rules.name}'s rules, a number in --class-map renames only the tracker's "
            "class; a name, as in van=car, renames both sides', and --tracker-class-map says what is meant"
        )
    result = rules.renamed(rows, class_map, side == "truth", notes)
    own = rows
    if names and not rules.own_numbers and (side != "truth" or classes.are_numbered(rows, names)):
        if side == "truth":
            own, names = classes.named(rows, names), classes.mapped_names(names, class_map)
        result = classes.named(result, names)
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
    """Refuse a choice of classes that the rules do not leave."""
    wanted, scored = str(settings.class_id).lower(), rules.classes or rules.aliases
    asked = {"--per-class": settings.per_class}
    if not rules.aliases:
        asked = {"--class": settings.class_id is not None, **asked, "--class-map": bool(settings.class_map)}
    for flag, is_asked in asked.items():
        if is_asked and rules.only:
            raise InputError(
                f"{rows.label}: {rules.name}'s rules score {rules.only}; {flag} needs --benchmark none"
            )
    if scored and settings.class_id is not None and wanted not in scored:
        other_way = f". If it is the tracker's name for them, pass --tracker-class-map {wanted}={scored[0]}"
        raise InputError(
            f"{rows.label}: {rules.name}'s rules score {rules.only or listed(rules.classes)}; "
            f"--class {settings.class_id} needs --benchmark none"
            + f"{other_way} --class {scored[0]}"
            * bool(rules.aliases)
        )


def chosen(rows: Rows, side: Side, rules: Rules, settings: Settings, notes: Notes) -> Rows:
    """The rows of --class, with their classes as the rules name them."""
    is_truth, found = side == "truth", list[Note | str]()
    # Rules that follow an id from class to class need all classes. The choice comes after them.
    if settings.class_id is None or (rules.follows_ids and rows.classes is not None):
        return rules.classed(rows, notes) if side == "estimate" else rows
    if rules.aliases and is_truth:
        return rows  # the rules have chosen, and need the other classes as distractors
    if side == "estimate" and not rules.aliases:
        rows = rules.classed(rows, notes)
    category = str(settings.class_id).lower() if rules.classes else class_label(settings.class_id)
    if isinstance(category, int) and 0 < category <= len(rows.info.class_names):
        category = class_label(rows.info.class_names[category - 1])
    has_classes = rows.classes is not None
    rows = classes.of_class(rows, category, is_truth, found)
    if not has_classes:
        notes += [] if rules.aliases else found  # a benchmark of one class expects none
    elif not rules.classes:  # under which a sequence need not have the class
        notes += found if is_truth else (Symptom("", "", str(note)) for note in found)
    return rows


def note_truth(rows: Rows, rules: Rules, by_class: bool, notes: Notes) -> None:
    """What the rules leave of the ground truth. It is said once, however many trackers are scored."""
    counts = rows.is_scored
    if not len(rows) and not rules.classes:
        notes.append(f"{rows.label}: holds no detection, so every estimate is false")
    elif len(rows) and not counts.any():
        _note_nothing_left(rows, rules, notes)
    if not by_class and rules is NO_RULES and not rows.info.points_at:
        classes.note_together(rows, classes.found(rows, counts), notes)


def _note_nothing_left(rows: Rows, rules: Rules, notes: Notes) -> None:
    found = classes.found(rows)
    if not NO_RULES.marked(rows, []).is_scored.any():
        if not any("marked 0" in str(note) for note in notes):
            notes.append(
                f"{rows.label}: every row is marked 0, and so ignored; if that column means something else, "
                "leave it out, as in --truth-format frame,id,left,top,width,height"
            )
    elif not {*found} & {*rules.classes}:  # a benchmark's own sequence may have no car that counts
        scored = f"{rules.only} (class 1)" if rules.aliases else rules.only or listed(rules.classes)
        notes.append(
            f"{rows.label}: {rules.name}'s rules score only {scored}, and leave none of its rows, which are "
            f"of class {listed(found, 12)}; so the figures say nothing about the tracker. For data of your "
            "own, pass --benchmark none"
        )
