"""MOTChallenge text: frame, id, left, top, width, height, then optionally a mark and a class."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Labels

from .._errors import InputError, counted, listed
from .._files.dialect import FRAME_NAMES, ID_NAMES, NUMBER, Dialect
from .._files.table import Table
from .._rows import Rows


def _spellings(*names: str) -> tuple[str, ...]:
    return tuple(prefix + name for prefix in ("bb", "bbox", "box", "") for name in names)


_BOX_NAMES = {
    "left": _spellings("left", "xmin", "x1", "tlx", "x0", "l", "x"),
    "top": _spellings("top", "ymin", "y1", "tly", "y0", "t", "y"),
    "width": _spellings("width", "w"),
    "height": _spellings("height", "h"),
}
_CORNER_NAMES = _spellings("right", "xmax", "x2", "brx")
_CENTRE_NAMES = _spellings("cx", "xc", "xcenter", "xcentre", "centerx", "centrex")
MARK_NAMES = ("conf", "confidence", "score", "mark", "flag", "consider", "notignored", "active")
CLASS_NAMES = ("class", "classid", "cls", "category", "categoryid", "label", "type")
_LARGEST = 1e100  # areas of larger boxes would overflow


def names_boxes(dialect: Dialect) -> bool:
    """Whether the file could hold boxes: it has no header, or one with a box's columns."""
    has_size = all(dialect.column(_BOX_NAMES[name]) is not None for name in ("width", "height"))
    has_corners = dialect.column(_CORNER_NAMES) is not None and dialect.column(
        _spellings("y2", "ymax", "bottom")
    )
    return dialect.header is None or has_size or bool(has_corners)


def read_boxes(table: Table, *, is_truth: bool, by_class: bool, notes: list[str]) -> Rows:
    """The rows in file order. The extras are "mark" and "class", where the file has them."""
    (frame, label, *box), mark, category = _columns(table)
    table.load([frame, label, *box, *(column for column in (mark, category) if column is not None)])
    frames, ids = table.whole_numbers(frame, "the frame"), table.labels(label, "the id")
    states = np.column_stack([table.numbers(k, name) for k, name in zip(box, _BOX_NAMES, strict=True)])
    extras: dict[str, Labels] = {}
    if mark is not None and not is_truth:
        extras["mark"] = table.loose(mark)
    elif mark is not None and table.has_numbers(mark):
        extras["mark"] = table.numbers(mark, "the confidence")
    if category is not None:
        classes = _classes(table, category, exact=is_truth or by_class)
        if classes is not None:
            extras["class"] = classes
    rows = Rows(table.label, table.lines, frames, ids, states, extras)

    if frames.min(initial=0) < 0:
        raise rows.error(np.argmax(frames < 0), f"frame {frames[np.argmax(frames < 0)]} is negative")
    if max(states.max(initial=0), -states.min(initial=0)) > _LARGEST:
        raise rows.error(np.abs(states).max(axis=1).argmax(), f"a coordinate is beyond {_LARGEST:g}")
    flat = np.flatnonzero((states[:, 2] <= 0) | (states[:, 3] <= 0))
    if len(flat):
        notes.append(
            f"{rows.label}: {counted(len(flat), 'box')} with zero or negative width or height "
            f"(first on line {rows.lines[flat[0]]}); such a box overlaps nothing"
        )
    return rows


def _columns(table: Table) -> tuple[list[int], int | None, int | None]:
    """The columns of frame, id and box; of the mark; and of the class. A header overrides the order."""
    dialect, usual = table.dialect, list(range(6))
    named = [dialect.column(names) for names in (FRAME_NAMES, ID_NAMES, *_BOX_NAMES.values())]
    if dialect.header is None:
        main = usual
    elif None not in named and len(set(named)) == 6:
        main = [column for column in named if column is not None]
    else:
        converted = dialect.column(_CORNER_NAMES + _CENTRE_NAMES) is not None
        in_place = all(column in (None, place) for column, place in zip(named, usual, strict=True))
        if converted or not in_place or len(dialect.header) < 6:
            raise InputError(
                f"{table.label}: boxes need the columns frame, id, left, top, width and height, "
                f"but the header has {listed(dialect.header, 12)}"
            )
        main = usual
    mark, category = dialect.column(MARK_NAMES), dialect.column(CLASS_NAMES)
    if main == usual:
        mark = 6 if mark is None and category != 6 and dialect.column(("visibility", "vis")) != 6 else mark
        category = (
            7 if category is None and mark == 6 and dialect.column(("visibility", "vis")) != 7 else category
        )
    mark, category = (None if k is None or k >= table.width else k for k in (mark, category))
    return main, mark, category


def _classes(table: Table, column: int, exact: bool) -> Labels | None:
    """Whole numbers or words. None if the column is all −1, empty, or holds MOT15's world coordinates."""
    values = table.loose(column)
    if np.isnan(values).any():
        if not exact:
            return None
        classes = np.array([class_label(text) for text in table.texts(column)], dtype=object)
        words = [label for label in set(classes) if isinstance(label, str)]
        if any(map(NUMBER.fullmatch, words)) or all(
            str(label).lower() in ("", "nan", "-1") for label in classes
        ):
            return None
    elif (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
        classes = values.astype(np.int64)
    else:
        return None
    return None if (classes == -1).all() else classes


def class_label(text: str | int) -> str | int:
    """A class as an integer if it is one, however written."""
    try:
        number = float(str(text).replace(",", "."))
    except ValueError:
        return text
    return int(number) if number.is_integer() else text
