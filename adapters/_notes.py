"""Warnings as records. Their kinds see to it that one fault gets one message."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from ._errors import Remedy, Text, pieces_of, spelled

SHAPES = (
    "in CVAT, boxes drawn in Shape mode have no ids; merge each object's shapes into a track, or draw in "
    "Track mode"
)


@dataclass(frozen=True, init=False)
class Note:
    """`place` is the file, and perhaps the line, that the text is about. It may be empty."""

    code: str
    place: str
    text: Text

    def __init__(self, code: str, place: str, *text: Text) -> None:
        vars(self).update(code=code, place=place, text=text)

    @property
    def remedy(self) -> Mapping[str, Any]:
        """The first options that the text proposes, as keywords."""
        return next((piece.options for piece in pieces_of(self.text) if isinstance(piece, Remedy)), {})

    def spelled(self, in_python: bool = False) -> str:
        text = spelled(self.text, in_python)
        return f"{self.place}: {text}" if self.place else text

    def __str__(self) -> str:
        return self.spelled()


class Symptom(Note):
    """It says what was seen, and is left out once its cause is known."""


class Fault(Note):
    """It names a fault, having checked that the rows bear it out."""


class Swapped(Fault):
    """The two sides were given in the wrong order, which explains the truth's symptoms too."""


Notes: TypeAlias = "list[Note | str]"


def has_cause(notes: Iterable[Note | str]) -> bool:
    return any(isinstance(note, Fault) for note in notes)


def without_symptoms(notes: Iterable[Note | str]) -> Notes:
    return [note for note in notes if not isinstance(note, Symptom)]


def likeliest_first(notes: Notes) -> Notes:
    if not has_cause(notes):
        return notes
    return sorted(without_symptoms(notes), key=lambda note: not isinstance(note, Fault))
