"""Values of c and gamma that suit the ground truth's scale. They are suggested, and never chosen."""

from __future__ import annotations

import numpy as np

from tgospa_eval._internal import Floats, Ints, stable_order

from .._rows import distinct

_FRAMES, _ROWS = 30, 200


def suggested_scale(frames: Ints, tracks: Ints, states: Floats, distance: str) -> str:
    """A sentence to append to the refusal, or nothing. The rows are in frame order."""
    places = states[:, :2] if distance == "ground" else states
    if distance == "centre":
        places = states[:, :2] + states[:, 2:] / 2
    with np.errstate(over="ignore", invalid="ignore"):
        if apart := _median(_to_neighbours(frames, places)):
            seen, c = f"an object's nearest neighbour is typically {apart:.3g} away", apart / 2
        elif step := _median(_steps(tracks, places)):
            seen, c = f"an object typically moves {step:.3g} in a step", 3 * step
        else:
            return ""
    c = float(f"{c:.1g}")
    return (
        f". In the ground truth, {seen}, so you might start from -c {c:g} --gamma {2 * c:g}. c should be the "
        "largest error that you would still call a match. With p = 2 and gamma twice c, a new id counts as a "
        "switch once it lasts 4 frames; for n frames, take c times the root of n"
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
