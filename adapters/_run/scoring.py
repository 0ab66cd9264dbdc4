"""One tracker on one sequence, from the file's bytes to the totals."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from .._advice.classes import ClassEvidence, find_class_map, find_lone_classes, gather_classes
from .._advice.pair import explain_refusal, review_pair
from .._advice.trial import Sides
from .._files.sources import Content
from .._formats.angles import find_mixed_units
from .._messages import InputError, Note, Notes, Swapped, without_symptoms
from .._rows import Rows
from .._stages import pairing
from .._stages.pairing import Pair
from .._stages.reading import Reading, Truth, read_estimate
from .method import Method, Totals


@dataclass(frozen=True)
class ScoredSequence:
    """`parts` and `pairs` are by class, or else under None. The rows are there if the method keeps them."""

    parts: dict[str | None, Totals]
    total: Totals
    pairs: dict[str | None, Pair]
    whole: Pair | None  # both sides before the rules
    notes: Notes
    removed: dict[str, int]  # the rows that were left out: by the rules, of each side, and by options
    read: dict[str, Reading]
    offset: int
    truth_rows: int  # those that were scored
    classes: ClassEvidence


def score_sequence(truth: Truth, content: Content, method: Method) -> ScoredSequence:
    """The way of a tracker's rows, for every command. It is pure, so that it can run on any machine."""
    settings, notes = method.settings, Notes()
    submitted = read_estimate(truth, content, settings, notes, method.keep)
    aligned = pairing.align_states(truth, submitted, settings, notes)
    aligned = pairing.align_frames(aligned, truth.by_class, settings, notes)
    aligned = pairing.keep_half(aligned, truth.video, settings, notes)
    covered = pairing.drop_uncovered(aligned, settings, notes)
    if error := pairing.find_stray_frames(truth, covered, settings):
        raise explain_refusal(error, Sides.of(truth, settings, aligned, covered))
    whole = pairing.select_rows(covered, settings, notes)
    pairs = pairing.apply_rules(truth, whole, settings, notes)
    parts, total = method.totals_by_class(pairs)

    sides = Sides.of(truth, settings, aligned, whole)
    if settings.advice:
        notes = review_pair(sides, submitted, notes)
    return ScoredSequence(
        parts=parts,
        total=total,
        pairs=pairs if method.keep else {},
        whole=whole if method.keep else None,
        notes=notes,
        removed=_count_removed(truth.rows, whole, pairs.values()),
        read={"truth": truth.reading, "estimate": Reading.of(submitted, truth.by_class)},
        offset=whole.offset + whole.half_offset,
        truth_rows=sum(len(pair.truth) for pair in pairs.values()),
        classes=gather_classes(sides, pairs, notes, lambda: _read_all_classes(truth, content, method)),
    )


def _count_removed(truth: Rows, whole: Pair, pairs: Collection[Pair]) -> dict[str, int]:
    def count_read(sides: Iterable[Rows]) -> int:
        return sum(len(rows) if rows.is_filled is None else int((~rows.is_filled).sum()) for rows in sides)

    return {
        "truth": len(truth.regions or ()) + len(truth) - count_read(pair.truth for pair in pairs),
        "estimate": len(whole.estimate) - count_read(pair.estimate for pair in pairs),
        **next(iter(pairs), whole).removed,  # the same for every class
    }


def _read_all_classes(truth: Truth, content: Content, method: Method) -> Pair | None:
    method = replace(method.only_rows(), settings=replace(method.settings, class_id=None, advice=False))
    with suppress(InputError):
        return score_sequence(replace(truth, by_class=True), content, method).whole
    return None


def all_warnings(
    about_truth: Iterable[Note], outcomes: Collection[ScoredSequence], names: list[str], label: str
) -> Notes:
    """A tracker's warnings in all sequences, but for those that another explains. `names` are classes."""
    notes = [note for outcome in outcomes for note in outcome.notes]
    notes += find_mixed_units({one.label: one.info for outcome in outcomes for one in outcome.read.values()})
    if swapped := [note for note in notes if isinstance(note, Swapped)]:  # said once for all sequences
        others = (note for note in notes if not isinstance(note, Swapped))
        return [swapped[0], *without_symptoms([*others, *about_truth])]
    evidence = [outcome.classes for outcome in outcomes]
    numbered = next((outcome.read["truth"].info.class_names for outcome in outcomes), ())
    if class_map := find_class_map(label, evidence, numbered):
        return [*about_truth, class_map, *without_symptoms(notes)]
    return [*about_truth, *notes, *filter(None, [find_lone_classes(label, names, evidence)])]
