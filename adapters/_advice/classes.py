"""Whether the tracker's classes are the truth's, judged by the objects that its rows lie on.

A sequence may show few classes, so the evidence is counted in each and weighed for all together.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tgospa_eval._internal import number_labels, stable_order

from .._messages import Flag, Note, Notes, Remedy, Symptom, has_cause, listed
from .._rows import Rows
from .._rules import classes
from .._rules.classes import order
from .._stages.pairing import Pair
from .trial import Placed, Ruler, Sides

_PER_CLASS = 60  # rows in a class's sample
_MOST_CLASSES = 200  # a column with more values holds something else
_MOST = 0.6  # a clear majority; real trackers confuse some classes
_MATCHED = 0.2  # of a class's rows must lie on the same class of the truth, to be taken for it
_HARDLY = 0.1  # with fewer of its rows on its namesake, a class is not that one
_ASIDE = "other"


class ClassOverlap(NamedTuple):
    """A tracker's class, and that of the truth it lies on: each as its file has it, and as it is scored.

    `truth` is None where no truth is near, and empty where that truth does not count.
    """

    own: str
    name: str
    truth_own: str | None
    truth: str | None


class ClassEvidence(NamedTuple):
    """Of one sequence: the classes that each side has, if they are apart, and what the tracker's lie on."""

    truth: set[str]
    estimate: set[str]
    known: set[str]  # to the truth or its rules
    overlaps: Counter[ClassOverlap]


def gather_classes(
    sides: Sides, pairs: Mapping[str | None, Pair], notes: Notes, read_all: Callable[[], Pair | None]
) -> ClassEvidence:
    """`read_all` gives the sides with all of the tracker's classes, which --class may have left out."""
    sequence, wanted, overlaps = sides.sequence, sides.settings.class_id, Counter[ClassOverlap]()
    if sides.settings.advice and not has_cause(notes) and not sequence.rules.follows_ids:
        is_doubtful = not len(sides.estimate) or any(isinstance(note, Symptom) for note in notes)
        if wanted is None and sequence.by_class:
            overlaps = _count_overlaps(sides.truth, sides.estimate, sides.ruler, None)
        elif wanted is not None and is_doubtful and (whole := read_all()):
            only = str(wanted) if sequence.rules.aliases else None
            overlaps = _count_overlaps(whole.truth, whole.estimate, sides.ruler, only)
    in_truth = {name for name, pair in pairs.items() if name is not None and len(pair.truth)}
    in_estimate = {*map(str, classes.list_in(sides.estimate) if sequence.by_class else ())}
    return ClassEvidence(in_truth, in_estimate, in_truth | {*sequence.rules.classes}, overlaps)


def _count_overlaps(truth: Rows, estimate: Rows, ruler: Ruler, only: str | None) -> Counter[ClassOverlap]:
    """About how many of the tracker's rows lie on each class. `only` names all the truth that counts."""
    truth, found = truth if truth.shape.in_image else truth.take(truth.is_scored), Counter[ClassOverlap]()
    if (
        not len(truth)
        or not len(estimate)
        or estimate.classes is None
        or (not only and truth.classes is None)
    ):
        return found
    own = estimate.classes if estimate.own_classes is None else estimate.own_classes
    places = number_labels(own)[1]
    strides, by_class = 1 + np.bincount(places) // _PER_CLASS, stable_order(places)
    if len(strides) > _MOST_CLASSES:
        return found
    rows = np.sort(by_class[np.arange(len(by_class)) % strides[places[by_class]] == 0])
    partners = ruler.find_partners(Placed.of(estimate).take(rows), Placed.of(truth))
    is_scored = truth.is_scored
    for row, partner in zip(rows.tolist(), partners.tolist(), strict=True):
        met: tuple[str | None, str | None] = (None, None) if partner < 0 else ("", "")
        if partner >= 0 and is_scored[partner]:
            name = only if only or truth.classes is None else str(truth.classes[partner])
            met = (name if truth.own_classes is None else str(truth.own_classes[partner]), name)
        found[ClassOverlap(str(own[row]), str(estimate.classes[row]), *met)] += int(strides[places[row]])
    return found


def find_class_map(label: str, evidence: Sequence[ClassEvidence], numbered: tuple[str, ...]) -> Note | None:
    """The map under which the classes agree, if they clearly do not. The truth's are `numbered` from 1."""
    overlaps: Counter[ClassOverlap] = Counter()
    for each in evidence:
        overlaps.update(each.overlaps)
    by_own: dict[str, Counter[ClassOverlap]] = defaultdict(Counter)
    for overlap, count in overlaps.items():
        by_own[overlap.own][overlap] = count
    usual = {own: most for own, seen in by_own.items() if (most := _usual(seen))}
    mostly_agree = _agreeing(overlaps) >= _MOST * sum(count for each, count in overlaps.items() if each.truth)
    known = {*numbered, *(overlap.truth for overlap in overlaps)}.union(*(each.known for each in evidence))
    # Only a name that means nothing here is wrong for sure.
    wrong = {
        own: str(overlap.truth)
        for own, overlap in usual.items()
        if overlap.name != overlap.truth and not (overlap.name in known and mostly_agree)
    }
    if not wrong:
        return None
    if all(overlap.name == overlap.truth_own for overlap in usual.values()):
        seen = "its classes agree with the ground truth's only before the class map renames those too"
        return Note("classes-differ", label, f"{seen}; give that map as ", Flag("tracker_class_map"))
    names = {own: next(iter(seen)).name for own, seen in by_own.items()}
    from_zero = {str(number): name for number, name in enumerate(numbered) if str(number) in names}
    if all(from_zero.get(own) == overlap.truth for own, overlap in usual.items()):
        seen, names = "counts its classes from 0, and the ground truth from 1", names | from_zero
    else:
        # A class that has the wanted name but lies on no such object must give way.
        strays = [own for own, counts in by_own.items() if _agreeing(counts) < _HARDLY * counts.total()]
        names |= {own: _ASIDE for own in strays if names[own] in wrong.values()} | wrong
        seen = "its rows lie on objects that the ground truth gives another class"
    changed = [own for own in sorted(names, key=order) if own.lower() != names[own].lower() or own in wrong]
    class_map = ",".join(f"{own}={names[own]}" for own in changed)
    return Note("classes-differ", label, f"{seen}; pass ", Remedy(tracker_class_map=class_map))


def _usual(seen: Counter[ClassOverlap]) -> ClassOverlap | None:
    """The truth that most of a class's rows lie on, if there is one."""
    by_truth: Counter[str | None] = Counter()
    for overlap, count in seen.items():
        by_truth[overlap.truth] += count
    near = seen.total() - by_truth.pop(None, 0)
    for name, count in by_truth.most_common(1):
        if name and count > 1 and count >= max(_MOST * near, _MATCHED * seen.total()):
            return next(overlap for overlap, _ in seen.most_common() if overlap.truth == name)
    return None


def _agreeing(seen: Counter[ClassOverlap]) -> int:
    return sum(count for overlap, count in seen.items() if overlap.truth == overlap.name)


def find_lone_classes(label: str, scored: list[str], evidence: Sequence[ClassEvidence]) -> Note | None:
    """The classes that only one side has."""
    truth = {name for each in evidence for name in each.truth}
    estimate = {name for each in evidence for name in each.estimate}
    missed = [name for name in scored if name in truth and name not in estimate]
    false = [name for name in scored if name in estimate and name not in truth]
    facts = []
    if missed and estimate:
        facts.append(f"has no row of class {listed(missed, 12)}, so all of that is missed")
    if false:
        facts.append(f"has class {listed(false, 12)}, which the ground truth lacks, so all of that is false")
    if not facts:
        return None
    if unscored := sorted(estimate - {*scored}, key=order):
        facts.append(f"has class {listed(unscored, 12)}, which the rules do not score")
    way_out = Flag("class_id"), " takes one class alone"
    return Note("classes-differ", label, f"{'; it '.join(facts)}. ", way_out)


def note_together(rows: Rows, labels: list[classes.Label]) -> Note:
    seen = f"classes {listed(labels, 12)} are evaluated together; "
    ways_out = Remedy(per_class=True), " scores each apart, and ", Flag("class_id"), " takes one"
    return Symptom("classes-together", rows.label, seen, ways_out)


def find_swamped_mean(label: str, clear: Mapping[str, Mapping[str, float]]) -> Note | None:
    """From CLEAR's figures by class. Without ground truth, MOTA is minus the number of false boxes."""
    mota = {name: 100 * figures["MOTA"] for name, figures in clear.items()}
    lone = [name for name, each in clear.items() if each["CLR_FP"] and not each["CLR_TP"] + each["CLR_FN"]]
    if not lone or len(clear) < 2:
        return None
    whole, rest = sum(mota.values()), sum(value for name, value in mota.items() if name not in lone)
    seen = (
        f"class {listed(lone, 12)} has false boxes and no ground truth, and as in TrackEval each takes 100 "
        f"off that class's MOTA. So mMOTA is {whole / len(mota):.2f}; with 0 for such a class it would be "
    )
    return Note("mean-misleading", label, f"{seen}{rest / len(mota):.2f}")
