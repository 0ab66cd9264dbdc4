"""What a result keeps of its scene and its plan, so that the cost can be broken down later."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ._arrays import Floats, Ints
from ._cameras import SharedPlan
from ._problem import Plan
from ._scene import Detections, Pairs


class Uncertain(NamedTuple):
    """Costs under existence probabilities: of each truth detection, estimate detection and match."""

    missed: Floats
    false: Floats
    existence: Floats


@dataclass(frozen=True)
class Matching:
    """A plan with its costs, and no more of the scene than the breakdown needs.

    A match is an edge inside one of the plan's runs; a change is a step of W between two frames.
    `missed_price` and `false_price` are the costs of one unmatched detection in each frame. With several
    cameras, frames are steps, tracks are views, and the changes are those of the `shared_plan`.
    """

    frames: Ints
    truth: Detections
    estimate: Detections
    pairs: Pairs
    plan: Plan
    missed_price: Floats
    false_price: Floats
    match_run: Ints
    match_edge: Ints
    match_cost: Floats
    change_pair: Ints
    change_frame: Ints
    change: Floats
    change_cost: Floats
    uncertain: Uncertain | None = None
    shared_plan: SharedPlan | None = None

    @cached_property
    def match_frame(self) -> Ints:
        return self.pairs.frame[self.match_edge]

    @cached_property
    def match_pair(self) -> Ints:
        return self.plan.pair[self.match_run]

    @cached_property
    def match_share(self) -> Floats:
        return self.plan.share[self.match_run]
