"""A user's frames, ids and states as checked arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, Labels


def label_array(ids: Any) -> Labels:
    """Ids as a vector, without the coercions by which numpy would make different ids equal."""
    if isinstance(ids, str | bytes) or not isinstance(ids, Iterable):
        raise ValueError("ids must be a sequence, with one id per detection")
    if hasattr(ids, "__array__"):
        array = np.array(ids)
    else:
        items = list(ids)
        kinds = {type(item) for item in items}
        plain = len(kinds) == 1 and issubclass(kinds.pop(), int | float | str | np.generic)
        array = np.array(items) if plain else np.empty(0)
        if not plain or array.tolist() != items:
            array = np.fromiter(items, dtype=object, count=len(items))
    if array.ndim != 1:
        raise ValueError(f"ids must be one-dimensional, not of shape {array.shape}")
    if array.dtype.kind in "fO" and (array != array).any():
        raise ValueError("an id is NaN")
    return array


def number_labels(ids: Labels) -> tuple[Labels, Ints]:
    """The distinct labels, and each id's place among them."""
    if ids.dtype == np.int64 and len(ids) and int(ids.max()) - (low := int(ids.min())) < 4 * len(ids):
        labels, tracks = number_indices(ids - low)  # close numbers need no sorting
        return labels + low, tracks
    if ids.dtype != object:
        labels, tracks = np.unique(ids, return_inverse=True)
        return labels, tracks.astype(np.int64, copy=False)
    items = ids.tolist()
    try:
        numbers = {label: k for k, label in enumerate(dict.fromkeys(items))}
    except TypeError as error:
        raise ValueError(f"ids must be hashable: {error}") from None
    tracks = np.fromiter(map(numbers.__getitem__, items), np.int64, len(items))
    return np.fromiter(numbers, dtype=object, count=len(numbers)), tracks


def number_indices(indices: Ints) -> tuple[Ints, Ints]:
    """As `number_labels`, for small numbers from 0 up."""
    counts = np.bincount(indices)
    used = counts.nonzero()[0]
    return used, indices if len(used) == len(counts) else ((counts > 0).cumsum() - 1)[indices]


def frame_numbers(frames: ArrayLike) -> Ints:
    array = np.asarray(frames)
    if array.ndim != 1:
        raise ValueError(f"frames must be one-dimensional, not of shape {array.shape}")
    if array.dtype.kind != "i":
        values = real_array("frames", array)
        bad = ~((np.abs(values) < 2.0**63) & (values == np.floor(values)))
        if bad.any():
            raise ValueError(f"frames must be whole numbers below 2**63, not {array[bad][0]}")
        if array.dtype.kind not in "uO":
            array = values
    return array.astype(np.int64)


def state_rows(states: ArrayLike, boxes: bool) -> Floats:
    array = real_array("states", states).copy()
    if array.ndim == 1:
        array = array.reshape(-1, 4 if boxes and not array.size else 1)
    if array.ndim != 2 or (len(array) and not array.shape[1]):
        raise ValueError(f"states must have shape (detections, dims), not {array.shape}")
    if boxes and array.shape[1] != 4:
        raise ValueError(f"boxes have four columns (left, top, width, height), not {array.shape[1]}")
    return array


def real_array(name: str, given: Any) -> Floats:
    if type(given) is np.ndarray and given.dtype == np.float64:
        return given
    try:
        if np.iscomplexobj(given):
            raise TypeError("they are complex")
        if np.ma.isMaskedArray(given):
            given = np.ma.filled(given.astype(np.float64), np.nan)
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None
