"""A user's statement of what a table's columns hold: by position, or by the header's names."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from .._files.dialect import NUMBER, Clues, plain_name
from .._files.table import Table
from .._messages import Flag, bad_option, listed, quoted
from .headers import BOX_FORMS

ONE_SIDE_EACH = Flag("truth_format"), " and ", Flag("tracker_format"), " describe one side each"
POINT_FORMS = (("x",), ("x", "y"), ("x", "y", "z"))
_GEOMETRY = tuple(dict.fromkeys(role for form in (*BOX_FORMS, *POINT_FORMS) for role in form))
ANGLE_ROLES = ("angle", "degrees", "radians")  # the last two state the unit too
ROLES = (
    *("frame", "time", "id", *_GEOMETRY, "mark", "confidence", "class", "visibility", "sequence", "camera"),
    *("absent", "present", *ANGLE_ROLES),
)
_SYNONYMS = {
    "video": "sequence",
    "cam": "camera",
    "camera_id": "camera",
    "rotation": "angle",
    "theta": "angle",
}


def geometry(roles: Collection[str]) -> tuple[str, ...] | None:
    """The form of box or point that the roles make, with none left over."""
    given = {role for role in roles if role in _GEOMETRY}
    return next((form for form in (*BOX_FORMS, *POINT_FORMS) if set(form) == given), None)


@dataclass(frozen=True)
class Roles:
    """Each role has a place, or else each has a name. The first `width` columns were stated by place."""

    places: dict[str, int]
    names: dict[str, str]
    width: int = 0

    @classmethod
    def parse(cls, text: str) -> Roles:
        items = [[part.strip() for part in item.split("=", 1)] for item in text.split(",")]
        items = [[_SYNONYMS.get(item[0].lower(), item[0]), *item[1:]] for item in items]
        roles = [item[0].lower() for item in items if item != ["_"]]
        names = {item[0].lower(): item[1] for item in items if len(item) == 2}
        fault = None
        if unknown := [role for role in roles if role not in ROLES]:
            fault = f"{quoted(unknown[0])} is no role; choose from {', '.join(ROLES)}, or _ to skip a column"
        elif len(set(roles)) < len(roles):
            fault = "a role is given twice"
        elif names and (len(names) < len(items) or not all(names.values())):
            fault = "give every role as role=name, or all by position"
        elif ("frame" in roles) == ("time" in roles):
            fault = "it needs either frame or time"
        elif geometry(roles) is None:
            boxes = " or ".join(",".join(form) for form in BOX_FORMS)
            fault = f"it needs a box as {boxes}, or a point as x[,y[,z]]"
        elif sum(role in ANGLE_ROLES for role in roles) > (geometry(roles) in BOX_FORMS):
            fault = "only a box can have an angle, and only one"
        if fault:
            raise bad_option(f"the format {quoted(text)}: {fault}")
        places = {} if names else {item[0].lower(): k for k, item in enumerate(items) if item != ["_"]}
        return cls(places, names, 0 if names else len(items))

    def clues(self, usual: Clues) -> Clues:
        if self.names:
            keys = [plain_name(self.names[role]) for role in ("frame", "time", "id") if role in self.names]
            wanted = {*map(plain_name, self.names.values())}
            return Clues(
                lambda header: (*map(header.index, keys),) if {*keys} <= {*header} else None,
                lambda header: wanted <= {*header},
            )
        numeric = [place for role, place in self.places.items() if role in _GEOMETRY]
        return Clues(
            usual.key_columns,
            usual.is_list,
            lambda fields: any(place < len(fields) and NUMBER.fullmatch(fields[place]) for place in numeric),
        )

    def columns(self, table: Table) -> dict[str, int]:
        """Each role's place in this table."""
        dialect, header = table.dialect, table.header
        if not self.names:
            return self.places
        if header is None:
            if not table.width:
                return {role: k for k, role in enumerate(self.names)}
            number, line = dialect.above[-1] if dialect.above else (dialect.line, ",".join(dialect.first_row))
            seen = f" needs a header with {listed(self.names.values())}, but found {quoted(line)}; "
            raise table.error_at(number, Flag("format"), seen, ONE_SIDE_EACH, code="bad-header")
        places: dict[str, int] = {}
        for role, name in self.names.items():
            found = [k for k, written in enumerate(header.written) if written == name] or [
                k for k, plain in enumerate(header.names) if plain == plain_name(name)
            ]
            if len(found) != 1:
                seen = (
                    f"appears {'twice' if found else 'nowhere'} in the header: {listed(header.written, 12)}"
                )
                column = f"column {quoted(name)}, which ", Flag("format"), f" names as {role}, "
                raise table.error_at(0, column, seen, code="bad-header")
            if found[0] in places.values() and role != "class":
                raise table.error_at(
                    0, Flag("format"), f" gives column {quoted(name)} two roles", code="bad-option"
                )
            places[role] = found[0]
        return places
