"""Every option of an evaluation, declared once and checked once, whichever front end it comes from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

from tgospa_eval import Parameters
from tgospa_eval._internal import (
    DISTANCES,
    METRICS,
    PRESETS,
    SOLVERS,
    check_time_limit,
    named_distance,
    named_metric,
    nearest,
    resolve_parameters,
    resolve_solver,
)
from tgospa_eval.solvers import Solver

from .._errors import Flag, InputError, Text, quoted
from .._files.sources import as_path
from .._formats import NAMES, parse_format
from .._formats.roles import Roles
from .._halves import HALVES
from .._limits import Limits
from .._notes import CODES, Note
from .._rows import class_label
from .._rules import RULES
from .._shapes import IN_IMAGE
from .fields import chosen_fields, unknown_name
from .options import Option, option, size
from .requirements import Requirement

BENCHMARKS = ("auto", *RULES)
OF_ONE_COMMAND = {"comparing", "ranking"}  # groups of options that the other commands lack
ENGINES = ("builtin", "trackeval")
_SYNONYMS = {"class": "class_id", "labeled_frames": "labelled_frames"}
_CLASS_MAPS = ("class_map", "truth_class_map", "tracker_class_map")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None means "not stated": the preset, the files or the machine then decide."""

    preset: str | None = option("metric", str, "NAME", f"c, p and gamma for 1 - IoU: {', '.join(PRESETS)}")
    c: float | None = option(
        "metric", float, "X", "the cut-off: a pair this far apart counts as missed and false"
    )
    p: float | None = option("metric", float, "X", "the order, at least 1")
    gamma: float | None = option("metric", float, "X", "the penalty for an identity switch, from 0 to inf")
    rho: float | None = option("metric", float, "X", "a false detection's share of c**p (default 0.5)")
    solver: str | Solver = option("solver", str, "NAME", f"{', '.join(SOLVERS)} (default auto)", "auto")
    time_limit: float | None = option(
        "solver", float, "SECONDS", "per sequence; then give the best result so far, with its gap"
    )
    metrics: Sequence[str] | None = option(
        "metrics",
        list,
        "LIST",
        f"any of {','.join(METRICS)} (default: the first four for 1 - IoU, and jf for PNGs; else tgospa)",
    )
    fields: Sequence[str] | None = option(
        "table", list, "LIST", "the table's columns, such as hota,idsw; paper adds the usual ones"
    )
    require: Sequence[str] | None = option(
        "table", list, "LIST", 'exit with 1 (in Python, raise) unless these hold, as in "hota>=70,idsw<=200"'
    )
    match_threshold: float = option(
        "table", float, "X", "the similarity at which CLEAR and Identity match (default 0.5)", 0.5
    )
    engine: str = option(
        "table",
        str,
        "NAME",
        "who computes HOTA, CLEAR and Identity: builtin (default) or trackeval",
        "builtin",
    )
    jobs: int | None = option(
        "jobs", int, "N", "how many are scored at a time (default: one in Python, else the cores)", 1
    )
    seqmap: str | os.PathLike[str] | Sequence[str] | None = option(
        "seqmap", str, "FILE", "score only the sequences that are listed here"
    )
    sequences: Sequence[str] | None = option(
        "files",
        list,
        "PATTERNS",
        'score only the sequences that match, as in "*FRCNN" or 0001,0006',
        stored=True,
    )
    half: str | None = option(
        "files", str, "train|val", "score only the first or the second half of each sequence", stored=True
    )
    format: str = option(
        "files",
        str,
        "FORMAT",
        f"{', '.join(NAMES)}; or roles, as in frame,id,x,y or frame=T,id=N,x=X",
        "auto",
    )
    truth_format: str | None = option("files", str, "FORMAT", "the format of the ground truth alone")
    tracker_format: str | None = option("files", str, "FORMAT", "the format of the tracker alone")
    truth_file: str | None = option("files", str, "NAME", "take SEQ/gt/NAME in place of gt.txt", stored=True)
    image_size: Sequence[float] | None = option(
        "files", tuple, "W H", "for normalised boxes, unless the ground truth gives it", stored=True
    )
    benchmark: str = option(
        "files", str, "NAME", f"whose rules apply: {', '.join(BENCHMARKS)} (default auto)", "auto"
    )
    roi: str | os.PathLike[str] | None = option(
        "files", str, "FOLDER", "CityFlow's regions of interest: c001/roi.jpg and so on"
    )
    class_id: str | int | None = option("files", str, "CLASS", "score only this class", stored=True)
    class_map: Mapping[str, str] | None = option(
        "files", dict, "OLD=NEW,...", "rename classes on both sides, as in 0=person,2=car", stored=True
    )
    truth_class_map: Mapping[str, str] | None = option(
        "files", dict, "OLD=NEW,...", "rename classes in the ground truth alone", stored=True
    )
    tracker_class_map: Mapping[str, str] | None = option(
        "files", dict, "OLD=NEW,...", "rename the tracker's classes alone", stored=True
    )
    min_confidence: float | None = option(
        "files", float, "X", "drop the tracker's rows below this confidence", stored=True
    )
    labelled_frames: bool = option(
        "files", bool, "", "score only the frames in which the ground truth has a row", stored=True
    )
    frame_offset: int | None = option(
        "files", int, "N", "add this to the tracker's frame numbers", stored=True
    )
    frame_rate: float | None = option(
        "files",
        float,
        "X",
        "the video's frames per second, for labels made at another rate and for the report",
        stored=True,
    )
    video: str | os.PathLike[str] | None = option(
        "files", str, "PATH", "a video, or a folder with one per sequence, to show in the report"
    )
    drop_negative_ids: bool = option(
        "files", bool, "", "drop rows with a negative id instead of refusing them", stored=True
    )
    per_class: bool = option("states", bool, "", "score each class apart, and sum them")
    scale: float | None = option(
        "states", float, "X", "multiply the tracker's boxes or points by this, before any shift", stored=True
    )
    shift: Sequence[float] | None = option(
        "states", tuple, "DX DY", "add this to the tracker's boxes; `tgospa align` finds it", stored=True
    )
    shape: str | None = option(
        "states", str, "NAME", f"what is scored: {', '.join(IN_IMAGE)} (default: the truth's)", stored=True
    )
    distance: str | None = option(
        "states", str, "NAME", f"{', '.join(DISTANCES)} (default: iou in an image, else euclidean)"
    )
    columns: Sequence[str] | None = option(
        "states", list, "LIST", "the coordinate columns of points, such as x,y"
    )
    interpolate: float | None = option(
        "states",
        float,
        "SECONDS",
        "bring tracks to the truth's times, between samples this close",
        stored=True,
    )
    existence: bool = option(
        "states", bool, "", "the tracker's confidence is the probability that the object exists", stored=True
    )
    strict: bool = option("notes", bool, "", "exit with 1 after any warning; in Python, raise InputError")
    ignore: Sequence[str] | None = option(
        "notes", list, "CODES", "give no warning that has one of these codes"
    )
    groups: str | os.PathLike[str] | Mapping[str, Iterable[str]] | None = option(
        "comparing", str, "FILE", "which sequences are not independent, in lines of SEQUENCE,GROUP"
    )
    sweep: bool = option(
        "comparing", bool, "", "also show who has the lowest TGOSPA over a grid of c and gamma"
    )
    seed: int = option("comparing", int, "N", "for the random swaps, beyond 16 groups (default 0)", 0)
    advice: bool = True  # whether to look for mistakes in input that can be scored
    sort: str | None = option(
        "ranking", str, "FIELD", "rank by this field (default tgospa); `given` keeps the order, with no ranks"
    )
    limits: Limits = field(default_factory=Limits)
    in_python: bool = False  # messages then name keywords, not flags

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Settings:
        """From options under the names that a configuration file has for them."""
        keywords = {_SYNONYMS.get(key, key): value for key, value in options.items()}
        limits = {
            known.name: keywords.pop(key)
            for known in fields(Limits)
            if (key := f"max_{known.name}") in keywords
        }
        if unknown := keywords.keys() - {known.name for known in fields(cls)}:
            hint = nearest(min(unknown), (known.keyword for known in OPTIONS.values()))
            raise TypeError(f"unknown option {min(unknown)!r}{hint}")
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
        metrics, columns = _names("metrics", self.metrics), _names("fields", self.fields)
        tidied = {
            name: _class_map(given) for name in _CLASS_MAPS if (given := getattr(self, name)) is not None
        }
        if self.seqmap is not None and not isinstance(self.seqmap, str | os.PathLike):
            tidied["seqmap"] = tuple(map(str, self.seqmap))  # type: ignore[assignment]
        return tidied | {
            "metrics": metrics and tuple(map(_metric, metrics)),
            "fields": columns,
            "ignore": tuple(
                _choice("code", code, CODES) for code in _names("ignore", self.ignore or None) or ()
            ),
            "require": _names("require", self.require),
            "sort": None if self.sort is None else str(self.sort).strip().lower(),
            "sequences": _patterns(self.sequences),
            "half": None if self.half is None else _choice("half", self.half, HALVES),
            "columns": _names("columns", self.columns),
            "benchmark": _choice("benchmark", self.benchmark, BENCHMARKS),
            "engine": _choice("engine", self.engine, ENGINES),
            "shape": None if self.shape is None else _choice("shape", self.shape, [*IN_IMAGE]),
            "distance": None if self.distance is None else named_distance(self.distance).name,
        }

    def _check_values(self) -> None:
        if self.sort == "paper":
            raise InputError(
                Flag("sort"), " takes one field, and paper stands for several", code="bad-option"
            )
        chosen_fields(self.named_fields)
        if isinstance(self.seqmap, str | os.PathLike):
            as_path(self.seqmap, "the seqmap")
        elif self.seqmap == ():
            raise InputError("the seqmap lists no sequence")
        if not _are_numbers([self.match_threshold], 1, 1e-9) or self.match_threshold > 1:
            raise InputError(
                f"the match threshold must be above 0 and at most 1, not {self.match_threshold!r}"
            )
        if self.min_confidence is not None and not _are_numbers([self.min_confidence], 1, -1e100):
            raise InputError(f"the least confidence must be a finite number, not {self.min_confidence!r}")
        if self.truth_file is not None and (not self.truth_file or {*self.truth_file} & {*"/\\"}):
            raise InputError(
                f"the truth file must be a name such as gt_val_half.txt, not {self.truth_file!r}"
            )
        if self.jobs is not None and not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise InputError(f"jobs must be at least 1, not {self.jobs!r}")
        offset = self.frame_offset
        if offset is not None and not (isinstance(offset, Integral) and abs(offset) < 2**62):
            raise InputError(f"the frame offset must be a whole number below 2**62, not {offset!r}")
        if self.scale is not None and not _are_numbers([self.scale], 1, 0):
            raise InputError(f"the scale must be a positive number, not {self.scale!r}", code="bad-option")
        if self.shift is not None and not _are_numbers(self.shift, 2, -1e100):
            raise InputError(f"the shift must be two finite numbers, dx and dy, not {self.shift!r}")
        if self.image_size is not None and not _are_numbers(self.image_size, 2, 0):
            raise InputError(f"the image size must be a positive width and height, not {self.image_size!r}")
        if self.frame_rate is not None and not _are_numbers([self.frame_rate], 1, 0):
            raise InputError(f"the frame rate must be a positive number, not {self.frame_rate!r}")
        if self.video is not None:
            as_path(self.video, "the video")
        if self.interpolate is not None and not _are_numbers([self.interpolate], 1, 0):
            raise InputError(f"interpolate must be a positive number of seconds, not {self.interpolate!r}")
        if self.shape and self.distance not in (None, "iou", *IN_IMAGE[self.shape].distances):
            seen = f"the distance {self.distance} does not suit the shape {self.shape}; leave one of them out"
            raise InputError(seen, code="bad-option")
        if self.class_id == "":
            raise InputError("the class is empty; give its name or number")
        if isinstance(self.seed, bool) or not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(
                f"the seed must be a whole number, 0 or more, not {self.seed!r}", code="bad-option"
            )
        for name in ("existence", "per_class", "labelled_frames", "strict", "sweep"):
            if getattr(self, name) not in (True, False, None):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")

    def parameters(self, distance: str) -> Parameters:
        has_units = named_distance(distance).has_units
        return resolve_parameters(
            self.preset, c=self.c, p=self.p, gamma=self.gamma, rho=self.rho, has_units=has_units
        )

    @property
    def selects_sequences(self) -> bool:
        return self.seqmap is not None or self.sequences is not None

    def format_for(self, side: str) -> str | Roles:
        one_sided = {"truth": self.truth_format, "estimate": self.tracker_format}.get(side)
        stated = parse_format(one_sided or self.format or "auto")
        return RULES[self.benchmark].format if stated == "auto" and self.benchmark in RULES else stated

    def class_map_for(self, side: str) -> dict[str, str]:
        one_sided = {"truth": self.truth_class_map, "estimate": self.tracker_class_map}.get(side)
        return {**(self.class_map or {}), **(one_sided or {})}

    @property
    def confidence_option(self) -> Text | None:
        """What needs the tracker's confidences, if anything does."""
        if self.existence or self.min_confidence is not None:
            return Flag("existence" if self.existence else "min_confidence")
        return next(
            (f"the metric {name}" for name in self.metrics or () if METRICS[name].needs_confidence), None
        )

    @property
    def requirements(self) -> list[Requirement]:
        return [*map(Requirement.parse, self.require or ())]

    @property
    def named_fields(self) -> list[str]:
        """Those that are shown, required or sorted by, and so bring in their metrics."""
        names = [*(self.fields or ()), *(requirement.field for requirement in self.requirements)]
        return names if self.sort in (None, "given") else [*names, str(self.sort)]

    @property
    def with_tgospa(self) -> bool:
        return "tgospa" in (self.metrics or ("tgospa",))

    def require_tgospa(self, purpose: Text) -> None:
        if not self.with_tgospa:
            raise InputError(
                purpose, " needs the metric tgospa; add it to ", Flag("metrics"), code="bad-option"
            )

    def worded(self, note: Note) -> str:
        return note.spelled(self.in_python)


def _options() -> Iterable[Option]:
    for known in fields(Settings):
        if known.metadata:
            yield Option("class" if known.name == "class_id" else known.name, *known.metadata["option"])
    for known in fields(Limits):
        yield Option(f"max_{known.name}", "limits", size, "N", known.metadata["help"].format(known.default))


OPTIONS = {known.key: known for known in _options()}


def _metric(text: str) -> str:
    return known.name if (known := named_metric(text)) else _choice("metric", text, [*METRICS])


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


def _patterns(given: str | Iterable[object] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    items = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    if not (patterns := tuple(str(item).strip() for item in items)) or not all(patterns):
        raise InputError(f"sequences must be a list of names or patterns, not {given!r}", code="bad-option")
    return patterns


def _choice(kind: str, given: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if choice.lower() == str(given).strip().lower():
            return choice
    raise unknown_name(kind, given, choices)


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
