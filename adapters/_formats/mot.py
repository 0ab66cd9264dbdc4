"""MOTChallenge text: frame, id, left, top, width, height, then optionally a mark and a class."""

from __future__ import annotations

from .._files.dialect import NUMBER, name_lists, plain_name
from .._messages import Flag, Remedy, Text, quoted
from .._rows import Numbering, Rows, SourceInfo
from .._shapes import BOX, POINT
from . import headers, table
from .columns import read_columns, refuse_packed_box, show_roles, with_other_points
from .source import Format, Source

_BOX = headers.BOX_FORMS[0]


def read(source: Source) -> Rows:
    dialect, assumed = source.table.dialect, source.stated == "auto"
    if dialect.header is not None:
        return table.read(source)
    if assumed:
        _refuse_unknown_header(source)
    if source.expected == "points":
        if source.table.width:
            seen = "points need a header above the data that names the columns, such as frame,id,x,y, or "
            ways = Remedy(format="frame,id,x,y"), "; for boxes, use ", Remedy(distance="centre")
            raise source.table.error_at(None, seen, ways, code="bad-header")
        columns = source.truth_columns or source.columns or ()
        return Rows.empty(source.label, SourceInfo("table", POINT, coordinates=columns), len(columns) or 1)

    first = int(dialect.indexed)
    refuse_packed_box(source, dialect.first_row[first + 2 : first + 6])
    box = {role: first + 2 + k for k, role in enumerate(_BOX)}
    roles = {"frame": first, "id": first + 1} | table.trailing_roles(source, first + 6)
    rest = dialect.first_row[first + 6 :]
    is_labelled = len(rest) > 4 and rest[0] and not NUMBER.fullmatch(rest[0])
    if assumed and is_labelled and all(map(NUMBER.fullmatch, rest[1:5])):
        seen = f"{quoted(rest[0])} and more numbers follow the box, and only that box is scored"
        advice = "; a file needs one row per detection, and ", Flag("format"), " states its layout"
        source.warn("columns-unused", seen, advice, at=source.table.at())
    if assumed and dialect.first_row == [*"012345"] and source.content.held is None:
        seen = "0,1,2,3,4,5 is scored as a box, but may be pandas's header; if so, save with header=False"
        source.warn("columns-doubtful", seen, at=source.table.at())
    info = SourceInfo(
        "mot", BOX, show_roles(roles | box, None), assumed=assumed, numbering=Numbering(first=1)
    )
    return with_other_points(read_columns(source, info, roles, box), source.table, roles)


def _refuse_unknown_header(source: Source) -> None:
    width = source.table.width
    for number, line in source.table.dialect.above:
        for separator, fields in name_lists(line):
            words = [field for field in fields if not NUMBER.fullmatch(field.strip())]
            as_wide = len(fields) == width if separator == " " else len(fields) >= min(max(width, 3), 6)
            is_comment = line.lstrip().startswith(("#", "%", "//"))
            if headers.mostly_known([*map(plain_name, fields)]) or (
                as_wide and not is_comment and 2 * len(words) > len(fields)
            ):
                raise source.table.error_at(number, _header_fault(line, fields), code="bad-header")


def _header_fault(line: str, fields: list[str]) -> Text:
    names = [*map(plain_name, fields)]
    found = {"frame": headers.column(names, headers.FRAME), "id": headers.id_column(names)}
    lacking = [role for role, place in found.items() if place is None]
    stated = Remedy(format="frame=NAME,id=NAME,x=NAME,y=NAME")
    if len(lacking) == 1:
        seen = f"the header {quoted(line)} has no column for the {lacking[0]}"
        advice = "; add one, or if it has another name, give the columns' roles, as in "
        return seen, advice, stated, ", where one object needs no id" if lacking == ["id"] else ""
    seen = f"the header {quoted(line)} names no known frame and id columns"
    advice = ". A file needs one row per detection; give the columns' roles, as in "
    return seen, advice, stated, ", or ", Remedy(format="mot"), " for MOTChallenge's order"


FORMAT = Format("mot", table.SUFFIXES, lambda source: True, read, split=table.split)
