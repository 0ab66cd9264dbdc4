"""A motmetrics accumulator's events as a scene."""

from __future__ import annotations

import datetime
import warnings
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from tgospa_eval._internal import Detections, Edges, Ints, Scene, rounding_slack

from .._messages import InputWarning

_ORDERED = (Real, Decimal, datetime.date, datetime.time, datetime.timedelta)


def beyond_floats(ids: Any) -> bool:
    """Whether a float may fail to tell these numbers apart."""
    return bool((np.abs(ids.astype(np.float64)) >= 2.0**53).any())


def scene_of(df: Any, c: float, squared: bool) -> Scene:
    """From the RAW events, which name every id that is present and every distance inside the gate."""
    if df.raw.index.has_duplicates:
        raise ValueError(f"frame {df.raw.index[df.raw.index.duplicated()][0][0]}: this frame was added twice")
    names, frame = _frames(df.raw.index.get_level_values(0))
    truth, truth_index = _side(df, "truth", "OId", frame, len(names))
    estimate, estimate_index = _side(df, "estimate", "HId", frame, len(names))
    if len(truth.track) and not len(estimate.track):
        seen = "the accumulator has no hypothesis, so all of the ground truth is missed"
        warnings.warn(seen, InputWarning, stacklevel=2)
    distance = df.raw["D"].to_numpy(dtype=np.float64)
    if (distance < -rounding_slack(c * c if squared else c)).any():
        row = np.nanargmin(distance)
        raise ValueError(f"frame {names[frame[row]]}: a distance is negative ({distance[row]:g})")
    distance = np.maximum(distance, 0.0) ** (0.5 if squared else 1)
    close = np.flatnonzero(distance < c)
    close = close[np.argsort(frame[close], kind="stable")]
    # Frames that are not whole numbers give only their order.
    whole = names.dtype.kind in "iuf" and (np.abs(names) < 2**63).all() and not (names % 1).any()
    frames = names.astype(np.int64) if whole else np.arange(len(names))
    edges = Edges(truth_index[close], estimate_index[close], distance[close])
    return Scene.from_edges(frames, truth, estimate, edges)


def _frames(index: Any) -> tuple[Any, Ints]:
    """The frames in their order in time, and each event's place among them."""
    if index.isna().any():
        raise ValueError("a frame's id is NaN")
    frame, names = index.factorize()
    names = names.to_numpy()
    if names.dtype == object and not all(isinstance(name, _ORDERED) for name in names):
        return names, frame  # "10.jpg" sorts before "2.jpg", so only the order of the updates tells
    order = np.argsort(names)
    return names[order], np.argsort(order)[frame]


def _side(df: Any, name: str, column: str, frame: Ints, num_frames: int) -> tuple[Detections, Ints]:
    """The detections, and the one that each RAW event names."""
    track, labels = df.raw[column].factorize()
    ids, width = labels.to_numpy(), max(len(labels), 1)
    rounded = ids.dtype.kind == "f" and beyond_floats(ids)
    remedy = "motmetrics rounds ids from 2**53 up, so number the tracks from 0"
    # Every detection has exactly one of the other events, so a repeated id shows there.
    outcomes = df.noraw[column].dropna().droplevel(1).reset_index()
    if outcomes.duplicated().any():
        row = outcomes.duplicated().to_numpy().argmax()
        repeat = f"frame {outcomes.iloc[row, 0]}: {name} id {outcomes.iloc[row, 1]} appears twice"
        raise ValueError(f"{repeat}; {remedy}" if rounded else repeat)
    if rounded:
        warnings.warn(
            InputWarning(f"{name} tracks may have merged: {remedy}", code="ids-doubtful"), stacklevel=2
        )
    keys, index = np.unique((frame * width + track)[track >= 0], return_inverse=True)
    if len(keys) < len(outcomes):
        raise ValueError(
            "these events lack the RAW rows that hold the distances, as `mot_events` does; "
            "pass the accumulator itself, or its `events`"
        )
    detection = np.zeros(len(track), dtype=np.int64)
    detection[track >= 0] = index
    return Detections(ids, np.searchsorted(keys, np.arange(num_frames + 1) * width), keys % width), detection
