"""TGOSPA inside motmetrics, from the accumulators that users already have."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from tgospa_eval import Result, combine
from tgospa_eval._internal import (
    SCALAR_FIELDS,
    Detections,
    Edges,
    Scene,
    check_time_limit,
    evaluate,
    resolve_parameters,
    resolve_solver,
)
from tgospa_eval.solvers import Solver

from ._errors import require
from ._overlap import iou_matrix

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
        result = evaluate(_scene(df, parameters.c, squared), parameters, solver=method, time_limit=time_limit)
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


def _scene(df: Any, c: float, squared: bool) -> Scene:
    """From the RAW events, which name every id that is present and every distance inside the gate."""
    numbers, frame = np.unique(df.raw.index.get_level_values(0).to_numpy(), return_inverse=True)
    if df.raw.index.has_duplicates:
        raise ValueError(f"frame {df.raw.index[df.raw.index.duplicated()][0][0]}: this frame was added twice")
    sides, detection = [], []
    for name, column in (("truth", "OId"), ("estimate", "HId")):
        # Every detection has exactly one of the other events, so a repeated id shows there.
        outcomes = df.noraw[column].dropna().droplevel(1).reset_index()
        if outcomes.duplicated().any():
            row = outcomes.duplicated().to_numpy().argmax()
            raise ValueError(
                f"frame {outcomes.iloc[row, 0]}: {name} id {outcomes.iloc[row, 1]} appears twice"
            )
        track, ids = df.raw[column].factorize()
        width = max(len(ids), 1)
        keys, index = np.unique((frame * width + track)[track >= 0], return_inverse=True)
        start = np.searchsorted(keys, np.arange(len(numbers) + 1) * width)
        sides.append(Detections(ids.to_numpy(), start, keys % width))
        detection.append(np.zeros(len(track), dtype=np.int64))
        detection[-1][track >= 0] = index
    distance = df.raw["D"].to_numpy(dtype=np.float64)
    if (distance < -1e-12).any():  # 1 − IoU of equal boxes can round to just below 0
        row = np.nanargmin(distance)
        raise ValueError(f"frame {numbers[frame[row]]}: a distance is negative ({distance[row]:g})")
    distance = np.maximum(distance, 0.0) ** (0.5 if squared else 1)
    close = np.flatnonzero(distance < c)
    close = close[np.argsort(frame[close], kind="stable")]
    # Time stamps that are not whole numbers give only the order of the frames.
    whole = numbers.dtype.kind in "iu" or (numbers.dtype.kind == "f" and not (numbers % 1).any())
    frames = numbers.astype(np.int64) if whole else np.arange(len(numbers))
    return Scene.from_edges(
        frames, sides[0], sides[1], Edges(detection[0][close], detection[1][close], distance[close])
    )


def compare_to_groundtruth(
    gt: Any, dt: Any, dist: str = "iou", distfields: Sequence[str] | None = None, distth: float = 0.5
) -> Any:
    """A `MOTAccumulator` from two motmetrics data frames. Unlike motmetrics' own, this works on numpy 2.

    `dist` is "iou" or "euc", over the columns `distfields` (X, Y, Width, Height unless stated).
    `distth` is the gate: the largest distance kept.
    """
    motmetrics = require("motmetrics", "motmetrics", "compare_to_groundtruth")
    if dist.lower() not in ("iou", "euc"):
        raise ValueError(f"dist must be 'iou' or 'euc', not {dist!r}")
    columns = ["X", "Y", "Width", "Height"] if distfields is None else list(distfields)
    if dist.lower() == "iou" and len(columns) != 4:
        raise ValueError(f"iou needs four columns (left, top, width, height), not {columns}")
    truth, estimate = _by_frame("truth", gt, columns), _by_frame("estimate", dt, columns)
    accumulator = motmetrics.MOTAccumulator()
    nothing = np.empty(0), np.empty((0, len(columns)))
    for frame in sorted(truth.keys() | estimate.keys()):
        (truth_ids, first), (estimate_ids, second) = truth.get(frame, nothing), estimate.get(frame, nothing)
        if dist.lower() == "iou":
            distances = np.maximum(1.0 - iou_matrix(first, second), 0.0)
        else:
            distances = np.linalg.norm(first[:, None] - second[None], axis=2)
        accumulator.update(
            truth_ids, estimate_ids, np.where(distances > distth, np.nan, distances), frameid=frame
        )
    return accumulator


def _by_frame(side: str, table: Any, columns: list[str]) -> dict[Any, tuple[Any, Any]]:
    if table.index.nlevels != 2 or not set(columns) <= set(table.columns):
        raise ValueError(f"{side}: the data frame needs a (FrameId, Id) index and the columns {columns}")
    if table.index.has_duplicates:
        frame, label = table.index[table.index.duplicated()][0]
        raise ValueError(f"frame {frame}: {side} id {label} appears twice")
    ids, states = table.index.get_level_values(1).to_numpy(), table[columns].to_numpy(dtype=np.float64)
    if not np.isfinite(states).all():
        frame, label = table.index[np.isfinite(states).all(axis=1).argmin()]
        raise ValueError(f"frame {frame}: the state of {side} id {label} is not finite")
    return {frame: (ids[rows], states[rows]) for frame, rows in table.groupby(level=0).indices.items()}
