"""Whether the two sides mean the same cameras by their names."""

from __future__ import annotations

import numpy as np

from .._cameras import NAMES_SHOWN, camera_order, cameras_of, number_cameras
from .._messages import Fault, Note, listed
from .._rows import distinct
from .trial import NEAR, Placed, Sides, sample_of

_FEWEST_ROWS = 8  # of a camera's sample; fewer could lie on another camera's objects by chance
_ALIKE = "; rows match only within a camera, so name the cameras alike on both sides"


def find_other_cameras(sides: Sides) -> Note | None:
    truth, estimate = sides.truth, sides.estimate
    if truth.cameras is None or not len(truth) or not len(estimate):
        return None
    own, other = {*cameras_of(truth)}, {*cameras_of(estimate)}
    lacking, surplus = (
        listed(sorted(names, key=camera_order), NAMES_SHOWN) for names in (own - other, other - own)
    )
    if own - other and other - own:
        text = f"has camera {surplus}, which the ground truth lacks, but no row in camera {lacking}"
        return Fault("cameras-differ", estimate.label, text, _ALIKE)
    if own - other:
        text = f"has no row in camera {lacking}, so all that is seen there is missed"
        return Note("cameras-differ", estimate.label, text)
    if other - own and not sides.sequence.rules.filters_rows:
        text = f"has camera {surplus}, which the ground truth lacks, so its rows are false"
        return Note("cameras-differ", estimate.label, text)
    return _find_mixed_cameras(sides)


def _find_mixed_cameras(sides: Sides) -> Note | None:
    """A camera none of whose sample is near its own truth, while most is near that of one other camera."""
    names, (true_camera, camera) = number_cameras(sides.truth, sides.estimate)
    truth, chosen = Placed.of(sides.truth), sample_of(sides.estimate.frames)
    sample, camera = Placed.of(sides.estimate).take(chosen), camera[chosen]
    frames = distinct(sample.frames)
    rows, start = truth.find(frames)
    edges = sides.ruler.find_edges(sample.states, sample.find(frames)[1], truth.states[rows], start)
    near = edges.distance < NEAR
    row, lies_in = np.divmod(
        np.unique(edges.truth[near] * len(names) + true_camera[rows[edges.estimate[near]]]), len(names)
    )
    sizes = np.bincount(camera)
    for own in np.flatnonzero(sizes >= _FEWEST_ROWS):
        counts = np.bincount(lies_in[camera[row] == own], minlength=len(names))
        if not counts[own] and 2 * counts.max() > sizes[own]:
            fitting = names[counts.argmax()]
            text = f"its camera {names[own]} fits the ground truth's camera {fitting}, and not its own"
            return Fault("cameras-differ", sides.estimate.label, text, _ALIKE)
    return None
