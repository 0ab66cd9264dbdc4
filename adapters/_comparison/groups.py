"""Which sequences are not independent of each other, and so are swapped together."""

from __future__ import annotations

import csv
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from tgospa_eval._internal import guess_meant

from .._files.sources import as_path, read_file
from .._files.text import clean_text
from .._messages import Note, Notes, listed, quoted, refusal
from .._rules import video_of
from .._settings import Settings

Member = tuple[str, str, str]  # where it is stated, the sequence, and its group

_SEQUENCE_TITLE = re.compile(r"(seq(uence)?s?|clips?)([ _]?(name|id))?|name", re.IGNORECASE)
_GROUP_TITLE = re.compile(r"groups?([ _]?(name|id))?", re.IGNORECASE)
_FORM = "write a line SEQUENCE,GROUP for each sequence"


def group_sequences(sequences: Sequence[str], settings: Settings, notes: Notes) -> dict[str, tuple[str, ...]]:
    """Each group's sequences, in an order that the input's does not affect, since seeded swaps go by it."""
    videos: dict[str, list[str]] = {}
    for name in sequences:
        videos.setdefault(video_of(name), []).append(name)
    group_of = {name: video for video, copies in videos.items() for name in copies}
    if (stated := settings.groups) is not None:
        known = videos | {name: [name] for name in sequences if name not in videos}
        members = _of_mapping(stated) if isinstance(stated, Mapping) else _of_file(stated, known, settings)
        group_of |= _assign(members, known, settings.selects_sequences, notes)
    if split := [video for video, copies in videos.items() if len({group_of[name] for name in copies}) > 1]:
        apart = f"the copies of {listed(split, 8)} are in different groups"
        notes.append(
            Note("doubtful-groups", "", f"{apart}; they show one video, so the p-values may be too small")
        )
    groups: dict[str, list[str]] = {}
    for name in sorted(sequences):
        groups.setdefault(group_of[name], []).append(name)
    return {group: tuple(names) for group, names in groups.items()}


def _assign(
    members: Iterable[Member], known: Mapping[str, list[str]], selective: bool, notes: Notes
) -> dict[str, str]:
    """With a seqmap, other sequences are no fault."""
    group_of: dict[str, str] = {}
    spellings: dict[str, list[str]] = {}
    unknown = []
    for where, name, group in members:
        alike = spellings.setdefault(unicodedata.normalize("NFKC", group).casefold().rstrip("."), [group])
        if group not in alike:
            alike.append(group)
            unlike = f"{quoted(group)} is spelt unlike {quoted(alike[0])}, so it is another group"
            notes.append(Note("doubtful-groups", where, unlike))
        if name not in known and not selective:
            meant = guess_meant(name, known)
            hint = f"did you mean {quoted(meant)}?" if meant else f"found: {listed(sorted(known), 8)}"
            raise refusal("bad-groups", where, f"no sequence is named {quoted(name)}; {hint}")
        if name not in known:
            unknown.append(name)
        for sequence in known.get(name, ()):
            if group_of.setdefault(sequence, group) != group:
                already = f"{sequence} is in the group {quoted(group_of[sequence])} already"
                raise refusal("bad-groups", where, f"{already}, and cannot also be in {quoted(group)}")
    if unknown:
        text = f"the groups name sequences that the seqmap does not select: {listed(unknown, 8)}"
        notes.append(Note("doubtful-groups", "", text))
    return group_of


def _of_mapping(groups: Mapping[str, Iterable[str]]) -> Iterator[Member]:
    for group, names in groups.items():
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise TypeError(f"groups must map each group to a list of sequences, not to {quoted(names)}")
        yield from ((f"the group {quoted(group)}", str(name), str(group)) for name in names)


def _of_file(path: str | os.PathLike[str], known: Mapping[str, object], settings: Settings) -> list[Member]:
    content = read_file(as_path(path, "the groups file"), settings.limits, os.fspath(path))
    members: list[Member] = []
    places, separator = None, None  # as a header sets them
    for number, text in enumerate(clean_text(content, settings.limits).split("\n"), 1):
        where, line = f"{content.label}, line {number}", re.sub(r"\s#\s.*", "", text).strip(" ")
        sign = separator or _separator(line.strip())
        try:
            row = next(csv.reader([line], delimiter=sign, skipinitialspace=sign != " "), [])
        except csv.Error as error:
            raise refusal("bad-groups", where, f"{error}; {_FORM}") from None
        row = [cell.strip() for cell in row if cell or sign != " "]
        cells = [cell for cell in row if cell]
        if not cells or (cells[0] not in known and line.lstrip().startswith(("#", "sep="))):
            continue
        if not (members or places or known.keys() & cells) and (places := _find_titles(row)):
            separator = sign
            continue
        if places and sign != " ":
            cells = [row[place] for place in places if place < len(row) and row[place]]
        elif places and places[0] > places[1]:
            cells.reverse()
        if len(cells) != 2:
            raise refusal("bad-groups", where, f"{quoted(line)} is not a sequence and its group; {_FORM}")
        name, group = cells
        if name not in known and group in known:
            raise refusal(
                "bad-groups", where, f"the sequence {quoted(group)} stands in the group's place; {_FORM}"
            )
        members.append((where, name, group))
    if not members:
        raise refusal("bad-groups", content.label, f"lists no sequence; {_FORM}")
    return members


def _separator(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "", line)
    return next((sign for sign in "\t;,|:=" if sign in bare), " ")


def _find_titles(row: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the sequence and the group, if this is a header. Of two columns, one title tells."""
    sequence, group = (
        next((place for place, cell in enumerate(row) if title.fullmatch(cell)), None)
        for title in (_SEQUENCE_TITLE, _GROUP_TITLE)
    )
    if sequence is not None and group is not None:
        return sequence, group
    if len(row) != 2 or sequence is group is None:
        return None
    return (0, 1) if sequence == 0 or group == 1 else (1, 0)
