"""An export's tasks, and the one annotation of each that is scored."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote

from ..._files.json import Frame, JsonObject, Raw, clean_json, decode, name_items
from ..._files.sources import Content
from ..._messages import Flag, InputError, counted, listed, quoted, refusal
from ..names import video_names
from ..source import Source

_VIDEO = re.compile(r"([^=?]+)\.(?:mp4|webm|mov|avi|mkv|m4v|ogv|ogg|mpe?g)(?:$|[?#&])", re.IGNORECASE)
_UPLOAD = re.compile(r"^[0-9a-f]{8}-(?=.)")  # what Label Studio puts before an uploaded file's name
_PATH_NAME = name_items("key frame", within=".sequence")


class KeyFrame(JsonObject):
    frame: Frame
    x: float
    y: float
    width: float
    height: float
    enabled: bool = True
    rotation: float = 0.0
    time: float | None = None
    score: float | None = None


class DrawnTrack(JsonObject):
    sequence: list[KeyFrame]
    labels: list[str] | None = None
    framesCount: float | None = None
    duration: float | None = None
    score: float | None = None


class _Region(JsonObject):
    type: str
    id: str | int | None = None
    value: Raw = Raw(b"{}")
    score: float | None = None


class _Completion(JsonObject):
    result: list[_Region]
    was_cancelled: bool = False
    ground_truth: bool = False
    score: float | None = None


class _Task(JsonObject):
    data: dict[str, Any] | None = None
    annotations: list[_Completion] | None = None
    predictions: list[Raw] | None = None


def _tasks(content: Content) -> list[Raw]:
    if content.held is not None:
        return [content.held]
    data = clean_json(content)
    if data[:1024].lstrip().startswith(b"{"):  # one task, as its API and its cloud storage give it
        return [decode(data, Raw, content.label)]
    return decode(data, list[Raw], content.label)


def _path_of(task: _Task, place: int) -> tuple[str, ...]:
    """The parts of its video's path, without the suffix."""
    for key, value in (task.data or {}).items():
        if isinstance(value, str) and (found := _VIDEO.search(path := unquote(value[-1000:]))):
            *folders, name = re.split(r"[/\\]", found[1])
            return (*folders, _UPLOAD.sub("", name) if "upload/" in path else name)
        if key == "video" and isinstance(value, str) and (file := PurePosixPath(value[-1000:])).stem:
            return (*file.parts[:-1], file.stem)
    return (f"task-{place}",)


def split(source: Source) -> dict[str, Content]:
    """The videos, by the names of their files."""
    videos: dict[tuple[str, ...], Content] = {}
    for place, task in enumerate(_tasks(source.content), 1):
        where = f"{source.label}, task {place}"
        path = _path_of(decode(task, _Task, where), place)
        if path in videos:
            seen = f"{where}: is the second task of the video {quoted(path[-1])}"
            raise InputError(f"{seen}; export only one", code="sequence-ambiguous")
        videos[path] = Content(where, held=task, format="labelstudio")
    return dict(zip(video_names([*videos]), videos.values(), strict=True))


def tracks_of(source: Source) -> list[tuple[int, str | int, DrawnTrack]]:
    """Each track's place among the regions, its id and its key frames."""
    label, tasks = source.label, _tasks(source.content)
    if len(tasks) != 1:
        seen = f"{label}: has {counted(len(tasks), 'task')}"
        raise InputError(f"{seen}; give it on its own, not in a folder", code="sequence-ambiguous")
    chosen = _choose_annotation(decode(tasks[0], _Task, label), source)
    regions = chosen.result
    others = Counter(region.type for region in regions if region.type != "videorectangle")
    if others:
        kinds = listed((f"{count:,} of {quoted(kind)}" for kind, count in others.items()), 6)
        source.warn("shapes-left-out", f"left out the regions that are no videorectangle: {kinds}")
    tracks = []
    for place, region in enumerate(regions, 1):
        if region.type == "videorectangle":
            track = decode(region.value, DrawnTrack, f"{label}, region {place}", _PATH_NAME)
            track.score = next((one.score for one in (track, region, chosen) if one.score is not None), None)
            tracks.append((place, place if region.id is None else region.id, track))
    return tracks


def _choose_annotation(task: _Task, source: Source) -> _Completion:
    """A tracker's output is the task's prediction, if it has one."""
    label, kind = source.label, "annotation"
    if task.annotations is None and task.predictions is None:
        seen = "has no annotations; in Label Studio, export as JSON, not as JSON-MIN"
        raise source.error(seen, code="wrong-format")
    found = [one for one in task.annotations or () if not one.was_cancelled]
    # An ordinary export lists only the predictions' numbers.
    predicted = [one for one in task.predictions or () if bytes(one).startswith(b"{")]
    if source.side == "estimate" and predicted:
        found, kind = [decode(one, _Completion, f"{label}, predictions") for one in predicted], "prediction"
        if task.annotations:
            seen = "its prediction is scored as the tracker, not its annotation"
            source.warn("annotation-chosen", seen)
    if not found:
        raise refusal(
            "bad-input", label, "has no submitted annotation; ", Flag("seqmap"), " selects the other videos"
        )
    found = [one for one in found if one.ground_truth] or found
    if len(found) > 1:
        seen = f"has {counted(len(found), kind)}, of which the last is scored; to choose, delete the others"
        source.warn("annotation-chosen", f"{seen} in Label Studio")
    return found[-1]
