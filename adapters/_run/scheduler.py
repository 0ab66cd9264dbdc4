"""The one scheduler. A ground truth is read once, and any number of trackers is scored against it."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

from .._advice.truth import review_truth
from .._files.sources import Content, Reader
from .._formats.layouts.base import Facts, Found, Hints
from .._formats.layouts.estimates import Tracker, find_estimates, sequences_covered
from .._formats.layouts.truth import find_truth
from .._formats.memory import Tracks, is_by_name, is_path
from .._messages import Flag, InputError, Note, Notes, listed, refusal
from .._settings import Settings
from .._shapes import BOX
from .._stages.reading import Truth, make_alike, read_truth
from .method import Method
from .pool import Pool, local_pool
from .scoring import ScoredSequence, score_sequence

Advance = Callable[[int, int], None]


class Setup(NamedTuple):
    """What a result keeps of its reference."""

    method: Method
    benchmarks: Mapping[str, str]
    facts: Mapping[str, Facts]


@dataclass(frozen=True)
class Reference:
    """The ground truth, ready to score against, with the method and the warnings about the truth.

    Where it holds several splits of a data set, trackers may `choose` the sequences.
    """

    truths: Mapping[str, Truth]
    method: Method
    notes: tuple[Note, ...]
    hints: Hints
    choose: bool = False

    @property
    def setup(self) -> Setup:
        benchmarks = {name: truth.rules.name for name, truth in self.truths.items()}
        return Setup(self.method, benchmarks, {name: truth.facts for name, truth in self.truths.items()})

    def chosen_by(self, trackers: Iterable[Tracks]) -> Reference:
        """The sequences that the trackers cover, if they may choose. If they differ, most of them decide."""
        if not self.choose:
            return self
        settings = self.method.settings
        covered = (sequences_covered(tracks, self.truths, settings, self.hints) for tracks in trackers)
        votes = Counter(filter(None, (frozenset(names & self.truths.keys()) for names in covered)))
        names = max(votes, key=lambda some: (votes[some], len(some)), default=self.truths)
        return replace(self, truths={name: truth for name, truth in self.truths.items() if name in names})

    def covered_by(self, tracks: Tracks) -> Reference:
        """A mapping by sequence may name only some, with a warning, unless the sequences were stated."""
        if self.choose:
            return self.chosen_by([tracks])
        names = {*map(str, tracks)} if is_by_name(tracks) else {*self.truths}
        truths = {name: truth for name, truth in self.truths.items() if name in names}
        if len(truths) in (0, len(self.truths)) or self.method.settings.selects_sequences:
            return self
        absent = listed((name for name in self.truths if name not in names), 4)
        seen = f"only {len(truths)} of the ground truth's {len(self.truths)} sequences are scored"
        why = f", since there are no tracks for {absent}; if that is meant, name the sequences in "
        note = Note("sequence-missing", "", seen, why, Flag("seqmap"))
        return replace(self, truths=truths, notes=(*self.notes, note))

    def readers(self, tracker: Tracker, notes: Notes) -> AbstractContextManager[list[Reader]]:
        """The tracker's output for each sequence, not yet read."""
        settings, is_folder = self.method.settings, is_path(tracker.tracks) and os.path.isdir(tracker.tracks)
        if settings.selects_sequences or (len(self.truths) == 1 and is_folder):
            notes = []  # other sequences are then no surprise
        return find_estimates(tracker, [*self.truths], settings, notes, self.hints)


def prepare(given: Tracks, settings: Settings, *, keep: bool = False, sweep: bool = False) -> Reference:
    def read(files: Found) -> tuple[Truth, Notes]:
        notes: Notes = []
        truth = read_truth(files, settings, notes, keep)
        return truth, notes + (review_truth(truth, settings, notes) if settings.advice else [])

    with (
        find_truth(given, settings) as found,
        local_pool(settings.jobs, [files.size for files in found], processes=False) as pool,
        closing(pool.run(read, ((files.name, (files,)) for files in found))) as outcomes,
    ):
        sequences = [outcome for _, outcome in outcomes]
    if filled := [truth for truth, _ in sequences if len(truth.rows)]:
        model = next((truth for truth in filled if truth.rows.shape is not BOX), filled[0])
        sequences = [(make_alike(truth, model), notes) for truth, notes in sequences]
    method = Method.for_truth(sequences[0][0], settings, keep, sweep)
    for truth, _ in sequences:
        method.check(truth)
    notes = tuple(note for _, some in sequences for note in some)
    truths, hints = {truth.name: truth for truth, _ in sequences}, found[0].hints
    may_choose = hints.split is not None and not settings.selects_sequences and not isinstance(given, Mapping)
    return Reference(truths, method, notes, hints, may_choose)


class ScoredTracker(NamedTuple):
    label: str
    sequences: dict[str, ScoredSequence]
    notes: Notes


def score_trackers(
    reference: Reference,
    trackers: Mapping[str, Tracker],
    pool: Pool | None = None,
    advance: Advance | None = None,
) -> Generator[tuple[str, ScoredTracker | InputError]]:
    """Each tracker's sequences or its first refusal, in turn. `advance` counts a tracker's sequences.

    The longest sequences go first, each read just before it is needed.
    """
    method, truths = reference.method, reference.truths
    notes: dict[str, Notes] = {name: [] for name in trackers}
    failed: dict[str, InputError] = {}

    def tasks() -> Iterator[tuple[tuple[str, str], tuple[Any, ...]]]:
        for name, tracker in trackers.items():
            try:
                with reference.readers(tracker, notes[name]) as readers:
                    pairs = zip(truths.values(), readers, strict=True)
                    for truth, read in sorted(pairs, key=lambda pair: -pair[0].size - pair[1].size):
                        if name not in failed:
                            yield (name, truth.name), (truth, read(), method)
            except InputError as error:
                # Reported in its turn, so that the jobs do not decide which one shows.
                yield (name, ""), (None, error._with(), None)

    # Our own metrics release the GIL, so threads will do. TrackEval's are Python, and so is half of a sweep;
    # but a user's script may lack the guard that processes need.
    settings = method.settings
    processes = settings.engine != "builtin" or (bool(method.grid) and not settings.in_python)
    sizes = [2 * truth.size for truth in truths.values()] * len(trackers)
    with (
        nullcontext(pool) if pool else local_pool(settings.jobs, sizes, processes) as used,
        closing(used.run(_try_scoring, tasks())) as outcomes,
    ):
        for name, group in groupby(outcomes, key=lambda outcome: outcome[0][0]):
            done: dict[str, ScoredSequence] = {}
            for (_, sequence), outcome in group:
                if isinstance(outcome, InputError):
                    failed[name] = outcome
                    break
                done[sequence] = outcome
                if advance:
                    advance(len(done), len(truths))
            tracks, label, _ = trackers[name]
            label = label or (os.fspath(tracks) if is_path(tracks) else "the tracker")
            in_order = {key: done[key] for key in truths if key in done}
            yield name, failed.get(name) or ScoredTracker(label, in_order, notes[name])


def score_tracker(reference: Reference, tracker: Tracker, advance: Advance | None = None) -> ScoredTracker:
    """One tracker, whose refusal is raised."""
    with closing(score_trackers(reference, {"": tracker}, advance=advance)) as scored:
        _, found = next(scored)
    if isinstance(found, InputError):
        raise found
    return found


def _try_scoring(truth: Truth, content: Content | InputError, method: Method) -> ScoredSequence | InputError:
    """A refusal is an outcome too."""
    if isinstance(content, InputError):
        return content
    try:
        return score_sequence(truth, content, method)
    except InputError as error:
        return error._with()
    except ValueError as error:  # a solver's refusal
        return refusal("not-solved", content.label, str(error))
    except MemoryError:
        return refusal("not-solved", content.label, "scoring it needs more memory than there is")
