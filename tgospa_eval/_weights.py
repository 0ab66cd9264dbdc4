"""Time and switch weights: ready-made ones, and their validation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints


class Weights(NamedTuple):
    """Weights on a scene's own frames, and on the steps between them."""

    time: Floats
    switch: Floats


def forgetting_weights(num_frames: int, factor: float, *, normalise: bool = False) -> tuple[Floats, Floats]:
    """Time and switch weights for online tracking: the last frame weighs 1, each earlier one `factor` less.

    A switch weighs as much as the frame that it leads into. `normalise` makes the time weights sum to 1.

    >>> forgetting_weights(3, 0.5)
    (array([0.25, 0.5 , 1.  ]), array([0.5, 1. ]))
    """
    time_weights = _decay(num_frames, factor, normalise)[::-1].copy()
    return time_weights, time_weights[1:].copy()


def prediction_weights(num_frames: int, factor: float, *, normalise: bool = False) -> tuple[Floats, Floats]:
    """Time and switch weights for forecasts: the first frame weighs 1, each later one `factor` less.

    >>> prediction_weights(3, 0.5)
    (array([1.  , 0.5 , 0.25]), array([0.5 , 0.25]))
    """
    time_weights = _decay(num_frames, factor, normalise)
    return time_weights, time_weights[1:].copy()


def _decay(num_frames: int, factor: float, normalise: bool) -> Floats:
    if not isinstance(num_frames, int | np.integer) or num_frames < 0:
        raise ValueError(f"num_frames must be a whole number, 0 or more, not {num_frames!r}")
    if not 0 < factor <= 1:
        raise ValueError(f"factor must be above 0 and at most 1, not {factor!r}")
    weights = float(factor) ** np.arange(num_frames, dtype=np.float64)
    return weights / weights.sum() if normalise else weights


def scene_weights(
    frames: Ints, span: range, time_weights: ArrayLike | None, switch_weights: ArrayLike | None
) -> Weights:
    """From the user's weights over the whole span, those of the frames that a scene keeps."""
    length = span.stop - span.start
    time = np.ones(len(frames))
    switch = time[1:].copy()
    if time_weights is not None:
        time = checked_weights("time_weights", time_weights, length, length)[frames - span.start]
    if switch_weights is not None:
        given = checked_weights("switch_weights", switch_weights, max(length - 1, 0), length)
        if len(switch):
            # Across empty frames, a plan changes at the cheapest step.
            place = frames - span.start
            switch = np.minimum.reduceat(given[: place[-1]], place[:-1])
    return Weights(time, switch)


def checked_weights(name: str, weights: ArrayLike, length: int, num_frames: int) -> Floats:
    """The weights as a vector of the given length, finite and not negative."""
    try:
        vector = np.array(weights, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers: {error}") from None
    if vector.shape != (length,):
        raise ValueError(
            f"{name} must have length {length} for {num_frames} frames, not shape {vector.shape}"
        )
    bad = np.flatnonzero(~(np.isfinite(vector) & (vector >= 0)))
    if len(bad):
        raise ValueError(f"{name}[{bad[0]}] is {vector[bad[0]]}; weights must be finite and not negative")
    return vector
