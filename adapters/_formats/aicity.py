"""AI City's text: camera, id, frame, left, top, width and height. Later columns are not used."""

from __future__ import annotations

from .._rows import Numbering, Rows, SourceInfo
from .._shapes import BOX
from . import headers, table
from .columns import read_columns, show_roles
from .source import Format, Source

_ROLES = {"camera": 0, "id": 1, "frame": 2}
_BOX = {role: len(_ROLES) + k for k, role in enumerate(headers.BOX_FORMS[0])}


def read(source: Source) -> Rows:
    if source.table.header is not None:
        return table.read(source)
    info = SourceInfo("aicity", BOX, show_roles(_ROLES | _BOX, None), numbering=Numbering(first=1))
    return read_columns(source, info, _ROLES, _BOX)


# Its rows look like MOTChallenge's, so it is read only when it is asked for.
FORMAT = Format("aicity", table.SUFFIXES, lambda source: False, read)
