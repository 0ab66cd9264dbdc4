"""The ground truth: nuScenes' tables, joined by their tokens. The large ones are read a block at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Annotated, Any, TypeVar

import numpy as np
from msgspec import Meta

from tgospa_eval._internal import Floats, Ints, stable_order

from ..._files.json import JsonObject, matrix, records
from ..._files.sources import BYTES_PER_ROW, Content, Reader
from ..._limits import Limits
from ..._messages import InputError, quoted, refusal
from ..._rows import LARGEST, Numbering, Rows, SourceInfo
from ..._shapes import BOX_3D

Record = TypeVar("Record")
# By scene: the tokens of its samples, in order.
Samples = Mapping[str, Sequence[str]]

TABLES = (
    *("scene", "sample", "sensor", "calibrated_sensor", "sample_data", "ego_pose"),
    *("category", "instance", "sample_annotation"),
)

INFO = SourceInfo("nuscenes", BOX_3D, numbering=Numbering(first=0), rules="nuScenes")
_PEDESTRIANS = ("adult", "child", "construction_worker", "police_officer")
_CLASSES = {
    **{f"vehicle.{name}": name for name in ("bicycle", "car", "motorcycle", "trailer", "truck")},
    **{f"vehicle.bus.{kind}": "bus" for kind in ("bendy", "rigid")},
    **{f"human.pedestrian.{kind}": "pedestrian" for kind in _PEDESTRIANS},
}


class WrittenBox(JsonObject):
    translation: tuple[float, float, float]
    size: tuple[float, float, float]  # width, length, height
    rotation: tuple[float, float, float, float]  # a quaternion: w, x, y, z


def box_numbers(boxes: Sequence[WrittenBox]) -> Floats:
    return matrix([box.translation + box.size + box.rotation for box in boxes], 10)


def with_states(rows: Rows) -> Rows:
    """From rows whose states are `box_numbers`."""
    rows.refuse_huge(rows.states, "the box has a number")
    w, x, y, z = rows.states[:, 6:].T
    heading = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    states = rows.states.take([0, 1, 2, 4, 3, 5, 6], axis=1)  # row by row, or each scene would copy them all
    states[:, 6] = heading
    return replace(rows, states=states)


class _Named(JsonObject):
    token: str
    name: str


class _Sample(JsonObject):
    token: str
    scene_token: str
    timestamp: Annotated[int, Meta(ge=0, lt=2**62)]


class _Sensor(JsonObject):
    token: str
    channel: str


class _Mount(JsonObject):
    token: str
    sensor_token: str


class _Capture(JsonObject):
    sample_token: str
    ego_pose_token: str
    calibrated_sensor_token: str
    is_key_frame: bool


class _Pose(JsonObject):
    token: str
    translation: tuple[float, float, float]


class _Instance(JsonObject):
    token: str
    category_token: str


class _Annotation(WrittenBox):
    sample_token: str
    instance_token: str
    num_lidar_pts: int
    num_radar_pts: int


@dataclass(frozen=True)
class _Tables:
    folder: str
    readers: Mapping[str, Reader]
    limits: Limits

    def label(self, table: str) -> str:
        return f"{self.folder}/{table}.json"

    def error(self, table: str, cause: str, place: int | None = None) -> InputError:
        record = "" if place is None else f", record {place + 1}"
        return refusal("bad-row", f"{self.label(table)}{record}", cause)

    def blocks(self, table: str, shape: type[Record]) -> Iterator[list[Record]]:
        return records(self.readers[f"{table}.json"], self.label(table), shape, self.limits)

    def each(self, table: str, shape: type[Record]) -> Iterator[Record]:
        return chain.from_iterable(self.blocks(table, shape))

    def places(self, table: str, rows: Sequence[Any]) -> dict[str, int]:
        """Each record's place, by its token."""
        places: dict[str, int] = {}
        for place, row in enumerate(rows):
            if places.setdefault(row.token, place) != place:
                raise self.error(table, f"the token {quoted(row.token)} is there twice", place)
        return places

    def join(self, table: str, tokens: list[str], other: str, places: dict[str, int], done: int = 0) -> Ints:
        """The places in the `other` table of tokens that follow `done` records of this one."""
        try:
            return np.fromiter(map(places.__getitem__, tokens), np.int64, len(tokens))
        except KeyError as error:
            cause = f"{other}.json has no token {quoted(error.args[0])}; all tables must be of one version"
            raise self.error(table, cause, done + tokens.index(error.args[0])) from None


def read_tables(
    folder: str, readers: Mapping[str, Reader], limits: Limits
) -> tuple[dict[str, Reader], Samples]:
    tables = _Tables(folder, readers, limits)
    scenes, samples = [*tables.each("scene", _Named)], [*tables.each("sample", _Sample)]
    if len({scene.name for scene in scenes}) < len(scenes):
        raise tables.error("scene", "two scenes have the same name")
    scene_tokens = [sample.scene_token for sample in samples]
    scene_of = tables.join("sample", scene_tokens, "scene", tables.places("scene", scenes))
    tables.places("sample", samples)
    times = np.array([sample.timestamp for sample in samples], dtype=np.int64)
    order = np.lexsort((times, scene_of))
    times, scene_of, tokens = times[order], scene_of[order], [samples[k].token for k in order]
    if len(twins := np.flatnonzero((np.diff(times) == 0) & (np.diff(scene_of) == 0))):
        cause = "another sample of its scene has the same timestamp"
        raise tables.error("sample", cause, order[twins[0] + 1])
    places = {token: place for place, token in enumerate(tokens)}
    rows, observers = _annotations(tables, places), _observers(tables, tokens)

    order, first = stable_order(rows.frames), np.searchsorted(scene_of, np.arange(len(scenes) + 1))
    starts = np.searchsorted(rows.frames[order], first)
    sequences, by_scene = {}, {}
    for k, scene in enumerate(scenes):
        span, own = slice(first[k], first[k + 1]), rows.take(order[starts[k] : starts[k + 1]])
        if not tokens[span]:
            continue
        own = replace(
            own.with_numbering(length=len(tokens[span])),
            label=f"{rows.label} ({scene.name})",
            frames=own.frames - first[k],
            frame_times=times[span],
            observers=observers[span],
        )
        content = Content(own.label, held=own, format=INFO.format)
        sequences[scene.name] = Reader.of(content, BYTES_PER_ROW * len(own))
        by_scene[scene.name] = tuple(tokens[span])
    return sequences, by_scene


def _annotations(tables: _Tables, samples: dict[str, int]) -> Rows:
    """All of them. Frames are places among all samples, and a category that is not tracked keeps its name."""
    categories, instances = [*tables.each("category", _Named)], [*tables.each("instance", _Instance)]
    tokens = [row.category_token for row in instances]
    category_of = tables.join("instance", tokens, "category", tables.places("category", categories))
    places, table = tables.places("instance", instances), "sample_annotation"
    parts, done = [], 0
    for block in tables.blocks(table, _Annotation):
        frames = tables.join(table, [row.sample_token for row in block], "sample", samples, done)
        tracks = tables.join(table, [row.instance_token for row in block], "instance", places, done)
        seen = np.array([row.num_lidar_pts + row.num_radar_pts != 0 for row in block], dtype=bool)
        parts.append((frames, tracks, seen, box_numbers(block)))
        done += len(block)
    if not done:
        cause = "holds no annotation; those of nuScenes' test set are not public"
        raise tables.error(table, f"{cause}, so score the validation scenes against v1.0-trainval")
    frames, tracks, seen, numbers = map(np.concatenate, zip(*parts, strict=True))
    del parts
    ids = np.array([row.token for row in instances], dtype=object)[tracks]
    names = np.array([_CLASSES.get(row.name, row.name) for row in categories], dtype=object)
    label, lines = tables.label(table), np.arange(1, done + 1)
    rows = Rows(label, lines, frames, ids, numbers, INFO, line_name="record {}".format)
    classes, rotations = names[category_of[tracks]], numbers[:, 6:].copy()
    return with_states(replace(rows, classes=classes, is_seen=seen, rotations=rotations))


def _observers(tables: _Tables, samples: list[str]) -> Floats:
    """The ego vehicle's x and y at each sample's key frame of the top lidar."""
    lidars = {row.token for row in tables.each("sensor", _Sensor) if row.channel == "LIDAR_TOP"}
    mounts = {row.token for row in tables.each("calibrated_sensor", _Mount) if row.sensor_token in lidars}
    poses = {
        row.sample_token: row.ego_pose_token
        for row in tables.each("sample_data", _Capture)
        if row.is_key_frame and row.calibrated_sensor_token in mounts
    }
    wanted = {*poses.values()}
    positions = {row.token: row.translation for row in tables.each("ego_pose", _Pose) if row.token in wanted}
    for sample in samples:
        if poses.get(sample) not in positions:
            table, what = ("ego_pose", "pose") if sample in poses else ("sample_data", "key frame")
            cause = f"has no {what} of LIDAR_TOP for the sample {quoted(sample)}"
            raise tables.error(table, f"{cause}; all tables must be whole, and of one version")
    found = matrix([positions[poses[sample]][:2] for sample in samples], 2)
    if len(huge := np.flatnonzero((np.abs(found) > LARGEST).any(axis=1))):
        raise tables.error("ego_pose", f"the pose {quoted(poses[samples[huge[0]]])} is beyond {LARGEST:g}")
    return found
