"""From images of labels to rows, one image at a time, so that no video is ever held as images."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tgospa_eval._internal import MOST_PIXELS, Flags, Ints, masks_of_labels

from ..._limits import Limits
from ..._messages import refusal
from ..._rows import Rows
from ..source import Source

VOID = 255  # DAVIS's label for pixels that were not annotated
IGNORE_ID = 10_000  # MOTS's for its ignore region
ANY_SIZE = Limits(pixels=MOST_PIXELS)  # for images that are in memory already


def check_pixels(height: int, width: int, place: str, limits: Limits) -> None:
    if height * width > limits.pixels:
        raise limits._refusal("pixels", place, f"the number of pixels, {width:,} by {height:,},")
    if min(height, width) < 1 or height * width > MOST_PIXELS:
        raise refusal("mask-size", place, f"a mask cannot have {width:,} by {height:,} pixels")


@dataclass
class Encoder:
    """It sees to it that a sequence's images are of one size, and within the limits, if any are given."""

    limits: Limits = ANY_SIZE
    size: tuple[int, int] | None = field(default=None, init=False)  # the width first
    _first = ""

    def admit(self, width: int, height: int, place: str) -> None:
        if self.size is None:
            check_pixels(height, width, place, self.limits)
            self.size, self._first = (width, height), place
        elif (width, height) != self.size:
            sizes = f"{width} by {height} pixels, but {self._first} has {self.size[0]} by {self.size[1]}"
            raise refusal("mask-size", place, f"has {sizes}; a sequence has one size")

    def encode(self, image: NDArray[Any], place: str) -> tuple[Ints, list[bytes]]:
        """The labels other than 0, and the mask of each."""
        self.admit(image.shape[1], image.shape[0], place)
        return masks_of_labels(image)


def split_regions(rows: Rows, is_region: Flags, source: Source) -> Rows:
    """Only a ground truth has regions in which nothing was labelled."""
    if source.side == "estimate" or not is_region.any():
        return rows
    return replace(rows.take(~is_region), regions=rows.take(is_region))


def read_labels(rows: Rows, source: Source, is_wide: bool = False) -> Rows:
    """The rows of label images, with the labels that have a meaning of their own.

    In an image of more than eight bits, which `is_wide`, 255 is a label like any other.
    """
    labels = np.unique(rows.ids)
    if not len(labels):
        return rows
    if labels.tolist() == [VOID] and not is_wide:
        return replace(rows, ids=np.ones_like(rows.ids))
    if labels[-1] == VOID and not is_wide and labels[-2] != VOID - 1:
        if source.side != "estimate" and not source.settings.benchmark.startswith("DAVIS"):
            seen = "beside other ids, 255 is taken as background, as in DAVIS, though vos-benchmark scores it"
            source.warn("official-differs", seen, "; if it is an object, give it another id")
        return split_regions(rows, rows.ids == VOID, source)
    if (((labels >= 1000) & (labels < 3000)) | (labels == IGNORE_ID)).all():  # MOTS's 1000 * class + number
        return split_regions(replace(rows, classes=rows.ids // 1000), rows.ids == IGNORE_ID, source)
    return rows


def with_one_size(rows: Rows, sizes: Ints, limits: Limits) -> Rows:
    """The rows with their image's size, which all masks must have. `sizes` are their heights and widths."""
    if not len(rows):
        return rows
    height, width = sizes[0].tolist()
    check_pixels(height, width, rows.where(0), limits)
    if (other := (sizes != sizes[0]).any(axis=1)).any():
        row = np.argmax(other)
        seen = f"the mask has {sizes[row, 1]} by {sizes[row, 0]} pixels"
        first = f"that of {rows.line_name(rows.lines[0])} has {width} by {height}"
        raise rows.error(row, f"{seen}, but {first}; a sequence has one size", code="mask-size")
    return rows.with_info(image_size=(width, height))
