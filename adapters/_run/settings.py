"""The settings of an evaluation from files, checked once, whichever front end they come from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

from tgospa_eval import Parameters
from tgospa_eval._internal import check_time_limit, named_distance, resolve_parameters, resolve_solver
from tgospa_eval.solvers import Solver

from .._errors import InputError, quoted
from .._files.sources import as_path
from .._formats import parse_format
from .._limits import Limits
from .._rows import class_label
from .._rules import RULES

METRICS = ("tgospa", "hota", "clear", "identity")
BENCHMARKS = ("auto", *RULES)
SYNONYMS = {"class": "class_id", "labeled_frames": "labelled_frames"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None means "not stated": the preset, the files, the machine or the installed extras then decide."""

    preset: str | None = None
    c: float | None = None
    p: float | None = None
    gamma: float | None = None
    rho: float | None = None
    distance: str | None = None
    solver: str | Solver = "auto"
    time_limit: float | None = None
    metrics: Sequence[str] | None = None
    jobs: int | None = 1
    seqmap: str | os.PathLike[str] | None = None
    truth_file: str | None = None
    format: str = "auto"
    truth_format: str | None = None
    tracker_format: str | None = None
    columns: Sequence[str] | None = None
    image_size: Sequence[float] | None = None
    existence: bool = False
    benchmark: str = "auto"
    class_id: str | int | None = None
    per_class: bool = False
    class_map: Mapping[str, str] | None = None
    labelled_frames: bool = False
    frame_offset: int | None = None
    interpolate: float | None = None
    drop_negative_ids: bool = False
    shift: Sequence[float] | None = None
    limits: Limits = field(default_factory=Limits)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Settings:
        """From options under the names that a configuration file has for them."""
        keywords = {SYNONYMS.get(key, key): value for key, value in options.items()}
        limits = {
            known.name: keywords.pop(key)
            for known in fields(Limits)
            if (key := f"max_{known.name}") in keywords
        }
        if unknown := keywords.keys() - {known.name for known in fields(cls)}:
            raise TypeError(f"unknown option {min(unknown)!r}")
        keywords["limits"] = replace(keywords.get("limits") or Limits(), **limits)
        return cls(**keywords)

    def __post_init__(self) -> None:
        self.parameters("iou")
        resolve_solver(self.solver)
        check_time_limit(self.time_limit)
        for stated in (self.format, self.truth_format, self.tracker_format):
            if stated is not None:
                parse_format(stated)
        for name, value in self._tidied().items():
            object.__setattr__(self, name, value)
        self._check_values()

    def _tidied(self) -> dict[str, Any]:
        metrics = _names("metrics", self.metrics)
        return {
            "metrics": metrics and tuple(_choice("metric", metric, METRICS) for metric in metrics),
            "columns": _names("columns", self.columns),
            "benchmark": _choice("benchmark", self.benchmark, BENCHMARKS),
            "distance": None if self.distance is None else named_distance(self.distance).name,
            "class_map": None if self.class_map is None else _class_map(self.class_map),
        }

    def _check_values(self) -> None:
        if self.seqmap is not None:
            as_path(self.seqmap, "the seqmap")
        if self.truth_file is not None and (not self.truth_file or {*self.truth_file} & {*"/\\"}):
            raise InputError(
                f"the truth file must be a name such as gt_val_half.txt, not {self.truth_file!r}"
            )
        if self.jobs is not None and not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise InputError(f"jobs must be at least 1, not {self.jobs!r}")
        offset = self.frame_offset
        if offset is not None and not (isinstance(offset, Integral) and abs(offset) < 2**62):
            raise InputError(f"the frame offset must be a whole number below 2**62, not {offset!r}")
        if self.shift is not None and not _are_numbers(self.shift, 2, -1e100):
            raise InputError(f"the shift must be two finite numbers, dx and dy, not {self.shift!r}")
        if self.image_size is not None and not _are_numbers(self.image_size, 2, 0):
            raise InputError(f"the image size must be a positive width and height, not {self.image_size!r}")
        if self.interpolate is not None and not _are_numbers([self.interpolate], 1, 0):
            raise InputError(f"interpolate must be a positive number of seconds, not {self.interpolate!r}")
        if self.class_id == "":
            raise InputError("the class is empty; give its name or number")
        for name in ("existence", "per_class", "labelled_frames"):
            if getattr(self, name) not in (True, False, None):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")

    def parameters(self, distance: str) -> Parameters:
        has_units = named_distance(distance).has_units
        return resolve_parameters(
            self.preset, c=self.c, p=self.p, gamma=self.gamma, rho=self.rho, has_units=has_units
        )


def _are_numbers(values: Sequence[Any], count: int, above: float) -> bool:
    return len(values) == count and all(
        isinstance(value, Real) and above < float(value) < 1e100 for value in values
    )


def _names(option: str, given: str | Iterable[str] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = [item.strip().lower() for item in (given.split(",") if isinstance(given, str) else given)]
    if not names or not all(names) or (option == "columns" and len(set(names)) < len(names)):
        raise InputError(f"{option} must be a list of distinct names, not {given!r}")
    return tuple(names)


def _choice(kind: str, given: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if choice.lower() == str(given).strip().lower():
            return choice
    raise InputError(f"unknown {kind} {given!r}; choose from {', '.join(choices)}")


def _class_map(given: str | Mapping[Any, Any]) -> dict[str, str]:
    items = [item.split("=") for item in given.split(",")] if isinstance(given, str) else dict(given).items()
    class_map: dict[str, str] = {}
    for item in items:
        names = [str(class_label(str(name).strip())) for name in item if isinstance(name, str | Integral)]
        if len(names) != 2 or not all(names):
            raise InputError(f"the class map must be like 0=person,2=car, not {quoted(given)}")
        if class_map.setdefault(names[0], names[1]) != names[1]:
            raise InputError(f"the class map gives {quoted(names[0])} two names")
    return class_map
