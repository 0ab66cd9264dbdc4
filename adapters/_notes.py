"""Kinds of warning, so that one fault gets one message; and advice that several places give."""

from __future__ import annotations

from collections.abc import Iterable

SHAPES = (
    "in CVAT, boxes drawn in Shape mode have no ids; merge each object's shapes into a track, or draw in "
    "Track mode"
)


class Symptom(str):
    """A warning that says what was seen. It is left out once its cause is known."""


class Fault(str):
    """A warning that names a fault, having checked that the rows bear it out."""


class Swapped(Fault):
    """The two sides were given in the wrong order, which explains the truth's symptoms too."""


def has_cause(notes: Iterable[str]) -> bool:
    return any(isinstance(note, Fault) for note in notes)


def without_symptoms(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Symptom)]


def likeliest_first(notes: list[str]) -> list[str]:
    if not has_cause(notes):
        return notes
    return sorted(without_symptoms(notes), key=lambda note: not isinstance(note, Fault))
