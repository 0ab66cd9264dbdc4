"""Which rows count: MOTChallenge's preprocessing, and what stands in for it on custom data."""

from __future__ import annotations

import re

import numpy as np

from tgospa_eval._internal import Edges, Flags, frame_starts

from .._errors import InputError, counted, listed, quoted
from .._overlap import EPSILON, iou_matrix
from .._rows import Rows

_PEDESTRIAN = 1
_KNOWN_CLASSES = range(1, 14)
_DISTRACTORS = {"MOT16": (2, 7, 8, 12), "MOT17": (2, 7, 8, 12), "MOT20": (2, 6, 7, 8, 12)}
_MOT15_NAMES = re.compile(
    r"ADL-Rundle-\d|AVG-TownCentre|ETH-(Bahnhof|Crossing|Jelmoli|Linthescher|Pedcross2|Sunnyday)"
    r"|KITTI-1[3679]|PETS09-S2L[12]|TUD-(Campus|Crossing|Stadtmitte)|Venice-[12]"
)
# Edges are found a little beyond the threshold of IoU 0.5; within this of it, the matrix decides.
DOUBT = 1e-9


def benchmark_of(name: str, choice: str) -> str:
    if choice != "auto":
        return choice
    if known := re.match(r"(MOT16|MOT17|MOT20)-\d\d(?!\d)", name, re.IGNORECASE):
        return known[1].upper()
    return "MOT15" if _MOT15_NAMES.fullmatch(name) else "none"


def has_class_rules(benchmark: str) -> bool:
    return benchmark in _DISTRACTORS


def truth_roles(truth: Rows, benchmark: str, notes: list[str]) -> tuple[Flags, Flags]:
    """Which truth rows count, and which are distractors: rows that excuse the estimate matched to them."""
    marks, classes = truth.extras.get("mark", np.ones(len(truth))), truth.extras.get("class")
    counts, distractor = marks != 0, np.zeros(len(truth), dtype=bool)
    if partial := int((counts & (np.abs(marks) < 1)).sum()):
        notes.append(
            f"{truth.label}: kept {counted(partial, 'row')} with a confidence between 0 and 1, since only 0 "
            "means ignore; TrackEval drops such rows"
        )
    if classes is None:
        if has_class_rules(benchmark) and len(truth):
            notes.append(
                f"{truth.label}: has no classes, so {benchmark}'s class rules do not apply; "
                "TrackEval refuses such a file"
            )
    elif has_class_rules(benchmark):
        known = (
            np.array([label in _KNOWN_CLASSES for label in classes])
            if classes.dtype == object
            else ((classes >= _KNOWN_CLASSES.start) & (classes < _KNOWN_CLASSES.stop))
        )
        if not known.all():
            row = np.argmin(known)
            raise truth.error(
                row, f"{benchmark} has no class {quoted(classes[row])}; for custom data pass --benchmark none"
            )
        classes = classes.astype(np.int64)
        counts, distractor = counts & (classes == _PEDESTRIAN), np.isin(classes, _DISTRACTORS[benchmark])
    elif benchmark == "none":
        _note_classes(truth.label, set(classes[counts].tolist()), set(classes[~counts].tolist()), notes)
    if not counts.any():
        notes.append(f"{truth.label}: no ground truth row counts, so every estimate is false")
    return counts, distractor


def _note_classes(label: str, counting: set[object], ignored: set[object], notes: list[str]) -> None:
    if len(counting) > 1:
        notes.append(
            f"{label}: classes {listed(sorted(map(str, counting)), 12)} are evaluated together; "
            "--class takes one at a time"
        )
    elif counting == {_PEDESTRIAN} and ignored & set(_DISTRACTORS["MOT17"]):
        notes.append(
            f"{label}: has MOTChallenge's distractor classes, but no benchmark's rules are applied; "
            "--benchmark MOT17 applies them"
        )


def of_class(rows: Rows, category: str | int, is_truth: bool, notes: list[str]) -> Rows:
    classes = rows.extras.get("class")
    if classes is None:
        if is_truth and len(rows):
            raise InputError(f"{rows.label}: has no class column for --class to select from")
        if len(rows):
            notes.append(f"{rows.label}: has no classes, so all its rows count as class {category}")
        return rows
    chosen = np.array([label == category for label in classes.tolist()], dtype=bool)
    if not chosen.any():
        found = listed(sorted(map(str, set(classes.tolist()))), 12)
        notes.append(f"{rows.label}: has no row of class {category}, only of {found}")
    return rows.take(chosen)


def excused(truth: Rows, distractor: Flags, estimate: Rows, edges: Edges) -> Flags:
    """The estimates that each frame's best matching, at IoU ≥ 0.5, gives to a distractor.

    `edges` are the pairs at 1 − IoU < 0.5 + DOUBT. One that outweighs all its rivals together
    is in every best matching, which settles nearly all; other frames are solved whole.
    """
    result = np.zeros(len(estimate), dtype=bool)
    on_distractor = distractor[edges.truth]
    if not on_distractor.any():
        return result
    iou = 1.0 - edges.distance
    rivals = sum(np.bincount(side, iou)[side] - iou for side in (edges.truth, edges.estimate))
    certain = (iou > 0.5 + DOUBT) & (iou > rivals + DOUBT)
    result[edges.estimate[certain & on_distractor]] = True
    settled_truth, settled_estimate = np.zeros(len(truth), dtype=bool), np.zeros(len(estimate), dtype=bool)
    settled_truth[edges.truth[certain]] = settled_estimate[edges.estimate[certain]] = True
    doubtful = edges.truth[on_distractor & ~settled_truth[edges.truth] & ~settled_estimate[edges.estimate]]
    if not len(doubtful):
        return result

    from scipy.optimize import linear_sum_assignment

    _, truth_start, estimate_start = frame_starts(truth.frames, estimate.frames)
    for frame in np.unique(np.searchsorted(truth_start, doubtful, side="right") - 1):
        rows, columns = slice(*truth_start[frame : frame + 2]), slice(*estimate_start[frame : frame + 2])
        scores = iou_matrix(truth.states[rows], estimate.states[columns])
        scores[scores < 0.5 - EPSILON] = 0.0
        i, j = linear_sum_assignment(-scores)
        result[columns.start + j[(scores[i, j] > 0) & distractor[rows][i]]] = True
    return result
