"""Values of c and gamma that suit the ground truth's scale. They are suggested, and never chosen."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats, Ints, stable_order

from .._messages import Remedy, Text
from .._rows import Rows, distinct

_FRAMES, _ROWS = 30, 200  # the sample in which neighbours are looked for
_STEPS = 3  # a lone object's match may be off by so many of its steps


def suggest_cut_off(truth: Rows, by_class: bool, distance: str) -> Text:
    """A sentence to append to the refusal, or nothing."""
    places = truth.states[:, :2] if distance == "ground" else truth.states
    if truth.shape.in_image:
        places = truth.boxes[:, :2] + truth.boxes[:, 2:] / 2
    with np.errstate(over="ignore", invalid="ignore"):
        if apart := _median(_to_neighbours(truth.frames, places)):
            seen, c = f"an object's nearest neighbour is typically {apart:.3g} away", apart / 2
        elif step := _median(_steps(truth.tracks(by_class), places)):
            seen, c = f"an object typically moves {step:.3g} in a step", _STEPS * step
        else:
            return ""
    c = float(f"{c:.1g}")
    return (
        (f". In the ground truth, {seen}, so you might start from ", Remedy(c=c, gamma=2 * c)),
        ". c should be the largest error that you would still call a match. With p = 2 and gamma twice c, a "
        "new id counts as a switch once it lasts 4 frames; for n frames, take c times the root of n",
    )


def _median(distances: Floats) -> float:
    useful = distances[np.isfinite(distances) & (distances > 0)]
    return float(np.median(useful)) if len(useful) else 0.0


def _to_neighbours(frames: Ints, places: Floats) -> Floats:
    numbers, found = distinct(frames), [np.empty(0)]
    for frame in numbers[:: 1 + len(numbers) // _FRAMES]:
        present = places[frames.searchsorted(frame) : frames.searchsorted(frame, "right")]
        apart = np.linalg.norm(present[:: 1 + len(present) // _ROWS, None] - present, axis=2)
        found.append(np.where(apart > 0, apart, np.inf).min(axis=1))
    return np.concatenate(found)


def _steps(tracks: Ints, places: Floats) -> Floats:
    order = stable_order(tracks)
    steps: Floats = np.linalg.norm(np.diff(places[order], axis=0), axis=1)
    return steps[np.diff(tracks[order]) == 0]
