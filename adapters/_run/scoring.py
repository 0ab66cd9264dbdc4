"""One tracker on one sequence, from the file's bytes to the results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from .._checks.classes import Meeting, class_advice, meetings
from .._checks.fit import are_few, note_few_matches
from .._errors import InputError, listed
from .._files.sources import Content
from .._notes import Note, Notes, Swapped, Symptom, has_cause, likeliest_first, without_symptoms
from .._rows import Rows
from .._rules import classes
from .method import Method, Totals
from .pairing import Pair, aligned, comparable, scored
from .reading import Reading, Truth, read_estimate
from .settings import Settings


@dataclass(frozen=True)
class ScoredSequence:
    """`parts` and `pairs` are by class, or else under None. The pairs are there if the method keeps them."""

    parts: dict[str | None, Totals]
    total: Totals
    pairs: dict[str | None, Pair]
    notes: Notes
    removed: dict[str, int]  # the rows that were left out: by the rules, of each side, and by options
    read: dict[str, Reading]
    offset: int
    classes: dict[str, set[str]]  # if they are apart: those of each side, and those "known" to the rules
    truth_rows: int  # those that were scored
    whole: Pair | None  # both sides before the rules, if the method keeps them
    meetings: Counter[Meeting]  # which of the truth's classes the tracker's lie on, where classes matter


def score_sequence(truth: Truth, content: Content, method: Method) -> ScoredSequence | InputError:
    """A pure function of its arguments, so that it can run on any machine. A refusal is an outcome too."""
    try:
        return _score(truth, content, method)
    except InputError as error:
        return error._with()
    except ValueError as error:  # a solver's refusal
        return InputError(f"{content.label}: {error}")
    except MemoryError:
        return InputError(f"{content.label}: scoring it needs more memory than there is")


def _score(truth: Truth, content: Content, method: Method) -> ScoredSequence:
    notes: Notes = []
    settings = method.settings
    submitted = read_estimate(truth, content, settings, notes, method.keep)
    whole = aligned(truth, submitted, settings, notes)
    pairs = scored(truth, whole, settings, notes)
    parts = {name: method.totals(pair.truth, pair.estimate) for name, pair in pairs.items()}
    total = (
        parts[None] if None in parts else method.added([*parts.values()] or [method.nothing()], classes=True)
    )
    if method.distance != "iou" and total.tgospa and total.tgospa.status == "optimal":
        possible = sum(min(len(pair.truth), len(pair.estimate)) for pair in pairs.values())
        if are_few(total.tgospa.num_matches, possible):
            note_few_matches(content.label, False, notes)

    regions = 0 if truth.rows.regions is None else len(truth.rows.regions)
    kept = sum(len(pair.truth) for pair in pairs.values())
    removed = {
        "truth": regions + len(truth.rows) - sum(_as_read(pair.truth) for pair in pairs.values()),
        "estimate": len(whole.estimate) - sum(_as_read(pair.estimate) for pair in pairs.values()),
    } | ({"unlabelled": whole.unlabelled} if settings.labelled_frames else {})
    removed |= {} if settings.min_confidence is None else {"low_confidence": whole.unconfident}
    read = {
        "truth": truth.reading,
        "estimate": Reading.of(submitted, truth.by_class),
    }
    present = {
        "truth": {name for name, pair in pairs.items() if name is not None and len(pair.truth)},
        "estimate": {*map(str, classes.found(submitted) if truth.by_class else ())},
    }
    present["known"] = present["truth"] | {*truth.rules.classes}
    return ScoredSequence(
        parts,
        total,
        pairs if method.keep else {},
        likeliest_first(notes),
        removed,
        read,
        whole.offset,
        present,
        kept,
        whole if method.keep else None,
        _meetings(truth, content, whole, settings, notes),
    )


def _meetings(
    truth: Truth, content: Content, whole: Pair, settings: Settings, notes: Notes
) -> Counter[Meeting]:
    wanted = settings.class_id
    if has_cause(notes) or truth.rules.follows_ids or (wanted is None and not truth.by_class):
        return Counter()
    if wanted is not None:
        if len(whole.estimate) and not any(isinstance(note, Symptom) for note in notes):
            return Counter()
        # The rows that were wanted may be among those of the other classes.
        settings, truth = replace(settings, class_id=None), replace(truth, by_class=True)
        try:
            whole = aligned(truth, read_estimate(truth, content, settings, []), settings, [])
        except InputError:
            return Counter()
    only = str(wanted) if truth.rules.aliases else None
    return meetings(*comparable(replace(truth, rows=whole.truth), whole.estimate, settings), only)


def _as_read(rows: Rows) -> int:
    """The number of rows, without those that the rules added to fill gaps."""
    return len(rows) - (0 if rows.is_filled is None else int(rows.is_filled.sum()))


def all_warnings(
    about_truth: Iterable[Note | str], outcomes: Collection[ScoredSequence], names: list[str], label: str
) -> Notes:
    """A tracker's warnings in all sequences, but for those that another explains. `names` are classes."""
    notes = [note for outcome in outcomes for note in outcome.notes]
    if swapped := [note for note in notes if isinstance(note, Swapped)]:  # said once for all sequences
        return [
            swapped[0],
            *without_symptoms([*(note for note in notes if note not in swapped), *about_truth]),
        ]
    met: Counter[Meeting] = Counter()
    for outcome in outcomes:
        met.update(outcome.meetings)
    numbered = next((outcome.read["truth"].info.class_names for outcome in outcomes), ())
    known = {*numbered, *(meeting.truth for meeting in met if meeting.truth)}
    known |= {name for outcome in outcomes for name in outcome.classes["known"]}
    if advice := class_advice(met, known, numbered):
        return [*about_truth, f"{label}: {advice}", *without_symptoms(notes)]
    return [*about_truth, *notes, *one_sided_classes(outcomes, names, label)]


def one_sided_classes(outcomes: Collection[ScoredSequence], names: list[str], label: str) -> list[str]:
    truth, estimate = (
        {name for outcome in outcomes for name in outcome.classes[side]} for side in ("truth", "estimate")
    )
    missed, false = (
        [name for name in names if name in side] for side in (truth - estimate, estimate - truth)
    )
    facts = []
    if missed and estimate:
        facts.append(f"has no row of class {listed(missed, 12)}, so all of that is missed")
    if false:
        facts.append(f"has class {listed(false, 12)}, which the ground truth lacks, so all of that is false")
    if not facts:
        return []
    if unscored := sorted(estimate - {*names}, key=classes.order):
        facts.append(f"has class {listed(unscored, 12)}, which the rules do not score")
    return [f"{label}: {'; it '.join(facts)}. --class takes one class alone"]
