"""The settings of an evaluation from files, checked once, whichever front end they come from."""

from __future__ import annotations

import importlib.util
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

from tgospa_eval import Parameters
from tgospa_eval._internal import DISTANCES, check_time_limit, resolve_parameters, resolve_solver
from tgospa_eval.solvers import Solver

from .._errors import InputError, install_hint
from .._limits import Limits

METRICS = ("tgospa", "hota", "clear", "identity")
BENCHMARKS = ("auto", "MOT15", "MOT16", "MOT17", "MOT20", "none")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None means "not stated": the preset, the files or the installed extras then decide."""

    preset: str | None = None
    c: float | None = None
    p: float | None = None
    gamma: float | None = None
    rho: float | None = None
    distance: str | None = None
    solver: str | Solver = "auto"
    time_limit: float | None = None
    metrics: Sequence[str] | None = None
    benchmark: str = "auto"
    seqmap: str | os.PathLike[str] | None = None
    columns: Sequence[str] | None = None
    class_id: str | int | None = None
    frame_offset: int | None = None
    drop_negative_ids: bool = False
    shift: Sequence[float] | None = None
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        self.parameters("iou")
        resolve_solver(self.solver)
        check_time_limit(self.time_limit)
        for name in ("metrics", "columns"):
            given = getattr(self, name)
            if given is not None:
                names = [item.strip() for item in (given.split(",") if isinstance(given, str) else given)]
                if not names or not all(names) or (name == "columns" and len(set(names)) < len(names)):
                    raise InputError(f"{name} must be a list of distinct names, not {given!r}")
                object.__setattr__(self, name, tuple(item.lower() for item in names))
        for metric in self.metrics or ():
            _check_choice("metric", metric, METRICS)
        spelt = {name.lower(): name for name in BENCHMARKS}.get(str(self.benchmark).lower(), self.benchmark)
        object.__setattr__(self, "benchmark", spelt)
        _check_choice("benchmark", self.benchmark, BENCHMARKS)
        if self.distance is not None:
            _check_choice("distance", self.distance, DISTANCES)
        offset = self.frame_offset
        if offset is not None and not (isinstance(offset, Integral) and abs(offset) < 2**62):
            raise InputError(f"the frame offset must be a whole number below 2**62, not {offset!r}")
        if self.shift is not None and (
            len(self.shift) != 2 or not all(abs(step) < 1e100 for step in self.shift)
        ):
            raise InputError(f"the shift must be two finite numbers, dx and dy, not {self.shift!r}")

    def parameters(self, distance: str) -> Parameters:
        has_units = distance != "iou"
        return resolve_parameters(
            self.preset, c=self.c, p=self.p, gamma=self.gamma, rho=self.rho, has_units=has_units
        )

    def metrics_for(self, distance: str, notes: list[str]) -> tuple[str, ...]:
        """The metrics to compute, in the usual order."""
        if self.metrics is not None:
            if distance != "iou" and set(self.metrics) != {"tgospa"}:
                raise InputError("HOTA, CLEAR and Identity need boxes; for points pass --metrics tgospa")
            return tuple(name for name in METRICS if name in self.metrics)
        if distance != "iou":
            return ("tgospa",)
        if _installed("trackeval"):
            return METRICS
        notes.append(f"HOTA, MOTA and IDF1 need TrackEval: {install_hint('trackeval')}")
        return ("tgospa",)


def _installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def _check_choice(kind: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"unknown {kind} {given!r}; choose from {', '.join(choices)}")
