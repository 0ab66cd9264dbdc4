"""What is computed for two sides' rows, and the results' forms."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tgospa_eval import Parameters, Result, combine, tgospa
from tgospa_eval._internal import general_way, resolve_solver

from .._errors import InputError, MissingExtraError, install_hint, listed
from .._rows import About, Rows
from .host_metrics import HostResults, check_host, combined_host_results, host_results, summarised
from .reading import Truth
from .settings import METRICS, Settings
from .states import trajectories


@dataclass(frozen=True)
class Scores:
    """`tgospa` is None where it was not asked for. `others` maps "hota", "clear" and "identity" to fields."""

    tgospa: Result | None
    others: Mapping[str, Mapping[str, float]]

    def to_dict(self) -> dict[str, Any]:
        """By metric, as in the JSON output."""
        first = {} if self.tgospa is None else {"tgospa": self.tgospa.to_dict()}
        return first | {name: dict(fields) for name, fields in self.others.items()}


@dataclass(frozen=True)
class Part:
    """Results that can still be combined, since the host's are whole. `sweep` follows the method's grid."""

    tgospa: Result | None
    hosts: HostResults
    sweep: tuple[Result, ...] = ()

    def scores(self) -> Scores:
        return Scores(self.tgospa, summarised(self.hosts))


def combined(parts: Sequence[Part], *, classes: bool = False) -> Part:
    """TrackEval derives its ratios anew here, also from a single part."""
    results = [part.tgospa for part in parts if part.tgospa is not None]
    hosts = combined_host_results((part.hosts for part in parts), classes=classes)
    sweep = tuple(map(combine, zip(*(part.sweep for part in parts), strict=True)))
    return Part(combine(results) if results else None, hosts, sweep)


@dataclass(frozen=True)
class Method:
    """With the ground truth, it is all that a worker needs to know. `keep` is for the plans and the rows."""

    settings: Settings
    distance: str
    parameters: Parameters
    metrics: tuple[str, ...]
    columns: tuple[str, ...] | None
    by_class: bool
    keep: bool = False
    grid: tuple[Parameters, ...] = ()  # further parameters, for which TGOSPA is solved on the same rows

    @classmethod
    def for_truth(cls, truth: Truth, settings: Settings, notes: list[str], keep: bool = False) -> Method:
        try:
            parameters = settings.parameters(truth.distance)
        except ValueError as error:  # which may surprise someone whose boxes were not recognised
            columns = truth.rows.about.coordinates
            how = f" ({listed(columns, 8)}); for boxes, see --format" if columns else ""
            read = f"{truth.rows.label}: is read as points{how}. " if settings.distance is None else ""
            raise InputError(f"{read}For the distance {truth.distance}, {error}") from None
        metrics = _metrics(settings, truth.distance, notes)
        return cls(
            settings, truth.distance, parameters, metrics, truth.rows.about.coordinates, truth.by_class, keep
        )

    @property
    def host_metrics(self) -> list[str]:
        return [name for name in self.metrics if name != "tgospa"]

    @property
    def solver(self) -> str:
        return resolve_solver(self.settings.solver).name

    def check(self, truth: Truth) -> Truth:
        if truth.distance != self.distance:
            raise InputError(f"{truth.rows.label}: boxes and points cannot be evaluated in one run")
        if truth.by_class != self.by_class:
            raise InputError(
                f"{truth.rows.label}: only some of the sequences are under rules that score classes apart; "
                "choose one set of rules with --benchmark"
            )
        return truth

    def tgospa(self, truth: Rows, estimate: Rows) -> Result:
        parameters = self.parameters
        with general_way():
            result = tgospa(
                *(trajectories(truth, self.distance), trajectories(estimate, self.distance)),
                c=parameters.c,
                p=parameters.p,
                gamma=parameters.gamma,
                rho=parameters.rho,
                distance=self.distance,
                solver=self.settings.solver,
                time_limit=self.settings.time_limit,
            )
        return result if self.keep else result.totals()

    def part(self, truth: Rows, estimate: Rows) -> Part:
        hosts = host_results(
            self.host_metrics, truth, estimate, self.distance, self.parameters, self.settings.limits
        )
        if "tgospa" not in self.metrics:
            return Part(None, hosts)
        result = self.tgospa(truth, estimate)
        sweep = tuple(
            result.totals()
            if cell == self.parameters
            else replace(self, parameters=cell, keep=False).tgospa(truth, estimate)
            for cell in self.grid
        )
        return Part(result, hosts, sweep)

    def nothing(self) -> Part:
        """For a class that a sequence does not have."""
        rows = Rows.empty("", About("none", "points"), 1)
        return self.part(
            rows, rows.with_extras({"existence": np.empty(0)} if self.settings.existence else {})
        )


def may_need_host(settings: Settings) -> bool:
    """As far as the settings tell, before any file is read."""
    if settings.metrics is not None:
        return set(settings.metrics) != {"tgospa"}
    return settings.distance in (None, "iou") and _installed("trackeval")


def _metrics(settings: Settings, distance: str, notes: list[str]) -> tuple[str, ...]:
    """In the usual order."""
    if settings.metrics is not None:
        check_host([name for name in settings.metrics if name != "tgospa"])
        return tuple(name for name in METRICS if name in settings.metrics)
    if distance == "iou" and not _installed("trackeval"):
        notes.append(f"HOTA, MOTA and IDF1 need TrackEval: {install_hint('trackeval')}")
    elif distance == "iou":
        try:
            check_host(METRICS[1:])
        except MissingExtraError as error:
            notes.append(str(error))
        else:
            return METRICS
    return METRICS[:1]


def _installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False
