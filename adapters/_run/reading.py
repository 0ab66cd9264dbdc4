"""One side of one sequence, from its bytes to checked rows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tgospa_eval._internal import DISTANCES, PRESETS, number_labels

from .._checks import columns, frames
from .._checks.ids import checked, in_frame_order
from .._errors import InputError
from .._files.sources import Content
from .._formats import read_rows
from .._formats.datasets import TruthFiles
from .._formats.source import Side, Source
from .._rows import About, Rows
from .._rules import NO_RULES, lookalike, rules_for
from .._rules.base import Rules
from . import naming
from .fields import metrics_for
from .seqinfo import Info, read_class_names, read_info
from .settings import Settings
from .states import check_states, states_of

_FLAGS = {"truth": "--truth-format", "estimate": "--tracker-format", "either": "--format"}


@dataclass(frozen=True)
class Truth:
    """A sequence's ground truth, read once and scored against any number of trackers.

    `rows` include those that do not count, since the rules match against all of them. `frames` are those
    that the sequence is stated to have. `other_files` name what lies beside its file.
    """

    name: str
    distance: str
    rules: Rules
    rows: Rows
    by_class: bool
    frames: range | None = None
    other_files: tuple[str, ...] = ()
    folder: Path | None = None
    size: int = 0  # of its file
    alias: str | None = None

    @cached_property
    def reading(self) -> Reading:
        return Reading.of(self.rows, self.by_class)


def read_side(source: Source) -> Rows:
    """The rows under no rules, with classes renamed."""
    return naming.renamed(_as_given(source), source.side, NO_RULES, source.settings, source.notes)


def _as_given(source: Source) -> Rows:
    rows, settings, side = read_rows(source), source.settings, source.side
    if source.needs_confidence and len(rows) and "confidence" not in rows.extras:
        raise InputError(
            f"{rows.label}: has no confidence for {settings.confidence_option}; save it, or name its column "
            "with --tracker-format"
        )
    if settings.existence and side != "truth":
        rows = _with_existence(rows)
    if settings.image_size is not None and rows.about.holds == "boxes" and len(rows):
        rows = rows.described(normalised=rows.about.normalised or bool(np.abs(rows.states).max() <= 1.5))
    return rows


def _with_existence(rows: Rows) -> Rows:
    values = rows.extras.get("confidence", np.empty(0))
    if len(bad := np.flatnonzero((values < 0) | (values > 1))):
        raise rows.error(
            bad[0], f"the confidence {values[bad[0]]:g} is no probability; --existence needs it from 0 to 1"
        )
    return rows.with_extras({"existence": values})


def distance_for(rows: Rows, settings: Settings) -> str:
    for_points = "wasserstein" if "covariances" in rows.extras else "euclidean"
    usual = "iou" if rows.about.holds == "boxes" else for_points
    return settings.distance or next(iter(rows.about.distances), usual)


def with_defaults(settings: Settings, rules: Rules) -> Settings:
    """The rules' own options, where the user has stated nothing that bears on them."""
    if not rules.defaults or settings.distance not in (None, rules.defaults["distance"]):
        return settings
    defaults = {name: value for name, value in rules.defaults.items() if getattr(settings, name) is None}
    if settings.preset is not None:  # its p carries over to any distance, and so does a gamma of 0 or inf
        defaults.pop("p", None)
        if not 0 < PRESETS[settings.preset.lower()].gamma < math.inf:
            defaults.pop("gamma", None)
    if settings.fields and "metrics" in defaults:
        defaults["metrics"] = tuple(metrics_for(settings.fields, defaults["metrics"]))
    return replace(settings, **defaults)


def read_truth(files: TruthFiles, settings: Settings, notes: list[str], details: bool = False) -> Truth:
    source = Source(content=files.read(), side="truth", settings=settings, notes=notes, details=details)
    rows = _as_given(source)
    if files.read_regions and rows.about.holds == "boxes":
        rows = replace(rows, regions=_as_given(replace(source, content=files.read_regions())))
    del source  # and with it the file's bytes
    rows = rows.with_labelled_frames()
    rules, is_boxes = rules_for(files.name, rows, settings.benchmark), rows.about.holds == "boxes"
    settings = with_defaults(settings, rules)
    distance = distance_for(rows, settings)
    naming.check_options(rows, rules, settings)
    if not is_boxes and settings.shift is not None:
        raise InputError(f"{rows.label}: holds points, but --shift applies to boxes")
    names = read_class_names(files.read_labels(), settings.limits) if files.read_labels else ()
    rows = naming.renamed(rows, "truth", rules, settings, notes, names)
    advice = lookalike(files.name, rows) if is_boxes and rules is NO_RULES else None
    if advice and settings.benchmark == "auto" and settings.class_id is None:
        notes.append(f"{rows.label}: {advice}")
    elif (
        rules is NO_RULES and not advice and "mark" not in (settings.truth_format or settings.format).lower()
    ):
        columns.note_marks(rows, notes)
    if settings.distance is None and is_boxes:
        columns.note_cut_off(rows, settings.c, rules is NO_RULES, notes)

    by_class = bool(settings.per_class or rules.classes)
    try:
        rows = finished(rules.marked(rows, notes), "truth", distance, rules, by_class, settings, notes)
    except InputError as error:
        raise InputError(f"{error}. The file {advice}" if advice else str(error)) from None
    naming.note_truth(rows, rules, by_class, notes)
    info = read_info(files.read_info(), settings.limits) if files.read_info and is_boxes else Info()
    rows = rows.described(image_size=info.image_size or rows.about.image_size)
    stated = _stated_frames(rows, info.length if files.whole else None)
    if stated is not None:
        frames.check_range(rows, stated)
    return Truth(
        files.name,
        distance,
        rules,
        rows,
        by_class,
        stated,
        files.other_files,
        files.folder,
        files.size,
        files.alias,
    )


def _stated_frames(rows: Rows, length: int | None) -> range | None:
    about = rows.about
    if length is None or about.timed:
        known = about.length is not None and about.first_frame is not None and about.holds == "boxes"
        return (
            range(about.first_frame or 0, (about.first_frame or 0) + (about.length or 0)) if known else None
        )
    first, last = (int(rows.frames[0]), int(rows.frames[-1])) if len(rows) else (1, 1)
    if first > length:  # a clip that keeps its video's numbering; only its length is known
        return range(min(last - length + 1, first), first + length)
    start = min(first, 0 if about.first_frame == 0 else 1)
    return range(start, start + length)


def read_estimate(
    truth: Truth, content: Content, settings: Settings, notes: list[str], details: bool = False
) -> Rows:
    """The tracker's rows, on its own frames and before any are excused."""
    known: dict[str, Any] = {"truth": truth.rows, "by_class": truth.by_class, "details": details}
    rows = _as_given(Source(content=content, side="estimate", settings=settings, notes=notes, **known))
    rows = naming.renamed(rows, "estimate", truth.rules, settings, notes, truth.rows.about.class_names)
    if "covariances" in rows.extras and truth.distance != "wasserstein" and settings.distance is None:
        notes.append(f"{rows.label}: the covariances are not used; --distance wasserstein uses them")
    if not len(rows):
        notes.append(f"{rows.label}: is empty, so all of the ground truth is missed")
    rows = finished(rows, "estimate", truth.distance, truth.rules, truth.by_class, settings, notes)
    dims = [states_of(side, truth.distance).shape[1] for side in (rows, truth.rows) if len(side)]
    if len(set(dims)) > 1:
        raise InputError(f"{rows.label}: has {dims[0]} coordinates, but the ground truth has {dims[1]}")
    return rows


def finished(
    rows: Rows, side: Side, distance: str, rules: Rules, by_class: bool, settings: Settings, notes: list[str]
) -> Rows:
    """The rows of the chosen class, in frame order and checked."""
    rows = naming.chosen(rows, side, rules, settings, notes)
    if by_class and len(rows) and "class" not in rows.extras:
        raise InputError(
            f"{rows.label}: has no classes, but they are scored apart; name their column with "
            f"{_FLAGS[side]}, or take all rows as one with --class NAME"
        )
    check_states(rows, distance)
    limits = settings.limits
    drop, is_truth = settings.drop_negative_ids, side == "truth"
    rows = checked(rows, limits, drop_negative=drop, by_class=by_class, is_truth=is_truth, notes=notes)
    columns.note_columns(rows, _FLAGS[side], notes)
    if rows.about.holds == "boxes" and DISTANCES[distance].states == "boxes":
        # A 3D box that has just left the image is clipped to nothing.
        columns.note_flat_boxes(rows, _FLAGS[side], 0.01 * ("box3d" in rows.extras), notes)
    return rows if rows.regions is None else replace(rows, regions=in_frame_order(rows.regions, limits))


@dataclass(frozen=True)
class Reading:
    """How a file was read. `first` and `last` are its own frames or times."""

    about: About
    first: Any
    last: Any
    tracks: int
    rows: int

    @classmethod
    def of(cls, rows: Rows, by_class: bool) -> Reading:
        first, last = rows.extras.get("time", rows.frames)[[0, -1]].tolist() if len(rows) else (None, None)
        return cls(rows.about, first, last, len(number_labels(rows.tracks(by_class))[0]), len(rows))

    def to_dict(self) -> dict[str, Any]:
        about = self.about
        described = {"format": about.format, "holds": about.holds, "columns": list(about.columns)}
        return described | {name: getattr(self, name) for name in ("first", "last", "tracks", "rows")}


# By sequence: how each side was read, and what was added to the tracker's frames.
Readings = Mapping[str, tuple[Mapping[str, Reading], int]]
