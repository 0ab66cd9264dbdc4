"""TGOSPA as a training loss for PyTorch.

The cost is a minimum over plans, so its gradient is that of the cost with the best plan held fixed. The plan
is found on detached arrays, and only its matched pairs are priced in torch.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tgospa_eval import Result, Trajectories, tgospa
from tgospa_eval._internal import Floats, Framed, Ints, chosen_distance, matches_of, real_array

from .._messages import require

require("torch", "torch", "the training loss")

import torch  # noqa: E402
from torch import Tensor  # noqa: E402

from ._distances import FrameDistances, as_array, pair_power  # noqa: E402

__all__ = ["tgospa_loss"]


class _Tensor(NamedTuple):
    """One scene's truth or estimate. `rows` holds its present entries, detached."""

    states: Tensor
    existence: Tensor | None
    rows: Trajectories


@torch.compiler.disable  # the solver cannot be traced, so compiled code calls the loss as it is
def tgospa_loss(
    truth: Tensor | ArrayLike,
    estimate: Tensor | ArrayLike,
    *,
    preset: str | None = None,
    c: float | None = None,
    p: float | None = None,
    gamma: float | None = None,
    rho: float | None = None,
    distance: str | Callable[[Tensor, Tensor], Tensor] | None = None,
    truth_existence: Tensor | ArrayLike | None = None,
    estimate_existence: Tensor | ArrayLike | None = None,
    time_weights: Tensor | ArrayLike | None = None,
    switch_weights: Tensor | ArrayLike | None = None,
) -> Tensor:
    """The exact `cost` of `tgospa`, differentiable in the states and the existence probabilities.

    Args:
        truth, estimate: Shape (frames, tracks, dims), NaN where a track is absent; or a batch of those.
        distance: A name other than "iou3d" and "iou_oriented", or a torch function from one frame's
            (m, dims) and (n, dims) states to (m, n) distances.
        truth_existence, estimate_existence: Probabilities, in the shape of the states without its last axis.
        preset, c, p, gamma, rho, time_weights, switch_weights: As for `tgospa`, for all scenes alike.

    Returns:
        A scalar, or one cost per scene of a batch; on the inputs' device and of their type. In place of half
        precision it is float32 under autocast, and wherever the cost would overflow.
    """
    given: dict[str, Any] = {"estimate": estimate, "truth": truth}
    given |= {"estimate_existence": estimate_existence, "truth_existence": truth_existence}
    tensors = [tensor for tensor in given.values() if isinstance(tensor, Tensor)]
    device = tensors[0].device if tensors else torch.device("cpu")
    types = [tensor.dtype for tensor in tensors if tensor.is_floating_point()]
    dtype = reduce(torch.promote_types, types or [torch.get_default_dtype()])
    arrays = {name: None if value is None else _detached(name, value) for name, value in given.items()}
    batched = _check_shapes(arrays)
    # Half precision is too coarse for sums over a scene, and has few operations on a CPU.
    as_tensor = partial(_as_tensor, dtype=torch.promote_types(dtype, torch.float32), device=device)

    def scenes(name: str) -> list[_Tensor]:
        names = name, f"{name}_existence"
        columns: list[Any] = [*(as_tensor(given[key]) for key in names), *(arrays[key] for key in names)]
        if not batched:
            return [_checked_set(name, *columns)]
        count = len(columns[0])
        rows = zip(*([None] * count if column is None else column for column in columns), strict=True)
        return [_checked_set(f"{name}[{number}]", *row) for number, row in enumerate(rows)]

    options: dict[str, Any] = {"preset": preset, "c": c, "p": p, "gamma": gamma, "rho": rho}
    for name, weights in (("time_weights", time_weights), ("switch_weights", switch_weights)):
        options[name] = None if weights is None else _detached(name, weights)
    autocast = _is_autocast(device)
    with torch.autocast(device.type, enabled=False) if autocast else nullcontext():
        pairs = zip(scenes("truth"), scenes("estimate"), strict=True)
        costs = [_cost(*pair, distance, options) for pair in pairs]
    loss = torch.stack(costs) if batched else costs[0]
    if dtype.itemsize < 4 and (autocast or loss.max() > torch.finfo(dtype).max):
        return loss
    return loss.to(dtype)


def _is_autocast(device: torch.device) -> bool:
    try:
        return torch.is_autocast_enabled(device.type)
    except TypeError:  # before torch 2.4
        return torch.is_autocast_cpu_enabled() if device.type == "cpu" else torch.is_autocast_enabled()
    except RuntimeError:  # a device that has no autocast
        return False


def _detached(name: str, given: Any) -> Floats:
    return real_array(name, as_array(given) if isinstance(given, Tensor) else given)


def _as_tensor(given: Any, dtype: torch.dtype, device: torch.device) -> Any:
    if given is None:
        return None
    tensor = given if isinstance(given, Tensor) else torch.from_numpy(real_array("", given).copy())
    return tensor.to(device=device, dtype=dtype)


def _check_shapes(arrays: dict[str, Any]) -> bool:
    """Whether the inputs are batches."""
    truth, estimate = arrays["truth"].shape, arrays["estimate"].shape
    if len(truth) not in (3, 4) or len(estimate) != len(truth) or truth[:-2] != estimate[:-2]:
        raise ValueError(
            "truth and estimate need the shape (frames, tracks, dims) or (batch, frames, tracks, dims), "
            f"with the same batch and frames, not {truth} and {estimate}"
        )
    if len(truth) == 4 and not truth[0]:
        raise ValueError("the batch has no scenes")
    for name, shape in (("truth_existence", truth[:-1]), ("estimate_existence", estimate[:-1])):
        if arrays[name] is not None and arrays[name].shape != shape:
            raise ValueError(f"{name} must have shape {shape}, not {arrays[name].shape}")
    return len(truth) == 4


def _checked_set(
    name: str, states: Tensor, existence: Tensor | None, array: Floats, chances: Floats | None
) -> _Tensor:
    try:
        return _Tensor(states, existence, Trajectories.from_tensor(array, existence=chances))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _cost(truth: _Tensor, estimate: _Tensor, distance: Any, options: dict[str, Any]) -> Tensor:
    """The exact cost, plus the terms that carry its gradient, less their own value."""
    length, sides = len(truth.states), (truth, estimate)
    if callable(distance):
        function = FrameDistances(distance, *(_entries(s.states, s.rows.frames, s.rows.ids) for s in sides))
        result = _solve(
            _numbered(truth.rows), _numbered(estimate.rows), length, distance=function.detached, **options
        )
    else:
        distance = chosen_distance(distance, truth.rows, estimate.rows, options["c"] is not None)
        power = pair_power(distance)
        result = _solve(truth.rows, estimate.rows, length, distance=distance, **options)
    c, p, rho = result.parameters.c, result.parameters.p, result.parameters.rho
    frame, *tracks, share = matches_of(result)
    matched = list(zip(sides, tracks, strict=True))
    if callable(distance):
        terms = function.between(*(_row_numbers(side, frame, track) for side, track in matched)) ** p
    elif len(frame):
        first, second = (_entries(side.states, frame, track) for side, track in matched)
        terms = power(first, second, p)
    else:
        terms = truth.states.flatten()[:0] + estimate.states.flatten()[:0]
    time = np.ones(length) if options["time_weights"] is None else options["time_weights"]
    constant = partial(torch.as_tensor, dtype=terms.dtype, device=terms.device)
    chances = [_entries(s.existence, frame, track) for s, track in matched if s.existence is not None]
    if chances:
        terms = reduce(torch.minimum, chances) * (terms - c**p)
    moving = (constant(share * time[frame]) * terms).sum()
    for side, price in ((truth, (1 - rho) * c**p), (estimate, rho * c**p)):
        if side.existence is not None:
            present = _entries(side.existence, side.rows.frames, side.rows.ids)
            moving = moving + (constant(price * time[side.rows.frames]) * present).sum()
    return moving - moving.detach() + result.cost


def _solve(truth: Trajectories, estimate: Trajectories, length: int, **options: Any) -> Result:
    result = tgospa(Framed(truth, length), Framed(estimate, length), **options)  # type: ignore[arg-type]
    if result.status != "optimal":
        warnings.warn("a TGOSPA loss is not proven optimal: rounding kept its bounds apart", stacklevel=2)
    return result


def _entries(tensor: Tensor, frame: Ints, track: Ints) -> Tensor:
    """Absent entries are never read, so their NaN cannot reach a gradient."""
    return tensor.flatten(0, 1).index_select(
        0, torch.as_tensor(frame * tensor.shape[1] + track, device=tensor.device)
    )


def _numbered(rows: Trajectories) -> Trajectories:
    """With each row's number as its state, so that a distance function can find the row's tensor."""
    return Trajectories(rows.frames, rows.ids, np.arange(len(rows)), existence=rows.existence)


def _row_numbers(side: _Tensor, frame: Ints, track: Ints) -> Ints:
    width = side.states.shape[1]
    return np.searchsorted(side.rows.frames * width + side.rows.ids, frame * width + track)
