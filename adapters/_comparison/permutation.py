"""The paired permutation test over groups, the interval that inverts it, and adjusted p-values.

scipy.stats is not used: importing it takes longer than the whole test, and it gives neither this interval
nor the joint distribution of several metrics.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tgospa_eval._internal import METRICS, OPTIMALITY_TOLERANCE, Flags, Floats, Ints, Metric

from .._run.method import Method, Totals

ALPHA = 0.05
MOST_SWAPS = 2**15
_CELLS_AT_A_TIME = 2**17


@dataclass(frozen=True)
class Additive:
    """A metric as totals that add up over sequences, and its `value` for sums of them along the last axis.

    Values are tied within `absolute` + `relative` × their size.
    """

    totals: Callable[[Totals], Floats]
    value: Callable[[Floats], Floats]
    perfect: float = 1.0
    relative: float = 1e-12
    absolute: float = 1e-12


def tested_metrics(method: Method) -> list[str]:
    """Those whose totals are numbers to add up, since the test needs their value for thousands of swaps."""
    return [name for name in method.metrics if METRICS[name].summed and METRICS[name].headline]


def additive(metric: Metric, p: float) -> Additive:
    def totals(found: Totals) -> Floats:
        return metric.numbers(found.by_metric[metric.name])

    if metric.name == "tgospa":
        return Additive(totals, lambda sums: sums[..., 0] ** (1 / p), 0.0, OPTIMALITY_TOLERANCE / p, 0.0)
    own = METRICS[metric.name]  # also where TrackEval computes the totals
    return Additive(totals, own.headlines, 0.0 if own.lower_is_better else 1.0)


def swaps_for(groups: int, seed: int, most: int = MOST_SWAPS) -> Flags:
    """A row for each choice of groups in which the trackers change places. The first changes nothing.

    A choice stands for its complement too, which only turns the difference's sign. So with the last group
    left alone, the rows are all choices; if those are more than `most`, the rows are a random sample.
    """
    if is_exact(groups, most):
        return (np.arange(2 ** (groups - 1))[:, None] >> np.arange(groups) & 1).astype(bool)
    swaps = np.random.default_rng(seed).integers(0, 2, (most, groups), dtype=bool)
    swaps[0] = False
    return swaps


def is_exact(groups: int, most: int = MOST_SWAPS) -> bool:
    return 2 ** (groups - 1) <= most


def groups_needed(trackers: int) -> int:
    """The fewest groups with which an adjusted p-value can reach ALPHA."""
    return 1 + math.ceil(math.log2(trackers / ALPHA))


@dataclass(frozen=True)
class Permuted:
    """`as_extreme` counts, for each swap, the swaps whose difference is at least as large in size."""

    difference: float
    interval: tuple[float, float]
    as_extreme: Ints
    group_signs: Ints  # of each group's own difference
    capped: tuple[bool, bool]  # whether each limit was cut to what is possible

    @property
    def p_value(self) -> float:
        return int(self.as_extreme[0]) / len(self.as_extreme)


def permutation_test(
    metric: Additive, baseline: Floats, other: Floats, sizes: Floats, swaps: Flags
) -> Permuted:
    """From each tracker's totals, a row per group, and the groups' positive sizes."""
    shares = np.column_stack([sizes / sizes.sum(), np.full(len(sizes), 1 / len(sizes))])
    first, second, swapped_shares = _after_swaps(metric, baseline, other, shares, swaps)
    differences = second - first
    tie = metric.absolute + metric.relative * max(abs(first[0]), abs(second[0]))
    differences[np.abs(differences) <= tie] = 0
    difference = float(differences[0])
    # Rounding must not put a swap just short of the observed difference, which would lower the p-value.
    tied = np.abs(np.abs(differences) - abs(difference)) <= tie
    differences[tied] = np.sign(differences[tied]) * abs(difference)
    extremity = np.abs(differences)
    as_extreme = len(swaps) - np.searchsorted(np.sort(extremity), extremity - tie * ~tied)

    own = metric.value(baseline), metric.value(other)
    apart = np.abs(own[1] - own[0]) > metric.absolute + metric.relative * np.abs(own).max(axis=0)
    signs = (np.sign(own[1] - own[0]) * apart).astype(np.int64)
    # A gain may come with each detection or with each group. Assuming the first alone covers too seldom where
    # one large video gains most, so the interval holds what either allows.
    lows, highs = zip(*(_interval(differences, share) for share in swapped_shares), strict=True)
    interval = (min(lows), max(highs)) if differences.any() else (0.0, 0.0)
    capped = False, False
    if math.isfinite(interval[0]):  # neither can lead by more than the worse one lacks of being perfect
        room = max(*(float(abs(side[0] - metric.perfect)) for side in (first, second)), abs(difference))
        capped = interval[0] < -room - tie, interval[1] > room + tie
        interval = max(interval[0], -room), min(interval[1], room)
    return Permuted(difference, interval, as_extreme, signs, (bool(capped[0]), bool(capped[1])))


def _after_swaps(
    metric: Additive, baseline: Floats, other: Floats, shares: Floats, swaps: Flags
) -> tuple[Floats, Floats, Floats]:
    """Both trackers' values after each swap, and by kind of share, those that it moves and leaves."""
    width, step = baseline.shape[1], max(_CELLS_AT_A_TIME // len(shares), 1)
    table = np.column_stack([baseline, other, shares])
    pieces = []
    for start in range(0, len(swaps), step):
        chosen = swaps[start : start + step].astype(float)
        # Nothing is subtracted: the p-th root would magnify what cancellation leaves of a cost of 0.
        moved, left = chosen @ table, (1 - chosen) @ table
        first = metric.value(left[:, :width] + moved[:, width : 2 * width])
        second = metric.value(moved[:, :width] + left[:, width : 2 * width])
        pieces.append(np.column_stack([first, second, moved[:, 2 * width :], left[:, 2 * width :]]))
    whole = np.concatenate(pieces).T
    return whole[0], whole[1], whole[2:].reshape(2, -1, len(swaps)).swapaxes(0, 1)


def _interval(differences: Floats, shares: Floats) -> tuple[float, float]:
    """The true differences that the test would not reject, if spread over the groups by these shares.

    A swap takes twice its groups' contribution off the difference. Divided by their share, that
    contribution is an estimate from those groups alone, and the limits are quantiles of these estimates.
    One is at most 0 just when its swap does not lower the difference, so 0 is outside just when p <= ALPHA.
    """
    contributions = (differences[0] - np.stack([differences, -differences])) / 2
    some = shares > 0
    estimates = np.sort(contributions[some] / shares[some])
    # A swap of no group counts as extreme on both sides, whatever the true difference.
    outside = math.floor(ALPHA * len(differences)) - int((~some).sum())
    if outside < 0:
        return -math.inf, math.inf
    return float(estimates[outside]), float(estimates[-1 - outside])


def adjust_p_values(trackers: Sequence[Sequence[Permuted]]) -> Floats:
    """p-values, by tracker and metric, that bound the chance of any false claim among them all.

    Hypotheses are rejected one by one, and the level is shared by the trackers that still have one, as in
    Holm's method. One swap is no fair draw for several pairs at once, so nothing more is gained there.
    """
    own = np.array([_over_metrics(tests) for tests in trackers])
    still_open = (own.max(axis=1) >= own[..., None]).sum(axis=-1)
    order = np.argsort(own, axis=None)
    values = np.empty(own.size)
    values[order] = np.maximum.accumulate((own * still_open).ravel()[order])
    return np.minimum(values, 1).reshape(own.shape)


def _over_metrics(tests: Sequence[Permuted]) -> Floats:
    """Westfall and Young's step-down by the least p-value, which is free for metrics that move together.

    Holm's method would charge a factor of 4, and so never reject on 7 groups.
    """
    counts = np.array([test.as_extreme for test in tests])
    order = np.argsort(counts[:, 0], kind="stable")
    least_of_rest = np.minimum.accumulate(counts[order[::-1]])[::-1]
    values = np.empty(len(tests))
    values[order] = np.maximum.accumulate((least_of_rest <= counts[order, :1]).mean(axis=1))
    return values
