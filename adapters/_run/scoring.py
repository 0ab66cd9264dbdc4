"""One tracker on one sequence, from the file's bytes to the results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._advice.classes import ClassOverlap, count_overlaps, find_class_map, find_lone_classes
from .._advice.pair import explain_refusal, review_pair
from .._advice.trial import Ruler, Sides
from .._errors import InputError
from .._files.sources import Content
from .._formats.angles import find_mixed_units
from .._halves import half_in_name
from .._notes import Note, Notes, Swapped, Symptom, has_cause, without_symptoms
from .._rows import Rows
from .._rules import NO_RULES, classes
from .method import Method, Totals
from .pairing import (
    Pair,
    align_frames,
    align_states,
    apply_rules,
    count_apart,
    drop_uncovered,
    drop_unlisted,
    find_stray_frames,
    keep_half,
    select_rows,
)
from .reading import Reading, Truth, read_estimate
from .settings import Settings


class Prepared(NamedTuple):
    """A tracker's rows after each stage."""

    submitted: Rows  # on its own frames
    sides: Sides  # on the truth's, as the advice sees them
    whole: Pair  # what the options leave
    pairs: dict[str | None, Pair]  # and what the rules leave of that, by class


def prepare_pair(
    truth: Truth, content: Content, settings: Settings, notes: Notes, details: bool = False
) -> Prepared:
    """The way of a tracker's rows from its file to the metrics, for every command."""
    own: Notes = []
    submitted = read_estimate(truth, content, settings, own, details)
    aligned = align_states(truth, submitted, settings, own)
    aligned = align_frames(aligned, truth.by_class, settings, own)
    aligned = keep_half(aligned, truth.video, settings, own)
    covered = drop_uncovered(drop_unlisted(aligned), settings, own)
    if refusal := find_stray_frames(truth, covered, settings):
        raise explain_refusal(refusal, _describe(truth, aligned, covered, settings))
    whole = select_rows(covered, settings, own)
    pairs = apply_rules(truth, whole, settings, own)
    sides = _describe(truth, aligned, whole, settings)
    notes += review_pair(sides, own) if settings.advice else own
    return Prepared(submitted, sides, whole, pairs)


def _describe(truth: Truth, aligned: Pair, kept: Pair, settings: Settings) -> Sides:
    rows, estimate, is_stated = aligned.truth, aligned.estimate, settings.frame_offset is not None
    return Sides(
        truth=rows,
        estimate=estimate,
        scored_frames=kept.estimate.frames,
        ruler=Ruler.of(rows, truth.distance, settings.c, settings.p),
        by_class=truth.by_class,
        has_rules=truth.rules.name != NO_RULES.name,
        is_filtered=truth.rules.filters_rows,
        frames=truth.frames,
        other_files=() if settings.half else truth.facts.other_files,
        video=None if settings.half or is_stated else truth.video,
        own_half=half_in_name(truth.facts.part),
        is_size_stated=settings.image_size is not None and truth.facts.image_size is None,
        offset=aligned.offset,
        scale=settings.scale or 1,
        is_offset_stated=is_stated,
        is_offset_by_format=not is_stated and count_apart(rows, estimate),
        are_frames_sure=rows.numbering.timed or "frame_offset" in truth.rules.defaults,
        labelled_only=settings.labelled_frames or rows.objects is not None,
        is_interpolated=settings.interpolate is not None,
    )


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
    overlaps: Counter[ClassOverlap]  # which of the truth's classes the tracker's lie on, where classes matter


def score_sequence(truth: Truth, content: Content, method: Method) -> ScoredSequence | InputError:
    """A pure function of its arguments, so that it can run on any machine. A refusal is an outcome too."""
    try:
        return _score(truth, content, method)
    except InputError as error:
        return error._with()
    except ValueError as error:  # a solver's refusal
        return InputError(f"{content.label}: {error}", code="not-solved")
    except MemoryError:
        return InputError(f"{content.label}: scoring it needs more memory than there is", code="not-solved")


def _score(truth: Truth, content: Content, method: Method) -> ScoredSequence:
    notes: Notes = []
    prepared = submitted, _, whole, pairs = prepare_pair(truth, content, method.settings, notes, method.keep)
    parts, total = method.totals_by_class(pairs)
    in_truth = {name for name, pair in pairs.items() if name is not None and len(pair.truth)}
    in_estimate = {*map(str, classes.found(submitted) if truth.by_class else ())}
    return ScoredSequence(
        parts=parts,
        total=total,
        pairs=pairs if method.keep else {},
        notes=notes,
        removed=_count_removed(truth.rows, prepared, method.settings),
        read={"truth": truth.reading, "estimate": Reading.of(submitted, truth.by_class)},
        offset=whole.offset + whole.half_offset,
        classes={"truth": in_truth, "estimate": in_estimate, "known": in_truth | {*truth.rules.classes}},
        truth_rows=sum(len(pair.truth) for pair in pairs.values()),
        whole=whole if method.keep else None,
        overlaps=_count_overlaps(truth, content, prepared.sides, method.settings, notes),
    )


def _count_removed(truth: Rows, prepared: Prepared, settings: Settings) -> dict[str, int]:
    def as_read(sides: Iterable[Rows]) -> int:
        return sum(len(rows) if rows.is_filled is None else int((~rows.is_filled).sum()) for rows in sides)

    whole, pairs = prepared.whole, prepared.pairs.values()
    removed = {
        "truth": len(truth.regions or ()) + len(truth) - as_read(pair.truth for pair in pairs),
        "estimate": len(whole.estimate) - as_read(pair.estimate for pair in pairs),
    }
    for pair in pairs:  # the same for every class
        removed |= pair.filtered
    if settings.labelled_frames or (truth.objects is not None and whole.unlabelled):
        removed["unlabelled"] = whole.unlabelled
    if settings.min_confidence is not None:
        removed["low_confidence"] = whole.unconfident
    return removed


def _count_overlaps(
    truth: Truth, content: Content, sides: Sides, settings: Settings, notes: Notes
) -> Counter[ClassOverlap]:
    wanted = settings.class_id
    if not settings.advice or has_cause(notes) or truth.rules.follows_ids:
        return Counter()
    if wanted is None:
        return count_overlaps(sides, None) if truth.by_class else Counter()
    if len(sides.estimate) and not any(isinstance(note, Symptom) for note in notes):
        return Counter()
    try:  # the rows that were wanted may be among those of the other classes
        settings = replace(settings, class_id=None, advice=False)
        sides = prepare_pair(replace(truth, by_class=True), content, settings, []).sides
    except InputError:
        return Counter()
    return count_overlaps(sides, str(wanted) if truth.rules.aliases else None)


def all_warnings(
    about_truth: Iterable[Note], outcomes: Collection[ScoredSequence], names: list[str], label: str
) -> Notes:
    """A tracker's warnings in all sequences, but for those that another explains. `names` are classes."""
    notes = [note for outcome in outcomes for note in outcome.notes]
    notes += find_mixed_units({one.label: one.info for outcome in outcomes for one in outcome.read.values()})
    if swapped := [note for note in notes if isinstance(note, Swapped)]:  # said once for all sequences
        others = (note for note in notes if not isinstance(note, Swapped))
        return [swapped[0], *without_symptoms([*others, *about_truth])]
    overlaps: Counter[ClassOverlap] = Counter()
    for outcome in outcomes:
        overlaps.update(outcome.overlaps)
    truth, estimate, known = (
        {name for outcome in outcomes for name in outcome.classes[key]}
        for key in ("truth", "estimate", "known")
    )
    numbered = next((outcome.read["truth"].info.class_names for outcome in outcomes), ())
    if class_map := find_class_map(label, overlaps, known, numbered):
        return [*about_truth, class_map, *without_symptoms(notes)]
    return [*about_truth, *notes, *filter(None, [find_lone_classes(label, names, truth, estimate)])]
