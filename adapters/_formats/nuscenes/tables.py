"""The ground truth: nuScenes' tables, joined by their tokens. The large ones are read a block at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

import numpy as np
from msgspec import Meta

from tgospa_eval._internal import Floats, Ints, stable_order

from ..._errors import InputError, quoted
from ..._files.json import JsonObject, first_too_large, matrix, records
from ..._files.sources import Content, Reader
from ..._limits import Limits
from ..._rows import Rows
from ..source import DataSet
from .boxes import INFO, WrittenBox, box_numbers, with_states

Shape = TypeVar("Shape")

_BYTES_PER_ROW = 40  # as in a text file, by whose size work is shared out
_CLASSES = {
    **{f"vehicle.{name}": name for name in ("bicycle", "car", "motorcycle", "trailer", "truck")},
    **{f"vehicle.bus.{kind}": "bus" for kind in ("bendy", "rigid")},
    **{
        f"human.pedestrian.{kind}": "pedestrian"
        for kind in ("adult", "child", "construction_worker", "police_officer")
    },
}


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

    def blocks(self, table: str, shape: type[Shape]) -> Iterator[list[Shape]]:
        return records(self.readers[table], self.label(table), shape, self.limits)

    def whole(self, table: str, shape: type[Shape]) -> list[Shape]:
        return [record for block in self.blocks(table, shape) for record in block]

    def places(self, table: str, rows: Sequence[Any]) -> dict[str, int]:
        """Each record's place, by its token."""
        places: dict[str, int] = {}
        for place, row in enumerate(rows):
            if places.setdefault(row.token, place) != place:
                raise InputError(
                    f"{self.label(table)}, record {place + 1}: the token {quoted(row.token)} is there twice"
                )
        return places

    def joined(
        self, table: str, tokens: list[str], other: str, places: dict[str, int], done: int = 0
    ) -> Ints:
        """The places in the `other` table of tokens that follow `done` records of this one."""
        try:
            return np.fromiter(map(places.__getitem__, tokens), np.int64, len(tokens))
        except KeyError as error:
            raise InputError(
                f"{self.label(table)}, record {done + tokens.index(error.args[0]) + 1}: {other}.json has no "
                f"token {quoted(error.args[0])}; all tables must be of one version"
            ) from None


def read_tables(folder: str, readers: Mapping[str, Reader], limits: Limits) -> DataSet:
    tables = _Tables(folder, readers, limits)
    scenes, samples = tables.whole("scene", _Named), tables.whole("sample", _Sample)
    if len({scene.name for scene in scenes}) < len(scenes):
        raise InputError(f"{tables.label('scene')}: two scenes have the same name")
    scene_of = tables.joined(
        "sample", [sample.scene_token for sample in samples], "scene", tables.places("scene", scenes)
    )
    tables.places("sample", samples)
    times = np.array([sample.timestamp for sample in samples], dtype=np.int64)
    order = np.lexsort((times, scene_of))
    times, scene_of, tokens = times[order], scene_of[order], [samples[k].token for k in order]
    if len(twins := np.flatnonzero((np.diff(times) == 0) & (np.diff(scene_of) == 0))):
        raise InputError(
            f"{tables.label('sample')}, record {order[twins[0] + 1] + 1}: another sample of its scene has "
            "the same timestamp"
        )
    places = {token: place for place, token in enumerate(tokens)}
    rows, observers = _annotations(tables, places), _observers(tables, tokens)

    order, first = stable_order(rows.frames), np.searchsorted(scene_of, np.arange(len(scenes) + 1))
    starts = np.searchsorted(rows.frames[order], first)
    sequences, frame_names = {}, {}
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
        content = Content(own.label, b"", held=own, format=INFO.format)
        sequences[scene.name] = Reader.of(content, _BYTES_PER_ROW * len(own))
        frame_names[scene.name] = tuple(tokens[span])
    return DataSet(sequences, frame_names)


def _record_name(number: int) -> str:
    return f"record {number}"


def _annotations(tables: _Tables, samples: dict[str, int]) -> Rows:
    """All of them. Frames are places among all samples, and a category that is not tracked keeps its name."""
    categories, instances = tables.whole("category", _Named), tables.whole("instance", _Instance)
    category_of = tables.joined(
        "instance",
        [row.category_token for row in instances],
        "category",
        tables.places("category", categories),
    )
    places, table = tables.places("instance", instances), "sample_annotation"
    parts, done = [], 0
    for block in tables.blocks(table, _Annotation):
        frames = tables.joined(table, [row.sample_token for row in block], "sample", samples, done)
        tracks = tables.joined(table, [row.instance_token for row in block], "instance", places, done)
        seen = np.array([row.num_lidar_pts + row.num_radar_pts != 0 for row in block], dtype=bool)
        parts.append((frames, tracks, seen, box_numbers(block)))
        done += len(block)
    if not done:
        raise InputError(
            f"{tables.label(table)}: holds no annotation; those of nuScenes' test set are not public, so "
            "score the validation scenes against v1.0-trainval"
        )
    frames, tracks, seen, numbers = map(np.concatenate, zip(*parts, strict=True))
    del parts
    ids = np.array([row.token for row in instances], dtype=object)[tracks]
    names = np.array([_CLASSES.get(row.name, row.name) for row in categories], dtype=object)
    rows = Rows(
        tables.label(table), np.arange(1, done + 1), frames, ids, numbers, INFO, line_name=_record_name
    )
    classes, rotations = names[category_of[tracks]], numbers[:, 6:].copy()
    return with_states(replace(rows, classes=classes, is_seen=seen, rotations=rotations))


def _observers(tables: _Tables, samples: list[str]) -> Floats:
    """The ego vehicle's x and y at each sample's key frame of the top lidar."""
    lidars = {row.token for row in tables.whole("sensor", _Sensor) if row.channel == "LIDAR_TOP"}
    mounts = {row.token for row in tables.whole("calibrated_sensor", _Mount) if row.sensor_token in lidars}
    poses = {
        row.sample_token: row.ego_pose_token
        for block in tables.blocks("sample_data", _Capture)
        for row in block
        if row.is_key_frame and row.calibrated_sensor_token in mounts
    }
    wanted = {*poses.values()}
    positions = {
        row.token: row.translation
        for block in tables.blocks("ego_pose", _Pose)
        for row in block
        if row.token in wanted
    }
    for sample in samples:
        if poses.get(sample) not in positions:
            table, what = ("ego_pose", "pose") if sample in poses else ("sample_data", "key frame")
            raise InputError(
                f"{tables.label(table)}: has no {what} of LIDAR_TOP for the sample {quoted(sample)}; all "
                "tables must be whole, and of one version"
            )
    found = matrix([positions[poses[sample]][:2] for sample in samples], 2)
    if (row := first_too_large(found)) is not None:
        raise InputError(
            f"{tables.label('ego_pose')}: the pose {quoted(poses[samples[row]])} is beyond 1e+100"
        )
    return found
