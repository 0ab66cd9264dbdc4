"""The suspects in the states: another order of the columns, and another scale or unit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tgospa_eval._internal import Floats

from .._messages import Fault, Note, Remedy, Text
from .._shapes import BOX, POINT
from .trial import MUCH_GAIN, Change, Placed, Ruler, Trial

_USUAL = ",".join(BOX.columns)
_SAME_DIRECTION = Ruler("euclidean", reach=0.1)  # from the origin, to within about three degrees
_ROUND_FACTOR = 0.01  # how near a measured factor must be to a simple one, to be taken for it
_SIMPLE = 10  # the largest denominator of a simple factor: 1280 to 1920 is 2/3, and 576 to 640 is 9/10
_BIAS = 0.04  # a factor that is nearer to 1 is a detector's bias, and no other resolution
_MOST = 1e12  # no two units differ by more


def _from_corners(boxes: Floats) -> Floats:
    return np.hstack((boxes[:, :2], boxes[:, 2:] - boxes[:, :2]))


# For each order that the four columns may really have: the boxes that they then mean.
_ORDERS = {
    "left,top,height,width": lambda boxes: boxes[:, [0, 1, 3, 2]],
    "left,top,right,bottom": _from_corners,
    "cx,cy,width,height": lambda boxes: np.hstack((boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, 2:])),
    "top,left,height,width": lambda boxes: boxes[:, [1, 0, 3, 2]],
    "top,left,bottom,right": lambda boxes: _from_corners(boxes[:, [1, 0, 3, 2]]),
}
TURNED = (Change(restate=_ORDERS["left,top,height,width"]),)  # under any other order, little is near


def has_box_columns(trial: Trial) -> bool:
    estimate = trial.sides.estimate
    return estimate.shape is BOX and _USUAL in ",".join(estimate.info.columns)


def propose_orders(trial: Trial) -> list[Change]:
    return [Change(restate=restate, gain=MUCH_GAIN) for restate in _ORDERS.values()]


def explain_order(trial: Trial, change: Change) -> Note:
    estimate = trial.sides.estimate
    order = next(order for order, restate in _ORDERS.items() if restate is change.restate)
    way_out: Text = "check how they were written"
    if estimate.info.placed:
        way_out = "pass ", Remedy(tracker_format=",".join(estimate.info.columns).replace(_USUAL, order))
    if change in TURNED:
        way_out = way_out, ", unless it is the ground truth that has the height first"
    seen = f"fits the ground truth clearly better if its boxes are {order.replace(',', ', ')}; "
    return Fault("columns-doubtful", estimate.label, seen, way_out)


@dataclass(frozen=True)
class _Times:
    factor: float

    def __call__(self, states: Floats) -> Floats:
        return states * self.factor


RESIZED = Change(restate=_Times(1 + _BIAS)), Change(restate=_Times(1 - _BIAS))


def can_be_scaled(trial: Trial) -> bool:
    return trial.sides.estimate.shape in (BOX, POINT)


def propose_scale(trial: Trial) -> Iterator[Change]:
    """On another scale, an object's state points the same way from the origin, and has another length."""
    sides = trial.sample, trial.other.take(trial.other.find(np.unique(trial.sample.frames))[0])
    lengths = [np.maximum(np.linalg.norm(side.states, axis=1), 1e-100) for side in sides]
    directions = (
        Placed(side.frames, side.states / own[:, None]) for side, own in zip(sides, lengths, strict=True)
    )
    partners = _SAME_DIRECTION.find_partners(*directions)
    if (found := partners >= 0).any():
        factor = float(np.median(lengths[1][partners[found]] / lengths[0][found]))
        if 1 / _MOST < factor < _MOST and abs(factor - 1) > _BIAS:
            yield Change(restate=_Times(_simplify(1 / factor if trial.of_truth else factor)), gain=MUCH_GAIN)


def _simplify(factor: float) -> float:
    if factor < 1:
        return 1 / _simplify(1 / factor)
    simple = float(f"{factor:.1g}"), float(Fraction(factor).limit_denominator(_SIMPLE))
    return next((near for near in simple if abs(near / factor - 1) < _ROUND_FACTOR), factor)


def explain_scale(trial: Trial, change: Change) -> Note:
    assert isinstance(change.restate, _Times)
    estimate, stated = trial.sides.estimate, trial.sides.settings.scale or 1
    factor = float(f"{change.restate.factor * stated:.6g}")
    cause = "the video was resized for the tracker" if estimate.shape.in_image else "it has other units"
    seen = f"fits the ground truth clearly better on another scale, as when {cause}; pass "
    return Fault("scale-differs", estimate.label, seen, Remedy(scale=factor))
