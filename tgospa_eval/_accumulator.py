"""Frame-by-frame input, for evaluation loops that compute their own distances."""

from __future__ import annotations

import warnings
from array import array
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Ints, expand, offsets
from ._distances import Edges, checked_matrix
from ._parameters import Parameters, check_time_limit, resolve_parameters
from ._result import Result
from ._scene import Detections, Scene
from ._solve import Progress, evaluate
from ._trajectories import label_array
from ._traps import are_overlaps
from .solvers import Solver
from .solvers._by_name import resolve_solver

_PAIRS_TO_TELL = 6  # in a smaller frame, IoU and 1 − IoU look alike


class _Updates:
    """The truth or the estimate detections, in the order of the updates."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.track = array("q")
        self.per_update = array("q")

    def add(self, ids: list[Hashable]) -> None:
        self.track.extend([self.numbers.setdefault(label, len(self.numbers)) for label in ids])
        self.per_update.append(len(ids))

    def in_order(self, updates: Ints) -> tuple[Detections, Ints]:
        """The detections with the updates in this order, and the new index of each detection."""
        start = offsets(np.array(self.per_update, dtype=np.int64))
        _, order = expand(start[updates], start[updates + 1])
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        track = np.array(self.track, dtype=np.int64)[order]
        return Detections(label_array(self.numbers), offsets(np.diff(start)[updates]), track), place


class Accumulator:
    """Collects one frame at a time, and keeps only the ids and the pairs closer than c.

    The options are those of `tgospa`. The presets assume that distances are 1 − IoU, where 0 is a
    perfect match. Do not pass the IoU itself.

    >>> accumulator = Accumulator(c=10, p=1, gamma=3)
    >>> accumulator.update(["ann"], [1], [[1.0]])
    >>> accumulator.update(["ann"], [2], [[1.0]])
    >>> accumulator.compute().value
    5.0
    """

    def __init__(
        self,
        *,
        preset: str | None = None,
        c: float | None = None,
        p: float | None = None,
        gamma: float | None = None,
        rho: float | None = None,
        solver: str | Solver = "auto",
        time_limit: float | None = None,
    ) -> None:
        self._parameters = resolve_parameters(preset, c=c, p=p, gamma=gamma, rho=rho)
        self._solver = resolve_solver(solver)
        check_time_limit(time_limit)
        self._time_limit = time_limit
        self.reset()

    @property
    def parameters(self) -> Parameters:
        """The c, p, gamma and rho in use."""
        return self._parameters

    def reset(self) -> None:
        """Forget every frame."""
        self._frames: dict[int, None] = {}  # a set that keeps the order of the updates
        self._next_frame: int | None = None
        self._truth, self._estimate = _Updates(), _Updates()
        self._edge_truth, self._edge_estimate, self._distance = array("q"), array("q"), array("d")
        self._contested = self._like_overlaps = 0  # frames with enough pairs to tell, and those that tell

    def update(
        self,
        truth_ids: Iterable[Hashable],
        estimate_ids: Iterable[Hashable],
        distances: ArrayLike,
        frame: int | None = None,
    ) -> None:
        """Add a frame: its ids, and a (truth, estimate) distance matrix in which NaN means "c or more".

        Frames may come in any order, each once. Without a number, a frame follows the highest so far,
        starting at 0. An update that raises ValueError changes nothing.
        """
        number = self._frame_number(frame)
        truth, estimate = _frame_ids("truth", truth_ids, number), _frame_ids("estimate", estimate_ids, number)
        matrix = checked_matrix(distances, len(truth), len(estimate), number, self._parameters.c)
        rows, columns = np.nonzero(matrix < self._parameters.c)

        self._edge_truth.extend((rows + len(self._truth.track)).tolist())
        self._edge_estimate.extend((columns + len(self._estimate.track)).tolist())
        self._distance.extend(matrix[rows, columns].tolist())
        if len(truth) * len(estimate) >= _PAIRS_TO_TELL and min(matrix.shape) > 1:
            self._contested += 1
            self._like_overlaps += len(rows) > max(matrix.shape) and are_overlaps(matrix)
        self._truth.add(truth)
        self._estimate.add(estimate)
        self._frames[number] = None
        self._next_frame = number + 1 if self._next_frame is None else max(self._next_frame, number + 1)

    def _frame_number(self, frame: int | None) -> int:
        if frame is None:
            frame = self._next_frame or 0
        if not isinstance(frame, Real) or not abs(frame) < 2**63 or frame != int(frame):
            raise ValueError(f"frame {frame!r}: a frame number must be a whole number below 2**63")
        if frame in self._frames:
            raise ValueError(f"frame {frame}: this frame has been added before")
        return int(frame)

    def compute(
        self,
        *,
        time_weights: ArrayLike | None = None,
        switch_weights: ArrayLike | None = None,
        callback: Callable[[Progress], object] | None = None,
    ) -> Result:
        """The metric so far; updates may go on. Weights run from the lowest frame to the highest."""
        if self._truth.track and not self._estimate.track:
            warnings.warn("no update has had an estimate, so all of the ground truth is missed", stacklevel=2)
        if 2 * self._like_overlaps > self._contested:
            warnings.warn(
                "most pairs are at distance 0, so the distances look like IoU; pass 1 - IoU, which is 0 "
                "for a perfect match",
                stacklevel=2,
            )
        frames = np.fromiter(self._frames, np.int64, len(self._frames))
        updates = np.argsort(frames)
        truth, truth_place = self._truth.in_order(updates)
        estimate, estimate_place = self._estimate.in_order(updates)
        edge_truth = truth_place[np.array(self._edge_truth, dtype=np.int64)]
        edge_estimate = estimate_place[np.array(self._edge_estimate, dtype=np.int64)]
        order = np.argsort(edge_truth, kind="stable")
        edges = Edges(edge_truth[order], edge_estimate[order], np.array(self._distance)[order])
        return evaluate(
            Scene.from_edges(frames[updates], truth, estimate, edges),
            self._parameters,
            solver=self._solver,
            time_weights=time_weights,
            switch_weights=switch_weights,
            time_limit=self._time_limit,
            callback=callback,
        )


def _frame_ids(side: str, ids: Iterable[Hashable], frame: int) -> list[Hashable]:
    try:
        if isinstance(ids, str | bytes):
            raise TypeError("got one string")
        # Elements of arrays and tensors become plain values; a tensor's elements would hash by identity.
        labels: list[Any] = list(ids.tolist() if hasattr(ids, "tolist") else ids)
        labels = [label.item() if getattr(label, "ndim", None) == 0 else label for label in labels]
        distinct = set(labels)
    except TypeError as error:
        raise ValueError(
            f"frame {frame}: {side} ids must be a sequence of hashable values: {error}"
        ) from None
    if any(label != label for label in distinct):
        raise ValueError(f"frame {frame}: a {side} id is NaN")
    if len(distinct) < len(labels):
        raise ValueError(f"frame {frame}: {side} id {Counter(labels).most_common(1)[0][0]!r} appears twice")
    return labels
