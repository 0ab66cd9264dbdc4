"""A whole comparison, from paths to its records."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import TypeAlias

from .._errors import InputError
from .._files.sources import as_path
from .._run.records import Scored
from .._run.settings import Settings
from .._run.trackers import Advance, PathLike, evaluate_many, named
from .contrast import contrasts
from .groups import Stated, grouped
from .permutation import is_exact, swaps_for
from .records import Compared
from .sweep import cells

Trackers: TypeAlias = PathLike | Iterable[PathLike] | Mapping[str, PathLike]


def compare_paths(
    truth: PathLike,
    paths: Mapping[str, Path],
    settings: Settings,
    *,
    groups: Stated | None = None,
    sweep: bool = False,
    seed: int = 0,
    keep: bool = False,
    advance: Advance | None = None,
) -> Compared:
    """The first of `paths` is the baseline. Unlike in a ranking, one bad tracker stops the run."""
    if len(paths) < 2:
        raise InputError("a comparison needs a baseline and at least one other tracker")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if sweep not in (True, False):
        raise InputError(f"sweep must be true or false, not {sweep!r}")
    if sweep and "tgospa" not in (settings.metrics or ("tgospa",)):
        raise InputError("--sweep needs the metric tgospa")
    notes: list[str] = []
    # A path that is given twice is scored once, so that not even a time limit makes it differ from itself.
    distinct = {os.path.abspath(path): path for path in paths.values()}
    scored: dict[str, Scored] = {}
    with evaluate_many(truth, distinct, settings, notes, keep=keep, sweep=sweep) as (run, found):
        members = grouped([*run.benchmarks], groups, settings, notes)
        if advance:
            advance(0, len(distinct))
        for place, outcome in found:
            if isinstance(outcome, InputError):
                raise outcome
            scored[place] = outcome
            notes += outcome.warnings
            if advance:
                advance(len(scored), len(distinct))
    trackers = {name: scored[os.path.abspath(path)] for name, path in paths.items()}
    swaps, exact = swaps_for(len(members), int(seed)), is_exact(len(members))
    return Compared(
        baseline=next(iter(trackers)),
        groups=members,
        comparisons=contrasts(trackers, members, swaps),
        sweep=cells(trackers),
        trackers=trackers,
        exact=exact,
        permutations=len(swaps) * (2 if exact else 1),
        seed=int(seed),
        warnings=tuple(notes),
    )


def named_trackers(given: Sequence[Trackers]) -> dict[str, Path]:
    """Named as in a ranking, or by a mapping's keys. A name that is taken gets a number."""
    entries: list[tuple[str | None, Path]] = []
    for item in given:
        if isinstance(item, Mapping):
            entries += [(str(name), as_path(path, "a tracker")) for name, path in item.items()]
        elif isinstance(item, str | os.PathLike):
            entries.append((None, as_path(item, "a tracker")))
        elif isinstance(item, Iterable) and not hasattr(item, "columns"):
            entries += [(None, as_path(path, "a tracker")) for path in item]
        else:
            raise TypeError(f"expected a path, or a list or mapping of paths, not {type(item).__name__}")
    unnamed = {os.path.abspath(path): path for name, path in entries if name is None}
    own = {os.path.abspath(path): name for name, path in named(unnamed.values()).items()}
    paths: dict[str, Path] = {}
    for stated, path in entries:
        stem = name = own[os.path.abspath(path)] if stated is None else stated
        count = 1
        while name in paths:
            count += 1
            name = f"{stem} ({count})"
        paths[name] = path
    return paths
