"""Every option of an evaluation, declared once and checked once, whichever front end it comes from."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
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

from ._fields import Requirement, check_fields, unknown_name
from ._files.sources import as_path
from ._formats import NAMES, parse_format
from ._formats.roles import Roles
from ._limits import Limits
from ._messages import CODES, Flag, Note, Text, bad_option, flag_of, quoted
from ._rows import class_label
from ._rules import RULES
from ._shapes import IN_IMAGE

BENCHMARKS = ("auto", *RULES)
OF_ONE_COMMAND = {"comparing", "ranking"}  # groups of options that the other commands lack
HALVES = ("train", "val")
ENGINES = ("builtin", "trackeval")
_SYNONYMS = {"class": "class_id", "labeled_frames": "labelled_frames"}
_LARGEST = 1e100  # far beyond any real value, and its square is still finite


def size(text: str) -> int:
    """A whole number, optionally with K, M or G for a power of 1024."""
    stated = re.fullmatch(r"([0-9]+) ?(?:([KMG])(?:i?B)?)?", text.strip(), re.IGNORECASE)
    if not stated:
        raise ValueError(text)
    return int(stated[1]) * 1024 ** " KMG".index((stated[2] or " ").upper())


@dataclass(frozen=True)
class Option:
    """`key` is its name in a configuration file, and `kind` its type there. Commands take whole `group`s."""

    key: str
    group: str
    kind: Any
    metavar: str
    help: str
    stored: bool = False  # whether the JSON records it under "input"

    @property
    def keyword(self) -> str:
        return "class_id" if self.key == "class" else self.key

    @property
    def flag(self) -> str:
        return flag_of(self.key)

    @property
    def flags(self) -> list[str]:
        return [self.flag, *(["--labeled-frames"] if self.key == "labelled_frames" else [])]


def option(
    group: str, kind: Any, metavar: str, help: str, default: Any = None, *, stored: bool = False
) -> Any:
    """A field of `Settings`."""
    return field(
        default=False if kind is bool else default, metadata={"option": (group, kind, metavar, help, stored)}
    )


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
        'score only the sequences that match, as in "MOT17*FRCNN" or 0001,0006',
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
        for name, tidy in _TIDIERS.items():
            if self._has_value(name):
                object.__setattr__(self, name, tidy(getattr(self, name)))
        for name, (demand, is_valid) in _DEMANDS.items():
            if self._has_value(name) and not is_valid(value := getattr(self, name)):
                raise bad_option(f"{demand}, not {value!r}")
        if self.sort == "paper":
            raise bad_option(Flag("sort"), " takes one field, and paper stands for several")
        check_fields(self.named_fields)
        if self.video is not None:
            as_path(self.video, "the video")
        if self.shape and self.distance not in (None, "iou", *IN_IMAGE[self.shape].distances):
            seen = f"the distance {self.distance} does not suit the shape {self.shape}"
            raise bad_option(f"{seen}; leave one of them out")
        if self.class_id == "":
            raise bad_option("the class is empty; give its name or number")

    def _has_value(self, name: str) -> bool:
        """None means "not stated" only where it is the default."""
        return getattr(self, name) is not None or getattr(Settings, name) is not None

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
            raise bad_option(purpose, " needs the metric tgospa; add it to ", Flag("metrics"))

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
    return known.name if (known := named_metric(text)) else _choice("metric", text, METRICS)


def _is_number(value: Any, above: float = 0) -> bool:
    return isinstance(value, Real) and above < float(value) < _LARGEST


def _is_pair(values: Sequence[Any], above: float = 0) -> bool:
    return len(values) == 2 and all(_is_number(value, above) for value in values)


def _names(option: str, given: str | Iterable[str]) -> tuple[str, ...]:
    names = [item.strip().lower() for item in (given.split(",") if isinstance(given, str) else given)]
    if not names or not all(names) or (option == "columns" and len(set(names)) < len(names)):
        raise bad_option(f"{option} must be a list of distinct names, not {given!r}")
    return tuple(names)


def _codes(given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(_choice("code", code, CODES) for code in _names("ignore", given)) if given else ()


def _seqmap(given: Any) -> Any:
    if isinstance(given, str | os.PathLike):
        as_path(given, "the seqmap")
    elif not (given := tuple(map(str, given))):
        raise bad_option("the seqmap lists no sequence")
    return given


def _patterns(given: str | Iterable[object]) -> tuple[str, ...]:
    items = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    if not (patterns := tuple(str(item).strip() for item in items)) or not all(patterns):
        raise bad_option(f"sequences must be a list of names or patterns, not {given!r}")
    return patterns


def _choice(kind: str, given: str, choices: Collection[str]) -> str:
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
            raise bad_option(f"the class map must be like 0=person,2=car, not {quoted(given)}")
        if class_map.setdefault(names[0], names[1]) != names[1]:
            raise bad_option(f"the class map gives {quoted(names[0])} two names")
    return class_map


# What brings each option from the forms that users write to the one that is kept.
_TIDIERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("class_map", "truth_class_map", "tracker_class_map"), _class_map),
    "seqmap": _seqmap,
    "metrics": lambda given: tuple(map(_metric, _names("metrics", given))),
    "fields": lambda given: _names("fields", given),
    "ignore": _codes,
    "require": lambda given: _names("require", given),
    "sort": lambda given: str(given).strip().lower(),
    "sequences": _patterns,
    "half": lambda given: _choice("half", given, HALVES),
    "columns": lambda given: _names("columns", given),
    "benchmark": lambda given: _choice("benchmark", given, BENCHMARKS),
    "engine": lambda given: _choice("engine", given, ENGINES),
    "shape": lambda given: _choice("shape", given, IN_IMAGE),
    "distance": lambda given: named_distance(given).name,
}

# What each plain value must be, and the test of that.
_DEMANDS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "match_threshold": (
        "the match threshold must be above 0 and at most 1",
        lambda value: _is_number(value, 1e-9) and value <= 1,
    ),
    "min_confidence": ("the least confidence must be a finite number", lambda x: _is_number(x, -_LARGEST)),
    "truth_file": (
        "the truth file must be a name such as gt_val_half.txt",
        lambda name: name and not {*name} & {"/", "\\"},
    ),
    "jobs": ("jobs must be at least 1", lambda n: n is None or (isinstance(n, Integral) and int(n) >= 1)),
    "frame_offset": (
        "the frame offset must be a whole number below 2**62",
        lambda n: isinstance(n, Integral) and abs(int(n)) < 2**62,
    ),
    "scale": ("the scale must be a positive number", _is_number),
    "shift": ("the shift must be two finite numbers, dx and dy", lambda pair: _is_pair(pair, -_LARGEST)),
    "image_size": ("the image size must be a positive width and height", _is_pair),
    "frame_rate": ("the frame rate must be a positive number", _is_number),
    "interpolate": ("interpolate must be a positive number of seconds", _is_number),
    "seed": (
        "the seed must be a whole number, 0 or more",
        lambda n: isinstance(n, Integral) and not isinstance(n, bool) and int(n) >= 0,
    ),
    **{
        name: (f"{name} must be true or false", lambda value: value in (True, False, None))
        for name in ("existence", "per_class", "labelled_frames", "strict", "sweep")
    },
}
