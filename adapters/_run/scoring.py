"""One tracker on one sequence, from the file's bytes to the results."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from .._checks.fit import note_few_matches
from .._errors import InputError, listed
from .._files.sources import Content
from .._rules import classes
from .method import Method, Totals
from .pairing import Pair, aligned, scored
from .reading import Reading, Truth, read_estimate


@dataclass(frozen=True)
class ScoredSequence:
    """`parts` and `pairs` are by class, or else under None. The pairs are there if the method keeps them."""

    parts: dict[str | None, Totals]
    total: Totals
    pairs: dict[str | None, Pair]
    notes: list[str]
    removed: dict[str, int]  # the rows that were left out: by the rules, of each side, and by options
    read: dict[str, Reading]
    offset: int
    classes: dict[str, set[str]]  # those that each side has, if they are apart
    truth_rows: int  # those that were scored
    whole: Pair | None  # both sides before the rules, if the method keeps them


def score_sequence(truth: Truth, content: Content, method: Method) -> ScoredSequence | InputError:
    """A pure function of its arguments, so that it can run on any machine. A refusal is an outcome too."""
    try:
        return _score(truth, content, method)
    except InputError as error:
        return InputError(str(error))  # without its traceback, which would keep the file's bytes alive
    except ValueError as error:  # a solver's refusal
        return InputError(f"{content.label}: {error}")
    except MemoryError:
        return InputError(f"{content.label}: scoring it needs more memory than there is")


def _score(truth: Truth, content: Content, method: Method) -> ScoredSequence:
    notes: list[str] = []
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
        note_few_matches(content.label, total.tgospa.num_matches, possible, False, notes)

    regions = 0 if truth.rows.regions is None else len(truth.rows.regions)
    kept = sum(len(pair.truth) for pair in pairs.values())
    removed = {
        "truth": regions + len(truth.rows) - kept,
        "estimate": len(whole.estimate) - sum(len(pair.estimate) for pair in pairs.values()),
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
    return ScoredSequence(
        parts,
        total,
        pairs if method.keep else {},
        notes,
        removed,
        read,
        whole.offset,
        present,
        kept,
        whole if method.keep else None,
    )


def one_sided_classes(outcomes: Collection[ScoredSequence], names: list[str], label: str) -> list[str]:
    truth, estimate = (
        {name for outcome in outcomes for name in outcome.classes[side]} for side in ("truth", "estimate")
    )
    missed, false = (
        [name for name in names if name in side] for side in (truth - estimate, estimate - truth)
    )
    facts = [f"has no row of class {listed(missed, 12)}, so all of that is missed"] * bool(
        missed and estimate
    )
    facts += [f"has class {listed(false, 12)}, which the ground truth lacks, so all of that is false"] * bool(
        false
    )
    if not facts:
        return []
    unscored = sorted(estimate - {*names}, key=classes.order)
    facts += [f"has class {listed(unscored, 12)}, which the rules do not score"] * bool(unscored)
    example = f"{(false or unscored or ['OLD'])[0]}={(missed or ['NEW'])[0]}"
    return [
        f"{label}: {'; it '.join(facts)}. --class-map renames a class, as in {example}, and --class takes one"
    ]
