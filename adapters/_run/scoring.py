"""Scoring a tracker's sequences, here or on an executor."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any, TypeVar

from tgospa_eval import Parameters, Result, combine, tgospa
from tgospa_eval._internal import resolve_solver

from .._errors import InputError
from .._files.sources import Content
from .._rows import Rows
from .host_metrics import HostResults, combined_host_results, host_metric, host_results, summarised
from .reading import LOW_OVERLAP, Truth, preprocess, read_estimate
from .settings import Settings

Key = TypeVar("Key")
Advance = Callable[[int, int], None]


@dataclass(frozen=True)
class Scores:
    """`tgospa` is None where it was not asked for. `others` maps "hota", "clear" and "identity" to fields."""

    tgospa: Result | None
    others: Mapping[str, Mapping[str, float]]

    def to_dict(self) -> dict[str, Any]:
        """By metric, as in the JSON output."""
        first = {} if self.tgospa is None else {"tgospa": self.tgospa.to_dict()}
        return first | {name: dict(fields) for name, fields in self.others.items()}


@dataclass(frozen=True)
class Method:
    """What is computed. With the ground truth, it is all that a worker needs to know."""

    settings: Settings
    distance: str
    parameters: Parameters
    metrics: tuple[str, ...]
    columns: tuple[str, ...] | None
    keep_plans: bool = False

    @classmethod
    def for_truth(
        cls, truth: Truth, settings: Settings, notes: list[str], keep_plans: bool = False
    ) -> Method:
        metrics = settings.metrics_for(truth.distance, notes)
        method = cls(
            settings, truth.distance, settings.parameters(truth.distance), metrics, truth.columns, keep_plans
        )
        for name in method.host_metrics:
            host_metric(name)  # a missing extra shows now, not after the first sequence
        return method

    @property
    def host_metrics(self) -> list[str]:
        return [name for name in self.metrics if name != "tgospa"]

    @property
    def solver(self) -> str:
        return resolve_solver(self.settings.solver).name

    def check(self, truth: Truth) -> Truth:
        if truth.distance != self.distance:
            raise InputError(f"{truth.rows.label}: boxes and points cannot be evaluated in one run")
        return truth

    def tgospa(self, truth: Rows, estimate: Rows) -> Result:
        boxes, parameters = self.distance == "iou", self.parameters
        result = tgospa(
            *(truth.trajectories(boxes=boxes), estimate.trajectories(boxes=boxes)),
            c=parameters.c,
            p=parameters.p,
            gamma=parameters.gamma,
            rho=parameters.rho,
            distance=self.distance,
            solver=self.settings.solver,
            time_limit=self.settings.time_limit,
        )
        return result if self.keep_plans else result.totals()


@dataclass(frozen=True)
class SequenceScores:
    tgospa: Result | None
    hosts: HostResults
    notes: list[str]
    removed: dict[str, int]  # the rows that the benchmark's rules took out, by side

    def scores(self) -> Scores:
        return Scores(self.tgospa, summarised(self.hosts))


def score_sequence(truth: Truth, content: Content, method: Method) -> SequenceScores:
    """A pure function of its arguments, so that it can run on any machine."""
    notes: list[str] = []
    try:
        rows = truth.scored
        submitted = read_estimate(truth, content, method.settings, notes)
        estimate = preprocess(truth, submitted, notes)
        hosts = host_results(method.host_metrics, rows, estimate, method.settings.limits)
        result = method.tgospa(rows, estimate) if "tgospa" in method.metrics else None
    except InputError:
        raise
    except ValueError as error:  # a solver's refusal
        raise InputError(f"{content.label}: {error}") from None
    except MemoryError:
        raise InputError(f"{content.label}: scoring it needs more memory than there is") from None
    few = LOW_OVERLAP * min(len(rows), len(estimate))
    if method.distance != "iou" and result and result.status == "optimal" and result.num_matches < few:
        notes.append(
            f"{content.label}: almost nothing is within c of the ground truth. Suspects: the units or "
            "scale, the order of the coordinates, an offset, the frame numbering"
        )
    removed = {"truth": len(truth.rows) - len(rows), "estimate": len(submitted) - len(estimate)}
    return SequenceScores(result, hosts, notes, removed)


def combined(parts: Sequence[SequenceScores]) -> Scores:
    """The combined row. TrackEval derives its ratios anew there, also from a single sequence."""
    results = [part.tgospa for part in parts if part.tgospa is not None]
    hosts = combined_host_results(part.hosts for part in parts)
    return Scores(combine(results) if results else None, summarised(hosts))


def run_in_order(
    tasks: Iterable[tuple[Key, tuple[Truth, Content, Method] | InputError]],
    executor: Executor | None,
    window: int,
) -> Iterator[tuple[Key, SequenceScores | InputError]]:
    """Score the tasks, with at most `window` in memory. An input error is an outcome like any other."""
    pending: deque[tuple[Key, Future[SequenceScores | InputError] | InputError]] = deque()

    def oldest() -> tuple[Key, SequenceScores | InputError]:
        key, outcome = pending[0]
        finished = outcome if isinstance(outcome, InputError) else outcome.result()
        pending.popleft()
        return key, finished

    try:
        for key, task in tasks:
            if executor is None:
                yield key, task if isinstance(task, InputError) else _outcome(*task)
                continue
            pending.append((key, task if isinstance(task, InputError) else executor.submit(_outcome, *task)))
            if len(pending) >= window:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        for _, outcome in pending:
            if not isinstance(outcome, InputError):
                outcome.cancel()


def _outcome(truth: Truth, content: Content, method: Method) -> SequenceScores | InputError:
    try:
        return score_sequence(truth, content, method)
    except InputError as error:
        return InputError(str(error))  # without its traceback, which would keep the file's bytes alive
