"""What a comparison shows, in words. A claim goes by the adjusted p-value, and by nothing else."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from tgospa_eval._internal import METRICS

from ..._comparison.contrast import ComparisonRecord, Contrast, Difference
from ..._comparison.permutation import ALPHA, groups_needed
from ..._diagnosis.meanings import MEANINGS
from ..._messages import counted
from ..text import figure

TITLES = {name: metric.headline.upper() for name, metric in METRICS.items()}
_MOST_WORDS, _MOST_NAMED = 45, 3
_VERDICTS, _DIFFERENCES, _INTERVALS = range(3)  # how much a conclusion has room for


def in_points(metric: str, value: float) -> float:
    return 100 * value if METRICS[metric].in_percent else value


def signed(value: float, digits: int = 3) -> str:
    """By significant digits, so that a limit just beside 0 is never rounded onto it."""
    return f"+{figure(value, digits)}" if value > 0 else figure(value, digits)


def change(metric: str, test: Difference) -> str:
    return signed(in_points(metric, test.difference))


def limits(metric: str, test: Difference, mark: str = "*") -> str:
    """`mark` follows a limit that was capped."""
    if math.isinf(test.interval[0]):
        return "unbounded"
    ends = zip(test.interval, test.capped, strict=True)
    return " to ".join(signed(in_points(metric, limit)) + (mark if capped else "") for limit, capped in ends)


def p_text(value: float) -> str:
    """With as many digits as it takes to show on which side of the level it lies."""
    return next(
        text for digits in range(2, 18) if (float(text := f"{value:.{digits}g}") <= ALPHA) == (value <= ALPHA)
    )


def conclusion(found: ComparisonRecord, contrast: Contrast) -> str:
    """One sentence that can stand alone. TGOSPA's parameters stay in the table, as one is called p."""
    drafts = [_draft(found, contrast, detail) for detail in (_INTERVALS, _DIFFERENCES, _VERDICTS)]
    return next((draft for draft in drafts if len(draft.split()) <= _MOST_WORDS), drafts[-1])


def _draft(found: ComparisonRecord, contrast: Contrast, detail: int) -> str:
    tests, groups = contrast.metrics, len(found.groups)
    sequences = sum(map(len, found.groups.values()))
    data = counted(sequences, "sequence") + (f" in {counted(groups, 'group')}" if groups < sequences else "")
    subject = contrast.name if detail == _VERDICTS else f"On {data}, {contrast.name}"
    differing = max(test.groups_better + test.groups_worse for test in tests.values())
    if not differing and all(test.interval == (0, 0) for test in tests.values()):
        titles = _evidence(contrast, tests, _VERDICTS)
        return f"{subject} and {found.baseline} scored the same throughout in {titles}."
    if groups < (needed := groups_needed(len(found.comparisons))):
        several = f" of {len(found.comparisons)} trackers" if len(found.comparisons) > 1 else ""
        lead, need = "there are", f"a test{several} needs {needed}"
    elif differing < groups_needed(1) and all(test.verdict == "inconclusive" for test in tests.values()):
        lead, need = "in", f"{differing}, where a test needs {groups_needed(1)}"
    else:
        return f"{subject} was {_claims(found, contrast, detail)}."
    changes = _evidence(contrast, tests, min(detail, _DIFFERENCES))
    unit = "group" if groups < sequences else "sequence"
    return (
        f"{subject} differed from {found.baseline} in {changes}, "
        f"but {lead} too few {unit}s to conclude anything ({need})."
    )


def _evidence(contrast: Contrast, metrics: Iterable[str], detail: int) -> str:
    items = []
    for key in metrics:
        test, title = contrast.metrics[key], TITLES[key]
        if key == "tgospa" and contrast.status != "optimal":
            title = f"approximate {title}"
        interval = f", 95% CI {limits(key, test, ' [capped]')}" if detail == _INTERVALS else ""
        items.append(title if detail == _VERDICTS else f"{title} ({change(key, test)}{interval})")
    return _join_words(items)


def _claims(found: ComparisonRecord, contrast: Contrast, detail: int) -> str:
    claims: list[str] = []
    for verdict, words, joint in (
        ("better", "significantly better", "than"),
        ("worse", "significantly worse", "than"),
        ("inconclusive", "not shown to differ", "from"),
    ):
        if keys := [key for key, test in contrast.metrics.items() if test.verdict == verdict]:
            against = "" if claims else f" {joint} {found.baseline}"
            claims.append(f"{words}{against} in {_evidence(contrast, keys, detail)}")
    tests = contrast.metrics.values()
    decided = [test.adjusted_p_value for test in tests if test.verdict != "inconclusive"]
    p_values = decided or [test.adjusted_p_value for test in tests]
    name = "adjusted p-value" if len(tests) * len(found.comparisons) > 1 else "p-value"
    if len({*p_values}) > 1:
        name = f"largest {name}" if decided else f"smallest {name}"
    p_value = p_text(max(p_values) if decided else min(p_values))
    scope = " where significant" if 0 < len(decided) < len(tests) else ""
    claimed = f"{', '.join(claims[:-1])}, and {claims[-1]}" if len(claims) > 1 else claims[0]
    return f"{claimed} (permutation test, {name} {p_value}{scope})"


def _join_words(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def explanation(contrast: Contrast) -> list[str]:
    """Which parts, causes and sequences make the difference, the largest first."""
    costs = contrast.costs
    if costs is None or not any((*costs.parts.values(), *costs.causes.values(), *costs.sequences.values())):
        return []
    parts, sequences = _by_size(costs.parts), _by_size(costs.sequences)
    text = f"The TGOSPA cost of {contrast.name} differs by {signed(costs.difference)}"
    text += f", from {_join_words(parts)}." if parts else "."
    if causes := _by_size({MEANINGS[name].title.lower(): cost for name, cost in costs.causes.items()})[
        :_MOST_NAMED
    ]:
        text += f" By cause, it differs most in {_join_words(causes)}."
    if len(costs.sequences) > 1 and sequences:
        lower, higher = (sum(sign * value > 0 for value in costs.sequences.values()) for sign in (-1, 1))
        text += (
            f" It is lower in {lower} and higher in {higher} of {len(costs.sequences)} sequences, and "
            f"differs most in {_join_words(sequences[:_MOST_NAMED])}."
        )
    return [text]


def _by_size(changes: Mapping[str, float]) -> list[str]:
    names = sorted(changes, key=lambda name: -abs(changes[name]))
    return [f"{name} ({signed(changes[name])})" for name in names if changes[name]]


def on_sweep(found: ComparisonRecord) -> str:
    settled = [cell for cell in found.sweep if cell.proven]
    wins = Counter(cell.winners[0] for cell in settled if len(cell.winners) == 1)
    facts = [f"{name} has the lowest TGOSPA in {count}" for name, count in wins.most_common()]
    if tied := len(settled) - wins.total():
        facts.append(f"the lowest is tied in {tied}")
    if unsettled := len(found.sweep) - len(settled):
        facts.append(f"the winner is not proven in {unsettled}")
    return f"Of {len(found.sweep)} settings of c and gamma, {_join_words(facts)}."
