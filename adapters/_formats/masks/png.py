"""A PNG for each frame, whose palette index, grey level or colour is the id; or a folder for each object."""

from __future__ import annotations

import io
import re
import zlib
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tgospa_eval._internal import Ints, Objects, as_masks, mask_areas, mask_boxes

from ..._files.sources import Content, decoding
from ..._messages import refusal
from ..._rows import Numbering, Rows, SourceInfo
from ..._shapes import MASK
from ..frame_files import files_by_frame
from ..source import Format, Source
from . import VOID, Encoder, read_labels

NAME = "png"
SIGNATURE = b"\x89PNG\r\n\x1a\n"
_JPEG = b"\xff\xd8\xff"
_GREY = 0x010101
_MEANINGS = {"P": "palette index", "RGB": "colour", "RGBA": "colour"}  # else the grey level
# So many labels that are only scattered pixels are no objects. A palette is seldom the result of blending.
_FRINGES, _FRINGES_IN_PALETTE = 4, 32
_SPARSE, _VERY_SPARSE = 5, 20  # a box's pixels for each of its mask's; few real objects fill so little
_NAMING = "; name the masks as in SEQ/00000.png, and remove any other"
_EXACTLY = "Save each id as one exact value, and resize masks only by the nearest neighbour"


def read(source: Source) -> Rows:
    is_by_object = any("/" in part.label[len(source.label) + 1 :] for part in source.content.parts[:1])
    files = _by_frame(source.content.parts or (source.content,), is_by_object)
    encoder, wanted, meanings = Encoder(source.limits), _find_wanted_frames(source), set()
    decoder, table, masks = Decoder(encoder), [], []
    for place, ((frame, owner), part) in enumerate(files.items()):
        if wanted is not None and frame not in wanted and place:
            continue
        image, mode = decoder.decode(part)
        labels, found = encoder.encode(image, part.label)
        check_labels(labels, found, mode, is_by_object, part.label)
        if found:
            meanings.add("16-bit grey level" if mode.startswith("I") else _MEANINGS.get(mode, "grey level"))
        is_colour = _MEANINGS.get(mode) == "colour"
        table += [(frame, owner if is_by_object else label, place, is_colour) for label in labels.tolist()]
        masks += found
    frames, ids, places, are_colours = np.array(table, dtype=np.int64).reshape(-1, 4).T.copy()
    objects = _list_objects(np.array([*files]), is_by_object)
    numbering = Numbering(first=min(int(objects.frames[0]), 1), of_images=True)
    columns = ("a folder for each object",) if is_by_object else tuple(sorted(meanings))
    info = SourceInfo(NAME, MASK, columns, numbering=numbering, image_size=encoder.size)
    rows = Rows(source.label, np.zeros_like(frames), frames, ids, as_masks(masks), info, objects=objects)
    parts = tuple(part.label for part in files.values())
    rows = replace(rows, parts=parts, part_numbers=places, labelled=objects.frames)
    if is_by_object:
        return rows
    if are_colours.any():
        ids[are_colours > 0] = _ids_of_colours(ids[are_colours > 0])
    return read_labels(rows, source, "16-bit grey level" in meanings)


def _by_frame(parts: tuple[Content, ...], is_by_object: bool) -> dict[tuple[int, int], Content]:
    """By frame and object."""
    by_object = defaultdict(list)
    for part in parts:
        by_object[int(re.split(r"[/\\]", part.label)[-2]) if is_by_object else 0].append(part)
    files = {
        (frame, owner): part
        for owner, own in by_object.items()
        for frame, part in files_by_frame(own, _NAMING).items()
    }
    return dict(sorted(files.items()))


def _list_objects(keys: Ints, is_by_object: bool) -> Objects:
    frames, step = np.unique(keys[:, 0], return_inverse=True)
    if not is_by_object:
        return Objects(frames)
    ids, owner = np.unique(keys[:, 1], return_inverse=True)
    has_file = np.zeros((len(ids), len(frames)), dtype=bool)
    has_file[owner, step] = True
    return Objects(frames, ids, scored=has_file)


def _find_wanted_frames(source: Source) -> set[int] | None:
    """A tracker's frames that the ground truth has too. Some data sets label only one frame in five."""
    truth = source.truth
    if truth is None or truth.info.format != NAME or source.settings.frame_offset:
        return None
    return {*truth.labelled_frames.tolist()}


class Decoder:
    """It decodes images of one byte per pixel into one array, since copying them out would add a third."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._targets: dict[str, tuple[NDArray[np.uint8], Any]] = {}  # by mode: an array, and Pillow's view

    def decode(self, part: Content) -> tuple[NDArray[Any], str]:
        """A number for each pixel, valid until the next call; and Pillow's name for the kind of image."""
        from PIL.PngImagePlugin import PngImageFile

        if part.data.startswith(_JPEG):
            seen = "is a JPEG, whose compression changes the labels along every edge. Save the masks as PNG "
            way_out = "from the original arrays; or, if these are a video's frames, give its masks"
            raise refusal("bad-mask", part.label, seen, way_out)
        with decoding(part.label, "is not a readable PNG"):
            _check_chunks(part.data)
            file = PngImageFile(io.BytesIO(part.data))
            self._encoder.admit(*file.size, part.label)
            pixels = self._load(file) if file.mode in ("P", "L") else np.asarray(file)
        if file.mode == "1":
            return (pixels.view(np.uint8) > 0) * np.uint8(VOID), file.mode
        return (pixels if pixels.ndim == 2 else _flatten(pixels, part.label)), file.mode

    def _load(self, file: Any) -> NDArray[np.uint8]:
        from PIL import Image

        if (mode := file.mode) not in self._targets:
            pixels = np.empty(file.size[::-1], np.uint8)
            self._targets[mode] = pixels, Image.frombuffer(mode, file.size, pixels, "raw", mode, 0, 1).im
        pixels, target = self._targets[mode]
        pixels.fill(0)
        file.im = target
        file.load()
        return pixels if file.im is target else np.asarray(file)  # a Pillow that makes its own


def _check_chunks(data: bytes) -> None:
    """Pillow's decoding looks at no checksum, and some libraries tell it to fill in what is lacking."""
    if not data.startswith(SIGNATURE):
        raise ValueError("it does not begin like one")
    start, kind = len(SIGNATURE), b""
    while kind != b"IEND":
        kind, end = data[start + 4 : start + 8], start + 8 + int.from_bytes(data[start : start + 4], "big")
        if end + 4 > len(data):
            raise ValueError("it is cut short")
        if zlib.crc32(data[start + 4 : end]) != int.from_bytes(data[end : end + 4], "big"):
            raise ValueError("a checksum is wrong")
        start = end + 4


def _flatten(pixels: NDArray[np.uint8], label: str) -> NDArray[Any]:
    """One number for each pixel. What is transparent is background."""
    image: NDArray[Any] = pixels[..., 0]
    if pixels.shape[2] > 2:
        image = image.astype(np.int32) << 16 | pixels[..., 1].astype(np.int32) << 8 | pixels[..., 2]
    if pixels.shape[2] == 3 or (alpha := pixels[..., -1]).all():
        return image
    if ((alpha > 0) & (alpha < alpha.max())).any():
        raise refusal("bad-mask", label, f"is anti-aliased, or partly transparent. {_EXACTLY}")
    image = image * (alpha > 0)
    white = VOID * _GREY if pixels.shape[2] > 2 else VOID
    return image if image.any() else (alpha > 0) * white  # black on nothing


def check_labels(labels: Ints, masks: list[bytes], mode: str, is_by_object: bool, label: str) -> None:
    least = _FRINGES_IN_PALETTE if mode == "P" else _FRINGES
    if len(labels) > least and _count_fringes(masks) >= max(least, len(labels) / 2):
        seen = f"has {len(labels):,} values, most of them on scattered pixels"
        cause = f"{seen}, so it is anti-aliased, was once a JPEG, or is no mask. {_EXACTLY}"
        raise refusal("bad-mask", label, cause)
    if is_by_object and len(labels) > 1:
        seen = f"has {len(labels)} labels, but lies in VIDEO/NUMBER, which is the folder of one object; "
        way_out = "if the numbered folders are sequences, give the folder that holds them"
        raise refusal("bad-mask", label, seen, way_out)


def _count_fringes(masks: list[bytes]) -> int:
    """The masks that are a pixel or two, or else many pieces of less than a line across their box."""
    area, (width, height) = mask_areas(as_masks(masks)), mask_boxes(as_masks(masks))[:, 2:].T
    is_scattered = (area < width * height / _SPARSE) & (area <= 2 * (width + height))
    return int(np.count_nonzero((area <= 2) | is_scattered | (area < width * height / _VERY_SPARSE)))


def _ids_of_colours(colours: Ints) -> Ints:
    """Greys are their levels, and the usual palette's colours their indices, so that both sides agree."""
    distinct, places = np.unique(colours, return_inverse=True)
    usual = {}
    for index in range(256):  # PASCAL VOC deals the index's bits out to red, green and blue, highest first
        channels = [sum((index >> 3 * k + c & 1) << 7 - k for k in range(3)) for c in range(3)]
        for three_quarters in (192, 191):  # DAVIS has the latter
            levels = [three_quarters if level == 192 else level for level in channels]
            usual[int.from_bytes(levels, "big")] = index
    if not (distinct % _GREY).any():
        return colours // _GREY
    ids = [usual.get(colour, colour if colour % _GREY else colour // _GREY) for colour in distinct.tolist()]
    return np.array(ids)[places] if len({*ids}) == len(ids) else colours


FORMAT = Format(NAME, (), lambda source: source.content.data[:8] == SIGNATURE, read)
