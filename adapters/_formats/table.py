"""Boxes or points in a table whose columns are named, by its header or by the user."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from .._files.dialect import Header, plain_name
from .._files.sources import Content
from .._messages import Flag, Remedy, listed, quoted
from .._rows import Rows, SourceInfo
from .._shapes import BOX, POINT
from . import headers
from .angles import largest_angle
from .columns import read_columns, refuse_packed_box, refuse_wider_rows, show_roles, with_other_points
from .roles import POINT_FORMS, Roles, geometry
from .source import Format, Source

SUFFIXES = (".txt", ".csv", ".tsv")
_AXES = POINT_FORMS[-1]
_EDGE_TOLERANCE = 0.25  # of a box's size; more than rounding, or counting the last pixel, explains


def _read_stated(source: Source, stated: Roles) -> Rows:
    roles, header = dict(stated.columns(source.table)), source.table.header
    roles |= _camera_role(source, {*roles.values(), *range(stated.width)}) if "camera" not in roles else {}
    roles.pop("sequence", None)
    columns, form = show_roles(roles, header.written if header and stated.names else None), geometry(roles)
    assert form is not None
    state = {role: roles.pop(role) for role in form}
    info = SourceInfo("table", BOX, columns)
    if form in POINT_FORMS:
        if source.columns and not set(source.columns) <= set(form):
            text = Flag("columns"), " can only choose among ", Flag("format"), f"'s {listed(form)}"
            raise source.error(text, code="bad-option")
        # The truth's header may have the axes in another order.
        usual = source.truth_columns if {*(source.truth_columns or ())} == {*form} else None
        state = {axis: state[axis] for axis in source.columns or usual or form}
        info = SourceInfo("table", POINT, columns, tuple(state))
    rows = read_columns(source, info, roles, state)
    return rows if stated.names else with_other_points(rows, source.table, roles)


def _camera_role(source: Source, taken: Collection[int]) -> dict[str, int]:
    """The column that the header calls the camera, unless the user has given it another use."""
    names = source.table.names
    place = headers.column(names, headers.CAMERA, taken)
    return {} if place is None or names[place] in map(plain_name, source.columns or ()) else {"camera": place}


def split(source: Source) -> dict[str, Content]:
    column = _sequence_column(source)
    if column is None:
        return {}
    source.table.largest_angle = largest_angle(source)
    return source.table.split(column)


def _sequence_column(source: Source) -> int | None:
    table = source.table
    roles = source.stated.columns(table) if isinstance(source.stated, Roles) else {}
    names = table.header.names if table.header else ()
    column = roles.get("sequence", headers.column(names, headers.SEQUENCE, roles.values()))
    return column if column is not None and column < table.width else None


def read(source: Source) -> Rows:
    if not source.table.is_part and len(sequences := split(source)) > 1:
        seen = f"holds several sequences ({listed(sequences, 4)}), where one is expected"
        advice = "; give this table by itself, or save each sequence apart"
        raise source.error(seen, advice, code="sequence-ambiguous")
    if isinstance(source.stated, Roles):
        return _read_stated(source, source.stated)
    header = source.table.header
    assert header is not None
    keys = headers.key_columns(header.names)
    assert keys is not None
    roles = dict(
        zip(("step" if header.names[keys[0]] in headers.TIME else "frame", "id"), keys, strict=False)
    )
    known = {"class": headers.CLASS, "confidence": headers.CONFIDENCE}
    known |= {"visibility": headers.VISIBILITY} if source.details and source.side == "truth" else {}
    found = {role: headers.column(header.names, spellings) for role, spellings in known.items()}
    roles |= {
        role: place for role, place in found.items() if place is not None and place < source.table.width
    }
    roles |= _camera_role(source, roles.values())
    box = headers.box_columns(header.names, keys)
    if box is None and not source.columns and "x" not in header.names:
        refuse_packed_box(source, source.table.dialect.first_row)
    if source.expected == "points" or not (source.expected or box or headers.has_size(header.names)):
        return _points(source, header, roles)
    if box is None and headers.has_unknown_place(header.names):
        box = dict(zip(headers.BOX_FORMS[0], range(2, 6), strict=True))
        seen = (
            f"{listed(map(quoted, header.written[2:4]))} are taken as a box's left and top; state that with "
        )
        stated = Remedy(format="frame,id,left,top,width,height")
        source.warn("columns-doubtful", seen, stated, ", or for a centre frame,id,cx,cy,width,height")
    if box is None:
        lacking = listed(headers.missing_from_box(header.names, keys) or headers.BOX_FORMS[0])
        seen = f"has no column for a box's {lacking} in its header: {listed(header.written, 12)}; boxes need "
        needed = "the columns left, top, width and height, or corners, or a centre and a size; "
        raise source.error(seen, needed, Flag("format"), " gives their roles", code="column-missing")
    return _boxes(source, header, roles, box)


def trailing_roles(source: Source, place: int) -> dict[str, int]:
    """MOTChallenge's columns after the box, as far as the file has them."""
    seventh = ("mark", "confidence") if source.side == "truth" else ("confidence", "mark")
    roles = dict.fromkeys(seventh, place) | {"class": place + 1}
    if source.details and source.side == "truth" and source.table.width == place + 3:
        roles["visibility"] = place + 2  # with ten columns, the last three are a place in the world
    return {role: column for role, column in roles.items() if column < source.table.width}


def _boxes(source: Source, header: Header, roles: dict[str, int], box: dict[str, int]) -> Rows:
    named, table = header.names, source.table
    if (mark := headers.column(named, headers.MARK)) is not None and mark < table.width:
        roles = {"mark": mark} | roles if source.side == "truth" else roles | {"mark": mark}
    keys = [place for role, place in roles.items() if role in ("frame", "step", "id")]
    if [*keys, *box.values()] == list(range(6)):
        # MOTChallenge's own header calls the eighth column x, also where it holds the class.
        unnamed = {k for k in (6, 7) if not header.name(k)} | ({7} if named[7:10] == [*_AXES] else set())
        roles = {role: k for role, k in trailing_roles(source, 6).items() if k in unnamed} | roles
    if "z" in named and {"length", "l"} & {*named} and named[next(iter(box.values()))] == "x":
        seen = "has z and a length, but is read as 2D boxes; for 3D, pass "
        names = " with the names of x, y, z, length, width, height and heading, and "
        source.warn("columns-doubtful", seen, Flag("columns"), names, Remedy(distance="iou3d"))
    elif (angle := headers.column(table.names, headers.ANGLE)) is not None:
        table.load([*roles.values(), *box.values(), angle])
        if table.has_numbers(angle):
            roles = roles | {"angle": angle}
        else:
            seen = f"the boxes are upright, since {quoted(header.written[angle])} holds no numbers"
            source.warn("columns-unused", seen)
    # With one name too few, the first column may be an index, as R writes it.
    info = SourceInfo(
        "table", BOX, show_roles(roles | box, header.written), assumed=table.width == len(named) + 1
    )
    corner = [k for k in headers.far_corner(named, box.values()) if k < table.width]
    rows = read_columns(source, info, roles, box, tuple(corner))
    if len(corner) == 2 and len(rows):
        edges = np.column_stack([table.loose(k) for k in corner])
        near, size = rows.states[:, :2], rows.states[:, 2:]
        if (np.abs(near + size - edges) > _EDGE_TOLERANCE * np.abs(edges - near)).mean() > 0.5:
            used, unused = (listed(header.written[k] for k in some) for some in (box.values(), corner))
            seen = f"the box is read from {used}, with which {unused} disagree; "
            source.warn("columns-doubtful", seen, Flag("format"), " chooses the columns")
    return rows


def _points(source: Source, header: Header, roles: dict[str, int]) -> Rows:
    """Unless they are given, every column of numbers is a coordinate whose name is not known as another."""
    named, table = header.names, source.table
    refuse_wider_rows(source, len(named))
    keys = [named[place] for role, place in roles.items() if role in ("frame", "step", "id", "camera")]
    keys += [] if (video := _sequence_column(source)) is None else [named[video]]
    given, features = source.truth_columns or source.columns, headers.trackpy_features(named) | headers.FLAGS
    chosen = [*map(plain_name, given or ())] or [
        name for name in named if name not in headers.NOT_COORDINATES | features and name not in keys
    ]
    if not given and header.rows > 1 and {"x", "y"} <= {*named}:  # TrackMate's, with a column per feature
        chosen = [axis for axis in _AXES if axis in named]
    for name in (*chosen, *keys):
        if named.count(name) != 1:
            seen = f"column {name!r} appears {'twice' if name in named else 'nowhere'} in the header: "
            advice = "; see ", Flag("columns"), " and ", Flag("format")
            raise source.error(seen, listed(named, 12), advice, code="bad-header")
    if not given and table.width:
        table.load(map(named.index, [*chosen, *keys]))
        chosen = [name for name in chosen if name in _AXES or table.has_numbers(named.index(name))]
    if not chosen:
        raise source.error(
            "no column holds coordinates; name them with ", Flag("columns"), code="column-missing"
        )

    wanted = {"class": source.needs_classes, "confidence": source.needs_confidence}
    used = {role: place for role, place in roles.items() if wanted.get(role, role != "visibility")}
    roles = {
        role: place for role, place in roles.items() if role in used or (source.details and role != "class")
    }
    state = {name: named.index(name) for name in chosen}
    taken = (*state.values(), *used.values(), video)
    unused = [name for k, name in enumerate(named) if name and k not in taken and name not in features]
    if unused and not source.columns:
        source.warn(
            "columns-unused", f"not used as coordinates: {listed(unused, 12)} (see ", Flag("columns"), ")"
        )
    info = SourceInfo("table", POINT, (*show_roles(used, header.written), *chosen), tuple(chosen))
    return read_columns(source, replace(info, assumed=not given), roles, state)


FORMAT = Format("table", SUFFIXES, lambda source: source.table.header is not None, read, False, split)
