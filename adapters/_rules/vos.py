"""The rules of video object segmentation: vos-benchmark's, which SA-V's follow, and DAVIS 2017's two."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tgospa_eval._internal import (
    Edges,
    Flags,
    Ints,
    Labels,
    Masks,
    Objects,
    assignment,
    close_states,
    frame_starts,
    number_labels,
)

from .._messages import Fault, Note, Notes, Remedy, listed, refusal
from .._rows import Rows
from .base import Rules, unsuited

_MOST_OBJECTS, _MOST_RESULTS = 254, 20
_FOUND = 0.5  # the IoU from which a mask is plainly that of an object
_CLEARLY_BETTER = 2  # by this factor, which a tracker that merely mixes up objects later does not reach
_STAYS = 0.25  # the mean IoU of a result that follows an object for a good part of its frames


class Vos(Rules):
    """The first and the last frame are left out. An object counts from where either side first has it."""

    name, holds, only = "VOS", "masks", "objects, which have no classes"

    def recognises(self, sequence: str, truth: Rows) -> bool:
        return truth.info.format == "png"

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        listed_objects = self._without_ends(truth)
        truth = replace(truth, is_ignored=~_is_scored(truth, listed_objects), objects=listed_objects)
        ids = number_labels(truth.ids[truth.is_scored])[0]
        if len(dropped := np.setdiff1d(number_labels(truth.ids)[0], ids)):
            seen = f"J&F leaves out id {listed(dropped, 8)}, which only the first or the last frame has"
            notes.append(Note("object-dropped", truth.label, seen))
        return truth

    def revise_sides(self, truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
        objects = _list_objects(truth)
        estimate, scored = estimate.take(_is_scored(estimate, objects)), truth.take(truth.is_scored)
        _note_other_ids(scored, estimate, notes)
        ids = number_labels(scored.ids)[0]
        has = _presence(scored, ids, objects.frames) | _presence(estimate, ids, objects.frames)
        counts = np.logical_or.accumulate(has, axis=1)
        if objects.ids is not None and objects.scored is not None:
            counts &= objects.scored[_places(ids, objects.ids)]
        return replace(truth, objects=Objects(objects.frames, ids, as_given=True, scored=counts)), estimate

    def _without_ends(self, truth: Rows) -> Objects:
        """With a folder for each object, each has ends of its own."""
        objects = _list_objects(truth)
        if len(objects.frames) < 3:
            seen = f"{self.name}'s rules leave out the first and the last frame, and there is no other; "
            raise refusal("rules-unsuited", truth.label, seen, Remedy(benchmark="none"), " scores all")
        if (has := objects.scored) is not None:
            count = has.cumsum(axis=1)
            objects = objects._replace(scored=(has & (count > 1) & (count < count[:, -1:]))[:, 1:-1])
        return objects._replace(frames=objects.frames[1:-1])


class Davis(Vos):
    """Semi-supervised: the objects are those of the first frame, and count in all but that and the last."""

    name = "DAVIS"

    def recognises(self, sequence: str, truth: Rows) -> bool:
        return False

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        frames = self._without_ends(truth).frames
        objects = Objects(frames, self._first_objects(truth, notes), as_given=True)
        return replace(truth, is_ignored=~np.isin(truth.frames, frames), objects=objects)

    def revise_sides(self, truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
        objects, scored = _list_objects(truth), truth.take(truth.is_scored)
        estimate = estimate.take(np.isin(estimate.frames, objects.frames))
        known = range(1, truth.ids.max(initial=0) + 1)
        others = [label for label in number_labels(estimate.ids)[0].tolist() if label not in known]
        if not _note_other_ids(scored, estimate, notes) and others:
            seen = f"J&F leaves out id {listed(others, 8)}, which is no object; DAVIS's scorer refuses that"
            notes.append(Note("object-dropped", estimate.label, seen))
        return truth, estimate

    def _first_objects(self, truth: Rows, notes: Notes) -> Ints:
        """From 1 up to the first frame's highest id."""
        if not _are_numbered(truth.ids, _MOST_OBJECTS):
            raise unsuited(truth, f"{self.name}'s rules need ids from 1 to {_MOST_OBJECTS}")
        ids = np.arange(1, truth.ids[truth.frames == _list_objects(truth).frames[0]].max(initial=0) + 1)
        if len(late := np.setdiff1d(truth.ids, ids)):
            seen = f"J&F leaves out id {listed(late, 8)}, since DAVIS's objects are those of the first frame"
            way_out = "; ", Remedy(benchmark="VOS"), " scores late ones"
            notes.append(Note("object-dropped", truth.label, seen, way_out))
        if len(skipped := np.setdiff1d(ids, truth.ids)):
            seen = (
                f"has no id {listed(skipped, 8)}, but DAVIS's J&F counts every id up to the highest as an "
                "object, and an empty result for it as perfect"
            )
            notes.append(Note("object-empty", truth.label, seen))
        return ids


class DavisUnsupervised(Davis):
    """All frames count. Each object is assigned one result, and void pixels are taken out of both masks."""

    name = "DAVIS-unsupervised"

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        frames, ids, void = _list_objects(truth).frames, self._first_objects(truth, notes), None
        if (regions := truth.regions) is not None:
            masks: Masks = regions.states
            void = dict(zip(regions.frames.tolist(), masks.ravel().tolist(), strict=True))
        return replace(truth, objects=Objects(frames, ids, void=void))

    def revise_sides(self, truth: Rows, estimate: Rows, notes: Notes) -> tuple[Rows, Rows]:
        results = number_labels(estimate.ids)[0]
        if len(results) > _MOST_RESULTS:
            raise unsuited(estimate, f"has {len(results)} ids, but {self.name} allows {_MOST_RESULTS}")
        if _are_numbered(results, _MOST_RESULTS):  # a skipped id is an empty result, which may be assigned
            results = np.arange(1, results.max(initial=0) + 1)
        return replace(truth, objects=_list_objects(truth)._replace(results=results)), estimate


def _are_numbered(ids: Labels, highest: int) -> bool:
    return ids.dtype != object and bool(((ids >= 1) & (ids <= highest)).all())


def _list_objects(truth: Rows) -> Objects:
    """A text file lists no frames but those in which it has a row."""
    return truth.objects or Objects(np.unique(truth.labelled_frames))


def _places(labels: Labels, known: Labels) -> Ints:
    """Each label's place among those that are known, or −1."""
    places = {label: place for place, label in enumerate(known.tolist())}
    return np.array([places.get(label, -1) for label in labels.tolist()], dtype=np.int64)


def _is_scored(rows: Rows, objects: Objects) -> Flags:
    is_scored = np.isin(rows.frames, objects.frames)
    if objects.ids is not None and objects.scored is not None:
        place = _places(rows.ids, objects.ids)
        own = np.flatnonzero(is_scored & (place >= 0))
        is_scored[own] = objects.scored[place[own], objects.frames.searchsorted(rows.frames[own])]
    return is_scored


def _presence(rows: Rows, ids: Labels, frames: Ints) -> Flags:
    has, place = np.zeros((len(ids), len(frames)), dtype=bool), _places(rows.ids, ids)
    has[place[place >= 0], frames.searchsorted(rows.frames[place >= 0])] = True
    return has


def _note_other_ids(truth: Rows, estimate: Rows, notes: Notes) -> bool:
    """Whether some objects have another id from their first frame on, and assigning the ids mends that."""
    (ids, track), (results, other_track) = number_labels(truth.ids), number_labels(estimate.ids)
    namesake, opening = _places(ids, results), np.sort(np.unique(track, return_index=True)[1])
    rows, columns, _ = _find_matches(truth.take(opening), estimate)
    starts_on = np.zeros((len(ids), len(results) + 1), dtype=bool)  # the last column is for no namesake
    starts_on[track[opening[rows]], other_track[columns]] = True
    starts_on[starts_on[np.arange(len(ids)), namesake]] = False
    if not starts_on.any():
        return False
    rows, columns, distance = _find_matches(truth, estimate)
    overlap = np.zeros(starts_on.shape)
    np.add.at(overlap, (track[rows], other_track[columns]), 1 - distance)
    own, best = assignment(overlap, maximize=True)
    # It must also stay there: a mask that covers two objects at first is the tracker's mistake.
    enough = np.maximum(_CLEARLY_BETTER * overlap[own, namesake[own]], _STAYS * np.bincount(track)[own])
    others = results[np.sort(best[starts_on[own, best] & (overlap[own, best] > enough)])]
    if len(others):
        seen = f"J&F takes the ids as given, but some of them ({listed(others, 8)}) follow other objects. "
        way_out = "If the tracker chose its own ids, pass ", Remedy(benchmark="none"), ", which assigns them"
        notes.append(Fault("ids-differ", estimate.label, seen, way_out))
    return len(others) > 0


def _find_matches(truth: Rows, estimate: Rows) -> Edges:
    _, start, other_start = frame_starts(truth.frames, estimate.frames)
    distance = truth.shape.distances[0]
    return close_states(truth.states, start, estimate.states, other_start, distance, 1 - _FOUND)
