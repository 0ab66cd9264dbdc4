"""Flags, placeholders and units that change what a table's row means.

Where the meaning is certain it is applied, with a warning. Where it is only likely, the warning has a remedy.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tgospa_eval._internal import Flags, Floats

from .._files.dialect import NUMBER
from .._files.table import Table
from .._messages import Remedy, Text, counted, listed, quoted
from .._rows import Rows
from . import headers
from .roles import ROLES, Roles
from .source import FORMAT_OPTIONS, Source

_WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_STAND_INS = (0, -1)  # for a coordinate
_UNTRACKED = (2**64 - 1, 2**32 - 1)  # -1 as an unsigned number, as DeepStream writes it


def with_mark_upright(source: Source, roles: dict[str, int]) -> dict[str, int]:
    """A mark of 0 means that the row is ignored, which is the reverse of what a column such as lost means."""
    header, place = source.table.header, roles.get("mark")
    if header is None or place is None or header.name(place) not in {*headers.SURELY_ABSENT, "lost"}:
        return roles
    seen = f"{quoted(header.written[place])} is set where nothing is there, so it is read as the role absent"
    source.warn("rows-absent", seen, ", and not as mark, which would keep just those rows")
    return {"absent": place} | {role: column for role, column in roles.items() if role != "mark"}


def flag_columns(source: Source, roles: dict[str, int], state: dict[str, int]) -> list[int]:
    """Those whose role or name may say that a row's object is not there, and that have no other use."""
    names = source.table.names
    places = [roles[role] for role in ("absent", "present") if role in roles]
    if headers.FLAGS.isdisjoint(names):
        return places
    taken = {place for role, place in roles.items() if role not in ("mark", "visibility")} | {*state.values()}
    if source.side == "truth" and "mark" in roles:
        taken.add(roles["mark"])
    if isinstance(source.stated, Roles):  # which skips the other columns on purpose
        taken |= {*range(source.stated.width)} - {*roles.values()}
    return places + [k for k, name in enumerate(names) if name in headers.FLAGS and k not in taken]


def leave_out_absent(source: Source, roles: dict[str, int], state: dict[str, int], flags: list[int]) -> Flags:
    """Forget the rows that stand for no detection, and say which they were. All these columns are loaded."""
    table, header = source.table, source.table.header
    absent = table.blanks(state.values())
    _note_absent(source, absent, "with empty or NaN coordinates")
    if source.side != "truth" and header and "id" in roles and header.name(roles["id"]) == "trackerid":
        absent |= _untracked_in_sink(source, roles["id"])
    for place in flags:
        values = numbers_in(table, place)
        if place in (roles.get("absent"), roles.get("present")):
            if np.isnan(values).all() and any(table.texts(place)):
                raise table.error(0, "the column absent or present must hold numbers, or true and false")
            absent |= values > 0 if place == roles.get("absent") else values == 0
            continue
        assert header is not None
        name, written = header.names[place], quoted(header.written[place])
        role, seen = (
            ("absent", f"with {written} set")
            if name in headers.ABSENT
            else ("present", f"with {written} at 0")
        )
        flagged = certain = (values > 0 if role == "absent" else values == 0) & ~absent
        if not flagged.any():
            continue
        if _is_certain(source, name):
            _note_absent(source, certain, seen)
        else:
            certain = flagged & np.all(
                [np.isin(numbers_in(table, k), _STAND_INS) for k in state.values()], axis=0
            )
            _note_absent(source, certain, f"{seen} and only 0 or -1 for a place")
        absent |= certain
        # Benchmarks score an object whose share of visible pixels is 0, and a constant says nothing.
        is_moot = name in headers.VISIBILITY and ((values % 1 > 0).any() or flagged.all())
        if (count := int((flagged & ~certain).sum())) and not is_moot:
            way_out = _way_out(source, roles | state, role, place)
            source.warn(
                "flag-unused", f"scored {counted(count, 'row')} {seen}; if nothing is there, ", way_out
            )
    table.leave_out(absent)
    return absent


def _untracked_in_sink(source: Source, column: int) -> Flags:
    """supervision leaves tracker_id empty in a frame that has no tracks."""
    untracked = source.table.blanks([column])
    if untracked.any() and untracked.all():
        seen = "no row has a tracker_id, so these are detections; save what the tracker's update returns"
        raise source.error(seen, code="no-ids")
    if untracked.any():
        source.warn("rows-untracked", f"left out {counted(int(untracked.sum()), 'row')} without a tracker_id")
    return untracked


def _is_certain(source: Source, name: str) -> bool:
    """A tracker may still report a track that it calls lost. A stated format is taken at its word."""
    names = headers.SURELY_ABSENT if source.side == "estimate" else {*headers.SURELY_ABSENT, "lost"}
    return name in names and not isinstance(source.stated, Roles)


def numbers_in(table: Table, column: int) -> Floats:
    """Numbers with either decimal mark, 1 and 0 for true and false, and NaN for the rest."""
    values = table.loose(column)
    if not np.isnan(values).any():
        return values
    texts = [text.lower().replace(",", ".") for text in table.texts(column)]
    return np.array([float(text) if NUMBER.fullmatch(text) else _WORDS.get(text, math.nan) for text in texts])


def _note_absent(source: Source, absent: Flags, reason: str) -> None:
    if absent.any():
        first = source.table.line_name(source.table.lines[absent.argmax()])
        seen = f"{counted(int(absent.sum()), 'row')} of {len(absent):,} {reason} (first on {first})"
        source.warn("rows-absent", seen, ", taken as absent")


def _way_out(source: Source, roles: dict[str, int], role: str, place: int) -> Text:
    """The columns' roles as they were read, and one more; if a format can state them."""
    table, header = source.table, source.table.header
    assert header is not None
    roles = {name: k for name, k in roles.items() if k != place and name != "visibility"} | {role: place}
    if "step" in roles:
        roles["frame" if table.is_whole(roles["step"]) else "time"] = roles["step"]
        del roles["step"]
    if roles.get("mark", -1) == roles.get("confidence"):
        del roles["confidence" if source.side == "truth" else "mark"]
    names = {name: "".join(header.written[k : k + 1]) for name, k in roles.items()}
    if not all(name in ROLES and written and "," not in written for name, written in names.items()):
        return "remove those rows"
    stated = ",".join(f"{name}={written}" for name, written in names.items())
    return "leave them out with ", Remedy(**{FORMAT_OPTIONS[source.side]: stated})


def without_untracked(rows: Rows, source: Source) -> Rows:
    if rows.ids.dtype != object and rows.ids.max(initial=0) < min(_UNTRACKED):
        return rows
    untracked = np.logical_or.reduce([rows.ids.astype(object) == label for label in _UNTRACKED])
    if not untracked.any():
        return rows
    seen = f"dropped {counted(int(untracked.sum()), 'row')} with the id {rows.ids[untracked.argmax()]}"
    source.warn("rows-untracked", seen, ", which is -1 without its sign and marks an untracked detection")
    return replace(rows.take(~untracked), labelled=np.unique(rows.labelled_frames))


def note_geographic(source: Source, state: dict[str, int]) -> None:
    header = source.table.header
    if header is None or source.side == "estimate":
        return
    written = [header.written[k] for k in state.values() if header.name(k) in headers.GEOGRAPHIC]
    if len(written) > 1:
        seen = f"{listed(map(quoted, written))} are degrees, so distances, c and gamma are in degrees too"
        way_out = "one of longitude is shorter than one of latitude; project both sides to metres first"
        source.warn("units-doubtful", f"{seen}, and {way_out}, as to UTM")
