"""Regions of interest: an image for each camera, which is white where objects are labelled."""

from __future__ import annotations

import io
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tgospa_eval._internal import Flags, Floats

from .._cameras import Camera
from .._files.sources import Content, as_path, decoding, file_reader, joint_reader
from .._limits import Limits
from .._messages import Flag, Remedy, refusal

_FILE = "roi.jpg"
_WHITE = 255


@dataclass(frozen=True)
class Regions:
    """The files of a folder that holds c001/roi.jpg and so on. Each is decoded when it is first needed."""

    folder: str
    files: dict[str, Content]
    limits: Limits
    _decoded: dict[str, tuple[NDArray[np.uint8], int]] = field(default_factory=dict, compare=False)

    @classmethod
    def read(cls, given: str | os.PathLike[str], limits: Limits) -> Regions:
        folder = as_path(given, "the regions of interest")
        if not os.path.isdir(folder):
            raise refusal(
                "bad-roi",
                folder,
                "is not a folder; ",
                Flag("roi"),
                f" takes the one that holds c001/{_FILE} and so on",
            )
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
            raise refusal(
                "bad-roi",
                self.folder,
                f"has no {name}/{_FILE}, which the tracker's camera {camera} needs; it comes "
                "with the data set",
            )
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
