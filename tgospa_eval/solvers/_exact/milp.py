"""Solver `milp`: the integer metric, by branch and bound on the components that come out fractional."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..._arrays import Floats, Ints
from ..._problem import Problem
from .._base import Control, Solution, Solver
from .auto import searched
from .highs import solve_integer
from .programme import Programme
from .segments import Segments
from .weighted import WeightedSegments


@dataclass(frozen=True)
class MILP(Solver):
    """The integer metric, exact. It equals the relaxed one wherever `Auto` finds a binary plan."""

    name: ClassVar[str] = "milp"
    _integer_metric: ClassVar[bool] = True

    def _solve(self, problem: Problem, control: Control) -> Solution:
        # A fractional plan says nothing of the best binary one, so only the bounds are passed on.
        relaxation = searched(problem, replace(control, listener=lambda _, b: control.report(0.0, b)))
        segments, relaxed, bound = relaxation.segments, relaxation.best_share, relaxation.best_bound
        fractional = (relaxed > 0) & (relaxed < 1)
        if not fractional.any():
            return Solution(segments.to_plan(relaxed), bound)

        of_pair = problem.components()
        component = np.repeat(of_pair, np.diff(segments.chain_start))
        disputed = np.unique(component[fractional])
        share = np.where(np.isin(component, disputed), segments.rounded(relaxed), relaxed)
        net_gain = segments.net_gain(share)
        # No component's relaxed optimum lies more than this above its relaxed plan.
        spare = max(relaxation.dual.bound - segments.net_gain(relaxed), 0.0)
        if isinstance(segments, WeightedSegments):
            # A binary plan may need any switch that loses less than the rounding does.
            within = _losses(segments, component, relaxed, share)[of_pair] + spare + 1e-9
            parent = relaxation.refine(np.where(np.isin(of_pair, disputed), within, 0.0))
            if parent is not None:
                segments = relaxation.segments
                relaxed, share, component = relaxed[parent], share[parent], component[parent]
        for label in disputed:
            control.report(net_gain, bound)
            if control.expired():
                break
            inside = component == label
            whole = segments.only(inside)
            relaxed_gain, incumbent = whole.net_gain(relaxed[inside]), whole.net_gain(share[inside])
            # Holding a segment costs the bound its margin; below the incumbent, it is of no use.
            useful = inside & (relaxation.dual.margin >= incumbent - relaxed_gain - spare - 1e-9)
            chains = segments.only(useful)
            if not useful.any():
                bound -= max(relaxed_gain - incumbent, 0.0)
                continue
            found, proven = solve_integer(Programme(chains), control)
            found_gain = chains.net_gain(found)
            if found_gain > incumbent and chains.usage(found).max(initial=0.0) <= 1:
                share[inside] = 0.0
                share[useful] = found
                net_gain, incumbent = net_gain + found_gain - incumbent, found_gain
            bound -= max(relaxed_gain - max(proven, incumbent), 0.0)
        return Solution(segments.to_plan(share), bound)


def _losses(segments: Segments, component: Ints, relaxed: Floats, binary: Floats) -> Floats:
    """By how much each component's binary shares gain less than its relaxed ones."""
    steps = np.abs(np.diff(relaxed, prepend=0.0)) - np.abs(np.diff(binary, prepend=0.0))
    loss = np.bincount(component, segments.gain * (relaxed - binary) - segments.coupling[:-1] * steps)
    return np.maximum(loss, 0.0)
