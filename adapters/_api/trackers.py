"""Which of the arguments of `compare` and `rank` are trackers, and what each is called."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from .._files.sources import as_path
from .._formats.layouts.estimates import Tracker
from .._formats.memory import Tracks, is_by_name, is_path, one_or_many


@dataclass(frozen=True)
class NamedPath:
    """NAME=PATH on the command line."""

    name: str
    path: str

    def __fspath__(self) -> str:
        return self.path


def parse_tracker(word: str) -> str | NamedPath:
    """Both a name and a path may hold "=", as in lr=0.1, so the word is cut where that leaves a file."""
    cuts = [
        NamedPath(word[:place], os.path.expanduser(word[place + 1 :]))
        for place in range(1, len(word) - 1)
        if word[place] == "="
    ]
    if not cuts or os.path.lexists(word):
        return word
    # Where nothing exists, the reading matters only for what the refusal says.
    likeliest = word if os.path.dirname(cuts[0].name) else cuts[0]
    return next((cut for cut in cuts if os.path.lexists(cut)), likeliest)


def named_trackers(given: Iterable[Tracks], sequences: Collection[str]) -> dict[str, Tracker]:
    """By a mapping's key, by a path's name, or else by number. A name that is taken gets a number too."""
    entries = [
        (tracks.name if isinstance(tracks, NamedPath) else name, tracks)
        for item in given
        for name, tracks in _entries(item, sequences)
    ]
    paths = {
        os.path.abspath(tracks): as_path(tracks, "a tracker")
        for name, tracks in entries
        if name is None and is_path(tracks)
    }
    own = {place: _name_of(place) for place in paths}
    uses = Counter(own.values())
    trackers: dict[str, Tracker] = {}
    for number, (name, tracks) in enumerate(entries, 1):
        if name is None and is_path(tracks):
            place = os.path.abspath(tracks)
            name = own[place] if uses[own[place]] == 1 else str(paths[place])
        stem = name = f"tracker {number}" if name is None else name
        count = 1
        while name in trackers:
            count += 1
            name = f"{stem} ({count})"
        trackers[name] = Tracker(as_path(tracks, "a tracker")) if is_path(tracks) else Tracker(tracks, name)
    return trackers


def are_named(given: Tracks) -> bool:
    """Whether the user gave names, and so may mean a path that comes twice."""
    return isinstance(given, Mapping) or (isinstance(given, list) and NamedPath in map(type, given))


def _entries(item: Tracks, sequences: Collection[str]) -> Iterator[tuple[str | None, Tracks]]:
    is_one, item = one_or_many(item)
    if is_by_name(item):
        in_memory = not any(is_path(tracks) or is_by_name(tracks) for tracks in item.values())
        if in_memory and any(str(key) in sequences for key in item):
            yield None, item
        else:
            yield from ((str(name), tracks) for name, tracks in item.items())
    elif is_one or is_path(item):
        yield None, item
    else:
        yield from ((None, tracks) for tracks in item)


def _name_of(place: str) -> str:
    whole = Path(place)
    name = whole.name if os.path.isdir(whole) else whole.stem
    return whole.parent.name if name in ("data", "labels") else name
