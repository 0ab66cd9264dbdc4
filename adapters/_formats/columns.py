"""From a table whose columns have roles to Rows. Every format of delimited text ends here."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from tgospa_eval._internal import Floats, Labels, repeated_rows

from .._cameras import frames_by_camera
from .._files.dialect import NUMBER
from .._files.table import Table
from .._messages import Flag, InputError
from .._rows import Rows, SourceInfo, class_label
from .._shapes import BOX_3D
from . import headers, meanings
from .angles import in_radians, with_table_angles
from .clock import read_times
from .headers import BOX_FORMS
from .names import choose_classes
from .roles import Roles
from .source import Source

_VOID_ONE_IN = 5  # with so many boxes without a size, the columns hold something else
_AFTER_BOX = 6  # the place of the next column
_KEYS = ("frame", "step", "time")
_FOUR = r"[ ,;]+".join([r"-?\d[\d.e+-]*"] * 4)
_PACKED = re.compile(rf"[\[(] *{_FOUR} *[\])]")


def read_columns(
    source: Source,
    info: SourceInfo,
    roles: dict[str, int],
    state: dict[str, int],
    also: tuple[int, ...] = (),
    keep_all: bool = False,
) -> Rows:
    """`state` has a box's roles, or a point's coordinates. The columns `also` are loaded for the caller.

    Beside the user's roles there is "step", for a column that may hold frames or times. With `keep_all`,
    rows without a state or a track stay, for a format whose other columns may still have one.
    """
    table, roles = source.table, meanings.with_mark_upright(source, roles)
    flags = meanings.flag_columns(source, roles, state)
    companions = [place for place, name in enumerate(table.names) if name in headers.COMPANIONS]
    table.load([*roles.values(), *state.values(), *also, *flags, *companions])
    (key,) = (role for role in _KEYS if role in roles)
    times = None
    if key == "time" or (key == "step" and not table.is_whole(roles[key])):
        frames, clock, times = read_times(table, roles[key])
    else:
        frames = table.whole_numbers(
            roles[key], "the frame", ("; ", Flag("format"), " can name a column as time")
        )
        clock = "steps" if key == "step" else "frames"
    labelled, by_camera = None, {}
    if source.settings.labelled_frames and source.side == "truth" and "camera" in roles:
        by_camera = frames_by_camera(_cameras(table, roles["camera"]), frames)  # with those of absent rows
    if not keep_all and (absent := meanings.leave_out_absent(source, roles, state, flags)).any():
        labelled, frames = np.unique(frames), frames[~absent]
        times = None if times is None else times[~absent]
    ids = table.labels(roles["id"], "the id") if "id" in roles else np.ones_like(frames)
    states = np.column_stack([table.numbers(place, name) for name, place in state.items()])
    rows = Rows(
        table.label,
        table.lines,
        frames,
        ids,
        states,
        replace(info, numbering=replace(info.numbering, clock=clock)),
        times=times,
        labelled=labelled,
        labelled_by_camera=by_camera,
        line_name=table.line_name,
    )
    rows = as_boxes(rows, tuple(state)) if info.holds == "boxes" else _with_units(rows, source, state)
    rows = with_table_angles(_with_other_columns(rows, source, roles), source, roles, state)
    if "id" not in roles:
        _check_one_object(rows)
    return rows if keep_all else meanings.without_untracked(rows, source)


def _with_units(rows: Rows, source: Source, state: dict[str, int]) -> Rows:
    meanings.note_geographic(source, state)
    header = source.table.header
    is_3d = source.settings.distance in BOX_3D.distances and len(state) == len(BOX_3D.columns)
    if header is None or not is_3d:
        return rows
    headings = in_radians(rows.states[:, -1], header.written[[*state.values()][-1]], source)
    return replace(rows, states=np.column_stack((rows.states[:, :-1], headings)))


def _check_one_object(rows: Rows) -> None:
    if len(repeats := repeated_rows(rows.frames, rows.tracks())[1]):
        seen = f"there is no column for the id, and a second row {rows.when(row := repeats.min())}"
        advice = "; without ids a table is one object, so add a column named id, or track these detections"
        raise rows.error(row, seen, advice, code="no-ids")


def as_boxes(rows: Rows, form: tuple[str, ...]) -> Rows:
    """With states in one of BOX_FORMS turned into left, top, width and height."""
    states, frames = rows.states, rows.frames
    if frames.min(initial=0) < 0 and not rows.numbering.timed:
        seen = f"frame {frames[(row := np.argmax(frames < 0))]} is negative"
        raise rows.error(row, f"{seen}; the file has frames {frames.min()} to {frames.max()}")
    rows.refuse_huge(states)
    first, second = states[:, :2], states[:, 2:]
    if form == BOX_FORMS[1]:
        states = np.hstack((first, second - first))
        if (first + states[:, 2:] != second).any():
            rows = replace(rows, far_corners=second.copy())
    elif form == BOX_FORMS[2]:
        states = np.hstack((first - second / 2, second))
    return replace(rows, states=states)


def _with_other_columns(rows: Rows, source: Source, roles: dict[str, int]) -> Rows:
    table, found = source.table, dict[str, Any]()
    if "mark" in roles and (marks := _marks(source, roles["mark"])) is not None:
        found["marks"] = marks
    if "confidence" in roles and source.needs_confidence:
        found["confidence"] = table.numbers(roles["confidence"], "the confidence")
    detail = "visibility" if source.side == "truth" else "confidence"
    if source.details and detail in roles and len(values := table.loose(roles[detail])):
        low, high = values.min(), values.max()  # MOTChallenge writes −1 for "not given"
        if 0 <= low <= high <= 1 or (detail == "confidence" and low <= high and (low, high) != (-1, -1)):
            found[detail] = values
    if "class" in roles:
        classes = _classes(source, roles["class"])
        if (place := _class_name_column(source, roles["class"])) is not None:
            classes = choose_classes(source, classes, np.array([*table.texts(place)], dtype=object))
        if classes is not None:
            found["classes"] = classes
    if "camera" in roles:
        found["cameras"] = _cameras(table, roles["camera"])
    return replace(rows, **found)


def _class_name_column(source: Source, numbers: int) -> int | None:
    """Beside a column of the classes' numbers, as supervision writes them."""
    names = source.table.names
    is_beside_ids = names[numbers : numbers + 1] == ["classid"] and not isinstance(source.stated, Roles)
    return headers.column(names, ["classname"]) if is_beside_ids else None


def _cameras(table: Table, column: int) -> Labels | None:
    """Whole numbers or words. None for a column that has the same blank or fraction throughout."""
    try:
        return table.labels(column, "the camera")
    except InputError as error:
        if len({*table.texts(column)}) > 1:
            raise error._with(
                after=("; if it is none, skip that column with _ in ", Flag("format"))
            ) from None
        return None


def _marks(source: Source, column: int) -> Floats | None:
    """Only the truth's decide anything. None for a column of other words, unless the user named it."""
    table = source.table
    if source.side != "truth":
        return table.loose(column)
    if not table.has_numbers(column):
        words = [text.lower() for text in table.texts(column)]
        if {*words} <= {"true", "false"}:
            return np.array([word == "true" for word in words], dtype=float)
        if isinstance(source.stated, str):
            return None
    return table.numbers(column, "the confidence")


def _classes(source: Source, column: int) -> Labels | None:
    """Whole numbers or names. None if the column is all −1, empty, or holds MOT15's world coordinates."""
    table, header = source.table, source.table.header
    values = table.loose(column)
    if (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
        return None if (values == -1).all() else values.astype(np.int64)
    if source.side != "truth" and not source.needs_classes:
        return None
    texts = list(table.texts(column))
    labels = {text: class_label(text) for text in set(texts)}
    if all(str(label).lower() in ("", "nan", "-1") for label in labels.values()):
        return None
    # Only a header or the user can say that 1.1 and 1.10 are names.
    is_named = isinstance(source.stated, Roles) or (header and header.name(column) in headers.CLASS)
    if not is_named and any(isinstance(label, str) and NUMBER.fullmatch(label) for label in labels.values()):
        return None
    return np.array([labels[text] for text in texts], dtype=object)


def show_roles(roles: dict[str, int], written: list[str] | None) -> tuple[str, ...]:
    """The columns as `--format` would state them."""
    by_place: dict[int, str] = {}
    for role, place in roles.items():
        if role != "visibility":  # it changes no score, and is read only on demand
            by_place.setdefault(place, "time" if role == "step" else role)
    if written is None:
        return tuple(by_place.get(place, "_") for place in range(max(by_place) + 1))
    return tuple(
        role if place >= len(written) or written[place].lower() == role else f"{role}={written[place]}"
        for place, role in sorted(by_place.items())
    )


def refuse_wider_rows(source: Source, named: int) -> None:
    """Between spaces the surplus may be a phrase, so only its numbers are remarked on."""
    dialect = source.table.dialect
    surplus = dialect.first_row[named:]
    if any(surplus) and dialect.separator != " ":
        seen = f"the row has {source.table.width} columns, but the header has {named}"
        raise source.table.error_at(
            None, seen, "; name every column, or give their roles with ", Flag("format")
        )
    if any(map(NUMBER.fullmatch, surplus)):
        seen = f"the row has numbers beyond the header's {named} columns, which are not used as coordinates"
        source.warn("columns-unused", seen, at=source.table.at())


def refuse_packed_box(source: Source, fields: list[str]) -> None:
    """`fields` are those of the first row where a box was looked for."""
    if _PACKED.search(",".join(fields)) or any(re.fullmatch(_FOUR, field) for field in fields):
        seen = "the box is in one column, or in brackets; split it into four columns of plain numbers"
        forms = "left, top, width and height; x1, y1, x2 and y2; or cx, cy, width and height"
        raise source.table.error_at(None, f"{seen}, and name them for what they hold: {forms}")


def with_other_points(rows: Rows, table: Table, roles: dict[str, int]) -> Rows:
    """For columns that were taken by place. If they hold nothing, others that vary may hold points."""
    rows, keys = rows.with_info(placed=True), {role: roles[role] for role in (*_KEYS, "id") if role in roles}
    if rows.info.holds == "boxes":
        is_void = _VOID_ONE_IN * int(np.count_nonzero(np.minimum(*rows.states.T[2:4]) <= 0)) >= len(rows)
    else:
        is_void = bool((rows.states == rows.states[:1]).all())
    if not is_void or not len(rows):
        return rows
    table.load(places := range(min(table.width, 10)))
    filled = [k for k in places if k > max(keys.values()) and not np.isin(table.loose(k), (0, -1)).all()]
    # MOTChallenge has a confidence after the box, and then x, y and z in the world.
    point = [k for k in filled if k > _AFTER_BOX] if min(filled, default=0) >= _AFTER_BOX else filled[:2]
    if len(point) < 2 or not np.ptp([table.loose(k) for k in point], axis=1).max() > 0:
        return rows
    return rows.with_info(points_at=",".join(show_roles(keys | dict(zip("xyz", point, strict=False)), None)))
