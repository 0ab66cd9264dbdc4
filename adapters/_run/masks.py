"""What must agree between two sides' masks: the size of the image, and the frames that have one."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Ints, Objects, mask_sizes

from .._errors import InputError, Remedy, Text, listed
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


def on_listed_frames(truth: Rows, estimate: Rows, offset: int) -> Rows:
    """A tracker's images must cover the truth's. Its rows have been given the `offset` already."""
    if (own := estimate.objects) is not None:
        _check_frames(truth, estimate, own._replace(frames=own.frames + offset), offset)
    return estimate.take(np.isin(estimate.frames, truth.labelled_frames))


def _check_frames(truth: Rows, estimate: Rows, own: Objects, offset: int) -> None:
    needed, every = truth.objects or own, truth.labelled_frames
    if len(own.frames) == len(every) and len(steps := np.unique(every - own.frames)) == 1 and steps[0]:
        seen = (
            f"has frames {own.frames[0] - offset} to {own.frames[-1] - offset}, but the ground truth's are "
        )
        way_out = Remedy(frame_offset=offset + int(steps[0]))
        raise InputError(
            f"{estimate.label}: {seen}{every[0]} to {every[-1]}; pass ", way_out, code="frames-offset"
        )
    _refuse_lacking(estimate, needed.frames, own.frames, offset, "")
    if needed.ids is None or needed.scored is None or own.ids is None or own.scored is None:
        return
    has = dict(zip(own.ids.tolist(), own.scored, strict=True))
    for label, wanted in zip(needed.ids.tolist(), needed.scored, strict=True):
        if label in has:  # under some rules the tracker may choose its ids
            _refuse_lacking(
                estimate, needed.frames[wanted], own.frames[has[label]], offset, f" of object {label}"
            )


def _refuse_lacking(estimate: Rows, needed: Ints, given: Ints, offset: int, whose: str) -> None:
    if len(lacking := np.setdiff1d(needed, given) - offset):
        blank = "a PNG of zeros" if estimate.parts else "an image of zeros, or {},"
        seen = f"has nothing for frame {listed(lacking, 6)}{whose}, which the ground truth has"
        raise InputError(
            f"{estimate.label}: {seen}; give {blank} for a frame without objects", code="frames-missing"
        )


def list_objects(truth: Rows, estimate: Rows) -> Objects:
    """What J&F averages over. A text file lists no frames, so it has those with a row of any class."""
    return truth.objects or Objects(np.union1d(truth.labelled_frames, estimate.frames))
