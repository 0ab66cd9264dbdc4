"""What must agree between two sides' masks: the size of the image, and the frames that have one."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Ints, mask_sizes

from .._messages import Remedy, Text, listed, refusal
from .._rows import Rows
from .._shapes import MASK


def check_sizes(truth: Rows, estimate: Rows) -> None:
    if estimate.shape is not MASK or not len(estimate) or truth.info.image_size is None:
        return
    (height, width), (true_width, true_height) = mask_sizes(estimate.states[:1])[0], truth.info.image_size
    if (width, height) != (true_width, true_height):
        seen = f"has {width} by {height} pixels, but the truth's masks have {true_width} by {true_height}"
        way_out: Text = "save masks at the video's size"
        scale = float(f"{true_width / width:.6g}")
        if (height, width) == (true_width, true_height):
            way_out = "the height and the width seem swapped"
        elif (round(width * scale), round(height * scale)) == (true_width, true_height):
            way_out = way_out, ", or pass ", Remedy(scale=scale)
        raise estimate.error(0, f"{seen}; ", way_out, code="mask-size")


def check_frames(truth: Rows, estimate: Rows, offset: int) -> None:
    """A tracker's images must cover the truth's. Its rows have been given the `offset`, but its list not."""
    if (own := estimate.objects) is None:
        return
    needed, every = truth.objects or own, truth.labelled_frames
    if (
        len(own.frames) == len(every)
        and len(steps := np.unique(every - own.frames)) == 1
        and steps[0] != offset
    ):
        seen = f"has frames {own.frames[0]} to {own.frames[-1]}, but the ground truth's are {every[0]} to "
        way_out = f"{every[-1]}; pass ", Remedy(frame_offset=int(steps[0]))
        raise refusal("frames-offset", estimate.label, seen, way_out)
    _refuse_lacking(estimate, needed.frames - offset, own.frames, "")
    if needed.ids is None or needed.scored is None or own.ids is None or own.scored is None:
        return
    has = dict(zip(own.ids.tolist(), own.scored, strict=True))
    for label, wanted in zip(needed.ids.tolist(), needed.scored, strict=True):
        if label in has:  # under some rules the tracker may choose its ids
            _refuse_lacking(
                estimate, needed.frames[wanted] - offset, own.frames[has[label]], f" of object {label}"
            )


def _refuse_lacking(estimate: Rows, needed: Ints, given: Ints, whose: str) -> None:
    if len(lacking := np.setdiff1d(needed, given)):
        blank = "a PNG of zeros" if estimate.parts else "an image of zeros, or {},"
        seen = f"has nothing for frame {listed(lacking, 6)}{whose}, which the ground truth has"
        raise refusal("frames-missing", estimate.label, f"{seen}; give {blank} for a frame without objects")
