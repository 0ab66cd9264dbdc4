"""`compare`: whether trackers really differ from a baseline."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

from .._comparison.contrast import contrasts
from .._comparison.groups import Stated, grouped
from .._comparison.permutation import is_exact, swaps_for
from .._comparison.records import Cell, Contrast
from .._comparison.sweep import cells
from .._comparison.totals import tested_metrics
from .._diagnosis.causes import cost_by_cause
from .._errors import InputError, listed
from .._formats.memory import Tracks, is_path, one_or_many
from .._output import grids
from .._output.comparison import documents, pictures, sentences, tables
from .._run.method import Method, Totals
from .._run.scheduler import Advance, ScoredTracker, read_reference, score_trackers
from .._run.settings import Settings
from .calls import python_settings, taking_options, warn_of
from .evaluation import Evaluation, assembled
from .presented import Presented
from .trackers import named_trackers

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Presented):
    """`comparisons` has each other tracker's `name`, its `metrics` and its `costs` against the `baseline`.

    `trackers` has everyone's `Evaluation`, the baseline's first, and `sweep` a cell for each c and gamma.
    `permutations` is the number of swaps tried: all, if `exact`. It prints as the command's tables, in a
    notebook too.
    """

    baseline: str
    groups: Mapping[str, tuple[str, ...]]
    comparisons: tuple[Contrast, ...]
    sweep: tuple[Cell, ...]
    trackers: Mapping[str, Evaluation]
    exact: bool
    permutations: int
    seed: int
    warnings: tuple[str, ...]

    @property
    def _method(self) -> Method:
        return self.trackers[self.baseline]._run.method

    @property
    def conclusion(self) -> str:
        """A sentence of at most 45 words for each other tracker, to quote."""
        return "\n".join(sentences.conclusion(self, contrast) for contrast in self.comparisons)

    def to_dict(self) -> dict[str, Any]:
        """What `tgospa compare --json` writes."""
        return documents.document(self)

    def to_frame(self) -> pandas.DataFrame:
        """The tests of `tgospa compare --csv`, indexed by name and metric."""
        import pandas

        return pandas.DataFrame(documents.test_records(self)).set_index(["name", "metric"])

    def plot(self) -> Figure:
        """The differences with their intervals, and below them the sweep if there is one."""
        return pictures.plot_comparison(self)

    def _grids(self) -> list[grids.Grid]:
        return tables.summary(self)

    def _csv(self) -> str:
        return documents.csv(self)

    def _report(self, destination: str) -> str:
        if "tgospa" not in self._method.metrics:
            raise InputError("the report needs the metric tgospa")
        from .._output.comparison.report import comparison_report

        return comparison_report(self, destination)


@taking_options()
def compare(
    truth: Tracks,
    baseline: Tracks,
    *others: Tracks,
    groups: Stated | None = None,
    sweep: bool = False,
    seed: int = 0,
    **options: Any,
) -> Comparison:
    """Test each metric's difference from a baseline, as `tgospa compare` does.

    Args:
        truth: Anything that `evaluate` takes. It is read once.
        baseline: A tracker, in any form that `evaluate` takes; or a mapping from one name to it. A mapping
            from the truth's sequence names to tracks in memory is one tracker.
        others: The same, or lists of them, or mappings from names to them.
        groups: Sequences that are not independent: a file with lines of SEQUENCE,GROUP, or a mapping from
            each group to its sequences. MOT17's copies of a video are one group anyway.
        sweep: Also solve TGOSPA over a grid of c and gamma.
        seed: For the random swaps, which are drawn where there are more than 16 groups.

    Raises InputError for input that cannot be scored, and warns with InputWarning of doubtful input.
    """
    settings = python_settings(options)
    found = compared(truth, baseline, others, settings, groups=groups, sweep=sweep, seed=seed, keep=True)
    warn_of(found.warnings)
    return found


def compared(
    truth: Tracks,
    baseline: Tracks,
    others: Sequence[Tracks],
    settings: Settings,
    *,
    groups: Stated | None = None,
    sweep: bool = False,
    seed: int = 0,
    keep: bool = False,
    advance: Advance | None = None,
) -> Comparison:
    """Unlike in a ranking, one bad tracker stops the run."""
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if sweep not in (True, False):
        raise InputError(f"sweep must be true or false, not {sweep!r}")
    with_tgospa = "tgospa" in (settings.metrics or ("tgospa",))
    if sweep and not with_tgospa:
        raise InputError("--sweep needs the metric tgospa")
    # The causes are read from the plans. Unless `keep` is set, each tracker's are let go once they are known.
    reference = read_reference(truth, settings, keep=with_tgospa, sweep=sweep)
    if not tested_metrics(reference.method):
        raise InputError(
            f"compare has no test for {listed(reference.method.metrics)}; add tgospa to --metrics"
        )
    is_one, baseline = one_or_many(baseline)
    baseline = baseline if is_one or is_path(baseline) or isinstance(baseline, Mapping) else [*baseline]
    if not is_one and len(named_trackers([baseline], reference.truths)) != 1:
        raise InputError("the baseline must be one tracker")
    given = named_trackers([baseline, *others], reference.truths)
    if len(given) < 2:
        raise InputError("a comparison needs a baseline and at least one other tracker")
    reference = reference.covered_by(next(iter(given.values())).tracks)
    notes = [*reference.notes]
    members = grouped([*reference.truths], groups, settings, notes)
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
            scored[key] = assembled(reference.setup, outcome)
            causes[key] = cost_by_cause(scored[key])
            if with_tgospa and not keep:
                scored[key] = assembled(reference.setup, _without_rows(outcome))
            notes += scored[key].warnings
            if advance:
                advance(len(scored), len(distinct))
    trackers = {name: scored[key] for name, key in keys.items()}
    swaps, exact = swaps_for(len(members), int(seed)), is_exact(len(members))
    return Comparison(
        baseline=next(iter(trackers)),
        groups=members,
        comparisons=contrasts(trackers, members, swaps, {name: causes[key] for name, key in keys.items()}),
        sweep=cells(trackers),
        trackers=trackers,
        exact=exact,
        permutations=len(swaps) * (2 if exact else 1),
        seed=int(seed),
        warnings=tuple(dict.fromkeys(map(settings.worded, notes))),
    )


def _without_rows(tracker: ScoredTracker) -> ScoredTracker:
    def bare(totals: Totals) -> Totals:
        return replace(totals, by_metric=totals.by_metric | {"tgospa": totals.by_metric["tgospa"].totals()})

    sequences = {}
    for name, outcome in tracker.sequences.items():
        parts = {key: bare(part) for key, part in outcome.parts.items()}
        sequences[name] = replace(outcome, parts=parts, total=bare(outcome.total), pairs={}, whole=None)
    return tracker._replace(sequences=sequences)
