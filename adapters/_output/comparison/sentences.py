"""What a comparison shows, in words. A claim goes by the adjusted p-value, and by nothing else."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from tgospa_eval._internal import DISTANCES, METRICS

from ..._comparison.permutation import groups_needed
from ..._comparison.records import Contrast, Difference
from ..._comparison.totals import tested_metrics
from ..._errors import counted
from ..text import describe, figure

if TYPE_CHECKING:
    from ..._api.comparison import Comparison

TITLES = {name: metric.headline.upper() for name, metric in METRICS.items()}
_SEQUENCES_NAMED = 3


def in_points(metric: str, value: float) -> float:
    return value if metric == "tgospa" else 100 * value


def signed(value: float, digits: int = 3) -> str:
    """By significant digits, so that a limit just beside 0 is never rounded onto it."""
    return "+" * (value > 0) + figure(value, digits)


def change(metric: str, test: Difference) -> str:
    return signed(in_points(metric, test.difference))


def limits(metric: str, test: Difference) -> str:
    if math.isinf(test.interval[0]):
        return "unbounded"
    return " to ".join(signed(in_points(metric, limit)) for limit in test.interval)


def p_text(value: float) -> str:
    """With as many digits as it takes to show on which side of 0.05 it lies."""
    return next(
        text for digits in range(2, 18) if (float(text := f"{value:.{digits}g}") <= 0.05) == (value <= 0.05)
    )


def family(found: Comparison) -> str:
    metrics, others = len(tested_metrics(found._method)), len(found.comparisons)
    return counted(metrics, "metric") + (f" of {others} trackers" if others > 1 else "")


def conclusion(found: Comparison, contrast: Contrast) -> str:
    """One sentence that can stand alone."""
    tests, groups = contrast.metrics, len(found.groups)
    sequences = sum(map(len, found.groups.values()))
    data = counted(sequences, "sequence") + (f" in {counted(groups, 'group')}" if groups < sequences else "")
    unit, pair = "group" if groups < sequences else "sequence", f"{contrast.name} and {found.baseline}"
    differing = max(test.groups_better + test.groups_worse for test in tests.values())
    needed = groups_needed(len(found.comparisons))
    if all(test.interval == (0, 0) and not test.groups_better + test.groups_worse for test in tests.values()):
        claim = f"{pair} scored the same throughout in {_joined([TITLES[key] for key in tests])}"
        return f"On {data}, {claim} (difference 0, p = 1{_on_tgospa(found, contrast)})."
    undecided = all(test.verdict == "inconclusive" for test in tests.values())
    if groups < needed or (undecided and differing < groups_needed(1)):
        changes = _joined([f"{_amount(key, test)} in {TITLES[key]}" for key, test in tests.items()])
        if groups < needed:
            several = f" for {len(found.comparisons)} trackers" * (len(found.comparisons) > 1)
            lead, need = "there are", f"a test at the 5% level{several} needs {needed}"
        else:
            lead, need = "in", f"{differing}, where a test at the 5% level needs {groups_needed(1)}"
        return (
            f"On {data}, {contrast.name} differed from {found.baseline} by {changes}, "
            f"but {lead} too few {unit}s to conclude anything ({need}{_on_tgospa(found, contrast)})."
        )
    claims = []
    for verdict, words in (
        ("better", "was significantly better than {} in"),
        ("worse", "was significantly worse than {} in"),
        ("inconclusive", "was not shown to differ from {} in"),
    ):
        if items := [_evidence(key, test) for key, test in tests.items() if test.verdict == verdict]:
            claims.append(f"{words.format(found.baseline)} {_joined(items)}")
    how = "exact" if found.exact else f"with {found.permutations:,} random permutations"
    if len(tests) * len(found.comparisons) > 1:
        how += f"; p-values, but not intervals, adjusted for {family(found)}"
    return (
        f"On {data}, {contrast.name} {', and '.join(claims)}, by a two-sided paired permutation test over "
        f"the {unit}s ({how}{_on_tgospa(found, contrast)})."
    )


def _amount(metric: str, test: Difference) -> str:
    return change(metric, test) + " points" * (metric != "tgospa")


def _evidence(metric: str, test: Difference) -> str:
    interval, p_value = limits(metric, test), p_text(test.adjusted_p_value)
    return f"{TITLES[metric]} ({_amount(metric, test)}, 95% CI {interval}, p = {p_value})"


def _on_tgospa(found: Comparison, contrast: Contrast) -> str:
    if contrast.costs is None:
        return ""
    method = found._method
    text = f"; TGOSPA with {describe(method.parameters)}, distance {DISTANCES[method.distance].label}"
    if contrast.costs.status != "optimal":
        low, high = map(signed, contrast.costs.bounds)
        text += f", approximate: upper bounds were compared, and the exact difference is {low} to {high}"
    return text


def _joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def explanation(contrast: Contrast) -> list[str]:
    """Which parts and sequences make the difference, the largest first."""
    costs = contrast.costs
    if costs is None or not any((*costs.parts.values(), *costs.sequences.values())):
        return []
    parts, sequences = _by_size(costs.parts), _by_size(costs.sequences)
    text = f"The TGOSPA cost of {contrast.name} differs by {signed(costs.difference)}"
    text += f", from {_joined(parts)}." if parts else "."
    if len(costs.sequences) > 1 and sequences:
        lower, higher = (sum(sign * value > 0 for value in costs.sequences.values()) for sign in (-1, 1))
        text += (
            f" It is lower in {lower} and higher in {higher} of {len(costs.sequences)} sequences, and "
            f"differs most in {_joined(sequences[:_SEQUENCES_NAMED])}."
        )
    return [text]


def _by_size(changes: Mapping[str, float]) -> list[str]:
    names = sorted(changes, key=lambda name: -abs(changes[name]))
    return [f"{name} ({signed(changes[name])})" for name in names if changes[name]]


def on_sweep(found: Comparison) -> str:
    settled = [cell for cell in found.sweep if cell.proven]
    wins = Counter(cell.winners[0] for cell in settled if len(cell.winners) == 1)
    facts = [f"{name} has the lowest TGOSPA in {count}" for name, count in wins.most_common()]
    if tied := len(settled) - wins.total():
        facts.append(f"the lowest is tied in {tied}")
    if unsettled := len(found.sweep) - len(settled):
        facts.append(f"the winner is not proven in {unsettled}")
    return f"Of {len(found.sweep)} settings of c and gamma, {_joined(facts)}."
