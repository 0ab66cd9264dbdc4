"""One side of one sequence, from its bytes to checked rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tgospa_eval._internal import PRESETS, number_labels

from .._fields import metrics_for
from .._files.sources import Content
from .._formats import read_rows
from .._formats.layouts.base import Facts, Found
from .._formats.source import FORMAT_OPTIONS, Side, Source
from .._messages import Flag, InputError, Note, Notes, Text, refusal
from .._rows import LARGEST_FRACTION, Numbering, Rows, SourceInfo
from .._rules import NO_RULES, find_resemblance, rules_for
from .._rules.base import Rules
from .._settings import Settings
from .._shapes import BOX, IN_IMAGE
from .checking import choose_shape, drop_negative_ids, find_frame_outside, refuse_repeats, sort_by_frame
from .halves import half_in_name, halve_truth
from .naming import check_options, choose_class, rename_classes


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
    likeness: Text | None = None  # to the files of a benchmark whose rules it is not under
    facts: Facts = field(default_factory=Facts)
    size: int = 0  # of its file
    frames: range | None = None
    video: range | None = None  # the whole video's frames, also where the rows are of a part

    @cached_property
    def reading(self) -> Reading:
        return Reading.of(self.rows, self.by_class)


def read_side(source: Source, settings: Settings) -> Rows:
    """One side alone and under no rules: its rows, checked."""
    rows = rename_classes(_read(source), source.side, NO_RULES, settings, source.notes)
    alone = Truth("", distance_for(rows, settings), NO_RULES, rows, by_class=False)
    return _check(rows, alone, source.side, settings, source.notes, lambda: source.content)


def _read(source: Source) -> Rows:
    rows, settings = read_rows(source), source.settings
    if source.needs_confidence and len(rows) and rows.confidence is None:
        raise source.lacks_confidence("; save it, or name its column with ", Flag("tracker_format"))
    if settings.existence and source.side != "truth":
        existence = np.empty(0) if rows.confidence is None else rows.confidence
        if len(bad := np.flatnonzero((existence < 0) | (existence > 1))):
            seen = f"the confidence {existence[bad[0]]:g} is no probability; "
            raise rows.error(bad[0], seen, Flag("existence"), " needs it from 0 to 1")
        rows = replace(rows, existence=existence)
    has_boxes = settings.image_size and rows.info.holds == "boxes" and len(rows)
    is_normalised = has_boxes and np.abs(rows.boxes).max() <= LARGEST_FRACTION
    return rows.with_info(normalised=True) if is_normalised else rows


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
    source = Source(files.read(), "truth", settings, notes, details)
    rows = _read(source)
    if files.read_regions and rows.info.holds == "boxes":
        rows = replace(rows, regions=_read(replace(source, content=files.read_regions())))
    del source  # and with it the file's bytes
    rows = rows.with_labelled_frames()
    rules = rules_for(files.name, rows, settings.benchmark)
    if settings.roi is not None:
        rules = rules.with_roi(settings.roi, settings.limits)
    settings = with_defaults(settings, rules)
    check_options(rows, rules, settings)
    facts, by_class = files.read_facts(), bool(settings.per_class or rules.classes)
    rows = rename_classes(rows, "truth", rules, settings, notes, facts.class_names)
    if rows.info.holds == "boxes" and facts.image_size:
        rows = rows.with_info(image_size=facts.image_size)
    likeness = find_resemblance(files.name, rows) if rules is NO_RULES else None
    truth = Truth(
        files.name, distance_for(rows, settings), rules, rows, by_class, likeness, facts, files.size
    )
    try:
        checked = _check(rules.mark_truth(rows, notes), truth, "truth", settings, notes, files.read)
    except InputError as error:
        raise error._with(after=(". The file ", likeness) if likeness else "") from None
    return _with_frames(replace(truth, rows=checked), rows.shape.in_image, settings.half, notes)


def _with_frames(truth: Truth, in_image: bool, half: str | None, notes: Notes) -> Truth:
    """With the frames that its file and its facts state, and with only the rows of the `half`."""
    rows, facts = truth.rows, truth.facts
    stated = _stated_frames(rows, facts.length if in_image and facts.part is None else None)
    if error := find_frame_outside(rows, stated):
        raise error
    video = stated if stated and stated.start <= 1 else None
    if facts.length and (half_in_name(facts.part) or not (in_image or facts.part)):
        video = range(rows.first_frame, rows.first_frame + facts.length)
    if half:
        rows, video = halve_truth(rows, video, half, facts.part, notes)
        stated = stated and video
    return replace(truth, rows=rows, frames=stated, video=video)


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


def read_estimate(truth: Truth, content: Content, settings: Settings, notes: Notes, details: bool) -> Rows:
    """The tracker's rows, on its own frames and before any are excused."""
    rows = _read(Source(content, "estimate", settings, notes, details, truth.rows, truth.by_class))
    rows = rename_classes(rows, "estimate", truth.rules, settings, notes, truth.rows.info.class_names)
    if not len(rows):
        notes.append(Note("no-rows", rows.label, "is empty, so all of the ground truth is missed"))
    rows = _check(rows, truth, "estimate", settings, notes, lambda: content)
    if len(rows) and len(truth.rows) and rows.states.shape[1] != truth.rows.states.shape[1]:
        seen = (
            f"has {rows.states.shape[1]} coordinates, but the ground truth has {truth.rows.states.shape[1]}"
        )
        raise refusal("wrong-shape", rows.label, seen)
    return rows


def _check(
    rows: Rows, truth: Truth, side: Side, settings: Settings, notes: Notes, reread: Callable[[], Content]
) -> Rows:
    """The rows of the chosen class, in frame order and checked. A refusal may `reread` their file."""
    rows = choose_class(rows, side, truth.rules, settings, notes)
    if truth.by_class and len(rows) and rows.classes is None:
        seen = "has no classes, but they are scored apart; name their column with "
        way_out = Flag(FORMAT_OPTIONS[side]), ", or take all rows as one with ", Flag("class_id", "NAME")
        raise refusal("column-missing", rows.label, seen, way_out)
    rows = choose_shape(rows, truth.distance)
    rows = drop_negative_ids(rows, settings.drop_negative_ids, side == "truth", notes)
    rows = sort_by_frame(rows, settings.limits)
    if side == "truth" or not truth.rules.filters_rows:
        refuse_repeats(rows, truth.by_class, lambda: Source(reread(), side, settings).table)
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
