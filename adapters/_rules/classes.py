"""Classes: renamed, chosen and set apart. A class is a whole number or a word."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Flags, Ints, Labels, number_labels, rows_by_number

from .._messages import Flag, InputError, Note, Notes, Text, listed, quoted
from .._rows import Rows, class_label

Label = str | int


def list_in(rows: Rows, chosen: Flags | None = None) -> list[Label]:
    """The distinct classes, numbers first."""
    if rows.classes is None:
        return []
    classes = rows.classes if chosen is None else rows.classes[chosen]
    return sorted(number_labels(classes)[0].tolist(), key=order)


def order(label: Label) -> tuple[bool, Label]:
    label = class_label(label)
    return isinstance(label, str), label


def number(rows: Rows) -> tuple[Labels, Ints]:
    """The distinct classes, and each row's place among them. The rows must have classes."""
    assert rows.classes is not None
    return number_labels(rows.classes)


def is_among(rows: Rows, wanted: Collection[Label]) -> Flags:
    labels, places = number(rows)
    return np.array([label in wanted for label in labels.tolist()], dtype=bool)[places]


def refuse_unknown(rows: Rows, known: Collection[Label], lacks: str, *way_out: Text) -> None:
    """The message has `lacks` before the first class that is not known."""
    if rows.classes is not None and not (is_known := is_among(rows, known)).all():
        row = np.argmin(is_known)
        raise rows.error(row, f"{lacks} {quoted(rows.classes[row])}", way_out, code="unknown-class")


def rename(rows: Rows, change: Callable[[Label], Label]) -> Rows:
    if rows.classes is None:
        return rows
    labels, places = number(rows)
    return replace(rows, classes=np.array([*map(change, labels.tolist())], dtype=object)[places])


def apply_map(rows: Rows, class_map: Mapping[str, str] | None) -> Rows:
    """A name in another letter case will do."""
    if not class_map:
        return rows
    names = {old.lower(): new for old, new in class_map.items()} | dict(class_map)
    return rename(
        rows, lambda label: class_label(names.get(str(label)) or names.get(str(label).lower(), label))
    )


def are_numbered(rows: Rows, names: tuple[str, ...]) -> bool:
    """Whether every class is the number of one of these names, counted from 1."""
    return rows.classes is not None and {*list_in(rows)} <= {*range(1, len(names) + 1)}


def name_numbers(rows: Rows, names: tuple[str, ...]) -> Rows:
    by_number: dict[Label, Label] = {number: class_label(name) for number, name in enumerate(names, 1)}
    return rename(rows, lambda label: by_number.get(label, label)).with_info(class_names=names)


def map_names(names: tuple[str, ...], class_map: Mapping[str, str]) -> tuple[str, ...]:
    lower = {old.lower(): new for old, new in class_map.items()}
    return tuple(class_map.get(name) or lower.get(name.lower(), name) for name in names)


def keep_class(rows: Rows, category: Label, is_truth: bool, notes: Notes) -> Rows:
    """A name in another letter case will do."""
    if rows.classes is None:
        if is_truth and len(rows):
            seen = f"{rows.label}: has no class column for "
            raise InputError(seen, Flag("class_id"), " to select from", code="column-missing")
        if len(rows):
            seen = f"has no classes, so all its rows count as class {category}"
            notes.append(Note("classes-absent", rows.label, seen))
        return replace(rows, classes=np.full(len(rows), category, dtype=object))
    labels = list_in(rows)
    alike = [label for label in labels if str(label).lower() == str(category).lower()]
    if not alike and len(rows):
        seen = f"has no row of class {category}, only of {listed(labels, 12)}"
        notes.append(Note("classes-differ", rows.label, seen))
    rows = rows.take(is_among(rows, [category] if category in alike else alike))
    return rename(rows, lambda label: category)


def split(rows: Rows) -> dict[str, Rows]:
    """Each class's rows, in their order."""
    if not len(rows):
        return {}
    labels, places = number(rows)
    groups = rows_by_number(places)
    return {str(label): rows.take(group) for label, group in zip(labels.tolist(), groups, strict=True)}
