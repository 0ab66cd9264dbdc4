"""CVAT for video 1.1: XML with a `track` for each object, and in it a `box` for each frame."""

from __future__ import annotations

import math
import re
from array import array
from collections import Counter
from collections.abc import Mapping

import numpy as np

from tgospa_eval._internal import Ints

from .._messages import Fault, Notes, Remedy, counted, listed, quoted, refusal
from .._rows import LARGEST, Numbering, Rows, SourceInfo, are_in_range, class_label
from .._shapes import BOX
from .angles import with_drawn_turns
from .columns import as_boxes
from .foreign import xml_kind
from .headers import BOX_FORMS
from .source import UNTRACKED_LABELS, Format, Source

_EXPORT = 'export the task as "CVAT for video 1.1"'
_CORNERS = ("xtl", "ytl", "xbr", "ybr")
_WHOLE = re.compile(r"\s*[0-9]{1,15}\s*")
_START = re.compile(rb"[^<\w]*(<[?!][^<]*)*<annotations[\s>]")
_FLAGS = {"0": False, "false": False, "1": True, "true": True}
_INFO = SourceInfo(
    "cvat",
    BOX,
    ("frame", "id", "label", "corners"),
    numbering=Numbering(first=0),
    is_annotation=True,
    rules="none",
)
_NO_TRACKS = ("version", "meta", "tag")
_FEWEST_SHAPES = 3  # fewer tracks of one frame, one after the other, may be true ones


def recognises(source: Source) -> bool:
    return source.content.suffix == ".xml" or bool(_START.match(source.content.head(1024)))


class _Export:
    """Collects the elements as the parser meets them, so that no tree is built."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.facts: dict[str, str] = {}  # of the task or job
        self.tasks: list[str] = []
        self.tracks: list[tuple[int, str | int]] = []
        self.boxes = array("d")  # line, track, frame, outside, rotation, corners
        self.others: Counter[str] = Counter()
        self.ignored = 0
        self._is_ignore_flag = False

    def start(self, path: list[str], attributes: Mapping[str, str], line: int) -> None:
        try:
            self._collect(path, attributes, line)
        except ValueError as error:
            raise refusal("bad-row", f"{self.label}, line {line}", str(error)) from None

    def _collect(self, path: list[str], attributes: Mapping[str, str], line: int) -> None:
        depth, tag = len(path), path[-1]
        if depth == 1 and tag != "annotations":
            raise ValueError(f"this is {xml_kind(tag)}")
        if depth == 2 and tag == "image":
            raise ValueError(f'this is "CVAT for images", which has no tracks; {_EXPORT}')
        if depth == 2 and tag == "track":
            self.tracks.append((_whole(attributes, "id"), class_label(_given(attributes, "label"))))
        elif depth == 3 and path[1] == "track" and tag == "box":
            outside = _FLAGS.get(attributes.get("outside", "0").strip().lower())
            if outside is None:
                raise ValueError(f"outside must be 0 or 1, not {quoted(attributes['outside'])}")
            turn = _number(attributes, "rotation") if "rotation" in attributes else 0
            self.boxes.fromlist([line, len(self.tracks) - 1, _whole(attributes, "frame"), outside, turn])
            self.boxes.fromlist([_number(attributes, name) for name in _CORNERS])
        elif (depth == 3 and path[1] == "track" and tag != "attribute") or (
            depth == 2 and tag not in _NO_TRACKS
        ):
            if attributes.get("outside") != "1":
                self.others[quoted(tag)] += 1
        elif tag == "task":
            self.tasks.append("")
        self._is_ignore_flag = tag == "attribute" and attributes.get("name") in ("ignore", "ignored")

    def end(self, path: list[str], text: str) -> None:
        if len(path) > 3 and path[1] == "meta" and path[-2] in ("task", "job", "original_size"):
            self.facts[path[-1]] = text.strip()
            if path[-2:] == ["task", "name"] and self.tasks:
                self.tasks[-1] = quoted(text.strip())
        elif self._is_ignore_flag and path[-1] == "attribute":
            self.ignored += text.strip().lower() == "true"

    def fact(self, name: str) -> int | None:
        text = self.facts.get(name, "").removeprefix("step=")
        return int(text) if _WHOLE.fullmatch(text) else None


def _given(attributes: Mapping[str, str], name: str) -> str:
    if not (text := attributes.get(name, "").strip()):
        raise ValueError(f"the attribute {name} is missing; {_EXPORT}")
    return " ".join(text.split())


def _whole(attributes: Mapping[str, str], name: str) -> int:
    if not _WHOLE.fullmatch(text := attributes.get(name, "")):
        raise ValueError(f"{name} must be a whole number from 0, not {quoted(_given(attributes, name))}")
    return int(text)


def _number(attributes: Mapping[str, str], name: str) -> float:
    text = attributes.get(name) or _given(attributes, name)
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < LARGEST or "_" in text:
        raise ValueError(f"{name} must be a finite number, not {quoted(text)}")
    return number


def read(source: Source) -> Rows:
    export = _Export(source.label)
    from .._files.xml import parse_xml  # few runs need it, and all would pay for the import

    parse_xml(source.content, source.limits, export.start, export.end)
    if len(export.tasks) > 1:
        seen = f"is a project of {len(export.tasks)} tasks ({listed(export.tasks, 4)}); "
        way_out = "export each task on its own, and put them into one folder as VIDEO.xml"
        raise source.error(seen, way_out, code="sequence-ambiguous")
    boxes = np.array(export.boxes).reshape(-1, 9)
    lines, tracks, frames, outside = boxes[:, :4].T.astype(np.int64)
    if export.others:
        shapes = listed(f"{count:,} of {tag}" for tag, count in export.others.items())
        if outside.all():
            seen = f"has no boxes, only other shapes ({shapes})"
            raise source.error(f"{seen}; draw rectangles as tracks", code="wrong-shape")
        source.warn("shapes-left-out", f"left out the shapes that are no boxes: {shapes}")
    if export.ignored:
        seen = f"attributes are not used, so {counted(export.ignored, 'box')} marked as ignored will count"
        source.warn("flag-unused", f"{seen}; CVAT's export as MOT 1.1 keeps that mark")
    ids = np.array([number for number, _ in export.tracks], dtype=np.int64)
    classes = np.array([name for _, name in export.tracks], dtype=object)
    rows = Rows(source.label, lines, frames, ids[tracks], boxes[:, 5:], _INFO, classes=classes[tracks])
    shown = with_drawn_turns(as_boxes(rows.take(outside == 0), BOX_FORMS[1]), boxes[outside == 0, 4])
    if shown.shape is not BOX:
        shown = shown.with_info(columns=(*_INFO.columns, "rotation"))
    width, height = export.fact("width"), export.fact("height")
    covered = _covered_frames(export, shown, source)
    step, last = export.fact("frame_filter") or 1, covered[-1] if covered else 0
    _note_shapes(shown, step, source.notes)
    has_deleted = _note_gaps(rows, tracks, outside, step, last, source)
    return shown.with_info(image_size=(width, height) if width and height else None).with_numbering(
        has_deleted=has_deleted, covered=covered, length=covered.stop if covered else None
    )


def _covered_frames(export: _Export, rows: Rows, source: Source) -> range | None:
    """Frames keep their numbers in the video, also where a task starts late or takes every nth."""
    size, start, step = export.fact("size"), export.fact("start_frame") or 0, export.fact("frame_filter") or 1
    if not size or size * step >= 2**60:
        return None
    covered = range(start, start + (size - 1) * step + 1, step)
    if (inside := are_in_range(rows.frames, covered)).all():
        return covered
    row = int(inside.argmin())
    seen = f"frame {rows.frames[row]} is not among those that size, start_frame and frame_filter state"
    way_out = ", so these are not used; check the frame numbers"
    source.warn("frames-outside", seen, way_out, at=rows.where(row))
    return None


def _note_shapes(rows: Rows, step: int, notes: Notes) -> None:
    """CVAT exports each shape as a track of one frame. A true one is rare, and has none in the next frame."""
    _, first, sizes = np.unique(rows.ids, return_index=True, return_counts=True)
    single = first[sizes == 1]
    if np.isin(rows.frames[single] + step, rows.frames[single]).sum() >= _FEWEST_SHAPES:
        seen = f"the track is one frame long, as are {len(single):,} of {len(sizes):,}"
        text = f"{seen}, and each counts as an object; {UNTRACKED_LABELS}"
        notes.append(Fault("ids-doubtful", rows.where(int(single.min())), text))


def _note_gaps(rows: Rows, tracks: Ints, outside: Ints, step: int, last: int, source: Source) -> bool:
    """CVAT writes a box for every frame up to the one that is outside. Says whether frames were deleted."""
    order = np.lexsort((rows.frames, tracks))
    frames, numbers = rows.frames[order], np.unique(rows.frames)
    goes_on, is_open = np.diff(tracks[order], append=-1) == 0, outside[order] == 0
    skips = is_open & goes_on & (np.diff(frames, append=0) > step)
    following = np.append(numbers, last + step)[numbers.searchsorted(frames, "right")]
    deleted = is_open & (following - frames > step) & (goes_on | (following > last) & (last > 0))
    seen = "the track skips frames without being outside"
    if (skips := skips & ~deleted).any():
        seen += f" ({counted(int(skips.sum()), 'gap')} in all), and is taken as absent there"
        way_out = "; if these are only key frames, export again from CVAT"
        source.warn("track-gaps", seen, way_out, at=rows.where(int(order[skips.argmax()])))
    elif deleted.any() and source.side == "truth" and not source.settings.labelled_frames:
        seen += (
            ", and no other has a box there, so those frames seem deleted; a tracker's rows in them count "
        )
        text = seen, "as false, unless you pass ", Remedy(labelled_frames=True)
        source.warn("frames-unlabelled", text, at=rows.where(int(order[deleted.argmax()])))
    return bool(deleted.any() and not skips.any())


FORMAT = Format("cvat", (".xml",), recognises, read)
