"""Every option of an evaluation, declared once and checked once, whichever front end it comes from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, NamedTuple

from tgospa_eval import Parameters
from tgospa_eval._internal import (
    DISTANCES,
    METRICS,
    PRESETS,
    SOLVERS,
    check_time_limit,
    named_distance,
    nearest,
    resolve_parameters,
    resolve_solver,
)
from tgospa_eval.solvers import Solver

from . import _option_kinds as kinds
from ._fields import Requirement, check_fields
from ._files.sources import as_path
from ._formats import NAMES, parse_format
from ._formats.roles import Roles
from ._limits import Limits
from ._messages import Flag, Note, Text, bad_option, flag_of
from ._rules import RULES
from ._shapes import IN_IMAGE

BENCHMARKS = ("auto", *RULES)
OF_ONE_COMMAND = {"comparing", "ranking"}  # groups of options that the other commands lack
HALVES = ("train", "val")
ENGINES = ("builtin", "trackeval")
_SYNONYMS = {"class": "class_id", "labeled_frames": "labelled_frames"}


class Option(NamedTuple):
    """`keyword` is its name in Python. Commands take whole `group`s."""

    keyword: str
    group: str
    kind: kinds.Kind
    help: str
    stored: bool = False  # whether the JSON records it under "input"

    @property
    def key(self) -> str:
        """Its name in a configuration file."""
        return "class" if self.keyword == "class_id" else self.keyword

    @property
    def flags(self) -> list[str]:
        others = [word for word, keyword in _SYNONYMS.items() if keyword == self.keyword]
        return [*dict.fromkeys(map(flag_of, (self.keyword, *others)))]


def option(group: str, kind: kinds.Kind, help: str, default: Any = None, *, stored: bool = False) -> Any:
    """A field of `Settings`."""
    return field(
        default=False if kind.type is bool else default, metadata={"option": (group, kind, help, stored)}
    )


# Most options on the input change the figures, and so are stored with them.
of_metric, of_table = partial(option, "metric"), partial(option, "table")
of_files, of_states = partial(option, "files", stored=True), partial(option, "states", stored=True)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None means "not stated": the preset, the files or the machine then decide."""

    preset: str | None = of_metric(kinds.NAME, f"c, p and gamma for 1 - IoU: {', '.join(PRESETS)}")
    c: float | None = of_metric(kinds.NUMBER, "the cut-off: a pair this far apart counts as missed and false")
    p: float | None = of_metric(kinds.NUMBER, "the order, at least 1")
    gamma: float | None = of_metric(kinds.NUMBER, "the penalty for an identity switch, from 0 to inf")
    rho: float | None = of_metric(kinds.NUMBER, "a false detection's share of c**p (default 0.5)")
    solver: str | Solver = option("solver", kinds.NAME, f"{', '.join(SOLVERS)} (default auto)", "auto")
    time_limit: float | None = option(
        "solver", kinds.SECONDS, "per sequence; then give the best result so far, with its gap"
    )
    metrics: Sequence[str] | None = option(
        "metrics",
        kinds.METRIC_NAMES,
        f"any of {','.join(METRICS)} (default: the first four for 1 - IoU, and jf for PNGs; else tgospa)",
    )
    fields: Sequence[str] | None = of_table(
        kinds.NAMES, "the table's columns, such as hota,idsw; paper adds the usual ones"
    )
    require: Sequence[str] | None = of_table(
        kinds.NAMES, 'exit with 1 (in Python, raise) unless these hold, as in "hota>=70,idsw<=200"'
    )
    match_threshold: float = of_table(
        kinds.SIMILARITY, "the similarity at which CLEAR and Identity match (default 0.5)", 0.5
    )
    engine: str = of_table(
        kinds.one_of(ENGINES),
        "who computes HOTA, CLEAR and Identity: builtin (default) or trackeval",
        "builtin",
    )
    jobs: int | None = option(
        "jobs", kinds.JOBS, "how many are scored at a time (default: one in Python, else the cores)", 1
    )
    seqmap: str | os.PathLike[str] | Sequence[str] | None = option(
        "seqmap", kinds.SEQMAP, "score only the sequences that are listed here"
    )
    sequences: Sequence[str] | None = of_files(
        kinds.PATTERNS, 'score only the sequences that match, as in "MOT17*FRCNN" or 0001,0006'
    )
    half: str | None = of_files(
        kinds.one_of(HALVES, "train|val"), "score only the first or the second half of each sequence"
    )
    format: str = option(
        "files", kinds.FORMAT, f"{', '.join(NAMES)}; or roles, as in frame,id,x,y or frame=T,id=N,x=X", "auto"
    )
    truth_format: str | None = option("files", kinds.FORMAT, "the format of the ground truth alone")
    tracker_format: str | None = option("files", kinds.FORMAT, "the format of the tracker alone")
    truth_file: str | None = of_files(kinds.TRUTH_FILE, "take SEQ/gt/NAME in place of gt.txt")
    image_size: Sequence[float] | None = of_files(
        kinds.IMAGE_SIZE, "for normalised boxes, unless the ground truth gives it"
    )
    benchmark: str = option(
        "files",
        kinds.one_of(BENCHMARKS),
        f"whose rules apply: {', '.join(BENCHMARKS)} (default auto)",
        "auto",
    )
    roi: str | os.PathLike[str] | None = option(
        "files", kinds.FOLDER, "CityFlow's regions of interest: c001/roi.jpg and so on"
    )
    class_id: str | int | None = of_files(kinds.CLASS, "score only this class")
    class_map: Mapping[str, str] | None = of_files(
        kinds.CLASS_MAP, "rename classes on both sides, as in 0=person,2=car"
    )
    truth_class_map: Mapping[str, str] | None = of_files(
        kinds.CLASS_MAP, "rename classes in the ground truth alone"
    )
    tracker_class_map: Mapping[str, str] | None = of_files(
        kinds.CLASS_MAP, "rename the tracker's classes alone"
    )
    min_confidence: float | None = of_files(kinds.FINITE, "drop the tracker's rows below this confidence")
    labelled_frames: bool = of_files(
        kinds.SWITCH, "score only the frames in which the ground truth has a row"
    )
    frame_offset: int | None = of_files(kinds.OFFSET, "add this to the tracker's frame numbers")
    frame_rate: float | None = of_files(
        kinds.POSITIVE, "the video's frames per second, for labels made at another rate and for the report"
    )
    video: str | os.PathLike[str] | None = option(
        "files", kinds.PATH, "a video, or a folder with one per sequence, to show in the report"
    )
    drop_negative_ids: bool = of_files(kinds.TRUTHY, "drop rows with a negative id instead of refusing them")
    per_class: bool = option("states", kinds.SWITCH, "score each class apart, and sum them")
    scale: float | None = of_states(
        kinds.POSITIVE, "multiply the tracker's boxes or points by this, before any shift"
    )
    shift: Sequence[float] | None = of_states(
        kinds.SHIFT, "add this to the tracker's boxes; `tgospa align` finds it"
    )
    shape: str | None = of_states(
        kinds.one_of(IN_IMAGE), f"what is scored: {', '.join(IN_IMAGE)} (default: the truth's)"
    )
    distance: str | None = option(
        "states", kinds.DISTANCE, f"{', '.join(DISTANCES)} (default: iou in an image, else euclidean)"
    )
    columns: Sequence[str] | None = option(
        "states", kinds.NAMES, "the coordinate columns of points, such as x,y"
    )
    interpolate: float | None = of_states(
        kinds.DURATION, "bring tracks to the truth's times, between samples this close"
    )
    existence: bool = of_states(
        kinds.SWITCH, "the tracker's confidence is the probability that the object exists"
    )
    strict: bool = option("notes", kinds.SWITCH, "exit with 1 after any warning; in Python, raise InputError")
    ignore: Sequence[str] | None = option(
        "notes", kinds.CODE_NAMES, "give no warning that has one of these codes"
    )
    groups: str | os.PathLike[str] | Mapping[str, Iterable[str]] | None = option(
        "comparing", kinds.FILE, "which sequences are not independent, in lines of SEQUENCE,GROUP"
    )
    sweep: bool = option(
        "comparing", kinds.SWITCH, "also show who has the lowest TGOSPA over a grid of c and gamma"
    )
    seed: int = option("comparing", kinds.SEED, "for the random swaps, beyond 16 groups (default 0)", 0)
    sort: str | None = option(
        "ranking", kinds.FIELD, "rank by this field (default tgospa); `given` keeps the order, with no ranks"
    )
    advice: bool = True  # whether to look for mistakes in input that can be scored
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
        for known in fields(self):
            # None means "not stated" only where it is the default.
            if known.metadata and (given := getattr(self, known.name)) is not known.default:
                object.__setattr__(self, known.name, known.metadata["option"][1].tidy(known.name, given))
        if self.sort == "paper":
            raise bad_option(Flag("sort"), " takes one field, and paper stands for several")
        check_fields(self.named_fields)
        if self.video is not None:
            as_path(self.video, "the video")
        if self.shape and self.distance not in (None, "iou", *IN_IMAGE[self.shape].distances):
            seen = f"the distance {self.distance} does not suit the shape {self.shape}"
            raise bad_option(f"{seen}; leave one of them out")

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

    def spell(self, note: Note) -> str:
        return note.spell(self.in_python)


def _options() -> Iterable[Option]:
    yield from (Option(known.name, *known.metadata["option"]) for known in fields(Settings) if known.metadata)
    for known in fields(Limits):
        yield Option(f"max_{known.name}", "limits", kinds.SIZE, known.metadata["help"].format(known.default))


OPTIONS = {known.key: known for known in _options()}
