"""Data for the page's script, small and quick to write. script/unpack.js reads it.

The format is base64 of zlib of: JSON, a zero byte, and the arrays' bytes. In the JSON an array is
{"packed": [offset, count, width, unit]}. Its values are whole multiples of the unit. What is stored is each
multiple less the one before, with the sign in the lowest bit, as `width` planes of bytes, the lowest first.
"""

from __future__ import annotations

import base64
import json
import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_AMOUNT_BITS = 32
_MOST_BITS = 50  # with a difference's sign and size, still whole in a double


@dataclass(frozen=True)
class Rounded:
    """Numbers that need be no more exact than `resolution`."""

    values: NDArray[Any]
    resolution: float


def pack(data: Any) -> str:
    """`data` is JSON's kinds and arrays. Whole numbers stay exact; others keep 32 bits of the largest."""
    planes = bytearray()

    def store(array: NDArray[Any] | Rounded) -> dict[str, list[float]]:
        values = array.values if isinstance(array, Rounded) else array
        unit = _unit(array)
        multiples = values if unit == 1 and values.dtype.kind == "i" else np.rint(values / unit)
        steps: NDArray[Any] = np.diff(multiples.astype(np.int64, copy=False), prepend=0)
        folded = ((steps << 1) ^ (steps >> 63)).astype("<i8", copy=False)
        offset, width = len(planes), -(-int(folded.max(initial=0)).bit_length() // 8)
        planes.extend(folded.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes())
        return {"packed": [offset, len(values), width, unit]}

    head = json.dumps(data, default=store, separators=(",", ":"), allow_nan=False)
    # On noisy differences a search for repeats costs most of the time, and finds little but runs.
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(head.encode() + b"\0" + planes) + packer.flush()).decode()


def _unit(array: NDArray[Any] | Rounded) -> float:
    """A power of two, so that whole numbers and halves stay exact."""
    if isinstance(array, Rounded):
        finest = max(array.resolution, float(np.abs(array.values).max(initial=0)) / 2 ** (_MOST_BITS - 1))
    elif array.dtype.kind == "i":
        return 1
    else:
        finest = float(np.abs(array).max(initial=0)) / 2**_AMOUNT_BITS
    return math.ldexp(0.5, math.frexp(finest)[1]) if finest else 1
