"""The rules of CityFlow, the AI City Challenge's vehicles from 2019 to 2022. Only the tracker is filtered."""

from __future__ import annotations

import io
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tgospa_eval._internal import Flags, Floats, number_labels, repeated_rows

from .._cameras import Camera, cameras_of, number_cameras, rows_by_camera
from .._files.sources import Content, as_path, decoding, file_reader, joint_reader
from .._limits import Limits
from .._messages import Flag, Note, Notes, Remedy, refusal
from .._rows import Rows
from .base import Rules

_FILE = "roi.jpg"
_WHITE = 255


@dataclass(frozen=True)
class Regions:
    """An image for each camera, which is white where objects are labelled. Each is decoded when needed."""

    folder: str
    files: dict[str, Content]
    limits: Limits
    _decoded: dict[str, tuple[NDArray[np.uint8], int]] = field(default_factory=dict, compare=False)

    @classmethod
    def read(cls, given: str | os.PathLike[str], limits: Limits) -> Regions:
        folder = as_path(given, "the regions of interest")
        if not os.path.isdir(folder):
            wanted = f" takes the one that holds c001/{_FILE} and so on"
            raise refusal("bad-roi", folder, "is not a folder; ", Flag("roi"), wanted)
        paths = _images_in(folder, "*")
        if not paths:
            below = next((path.parents[1] for path in _images_in(folder, "*/*")), None)
            way_out = ("; try ", Remedy(roi=str(below))) if below else ""
            raise refusal("bad-roi", folder, f"holds no c001/{_FILE} or the like", way_out)
        parts = joint_reader(str(folder), [file_reader(path, limits) for path in paths], limits)().parts
        return cls(
            str(folder), {path.parent.name: part for path, part in zip(paths, parts, strict=True)}, limits
        )

    def reach_outside(self, camera: Camera, boxes: Floats) -> Flags:
        """The boxes that have a corner within the image, on a pixel that is not white."""
        bits, width = self._not_white(camera)
        found = np.zeros(len(boxes), dtype=bool)
        for x in (boxes[:, 0], boxes[:, 0] + boxes[:, 2]):
            for y in (boxes[:, 1], boxes[:, 1] + boxes[:, 3]):
                rows = np.flatnonzero((x >= 0) & (x < width) & (y >= 0) & (y < len(bits)))
                byte, bit = np.divmod(x[rows].astype(np.int64), 8)
                found[rows] |= (bits[y[rows].astype(np.int64), byte] >> bit) & 1 == 1
        return found

    def _not_white(self, camera: Camera) -> tuple[NDArray[np.uint8], int]:
        """A bit for each pixel, and the image's width."""
        name = f"c{camera:03d}" if isinstance(camera, int) else camera
        if name not in self.files:
            seen = f"has no {name}/{_FILE}, which the tracker's camera {camera} needs"
            raise refusal("bad-roi", self.folder, f"{seen}; it comes with the data set")
        if name not in self._decoded:
            pixels = _grey_levels(self.files[name], self.limits)
            self._decoded[name] = np.packbits(pixels < _WHITE, axis=1, bitorder="little"), pixels.shape[1]
        return self._decoded[name]


def _images_in(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(f"{pattern}/{_FILE}") if os.path.isfile(path))


def _grey_levels(content: Content, limits: Limits) -> NDArray[np.uint8]:
    from PIL import Image

    with (
        decoding(content.label, "is damaged, or no image"),
        Image.open(io.BytesIO(content.data), formats=("JPEG", "PNG")) as image,
    ):
        if image.width * image.height > limits.pixels:
            raise limits._refusal("pixels", content.label, "the number of pixels")
        pixels = np.asarray(image if image.mode == "L" else image.convert("L"))
    # All of the benchmark's videos are wider than high, but some copies of the images are transposed.
    return pixels.T if pixels.shape[0] > pixels.shape[1] else pixels


@dataclass(frozen=True)
class CityFlow(Rules):
    name = "CityFlow"
    only = "all vehicles as one class"
    format = "aicity"
    filters_rows = True

    roi: Regions | None = None

    def with_roi(self, folder: str | os.PathLike[str], limits: Limits) -> Rules:
        return CityFlow(Regions.read(folder, limits))

    def mark_truth(self, truth: Rows, notes: Notes) -> Rows:
        if self.roi is None:
            seen = "the figures are not CityFlow's official ones, since no region of interest is applied"
            way_out = "; pass ", Flag("roi", "FOLDER"), f", which holds c001/{_FILE} and so on"
            notes.append(Note("official-differs", truth.label, seen, way_out))
        return super().mark_truth(truth, notes)

    def filter_estimate(self, truth: Rows, estimate: Rows) -> tuple[Rows, dict[str, int]]:
        if estimate.cameras is None and len(estimate):
            seen = "has only one camera, and CityFlow's rules remove every id that is in only one; "
            way_out = "to score it as it is, pass ", Remedy(benchmark="none", format=self.format)
            raise refusal("rules-unsuited", estimate.label, seen, way_out)
        removed = {}
        for name, find in (
            *([] if self.roi is None else [("outside_roi", self._outside_roi)]),
            ("single_camera", _in_one_camera),
            ("repeated", _are_repeated),
            ("other_camera", lambda rows: _in_other_cameras(truth, rows)),
        ):
            unwanted = find(estimate) if len(estimate) else np.zeros(0, dtype=bool)
            estimate, removed[name] = estimate.take(~unwanted), int(unwanted.sum())
        return estimate, removed

    def _outside_roi(self, rows: Rows) -> Flags:
        assert self.roi is not None
        found, boxes = np.zeros(len(rows), dtype=bool), rows.boxes
        for camera, (own,) in rows_by_camera(rows).items():
            found[own] = self.roi.reach_outside(camera, boxes[own])
        return found


def _in_one_camera(rows: Rows) -> Flags:
    (ids, track), (_, (camera,)) = number_labels(rows.ids), number_cameras(rows)
    some_camera = np.empty(len(ids), dtype=np.int64)
    some_camera[track] = camera
    return np.bincount(track, camera != some_camera[track])[track] == 0


def _are_repeated(rows: Rows) -> Flags:
    found = np.zeros(len(rows), dtype=bool)
    found[repeated_rows(rows.frames, rows.tracks())[1]] = True
    return found


def _in_other_cameras(truth: Rows, rows: Rows) -> Flags:
    known, (names, (camera,)) = {*cameras_of(truth)}, number_cameras(rows)
    return np.array([name not in known for name in names.tolist()])[camera]
