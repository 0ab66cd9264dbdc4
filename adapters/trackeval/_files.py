"""Each data set's files, read by the places of their columns and with TrackEval's meaning.

The rows are left in a form in which the benchmark's rules do just what TrackEval's preprocessing does.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tgospa_eval._internal import Objects, as_masks

from .._files.table import Table
from .._formats.columns import as_boxes
from .._formats.headers import BOX_FORMS
from .._formats.masks import VOID, Encoder, mots, png
from .._formats.source import Source
from .._messages import InputError, counted, listed, quoted, refusal
from .._rows import Numbering, Rows, SourceInfo
from .._rules import classes
from .._shapes import BOX, MASK

_SIZES, _CORNERS = BOX_FORMS[:2]
_MARK, _CLASS = 6, 7  # MOTChallenge's columns after the box
_MOT_CLASSES = range(1, 14)
_TYPE, _TRUNCATION, _OCCLUSION, _LEFT = 2, 3, 4, 6  # KITTI's columns
_KITTI_CLASSES = ("car", "van", "truck", "pedestrian", "person", "cyclist", "tram", "misc", "dontcare")
_KITTI_DISTRACTORS = {"car": "van", "pedestrian": "person"}


class Stated(NamedTuple):
    """What the data set says of a sequence. `length` is None where only the truth's file tells it."""

    rules: str
    classes: Collection[str]
    length: int | None
    most_ids: int  # of a tracker; 0 for any number


def _read_mot(stated: Stated, source: Source) -> Rows:
    table, is_truth = source.table, source.side == "truth"
    extra = (_MARK, _CLASS) if is_truth else (_CLASS,) if table.width > _CLASS else ()
    rows = _in_range(_read_boxes(table, "mot", _SIZES, 2, extra), 1, stated.length)
    if (negative := rows.ids < 0).any():
        seen = f"id {rows.ids[negative][0]} is negative, which TrackEval would take for another id"
        raise rows.error(negative.argmax(), f"{seen}; remove such rows", code="no-ids")
    if not extra:
        return rows
    kinds = np.trunc(table.loose(_CLASS))
    if not is_truth:
        if (other := kinds > 1).any():
            seen = f"has class {kinds[other.argmax()]:g} in column 8, but only pedestrians are scored"
            raise rows.error(other.argmax(), f"{seen}; write 1 or -1 there", code="unknown-class")
        return rows
    written = table.numbers(_MARK, "the mark")
    rows = replace(rows, marks=np.trunc(written))
    if dropped := int(((written != 0) & (np.abs(written) < 1)).sum()):
        seen = f"ignored {counted(dropped, 'row')} with a mark between 0 and 1 in column 7, as TrackEval does"
        source.warn("rows-skipped", seen)
    if stated.rules == "MOT15":
        return rows
    if (unknown := ~np.isin(kinds, _MOT_CLASSES)).any():
        seen = f"has class {kinds[unknown.argmax()]:g} in column 8, which is none of MOTChallenge's 1 to 13"
        raise rows.error(
            unknown.argmax(), f"{seen}; for other data set DO_PREPROC to False", code="unknown-class"
        )
    return replace(rows, classes=kinds.astype(np.int64))


def _read_kitti(stated: Stated, source: Source) -> Rows:
    table, is_truth = source.table, source.side == "truth"
    rows = _read_boxes(table, "kitti", _CORNERS, _LEFT, (_TYPE, _TRUNCATION, _OCCLUSION))
    rows = replace(rows, classes=np.array([*table.texts(_TYPE)], dtype=object))
    rows = classes.rename(rows, lambda name: "car" if str(name).lower() == "car_2" else str(name).lower())
    wanted = {*stated.classes}
    if is_truth:
        truncation, occlusion = (table.numbers(place, "the level") for place in (_TRUNCATION, _OCCLUSION))
        regions = rows.take(classes.is_among(rows, ["dontcare"]))
        rows = replace(rows, truncation=truncation, occlusion=occlusion, regions=regions)
        wanted |= {_KITTI_DISTRACTORS[name] for name in stated.classes}
    if dropped := int(((rows.ids < 0) & classes.is_among(rows, wanted)).sum()):
        source.warn(
            "rows-skipped", f"dropped {counted(dropped, 'row')} with a negative id, as TrackEval does"
        )
    rows = rows.take(rows.ids >= 0)
    if not (known := classes.is_among(rows, _KITTI_CLASSES)).all():
        seen = f"KITTI has no class {quoted(classes.list_in(rows, ~known)[0])}, only {listed(_KITTI_CLASSES)}"
        raise rows.error(known.argmin(), seen, code="unknown-class")
    rows = _in_range(rows, 0, stated.length)
    return rows.take(classes.is_among(rows, wanted))


def _read_bdd100k(stated: Stated, source: Source) -> Rows:
    """Frames go by their order, whatever their numbers."""
    from .._formats.bdd100k import frames_in, rows_of

    frames = frames_in(source.content)
    if source.truth is not None and len(frames) != (length := source.truth.numbering.length):
        seen = f"lists {counted(len(frames), 'frame')}, but the ground truth lists {length}"
        raise source.error(f"{seen}; list the empty frames too", code="frames-missing")
    rows = rows_of(source, frames)
    return replace(rows, frames=np.searchsorted(sorted(frames), rows.frames)).with_numbering(
        length=len(frames)
    )


def _read_mots(stated: Stated, source: Source) -> Rows:
    return _in_range(mots.read(source), int(stated.rules == "MOTS"), stated.length)


def _read_davis(stated: Stated, source: Source) -> Rows:
    """Frames go by the order of the files' names, and a pixel's value is its id. The truth's 255 is void."""
    parts, encoder = source.content.parts, Encoder(source.limits)
    decoder, places, masks, void = png.Decoder(encoder), [], [], {}
    for frame, part in enumerate(parts):
        image, mode = decoder.decode(part)
        if mode[0] not in "1ILP" or "A" in mode:
            seen = f"{part.label}: has several channels, but TrackEval takes a palette or grey levels"
            raise InputError(f"{seen}; `tgospa eval` reads colours", code="bad-mask")
        labels, found = encoder.encode(image // VOID if mode == "1" else image, part.label)
        png.check_labels(labels, found, mode, False, part.label)
        for label, mask in zip(labels.tolist(), found, strict=True):
            if label == VOID and source.side == "truth":
                void[frame] = mask
            else:
                places.append((frame, label))
                masks.append(mask)
    frames, ids = np.array(places, dtype=np.int64).reshape(-1, 2).T.copy()
    if source.side != "truth" and 0 < stated.most_ids < (count := len(np.unique(ids))):
        raise source.error(f"has {count} ids, but MAX_DETECTIONS is {stated.most_ids}", code="limit-exceeded")
    numbering, every = Numbering(first=0, length=len(parts)), np.arange(len(parts))
    info = SourceInfo(png.NAME, MASK, numbering=numbering, image_size=encoder.size)
    rows = Rows(source.label, np.zeros_like(frames), frames, ids, as_masks(masks), info, labelled=every)
    rows = replace(rows, parts=tuple(part.label for part in parts), part_numbers=frames)
    return replace(rows, objects=Objects(every, void=void, as_trackeval=True))


def _read_boxes(table: Table, name: str, form: tuple[str, ...], left: int, extra: Sequence[int]) -> Rows:
    dialect, places = table.dialect, [0, 1, *range(left, left + 4), *extra]
    if dialect.header or dialect.above or dialect.indexed:
        seen = "there is text above this row, but TrackEval's files have no header"
        raise refusal("wrong-format", table.at(), f"{seen}; remove it, or use `tgospa eval`")
    if 0 < table.width <= max(places):
        seen = f"the row has {table.width} columns, but TrackEval needs {max(places) + 1}"
        raise refusal("wrong-format", table.at(), f"{seen}; `tgospa eval` reads other layouts")
    table.load(places)
    frames, ids = table.whole_numbers(0, "the frame"), table.whole_numbers(1, "the id")
    states = np.column_stack([table.numbers(place, role) for place, role in enumerate(form, left)])
    return as_boxes(Rows(table.label, table.lines, frames, ids, states, SourceInfo(name, BOX)), form)


def _in_range(rows: Rows, first: int, length: int | None) -> Rows:
    assert length is not None
    last = first + length - 1
    if (outside := (rows.frames < first) | (rows.frames > last)).any():
        seen = f"frame {rows.frames[outside][0]} is outside the sequence, whose frames are {first} to {last}"
        span = f"the file has {rows.frames.min()} to {rows.frames.max()}"
        raise rows.error(outside.argmax(), f"{seen}; {span}", code="frame-out-of-range")
    return rows.with_info(numbering=Numbering(first=first, length=length))


# By the name of the rules.
READERS: dict[str, Callable[[Stated, Source], Rows]] = {
    **dict.fromkeys(("MOT15", "MOT17", "MOT20"), _read_mot),
    "KITTI": _read_kitti,
    "BDD100K": _read_bdd100k,
    **dict.fromkeys(("MOTS", "KITTI-MOTS"), _read_mots),
    "none": _read_davis,
}
