"""The rules of MOTS and KITTI MOTS, as in TrackEval, which is their official scorer."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from tgospa_eval._internal import (
    Flags,
    Masks,
    as_masks,
    close_states,
    common_pixels,
    frame_starts,
    mask_areas,
    mask_boxes,
    stable_order,
    union,
)

from .._messages import Flag, Note, Notes, Remedy, Symptom, counted, listed
from .._rows import Rows
from .._shapes import MASK
from . import classes
from .base import Rules, unsuited
from .excusing import find_excused

_NAMES: dict[classes.Label, str] = {1: "car", 2: "pedestrian"}
_IGNORE = 10
_FORMATS = ("mots", "png")
_KITTI_WIDTHS, _KITTI_HEIGHTS = range(1224, 1243), range(370, 377)


class Mots(Rules):
    """It scores pedestrians, from frame 1."""

    name, holds, own_numbers, first_frame = "MOTS", "masks", True, 1
    only: str | None = "pedestrians"
    aliases: tuple[str, ...] = ("pedestrian", "person", "people", "human", "0", "2")

    def recognises(self, sequence: str, truth: Rows) -> bool:
        if not _has_its_classes(truth):
            return False
        width, height = truth.info.image_size or (0, 0)
        is_kitti = (width in _KITTI_WIDTHS and height in _KITTI_HEIGHTS) or 1 in classes.list_in(truth)
        return bool(re.match("MOTS", sequence, re.IGNORECASE)) or not (is_kitti or 0 in truth.labelled_frames)

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if len(truth) and truth.classes is None:
            raise unsuited(truth, f"has no classes, which {self.name}'s rules need")
        truth = truth.with_numbering(first=self.first_frame) if truth.numbering.first is None else truth
        if not len(truth):
            return truth
        if (is_region := classes.is_among(truth, [_IGNORE])).any():
            truth = replace(truth.take(~is_region), regions=_join(truth.regions, truth.take(is_region)))
        if truth.regions is not None:
            truth = replace(truth, regions=_one_for_each_frame(truth.regions))
        self._refuse_overlaps(_join(truth.regions, truth))
        truth = classes.rename(truth, lambda label: _NAMES.get(label, str(label).lower()))
        return replace(truth, is_ignored=~classes.is_among(truth, self.classes or ["pedestrian"]))

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        """Only in this benchmark's own files do numbers mean its classes. For most models, 2 is a car."""
        if estimate.info.format not in _FORMATS or estimate.classes is None:
            if len(found := classes.list_in(estimate)) > 1:
                seen = f"classes {listed(found, 12)} are all scored as pedestrians; "
                notes.append(
                    Symptom("classes-together", estimate.label, seen, Flag("class_id"), " takes one")
                )
            return estimate
        if len(estimate) and {2, "pedestrian"}.isdisjoint(found := classes.list_in(estimate)):
            seen = f"has no row of class 2, which {self.name} scores, only of {listed(found, 12)}; "
            way_out = Remedy(tracker_class_map=f"{found[0]}=2"), " renames it"
            notes.append(Note("unknown-class", estimate.label, seen, way_out))
        return estimate.take(classes.is_among(estimate, [2, "pedestrian"]))

    def revise_sides(self, truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
        """An estimate that lies mostly in the ignore region cannot be matched, since no object lies there."""
        if estimate.shape is not MASK:
            return truth, estimate
        self._refuse_overlaps(estimate)
        return truth, estimate.take(~_are_mostly_ignored(estimate, estimate.states, truth.regions))

    def find_excused(self, truth: Rows, estimate: Rows) -> Flags:
        """Where bounding boxes are scored, it is the box that must lie in the region."""
        if estimate.shape is MASK or truth.regions is None or truth.info.image_size is None:
            return np.zeros(len(estimate), dtype=bool)
        masks = MASK.of_boxes(estimate.boxes, truth.info.image_size)
        return find_excused(truth, estimate, _are_mostly_ignored(estimate, masks, truth.regions))

    def _refuse_overlaps(self, rows: Rows) -> None:
        rows = rows.take(stable_order(rows.frames))
        boxes, start = mask_boxes(rows.states), frame_starts(rows.frames, rows.frames)[1]
        first, second, _ = close_states(boxes, start, boxes, start, "iou", 1.0)
        first, second = first[first < second], second[first < second]
        shared = common_pixels(rows.states, rows.states, first, second)
        if shared.any():
            pair = np.argmax(shared > 0)
            one, other = first[pair], second[pair]
            raise rows.error(
                other,
                f"the masks of ids {rows.ids[one]} and {rows.ids[other]} share "
                f"{counted(shared[pair], 'pixel')} {rows.when(other)}, which {self.name} does not allow. "
                "Give each pixel to one mask, such as the more confident; or, to score them as they are but "
                "with no ignore regions, pass ",
                Remedy(benchmark="none", per_class=True) if self.classes else Remedy(benchmark="none"),
                code="masks-overlap",
            )


class KittiMots(Mots):
    """It scores cars and pedestrians apart, from frame 0."""

    name, first_frame, only, aliases = "KITTI-MOTS", 0, None, ()
    classes = ("car", "pedestrian")

    def recognises(self, sequence: str, truth: Rows) -> bool:
        return _has_its_classes(truth)

    def name_classes(self, estimate: Rows, notes: Notes) -> Rows:
        is_own = estimate.info.format in _FORMATS
        return classes.rename(estimate, lambda label: (is_own and _NAMES.get(label)) or str(label).lower())


def _has_its_classes(truth: Rows) -> bool:
    is_own = truth.info.format == "mots" or (truth.info.format == "png" and truth.classes is not None)
    return is_own and {*classes.list_in(truth)} <= {*_NAMES, _IGNORE}


def _join(regions: Rows | None, rows: Rows) -> Rows:
    """Both sets' masks, with what a message needs. They come from one file."""
    if regions is None:
        return rows
    names = ("lines", "frames", "ids", "states", *(("part_numbers",) if rows.parts else ()))
    columns: dict[str, Any] = {
        name: np.concatenate((getattr(regions, name), getattr(rows, name))) for name in names
    }
    return Rows(rows.label, info=rows.info, parts=rows.parts, **columns)


def _one_for_each_frame(regions: Rows) -> Rows:
    regions = regions.take(stable_order(regions.frames))
    if (is_first := np.diff(regions.frames, prepend=regions.frames[0] - 1) > 0).all():
        return regions
    states: Masks = regions.states
    each = zip(regions.frames.tolist(), states.ravel().tolist(), strict=True)
    masks = [union([mask for _, mask in group]) for _, group in groupby(each, key=lambda row: row[0])]
    return replace(regions.take(is_first), states=as_masks(masks))


def _are_mostly_ignored(estimate: Rows, masks: Masks, regions: Rows | None) -> Flags:
    is_inside = np.zeros(len(estimate), dtype=bool)
    if regions is not None and len(estimate):
        rows = np.flatnonzero(np.isin(estimate.frames, regions.frames))
        shared = common_pixels(
            masks, regions.states, rows, regions.frames.searchsorted(estimate.frames[rows])
        )
        is_inside[rows] = 2 * shared > mask_areas(masks[rows])
    return is_inside
