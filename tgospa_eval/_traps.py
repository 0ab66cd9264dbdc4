"""Warnings for input that is valid, but most likely not what the caller meant."""

from __future__ import annotations

import warnings

import numpy as np

from ._arrays import Floats
from ._distances import DISTANCES, Distance
from ._trajectories import Trajectories

_SAMPLE = 2000
_NEARLY_ALL = 0.98  # a few boxes may have been clipped to nothing
_STEADIER = 0.5  # taken as corners, the sizes must vary less than this share of what they do as given
_SEVERAL, _SPREAD = 5, 0.1  # so many tracks, spread over this share of their size, do not all hug the origin


def are_corners(boxes: Floats, tracks: int) -> bool:
    """A right edge is always beyond the left one, and moves with it; a width does neither."""
    corner, size = boxes[:, :2], boxes[:, 2:]
    if (size > corner).all(axis=1).mean() < _NEARLY_ALL:
        return False
    is_steadier = (size - corner).var(axis=0).sum() < _STEADIER * size.var(axis=0).sum()
    return bool(is_steadier or (tracks >= _SEVERAL and corner.std(axis=0).sum() > _SPREAD * size.mean()))


def are_overlaps(distances: Floats) -> bool:
    """Whether a frame's matrix looks like IoU: most pairs are at 0, too many to be identical boxes."""
    zeros = np.count_nonzero(distances == 0)
    if zeros <= max(distances.shape) or 2 * zeros < distances.size or (distances > 1).any():
        return False
    return bool(((distances > 0) & (distances < 1)).any())


def warn_of_traps(truth: Trajectories, estimate: Trajectories, distance: Distance) -> None:
    """For a public function to call itself, so that a warning points at its caller."""
    if truth._caveat is not None:
        warnings.warn(truth._caveat, stacklevel=3)
    if callable(distance) or DISTANCES[distance].states != "boxes":
        return
    for name, side in (("truth", truth), ("estimate", estimate)):
        if _holds_corners(side):
            warnings.warn(
                f"the {name}'s boxes look like (left, top, right, bottom), but are read as "
                "(left, top, width, height); if they are corners, subtract the first two columns from the "
                "last two",
                stacklevel=3,
            )


def _holds_corners(side: Trajectories) -> bool:
    if len(side) < 4:
        return False
    left, top, width, height = side.states[0].tolist()
    if width < left or height < top:  # this clears most sets in no time
        return False
    return are_corners(side.states[:: 1 + len(side) // _SAMPLE], len(side.track_ids))
