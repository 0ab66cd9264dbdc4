"""A tensor's values for the solver, also inside the transforms of `torch.func`."""

from __future__ import annotations

from typing import Any

import torch
from numpy.typing import NDArray
from torch import Tensor


def as_array(tensor: Tensor) -> NDArray[Any]:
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
