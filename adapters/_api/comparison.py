"""`compare`: whether trackers really differ from a baseline."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._comparison.contrast import ComparisonRecord, contrast_trackers, sweep_cells
from .._comparison.groups import group_sequences
from .._comparison.permutation import is_exact, swaps_for, tested_metrics
from .._diagnosis.causes import cost_by_cause
from .._formats.memory import Tracks, is_path, one_or_many
from .._messages import Flag, InputError, bad_option, listed, notes_to_give
from .._output.comparison import documents, pictures, sentences, tables
from .._run.method import Totals
from .._run.scheduler import Advance, ScoredTracker, prepare, score_trackers
from .._settings import Settings
from .calls import conclude, python_settings, taking_options
from .evaluation import Evaluation
from .presented import Presented
from .trackers import named_trackers

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Comparison(ComparisonRecord, Presented):
    """`comparisons` has each other tracker's `name`, its `metrics` and its `costs` against the `baseline`.

    `trackers` has everyone's `Evaluation`, the baseline's first, and `sweep` a cell for each c and gamma.
    `permutations` is the number of swaps tried: all, if `exact`. It prints as the command's tables, in a
    notebook too.
    """

    trackers: Mapping[str, Evaluation]
    _document = documents.document
    _grids = tables.summary
    _csv = documents.csv
    _label = "tab:comparison"

    @property
    def conclusion(self) -> str:
        """A sentence of at most 45 words for each other tracker, to quote."""
        return "\n".join(sentences.conclusion(self, contrast) for contrast in self.comparisons)

    def to_frame(self) -> pandas.DataFrame:
        """The tests of `tgospa compare --csv`, indexed by name and metric."""
        import pandas

        return pandas.DataFrame(documents.test_records(self)).set_index(["name", "metric"])

    def plot(self) -> Figure:
        """The differences with their intervals, and below them the sweep if there is one."""
        return pictures.plot_comparison(self)


@taking_options(own_group="comparing")
def compare(truth: Tracks, baseline: Tracks, *others: Tracks, **options: Any) -> Comparison:
    """Test each metric's difference from a baseline, as `tgospa compare` does.

    Args:
        truth: Anything that `evaluate` takes. It is read once.
        baseline: A tracker, in any form that `evaluate` takes; or a mapping from one name to it. A mapping
            from the truth's sequence names to tracks in memory is one tracker.
        others: The same, or lists of them, or mappings from names to them.

    The option `groups` also takes a mapping from each group to its sequences.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    return conclude(
        compare_trackers(truth, baseline, others, python_settings(options, "comparing"), keep=True)
    )


def compare_trackers(
    truth: Tracks,
    baseline: Tracks,
    others: Sequence[Tracks],
    settings: Settings,
    keep: bool = False,
    advance: Advance | None = None,
) -> Comparison:
    """Unlike in a ranking, one bad tracker stops the run."""
    if settings.sweep:
        settings.require_tgospa(Flag("sweep"))
    # The causes are read from the plans. Unless `keep` is set, each tracker's are let go once they are known.
    reference = prepare(truth, settings, keep=settings.with_tgospa, sweep=settings.sweep)
    if not tested_metrics(reference.method):
        untested = f"compare has no test for {listed(reference.method.metrics)}"
        raise bad_option(f"{untested}; add tgospa to ", Flag("metrics"))
    is_one, baseline = one_or_many(baseline)
    baseline = baseline if is_one or is_path(baseline) or isinstance(baseline, Mapping) else [*baseline]
    if not is_one and len(named_trackers([baseline], reference.truths)) != 1:
        raise bad_option("the baseline must be one tracker")
    given = named_trackers([baseline, *others], reference.truths)
    if len(given) < 2:
        raise bad_option("a comparison needs a baseline and at least one other tracker")
    reference = reference.covered_by(next(iter(given.values())).tracks)
    notes = [*reference.notes]
    members = group_sequences([*reference.truths], settings, notes)
    # What is given twice is scored once, so that not even a time limit makes it differ from itself.
    keys = {
        name: os.path.abspath(tracks) if is_path(tracks) else str(id(tracks))
        for name, (tracks, *_) in given.items()
    }
    distinct, scored = {keys[name]: tracker for name, tracker in given.items()}, {}
    causes = {}
    with closing(score_trackers(reference, distinct)) as outcomes:
        for key, outcome in outcomes:
            if isinstance(outcome, InputError):
                raise outcome
            scored[key] = Evaluation._of(reference.setup, outcome)
            causes[key] = cost_by_cause(scored[key])
            if settings.with_tgospa and not keep:
                scored[key] = Evaluation._of(reference.setup, _without_rows(outcome))
            notes += scored[key]._notes
            if advance:
                advance(len(scored), len(distinct))
    trackers = {name: scored[key] for name, key in keys.items()}
    swaps, exact = swaps_for(len(members), int(settings.seed)), is_exact(len(members))
    warnings = notes_to_give(notes, settings.ignore)
    return Comparison(
        baseline=next(iter(trackers)),
        groups=members,
        comparisons=contrast_trackers(
            trackers, members, swaps, {name: causes[key] for name, key in keys.items()}
        ),
        sweep=sweep_cells(trackers),
        trackers=trackers,
        exact=exact,
        permutations=len(swaps) * (2 if exact else 1),
        seed=int(settings.seed),
        warnings=tuple(map(settings.spell, warnings)),
        _notes=warnings,
    )


def _without_rows(tracker: ScoredTracker) -> ScoredTracker:
    def bare(totals: Totals) -> Totals:
        return replace(totals, by_metric=totals.by_metric | {"tgospa": totals.by_metric["tgospa"].totals()})

    sequences = {}
    for name, outcome in tracker.sequences.items():
        parts = {key: bare(part) for key, part in outcome.parts.items()}
        sequences[name] = replace(outcome, parts=parts, total=bare(outcome.total), pairs={}, whole=None)
    return tracker._replace(sequences=sequences)
