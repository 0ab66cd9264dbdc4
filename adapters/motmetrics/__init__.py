"""TGOSPA inside motmetrics, from the accumulators that users already have."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from tgospa_eval import Result, combine
from tgospa_eval._internal import (
    SCALAR_FIELDS,
    check_time_limit,
    evaluate,
    iou_matrix,
    resolve_parameters,
    resolve_solver,
)
from tgospa_eval.solvers import Solver

from .._messages import InputWarning, MissingExtraError, require
from ._events import beyond_floats, scene_of

__all__ = ["NAMEMAP", "compare_to_groundtruth", "register"]

#: Short names for `render_summary`, the same as the fields in TrackEval.
NAMEMAP = {
    "tgospa": "TGOSPA",
    "tgospa_cost": "TG_Cost",
    "tgospa_localisation": "TG_Loc",
    "tgospa_missed": "TG_Miss",
    "tgospa_false": "TG_False",
    "tgospa_switching": "TG_Switch",
    "tgospa_num_matches": "TG_TP",
    "tgospa_num_missed": "TG_FN",
    "tgospa_num_false": "TG_FP",
    "tgospa_num_switches": "TG_IDSW",
    "tgospa_lower_bound": "TG_Lower",
    "tgospa_upper_bound": "TG_Upper",
    "tgospa_gap": "TG_Gap",
    "tgospa_status": "TG_Status",
    "tgospa_integral": "TG_Integral",
    "tgospa_score": "TG_Score",
    "tgospa_baseline": "TG_Baseline",
}
_FORMATS = {"score": "{:.1%}", "gap": "{:.2%}", "status": "{}", "integral": "{}"}
_RESULT = "tgospa_result"
_GATE = "tgospa_gate"
_HOSTLESS = (
    'this version of motmetrics has no accumulator or metrics host: pip install "motmetrics==1.4.*", '
    "or use tgospa_eval.Accumulator"
)


def register(
    host: Any,
    *,
    preset: str | None = None,
    c: float | None = None,
    p: float | None = None,
    gamma: float | None = None,
    rho: float | None = None,
    gate: float = 0.5,
    squared: bool = False,
    solver: str | Solver = "auto",
    time_limit: float | None = None,
) -> None:
    """Add `tgospa`, `tgospa_<field>` for the other fields, and `tgospa_result` to a `MetricsHost`.

    Args:
        gate: The largest distance that the accumulators kept. They do not record it, and a larger c
            would count the pairs beyond it as missed and false, so that raises ValueError.
        squared: The accumulators hold squared distances, as from `norm2squared_matrix`. The gate, c
            and gamma are still stated as plain distances.

    The other options are those of `tgospa_eval.tgospa`.
    """
    if not hasattr(host, "register"):
        if _is_hostless(sys.modules.get("motmetrics")):
            raise MissingExtraError(_HOSTLESS)
        raise ValueError(f"host must come from motmetrics.metrics.create(), not be a {type(host).__name__}")
    if isinstance(gate, bool) or not isinstance(gate, Real) or not gate > 0:
        raise ValueError(f"gate must be a positive number, not {gate!r}")
    parameters = resolve_parameters(preset, c=c, p=p, gamma=gamma, rho=rho, has_units=squared)
    if parameters.c > gate:
        raise ValueError(
            f"c={parameters.c:g} exceeds the gate of {gate:g}, beyond which the accumulators kept no "
            "distance; build them with a gate of at least c, and state it with gate="
        )
    method = resolve_solver(solver)
    check_time_limit(time_limit)

    def solve(df: Any) -> Result:
        if (kept := df.full.attrs.get(_GATE, gate)) < parameters.c:
            seen = f"c={parameters.c:g} exceeds this accumulator's gate of {kept:g}"
            raise ValueError(f"{seen}; build it with distth={parameters.c:g} or more")
        if squared and _GATE in df.full.attrs:
            raise ValueError("compare_to_groundtruth gives plain distances; leave out squared=True")
        scene = scene_of(df, parameters.c, squared)
        result = evaluate(scene, parameters, solver=method, time_limit=time_limit)
        if result.status != "optimal":
            warnings.warn(
                f"TGOSPA {result.value:g} is approximate, with a gap of {result.gap:.3%}", stacklevel=2
            )
        return result

    def merge(partials: Sequence[dict[str, Any]]) -> Result:
        return combine(partial[_RESULT] for partial in partials)

    host.register(solve, None, _RESULT, "The whole TGOSPA Result.", fnc_m=merge, deps_m=None)
    for field in SCALAR_FIELDS:
        name, view = "tgospa" if field == "value" else f"tgospa_{field}", _view(field)
        formatter = _FORMATS.get(field, "{:.1f}" if field.startswith("num_") else "{:.3f}").format
        host.register(view, [_RESULT], name, f"TGOSPA's {field}.", formatter, fnc_m=view, deps_m=[_RESULT])


def _view(field: str) -> Callable[[Any, Result], Any]:
    # A closure, because motmetrics passes other arguments to a function that has defaults.
    return lambda _, result: getattr(result, field)


def compare_to_groundtruth(
    gt: Any, dt: Any, dist: str = "iou", distfields: Sequence[str] | None = None, distth: float = 0.5
) -> Any:
    """A `MOTAccumulator` from two motmetrics data frames. Unlike motmetrics' own, this works on numpy 2.

    `dist` is "iou" or "euc", over the columns `distfields` (X, Y, Width, Height unless stated).
    `distth` is the gate: the largest distance kept. Ids and frames that motmetrics cannot hold, such as
    text, are numbered from 0.
    """
    motmetrics = require("motmetrics", "motmetrics", "compare_to_groundtruth")
    if _is_hostless(motmetrics):
        raise MissingExtraError(_HOSTLESS)
    if dist.lower() not in ("iou", "euc"):
        raise ValueError(f"dist must be 'iou' or 'euc', not {dist!r}")
    columns = ["X", "Y", "Width", "Height"] if distfields is None else list(distfields)
    if dist.lower() == "iou" and len(columns) != 4:
        raise ValueError(f"iou needs four columns (left, top, width, height), not {columns}")
    truth, estimate = _by_frame("truth", gt, columns), _by_frame("estimate", dt, columns)
    accumulator = motmetrics.MOTAccumulator()
    nothing = np.empty(0), np.empty((0, len(columns)))
    for frame, number in _frame_numbers(truth.keys() | estimate.keys()):
        (truth_ids, first), (estimate_ids, second) = truth.get(frame, nothing), estimate.get(frame, nothing)
        if dist.lower() == "iou":
            distances = np.maximum(1.0 - iou_matrix(first, second), 0.0)
        else:
            distances = np.linalg.norm(first[:, None] - second[None], axis=2)
        accumulator.update(
            truth_ids, estimate_ids, np.where(distances > distth, np.nan, distances), frameid=number
        )
    accumulator.events.attrs[_GATE] = distth
    return accumulator


def _by_frame(side: str, table: Any, columns: list[str]) -> dict[Any, tuple[Any, Any]]:
    if table.index.nlevels != 2 or not set(columns) <= set(table.columns):
        raise ValueError(f"{side}: the data frame needs a (FrameId, Id) index and the columns {columns}")
    for level, name in enumerate(("frame", "id")):
        if (absent := table.index.get_level_values(level).isna()).any():
            raise ValueError(f"{side}: row {absent.argmax()} of the data frame has no {name}")
    if table.index.has_duplicates:
        frame, label = table.index[table.index.duplicated()][0]
        raise ValueError(f"frame {frame}: {side} id {label} appears twice")
    labels, states = table.index.get_level_values(1), table[columns].to_numpy(dtype=np.float64)
    if not np.isfinite(states).all():
        frame, label = table.index[np.isfinite(states).all(axis=1).argmin()]
        raise ValueError(f"frame {frame}: the state of {side} id {label} is not finite")
    ids = labels.to_numpy()
    if ids.dtype.kind not in "iuf" or beyond_floats(ids):
        ids = labels.factorize()[0]  # motmetrics stores ids as floats
    frames = table.groupby(level=0, observed=True, sort=False).indices
    return {frame: (ids[rows], states[rows]) for frame, rows in frames.items()}


def _frame_numbers(frames: set[Any]) -> list[tuple[Any, Any]]:
    """(frame, its number in the accumulator) in order. motmetrics subtracts frames, so it needs numbers."""
    if all(isinstance(frame, Real) for frame in frames):
        return [(frame, frame) for frame in sorted(frames)]
    if not any(isinstance(frame, str) for frame in frames):
        return [(frame, number) for number, frame in enumerate(sorted(frames))]
    if not all(isinstance(frame, str) for frame in frames):
        raise ValueError("some frames are named by text and others are not; name them in one way")
    # Text and digits alternate, so like is compared with like. A name that is one number may be a time.
    keys = {
        frame: [
            Decimal(part) if place % 2 else part
            for place, part in enumerate(re.split(r"(^\d+\.\d+(?!\.?\d)|\d+)", frame))
        ]
        for frame in frames
    }
    if len({tuple(key[::2]) for key in keys.values()}) > 1:
        seen = "the frames' names differ in more than their numbers, and are taken in alphabetical order"
        way_out = "number the frames if that is not their order in time"
        warnings.warn(f"{seen}; {way_out}", InputWarning, stacklevel=3)
    ordered = sorted(frames, key=lambda frame: (keys[frame], frame))
    return [(frame, number) for number, frame in enumerate(ordered)]


def _is_hostless(motmetrics: Any) -> bool:
    return motmetrics is not None and not hasattr(motmetrics, "MOTAccumulator")


# Without this, a script would end at `motmetrics.metrics.create()` before any function here could explain.
if _is_hostless(sys.modules.get("motmetrics")):
    warnings.warn(_HOSTLESS, stacklevel=2)
