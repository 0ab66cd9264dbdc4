"""One side of one sequence, from its bytes to checked rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tgospa_eval._internal import PRESETS, number_labels

from .._advice.columns import review_file
from .._advice.cut_off import find_wide_cut_off
from .._advice.truth import review_truth
from .._errors import Flag, InputError, Remedy, bad_option
from .._files.sources import Content
from .._formats import read_rows
from .._formats.angles import find_mixed_units
from .._formats.layouts.base import Facts, Found
from .._formats.source import Side, Source
from .._halves import half_in_name, halve_truth
from .._notes import Note, Notes
from .._rows import Numbering, Rows, SourceInfo
from .._rules import NO_RULES, lookalike, rules_for
from .._rules.base import Rules
from .._shapes import BOX, IN_IMAGE
from .fields import metrics_for
from .naming import check_options, choose_class, rename_classes
from .refusals import drop_negative_ids, find_frame_outside, refuse_repeats, sort_by_frame
from .settings import Settings
from .states import choose_shape

_FORMAT_OPTIONS = {"truth": "truth_format", "estimate": "tracker_format", "either": "format"}
_LARGEST_FRACTION = 1.5  # a normalised box may reach somewhat beyond the image


@dataclass(frozen=True)
class Truth:
    """A sequence's ground truth, read once and scored against any number of trackers.

    `rows` include those that do not count, since the rules match against all of them. `frames` are those
    that the sequence is stated to have.
    """

    name: str
    distance: str
    rules: Rules
    rows: Rows
    by_class: bool
    frames: range | None = None
    facts: Facts = field(default_factory=Facts)
    size: int = 0  # of its file
    video: range | None = None  # the whole video's frames, also where the rows are of a part

    @cached_property
    def reading(self) -> Reading:
        return Reading.of(self.rows, self.by_class)


def read_side(source: Source, settings: Settings) -> Rows:
    """One side alone and under no rules: its rows, checked."""
    side, notes = source.side, source.notes
    rows = rename_classes(_read(source), side, NO_RULES, settings, notes)
    return _check(
        rows, side, distance_for(rows, settings), NO_RULES, False, settings, notes, lambda: source.content
    )


def _read(source: Source) -> Rows:
    rows, settings, side = read_rows(source), source.settings, source.side
    if source.needs_confidence and len(rows) and rows.confidence is None:
        seen = f"{rows.label}: has no confidence for ", settings.confidence_option or ""
        raise InputError(
            seen, "; save it, or name its column with ", Flag("tracker_format"), code="column-missing"
        )
    if settings.existence and side != "truth":
        rows = _with_existence(rows)
    if (
        settings.image_size
        and rows.info.holds == "boxes"
        and len(rows)
        and np.abs(rows.boxes).max() <= _LARGEST_FRACTION
    ):
        rows = rows.with_info(normalised=True)
    return rows


def _with_existence(rows: Rows) -> Rows:
    values = np.empty(0) if rows.confidence is None else rows.confidence
    if len(bad := np.flatnonzero((values < 0) | (values > 1))):
        seen = f"the confidence {values[bad[0]]:g} is no probability; "
        raise rows.error(bad[0], seen, Flag("existence"), " needs it from 0 to 1")
    return replace(rows, existence=values)


def distance_for(rows: Rows, settings: Settings) -> str:
    """For any shape in an image, "iou" means its own IoU."""
    shape = IN_IMAGE[settings.shape] if settings.shape else rows.shape
    if settings.distance is None or (settings.distance == "iou" and shape.in_image):
        return shape.distances[0] if rows.covariances is None else "wasserstein"
    return settings.distance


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


def read_truth(files: Found, settings: Settings, notes: Notes, details: bool = False) -> Truth:
    source = Source(content=files.read(), side="truth", settings=settings, notes=notes, details=details)
    rows = _read(source)
    if files.read_regions and rows.info.holds == "boxes":
        rows = replace(rows, regions=_read(replace(source, content=files.read_regions())))
    del source  # and with it the file's bytes
    rows = rows.with_labelled_frames()
    rules, in_image = rules_for(files.name, rows, settings.benchmark), rows.shape.in_image
    if settings.roi is not None:
        rules = rules.with_roi(settings.roi, settings.limits)
    settings = with_defaults(settings, rules)
    distance = distance_for(rows, settings)
    check_options(rows, rules, settings)
    if not in_image and settings.shift is not None:
        raise bad_option(f"{rows.label}: holds points, but ", Flag("shift"), " applies to boxes")
    facts = files.read_facts()
    rows = rename_classes(rows, "truth", rules, settings, notes, facts.class_names)
    likeness = lookalike(files.name, rows) if rows.info.holds == "boxes" and rules is NO_RULES else None
    if likeness and settings.benchmark == "auto" and settings.class_id is None:
        notes.append(Note("rules-not-applied", rows.label, likeness))
    by_class = bool(settings.per_class or rules.classes)
    try:
        rows = _check(
            rules.mark_truth(rows, notes), "truth", distance, rules, by_class, settings, notes, files.read
        )
    except InputError as error:
        raise error._with(after=(". The file ", likeness) if likeness else "") from None
    if settings.advice:
        are_marks_stated = "mark" in (settings.truth_format or settings.format).lower()
        review_truth(rows, rules, by_class, not likeness and not are_marks_stated, notes)
        if settings.distance is None and (note := find_wide_cut_off(rows, settings.c, rules is NO_RULES)):
            notes.append(note)
    if rows.info.holds == "boxes" and facts.image_size:
        rows = rows.with_info(image_size=facts.image_size)
    stated = _stated_frames(rows, facts.length if in_image and facts.part is None else None)
    if refusal := find_frame_outside(rows, stated):
        raise refusal
    video = stated if stated and stated.start <= 1 else None
    if facts.length and (half_in_name(facts.part) or not (in_image or facts.part)):
        video = range(rows.first_frame, rows.first_frame + facts.length)
    if settings.half:
        rows, video = halve_truth(rows, video, settings.half, facts.part, notes)
        stated = stated and video
    return Truth(files.name, distance, rules, rows, by_class, stated, facts, files.size, video)


def make_alike(truth: Truth, model: Truth) -> Truth:
    """An empty file shows neither its format nor its benchmark, so it takes those of another sequence.

    Upright boxes take its shape if they can stand in for it, since a video need not have a slanted box.
    """
    own, other = truth.rows, model.rows
    if (truth.distance, truth.by_class) == (model.distance, model.by_class):
        return truth
    if len(own) or own.regions is not None or truth.rules is not NO_RULES:
        if own.shape is not BOX or other.shape.convert(BOX, own.states) is None:
            return truth
        return replace(truth, distance=model.distance, rows=choose_shape(own, model.distance))
    numbering = Numbering(other.numbering.clock, other.numbering.first)
    info = replace(other.info, numbering=numbering, image_size=own.info.image_size)
    rows = choose_shape(Rows.empty(own.label, info, other.states.shape[1]), model.distance)
    return replace(truth, distance=model.distance, rules=model.rules, rows=rows, by_class=model.by_class)


def _stated_frames(rows: Rows, length: int | None) -> range | None:
    numbering = rows.numbering
    if length is None or numbering.timed:
        if numbering.length is None or numbering.first is None or rows.info.holds != "boxes":
            return None
        return range(numbering.first, numbering.first + numbering.length)
    first, last = (int(rows.frames[0]), int(rows.frames[-1])) if len(rows) else (1, 1)
    if first > length:  # a clip that keeps its video's numbering; only its length is known
        return range(min(last - length + 1, first), first + length)
    start = min(first, 0 if numbering.first == 0 else 1)
    return range(start, start + length)


def read_estimate(
    truth: Truth, content: Content, settings: Settings, notes: Notes, details: bool = False
) -> Rows:
    """The tracker's rows, on its own frames and before any are excused."""
    known: dict[str, Any] = {"truth": truth.rows, "by_class": truth.by_class, "details": details}
    rows = _read(Source(content=content, side="estimate", settings=settings, notes=notes, **known))
    rows = rename_classes(rows, "estimate", truth.rules, settings, notes, truth.rows.info.class_names)
    if rows.covariances is not None and truth.distance != "wasserstein" and settings.distance is None:
        way_out = Remedy(distance="wasserstein"), " uses them"
        notes.append(Note("columns-unused", rows.label, "the covariances are not used; ", way_out))
    notes += find_mixed_units({side.label: side.info for side in (truth.rows, rows)})
    if rows.info.has_masks and truth.rows.info.has_masks and settings.shape is None:
        seen = "both sides have boxes and masks, and the boxes are scored; for the masks, pass "
        notes.append(Note("masks-unused", rows.label, seen, Remedy(shape="mask")))
    if not len(rows):
        notes.append(Note("no-rows", rows.label, "is empty, so all of the ground truth is missed"))
    rows = _check(
        rows, "estimate", truth.distance, truth.rules, truth.by_class, settings, notes, lambda: content
    )
    dims = [side.states.shape[1] for side in (rows, truth.rows) if len(side)]
    if len(set(dims)) > 1:
        raise InputError(
            f"{rows.label}: has {dims[0]} coordinates, but the ground truth has {dims[1]}", code="wrong-shape"
        )
    return rows


def _check(
    rows: Rows,
    side: Side,
    distance: str,
    rules: Rules,
    by_class: bool,
    settings: Settings,
    notes: Notes,
    reread: Callable[[], Content],
) -> Rows:
    """The rows of the chosen class, in frame order and checked. A refusal may `reread` their file."""
    rows = choose_class(rows, side, rules, settings, notes)
    if by_class and len(rows) and rows.classes is None:
        seen = f"{rows.label}: has no classes, but they are scored apart; name their column with "
        way_out = Flag(_FORMAT_OPTIONS[side]), ", or take all rows as one with ", Flag("class_id", "NAME")
        raise InputError(seen, way_out, code="column-missing")
    rows = drop_negative_ids(choose_shape(rows, distance), settings.drop_negative_ids, side == "truth", notes)
    rows = sort_by_frame(rows, settings.limits)
    if side == "truth" or not rules.filters_rows:
        refuse_repeats(
            rows, by_class, lambda: Source(content=reread(), side=side, settings=settings, notes=[]).table
        )
    if settings.advice:
        review_file(rows, _FORMAT_OPTIONS[side], notes)
    return (
        rows if rows.regions is None else replace(rows, regions=sort_by_frame(rows.regions, settings.limits))
    )


@dataclass(frozen=True)
class Reading:
    """How a file was read. `first` and `last` are its own frames or times."""

    info: SourceInfo
    first: Any
    last: Any
    tracks: int
    rows: int
    label: str

    @classmethod
    def of(cls, rows: Rows, by_class: bool) -> Reading:
        """Ignore regions are rows of the file too, which the rules then remove."""
        parts = [part for part in (rows, rows.regions) if part is not None and len(part)]
        ends = [(part.frames if part.times is None else part.times)[[0, -1]].tolist() for part in parts]
        first, last = (min(end[0] for end in ends), max(end[1] for end in ends)) if ends else (None, None)
        tracks, _ = number_labels(replace(rows, cameras=None).tracks(by_class))
        return cls(rows.info, first, last, len(tracks), sum(map(len, parts)), rows.label)

    def to_dict(self) -> dict[str, Any]:
        info = self.info
        described = {"format": info.format, "holds": info.holds, "columns": list(info.columns)}
        return described | {name: getattr(self, name) for name in ("first", "last", "tracks", "rows")}


# By sequence: how each side was read, and what was added to the tracker's frames.
Readings = Mapping[str, tuple[Mapping[str, Reading], int]]
