"""Whether the tracker's states fit the truth's as they should."""

from __future__ import annotations

import numpy as np

from tgospa_eval import Parameters
from tgospa_eval._internal import Floats, close_states, frame_starts

from .._rows import Rows

_FEW = 0.1  # with fewer matches than this share of the smaller side, something is likely wrong
_SAMPLE = 400


def note_few_matches(label: str, matches: float, possible: int, overlap: bool, notes: list[str]) -> None:
    if matches >= _FEW * possible:
        return
    if overlap:
        notes.append(
            f"{label}: almost nothing overlaps the ground truth. Suspects: corner or centre format instead "
            "of left, top, width, height, or columns in another order (--format); normalised coordinates "
            "or another image scale (--image-size); the frame numbering; or a constant offset, which "
            "`tgospa align` finds"
        )
    else:
        notes.append(
            f"{label}: almost nothing is within c of the ground truth. Suspects: the units or "
            "scale, the order of the coordinates, an offset, the frame numbering"
        )


def note_likeness(truth: Rows, estimate: Rows, notes: list[str]) -> None:
    """Ground truth given as the tracker's output."""
    marks = estimate.extras.get("mark")
    same_rows = (
        len(estimate) == len(truth)
        and np.array_equal(estimate.states, truth.states)
        and np.array_equal(estimate.ids, truth.ids)
    )
    annotated = marks is not None and "class" in estimate.extras and np.array_equal(np.unique(marks), (0, 1))
    if same_rows or annotated:
        notes.append(
            f"{estimate.label}: looks like ground truth, not tracker output; all its rows are scored"
        )


def note_frame_shift(
    truth: Rows, estimate: Rows, distance: str, parameters: Parameters, offset: int, notes: list[str]
) -> None:
    """A tracker that is clearly nearer the truth one frame on or back. `offset` has been added already."""
    chosen = np.arange(0, len(estimate), 1 + len(estimate) // _SAMPLE)
    sample = estimate.frames[chosen], estimate.states[chosen]
    reach = 1.0 if distance in ("iou", "iou3d") else 2 * parameters.c

    def nearest(step: int) -> Floats:
        _, start, truth_start = frame_starts(sample[0] + step, truth.frames)
        edges = close_states(sample[1], start, truth.states, truth_start, distance, reach, parameters.p)
        found = np.full(len(chosen), reach)
        np.minimum.at(found, edges.truth, edges.distance)
        return found

    now = nearest(0)
    for step in (1, -1):
        moved = nearest(step)
        gain = (now - moved)[np.minimum(now, moved) < reach / 2]
        better, worse = int((gain > 1e-9 * reach).sum()), int((gain < -1e-9 * reach).sum())
        # A sign test at three standard deviations, and a gain that matters: real trackers' lag gives 1%.
        if (
            better - worse >= 3 * (better + worse) ** 0.5
            and gain.sum() > 0.05 * now[np.minimum(now, moved) < reach / 2].sum()
        ):
            notes.append(
                f"{estimate.label}: fits the ground truth clearly better one frame "
                f"{'later' if step > 0 else 'earlier'}; if it counts frames differently, pass --frame-offset "
                f"{offset + step}, and otherwise --frame-offset {offset}"
            )
            return
