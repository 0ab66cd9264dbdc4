"""Tensors for the solver, and matched pairs' distances with a gradient of 0 where states coincide."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from tgospa_eval._internal import Floats, Ints

# From two (pairs, dims) tensors and p, to the p-th power of each pair's distance.
Power = Callable[[Tensor, Tensor, float], Tensor]


def _euclidean(truth: Tensor, estimate: Tensor, p: float) -> Tensor:
    step = truth - estimate
    return step.square().sum(1) if p == 2 else torch.linalg.vector_norm(step, dim=1) ** p


def _centres(boxes: Tensor) -> Tensor:
    return boxes[:, :2] + boxes[:, 2:] / 2


def _iou(truth: Tensor, estimate: Tensor, p: float) -> Tensor:
    # From the truth's corner, which keeps single precision enough for boxes far from the origin.
    start = estimate[:, :2] - truth[:, :2]
    sides = torch.minimum(truth[:, 2:], start + estimate[:, 2:]) - torch.maximum(
        start, torch.zeros_like(start)
    )
    meet = (sides > 0).all(dim=1)
    overlap = torch.where(meet, sides[:, 0] * sides[:, 1], 0.0)
    union = truth[:, 2] * truth[:, 3] + estimate[:, 2] * estimate[:, 3] - overlap
    return (1 - overlap / torch.where(meet, union, 1.0)).relu() ** p


_POWERS: dict[str, Power] = {
    "euclidean": _euclidean,
    "manhattan": lambda truth, estimate, p: (truth - estimate).abs().sum(1) ** p,
    "minkowski": lambda truth, estimate, p: ((truth - estimate).abs() ** p).sum(1),
    "wasserstein": _euclidean,  # the loss takes no covariances, so the states are points
    "iou": _iou,
    "centre": lambda truth, estimate, p: _euclidean(_centres(truth), _centres(estimate), p),
    "ground": lambda truth, estimate, p: _euclidean(truth[:, :2], estimate[:, :2], p),
}


def pair_power(name: str) -> Power:
    if name not in _POWERS:
        raise ValueError(
            f"{name} has no gradient here; choose from {', '.join(_POWERS)}, or pass a torch function"
        )
    return _POWERS[name]


class FrameDistances:
    """A user's function on one frame's rows at a time. It keeps each result, for the gradient."""

    def __init__(self, function: Callable[[Tensor, Tensor], Tensor], truth: Tensor, estimate: Tensor) -> None:
        self._function, self._truth, self._estimate = function, truth, estimate
        self._frames: list[tuple[slice, slice, Tensor, Floats]] = []

    def detached(self, truth_rows: Floats, estimate_rows: Floats) -> Floats:
        """A distance for `tgospa`, between states that are the rows' numbers."""
        rows, columns = (slice(int(side[0, 0]), int(side[-1, 0]) + 1) for side in (truth_rows, estimate_rows))
        matrix = self._function(self._truth[rows], self._estimate[columns])
        if not isinstance(matrix, Tensor):
            raise ValueError(f"the distance function must return a tensor, not {type(matrix).__name__}")
        values = as_array(matrix).astype(float, copy=False)
        self._frames.append((rows, columns, matrix, values))
        return values

    def between(self, truth: Ints, estimate: Ints) -> Tensor:
        """The distances of these pairs of rows."""
        order = np.argsort(truth, kind="stable")
        truth, estimate = truth[order], estimate[order]
        parts = [self._truth.flatten()[:0] + self._estimate.flatten()[:0]]
        for rows, columns, matrix, values in self._frames:
            pairs = slice(*truth.searchsorted((rows.start, rows.stop)))
            cells = (
                (truth[pairs] - rows.start) * (columns.stop - columns.start) + estimate[pairs] - columns.start
            )
            if (np.isfinite(values) & (values > 0)).all():
                parts.append(matrix.flatten()[torch.as_tensor(cells, device=matrix.device)])
                continue
            # One cell at the tip of a square root makes the frame's gradient NaN, even if unmatched.
            for i, j, value in zip(truth[pairs], estimate[pairs], values.ravel()[cells], strict=True):
                alone = self._function(self._truth[i : i + 1], self._estimate[j : j + 1]) if value else None
                parts.append(matrix.new_zeros(1) if alone is None else alone.flatten())
        distances = torch.cat(parts)
        return distances[torch.as_tensor(np.argsort(order), device=distances.device)]


def as_array(tensor: Tensor) -> NDArray[Any]:
    """Its values, also inside the transforms of `torch.func`."""
    tensor = tensor.detach().cpu()
    tensor = tensor.double() if tensor.is_floating_point() else tensor
    try:
        return tensor.numpy()
    except RuntimeError:  # a transform has wrapped it
        return _Unwrapped.apply(tensor)


class _Unwrapped(torch.autograd.Function):
    """The transforms hand the plain tensor to a Function's `forward`."""

    @staticmethod
    def forward(tensor: Tensor) -> Any:
        return tensor.numpy()

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        """The transforms require this; there is no gradient to prepare."""

    @staticmethod
    def vmap(info: Any, in_dims: Any, *args: Any) -> Any:
        raise ValueError("tgospa_loss cannot run under vmap; pass it the whole batch for one cost per scene")
