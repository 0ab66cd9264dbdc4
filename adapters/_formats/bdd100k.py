"""BDD100K's JSON: a list of frames, each with its labelled boxes. A file holds one video or several."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from .._files.json import Frame, Id, JsonObject, Raw, clean_json, decode, id_array, matrix, name_items
from .._files.sources import Content
from .._messages import InputError, counted, listed, refusal
from .._rows import Numbering, Rows, SourceInfo, class_label
from .._shapes import BOX
from .columns import as_boxes
from .headers import BOX_FORMS
from .source import Source

_INFO = SourceInfo("bdd100k", BOX, numbering=Numbering(first=0), rules="BDD100K")
_KEYS = (b"box2d", b"index|frameIndex", b"labels|video_name|videoName")
_PATH_NAME = name_items("label", within=".labels")
_SHIFT = 32  # a row's "line" has its entry above so many bits, and its place among the labels below


class _Corners(JsonObject):
    x1: float
    y1: float
    x2: float
    y2: float


class _Attributes(JsonObject):
    Crowd: bool | int | None = None
    crowd: bool | int | None = None
    ignored: bool | int | None = None


class _Label(JsonObject):
    id: Id
    category: str | int
    box2d: _Corners | None = None
    attributes: _Attributes | None = None
    score: float | None = None


class _InVideo(JsonObject):
    video_name: str | None = None
    videoName: str | None = None

    @property
    def video(self) -> str:
        return self.video_name or self.videoName or ""


class _Frame(_InVideo):
    index: Frame | None = None
    frameIndex: Frame | None = None
    labels: list[_Label] | None = None


class _Wrapped(JsonObject):
    """As the scalabel toolkit saves frames, beside its configuration."""

    frames: list[Raw]


def recognises(source: Source) -> bool:
    head = source.json_head
    if source.truth is not None and source.truth.info.format == "bdd100k" and re.match(rb"\[\s*\]", head):
        return True  # a video in which the tracker found nothing
    has_box, *of_frames = (re.search(rb'"(?:%s)"\s*:' % key, head) for key in _KEYS)
    return bool(has_box) or all(of_frames)


def _entries(content: Content) -> dict[int, Raw]:
    """The frames by their places in the file, from 1."""
    if content.held is not None:
        return content.held
    data = clean_json(content)
    if data[:1024].lstrip().startswith(b"{"):
        return dict(enumerate(decode(data, _Wrapped, content.label).frames, 1))
    return dict(enumerate(decode(data, list[Raw], content.label), 1))


def split(source: Source) -> dict[str, Content]:
    """By name, with their frames not yet decoded."""
    content, videos = source.content, defaultdict[str, dict[int, Raw]](dict)
    for place, entry in _entries(content).items():
        videos[decode(entry, _InVideo, f"{content.label}, entry {place}").video][place] = entry
    if "" in videos and len(videos) > 1:
        where = f"{content.label}, entry {min(videos[''])}"
        raise refusal("bad-row", where, "has no videoName, though others have one")
    return {
        name: Content(f"{content.label} ({name})", held=entries, format=_INFO.format)
        for name, entries in videos.items()
        if name
    }


def _label_name(line: int) -> str:
    return f"label {line % (1 << _SHIFT)} of entry {line >> _SHIFT}"


def frames_in(content: Content) -> dict[int, tuple[int, list[_Label]]]:
    """By frame: the entry's place and its labels."""
    frames: dict[int, tuple[int, list[_Label]]] = {}
    videos: dict[str, None] = {}
    for place, entry in _entries(content).items():
        where = f"{content.label}, entry {place}"
        frame = decode(entry, _Frame, where, _PATH_NAME)
        written = frame.frameIndex if frame.index is None else frame.index
        videos[frame.video] = None
        if written is None:
            seen = f"{where}: has neither frameIndex nor index, so it is no frame of a video"
            raise InputError(f"{seen}; BDD100K's labels for detection have no tracks", code="wrong-format")
        if len(videos) > 1:
            seen = f"{where}: there are several videos ({listed(videos)})"
            raise InputError(f"{seen}; give the file alone, not its folder", code="sequence-ambiguous")
        if frames.setdefault(index := int(written), (place, frame.labels or []))[0] != place:
            raise refusal("bad-row", where, f"is frame {index}, and so is entry {frames[index][0]}")
    return frames


def read(source: Source) -> Rows:
    return rows_of(source, frames_in(source.content))


def rows_of(source: Source, frames: dict[int, tuple[int, list[_Label]]]) -> Rows:
    places, labels, corners, shapeless = [], [], [], 0
    for index, (entry, found) in frames.items():
        for line, label in enumerate(found, (entry << _SHIFT) + 1):
            if (box := label.box2d) is None:
                shapeless += 1
                continue
            places.append((line, index))
            labels.append(label)
            corners.append((box.x1, box.y1, box.x2, box.y2))
    if shapeless and not labels:
        raise source.error("no label has a box2d; masks and polygons are not read", code="wrong-shape")
    if shapeless:
        source.warn("shapes-left-out", f"left out {counted(shapeless, 'label')} without a box2d")
    names = {name: class_label(name) for name in {label.category for label in labels}}
    marks = [label.attributes for label in labels]
    classes = np.array([names[label.category] for label in labels], dtype=object)
    is_crowd = np.array([bool(mark and (mark.Crowd or mark.crowd)) for mark in marks], dtype=bool)
    ignored = sum(bool(mark and mark.ignored and not (mark.Crowd or mark.crowd)) for mark in marks)
    if ignored and source.side == "truth":
        seen = f"ignored: true is on {counted(ignored, 'label')}, which will count all the same"
        official = "BDD100K's own toolkit takes those as ignore regions; for that, mark them as crowd"
        source.warn("official-differs", f"{seen}, as in TrackEval. {official}")
    lines, indices = np.array(places, dtype=np.int64).reshape(-1, 2).T.copy()
    ids = id_array([label.id for label in labels])
    rows = Rows(source.label, lines, indices, ids, matrix(corners, 4), _INFO, line_name=_label_name)
    rows = replace(rows, classes=classes, is_crowd=is_crowd)
    scores = np.array([label.score for label in labels], dtype=float)
    if not (lacking := np.isnan(scores)).any():
        rows = replace(rows, confidence=scores)
    elif source.needs_confidence:
        raise rows.error(lacking.argmax(), "has no score for ", source.settings.confidence_option or "")
    if frames and source.side == "truth" and max(frames) == len(frames) - 1:  # every frame is listed
        rows = rows.with_numbering(length=len(frames))
    return as_boxes(rows, BOX_FORMS[1])
