"""Warnings as records. Their kinds see to it that one fault gets one message."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, TypeAlias

from ._errors import Remedy, Text, listed, pieces_of, spelled

# The codes of all warnings, which `--ignore` takes.
CODES = (
    *("annotation-chosen", "cameras-differ", "classes-absent", "classes-differ", "classes-together"),
    *("columns-doubtful", "columns-unused", "corners-skewed", "doubtful-groups", "doubtful-input"),
    *("doubtful-requirement", "few-matches", "flag-unused", "flat-boxes", "frames-missing"),
    *("frames-offset", "frames-outside", "frames-part", "frames-rate", "frames-skipped"),
    *("frames-unlabelled", "ids-differ", "ids-doubtful", "length-unknown", "like-truth"),
    *("marks-fractional", "masks-unused", "mean-misleading", "misplaced-option", "no-correspondences"),
    *("no-rows", "not-proven", "object-dropped", "object-empty", "official-differs", "placeholders"),
    *("rows-absent", "rows-ignored", "rows-repeated", "rows-skipped", "rows-untracked"),
    *("rules-not-applied", "rules-unsuited", "scale-differs", "sequence-extra", "sequence-missing"),
    *("shape-changed", "shapes-left-out", "sides-swapped", "size-differs", "times-differ", "track-gaps"),
    *("units-assumed", "units-doubtful", "unknown-class", "wide-cut-off"),
)
_MOST_PLACES_NAMED = 3

UNTRACKED_LABELS = (
    "in CVAT, boxes drawn in Shape mode have no ids; merge each object's shapes into a track, or draw in "
    "Track mode"
)


@dataclass(frozen=True, init=False)
class Note:
    """`places` are the files, and perhaps the lines, that the text is about: several once merged."""

    code: str
    places: tuple[str, ...]
    text: Text

    def __init__(self, code: str, place: str, *text: Text) -> None:
        vars(self).update(code=code, places=(place,) if place else (), text=text)

    @property
    def place(self) -> str:
        return listed(self.places, _MOST_PLACES_NAMED) if self.places else ""

    @property
    def message(self) -> Text:
        return (f"{self.place}: ", self.text) if self.places else self.text

    @property
    def remedy(self) -> Mapping[str, Any]:
        """The first options that the text proposes, as keywords."""
        return next((piece.options for piece in pieces_of(self.text) if isinstance(piece, Remedy)), {})

    def spelled(self, in_python: bool = False) -> str:
        return spelled(self.message, in_python)

    def __str__(self) -> str:
        return self.spelled()


class Symptom(Note):
    """It says what was seen, and is left out once its cause is known."""


class Fault(Note):
    """It names a fault, having checked that the rows bear it out."""


class Swapped(Fault):
    """The two sides were given in the wrong order, which explains the truth's symptoms too."""


Notes: TypeAlias = list[Note]


def notes_to_give(notes: Iterable[Note], ignored: Collection[str] | None = None) -> tuple[Note, ...]:
    """Those that are not ignored. Notes that differ only in their place become one."""
    alike: dict[tuple[str, Text], list[Note]] = {}
    for note in notes:
        if note.code not in (ignored or ()):
            alike.setdefault((note.code, note.text), []).append(note)
    merged = tuple(copy(first) for first, *_ in alike.values())
    for note, group in zip(merged, alike.values(), strict=True):
        vars(note)["places"] = tuple(dict.fromkeys(place for each in group for place in each.places))
    return merged


def has_cause(notes: Iterable[Note]) -> bool:
    return any(isinstance(note, Fault) for note in notes)


def without_symptoms(notes: Iterable[Note]) -> Notes:
    return [note for note in notes if not isinstance(note, Symptom)]


def likeliest_first(notes: Notes) -> Notes:
    if not has_cause(notes):
        return notes
    return sorted(without_symptoms(notes), key=lambda note: not isinstance(note, Fault))
