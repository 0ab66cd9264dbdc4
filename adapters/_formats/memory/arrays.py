"""Data frames, arrays and records as the columns of a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tgospa_eval._internal import Labels

from ..._files.held import HeldColumns
from ..._messages import InputError, Text

KINDS = (
    "a path, a data frame, an array of MOTChallenge rows, Trajectories, or for each frame supervision's "
    "Detections, Ultralytics' Results, an array or masks"
)


class WrongKindError(InputError, TypeError):
    """An object that holds no tracks in any form that is read."""

    def __init__(self, *text: Text, code: str = "wrong-kind") -> None:
        super().__init__(*text, code=code)


def table_of_data_frame(given: Any, label: str) -> HeldColumns:
    """An index is a column only if it has a name. Columns that are merely numbered have no header."""
    titles, index = getattr(given, "column_names", given.columns), getattr(given, "index", None)
    names = [*map(str, titles)]
    if index is None:  # polars, or Arrow
        series = [given[name] for name in names]
    elif hasattr(index, "names") and hasattr(given, "items"):
        levels = [k for k, name in enumerate(index.names) if name is not None and name not in titles]
        series = [*map(index.get_level_values, levels), *(column for _, column in given.items())]
        names = [*(str(index.names[k]) for k in levels), *names]
    else:
        raise WrongKindError(f"{label} must be one of pandas or polars, not a {type(given).__name__}")
    has_header = not all(str(name).isdigit() for name in titles)
    return HeldColumns(names if has_header else None, [*map(_cells, series)], index)


def _cells(series: Any) -> Labels:
    cells = np.asarray(series.to_numpy())
    if cells.dtype.kind == "M" and hasattr(series, "to_list"):  # numpy's dates have no zone
        return np.array(series.to_list(), dtype=object)
    if cells.dtype == object and hasattr(series, "isna"):  # pandas's NA cannot be compared
        cells = np.where(series.isna(), np.array(None), cells)
    return _one_cell_per_row(cells)


def _one_cell_per_row(cells: Labels) -> Labels:
    """Arrays in cells become lists, which can be compared."""
    if len(cells) and isinstance(cells[0], np.ndarray):
        return np.fromiter((np.asarray(cell).tolist() for cell in cells), dtype=object)
    return cells


def table_of_records(records: Sequence[Any], label: str) -> HeldColumns:
    """From a mapping for each row. A key that a row lacks is an empty cell."""
    for place, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise WrongKindError(f"{label}, row {place}: is {type(record).__name__}, but others are mappings")
    keys = dict.fromkeys(key for record in records for key in record)
    columns = [as_array([record.get(key) for record in records], label) for key in keys]
    return HeldColumns([*map(str, keys)], [*map(_one_cell_per_row, columns)])


def table_of_array(array: Labels, label: str) -> HeldColumns:
    if names := array.dtype.names:
        return HeldColumns([*names], [_one_cell_per_row(array.ravel()[name]) for name in names])
    if array.ndim == 2 or array.shape == (0,):
        return HeldColumns(None, [*array.T])
    raise WrongKindError(
        f"{label} must have equally long rows of frame, id, left, top, width and height, not the shape "
        f"{array.shape}. Other tracks must be {KINDS}. A frame's array has rows of x1, y1, x2, y2 and id, "
        "and perhaps the confidence and the class after them. A tensor of frames by tracks goes to "
        "Trajectories.from_tensor or to tgospa_eval.tgospa"
    )


def as_array(given: Any, label: str) -> Labels:
    try:
        if np.ma.isMaskedArray(given):
            return np.ma.filled(given.astype(np.float64), np.nan)
        if hasattr(given, "detach"):  # a tensor, perhaps on a GPU or in half precision
            given = given.detach().cpu()
            return (given.double() if given.is_floating_point() else given).numpy()
        return _array_of_list(given) if isinstance(given, list) else np.asarray(given)
    except (TypeError, ValueError, RuntimeError, LookupError, AttributeError) as error:
        raise WrongKindError(f"{label}: cannot be taken as an array: {error}") from None


def _array_of_list(given: list[Any]) -> Labels:
    try:
        array = np.array(given)
    except ValueError:
        return np.fromiter(given, dtype=object)
    # Beside floats or words, whole numbers would be rounded or turned into text.
    exact = array.dtype.kind in "iu" or (array.dtype.kind == "f" and not (np.abs(array) >= 2**53).any())
    return array if exact else np.array(given, dtype=object)


def plain_ids(ids: Labels) -> Labels:
    """As a file's are: 64-bit whole numbers, or else objects."""
    if ids.dtype.kind in "iuf" and (np.abs(ids, dtype=np.float64) < 2**62).all() and (ids % 1 == 0).all():
        return ids.astype(np.int64)
    return ids.astype(object)
