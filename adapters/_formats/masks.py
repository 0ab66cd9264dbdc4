"""The masks of MOTS and KITTI MOTS, which are recognised only to say who reads them."""

from __future__ import annotations

from .._errors import InputError
from .._files.dialect import NUMBER
from .._rows import Rows
from .source import Format, Source


def recognises(source: Source) -> bool:
    """Frame, id, class, image height and width, and a run-length code."""
    dialect = source.table.dialect
    row = dialect.first_row
    return (
        (dialect.header, dialect.separator, len(row)) == (None, " ", 6)
        and all(field.isdigit() for field in row[:5])
        and not NUMBER.fullmatch(row[5])
    )


def read(source: Source) -> Rows:
    raise InputError(
        f"{source.table.at()}: the row ends in "
        f"{source.table.dialect.first_row[5][:12]!r}, like a mask and unlike a box; score masks with "
        "`tgospa trackeval MOTSChallenge` or `KittiMOTS`"
    )


FORMAT = Format("masks", (), recognises, read, selectable=False)
