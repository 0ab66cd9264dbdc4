"""Whether the tracker's classes are the truth's, judged by the objects that its rows lie on."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from tgospa_eval._internal import number_labels, stable_order

from .._rows import Rows
from .trial import Placed, Ruler

_PER_CLASS, _MOST_CLASSES = 60, 200
_ASIDE = "other"


class Meeting(NamedTuple):
    """A tracker's class, and that of the truth it lies on: each as its file has it, and as it is scored.

    `truth` is None where no truth is near, and empty where that truth does not count.
    """

    own: str
    name: str
    truth_own: str | None
    truth: str | None


def meetings(truth: Rows, estimate: Rows, ruler: Ruler, only: str | None) -> Counter[Meeting]:
    """About how many of the tracker's rows meet each class. `only` names all the truth that counts."""
    found: Counter[Meeting] = Counter()
    if not len(truth) or not len(estimate) or estimate.classes is None:
        return found
    own = estimate.classes if estimate.own_classes is None else estimate.own_classes
    places = number_labels(own)[1]
    sizes = np.bincount(places)
    if len(sizes) > _MOST_CLASSES or (only is None and truth.classes is None):
        return found
    strides, order = 1 + sizes // _PER_CLASS, stable_order(places)
    rows = np.sort(order[np.arange(len(order)) % strides[places[order]] == 0])
    is_scored = truth.is_scored
    sample = Placed(estimate.frames, estimate.states).take(rows)
    for row, partner in zip(rows, ruler.partners(sample, Placed(truth.frames, truth.states)), strict=True):
        met: tuple[str | None, str | None] = (None, None) if partner < 0 else ("", "")
        if partner >= 0 and is_scored[partner]:
            name = str(truth.classes[partner]) if only is None and truth.classes is not None else str(only)
            met = (str(truth.own_classes[partner]) if truth.own_classes is not None else name, name)
        found[Meeting(str(own[row]), str(estimate.classes[row]), *met)] += int(strides[places[row]])
    return found


def class_advice(met: Counter[Meeting], known: Collection[str], numbered: tuple[str, ...]) -> str | None:
    """The map under which the classes agree, if they clearly do not as they are.

    `known` are the classes that the truth has or its rules know, and `numbered` its classes from number 1.
    """
    by_own: dict[str, Counter[Meeting]] = defaultdict(Counter)
    for meeting, count in met.items():
        by_own[meeting.own][meeting] = count
    usual = {own: most for own, seen in by_own.items() if (most := _usual(seen))}
    matched = sum(count for meeting, count in met.items() if meeting.truth)
    agreeing = sum(count for meeting, count in met.items() if meeting.truth == meeting.name)
    # Real trackers confuse some classes. Only a name that means nothing here is wrong for sure.
    wrong = {
        own: str(meeting.truth)
        for own, meeting in usual.items()
        if meeting.name != meeting.truth and (meeting.name not in known or agreeing < 0.6 * matched)
    }
    if not wrong:
        return None
    if all(meeting.name == meeting.truth_own for meeting in usual.values()):
        return (
            "its classes agree with the ground truth's only before the class map renames those too; give "
            "that map as --tracker-class-map"
        )
    names = {own: next(iter(seen)).name for own, seen in by_own.items()}
    from_zero = {str(number): name for number, name in enumerate(numbered) if str(number) in names}
    if all(from_zero.get(own) == meeting.truth for own, meeting in usual.items()):
        seen, names = "counts its classes from 0, and the ground truth from 1", names | from_zero
    else:
        # A class that has the wanted name but lies on no such object must give way.
        aside = {
            own: _ASIDE for own, name in names.items() if name in wrong.values() and not _meets(by_own[own])
        }
        seen, names = (
            "its rows lie on objects that the ground truth gives another class",
            names | aside | wrong,
        )
    pairs = sorted(names.items(), key=lambda pair: (len(pair[0]), pair[0]))
    class_map = ",".join(
        f"{own}={name}" for own, name in pairs if own.lower() != name.lower() or own in wrong
    )
    return f"{seen}; pass --tracker-class-map " + (f'"{class_map}"' if " " in class_map else class_map)


def _usual(seen: Counter[Meeting]) -> Meeting | None:
    """The truth that most of a class's rows lie on, if there is one."""
    by_truth: Counter[str | None] = Counter()
    for meeting, count in seen.items():
        by_truth[meeting.truth] += count
    near = seen.total() - by_truth.pop(None, 0)
    for name, count in by_truth.most_common(1):
        if name and count >= max(2, 0.6 * near, 0.2 * seen.total()):
            return next(meeting for meeting, _ in seen.most_common() if meeting.truth == name)
    return None


def _meets(seen: Counter[Meeting]) -> bool:
    return (
        sum(count for meeting, count in seen.items() if meeting.truth == meeting.name) >= 0.1 * seen.total()
    )
