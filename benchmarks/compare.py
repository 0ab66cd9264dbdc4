"""`tgospa compare`: its time against `rank`, its false alarms, and the coverage of its intervals.

A study draws 7 or 25 videos from a population, whose own difference is the true one. TGOSPA grows with the
data, so its true difference is that for as many truth detections as the study has.
"""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from common import TGOSPA, medians, mot_folders, print_table, run
from scipy import stats

from tgospa_adapters import compare
from tgospa_adapters._comparison.contrast import group_sizes, group_totals
from tgospa_adapters._comparison.permutation import (
    ALPHA,
    additive,
    adjust_p_values,
    permutation_test,
    swaps_for,
)
from tgospa_eval import _internal

METRICS = {name: additive(_internal.METRICS[name], 2) for name in ("tgospa", "hota", "clear", "identity")}
TRACKERS = ("MPNTrack", "BoTSORT", "IOU")
SWAPS = 1024  # fewer than the command takes; the test is valid with any number
VIDEOS = 20_000

Totals = dict[str, np.ndarray]
Population = tuple[np.ndarray, Sequence[Totals]]


def as_totals(metric: str, **given: np.ndarray) -> np.ndarray:
    """A row for each video, in the metric's own order. The totals that are not given are 0."""
    nothing = np.zeros_like(next(iter(given.values())))
    return np.column_stack([given.get(name, nothing) for name in _internal.METRICS[metric].summed])


def simulated(rng: np.random.Generator, gains: Sequence[float], with_size: float = 0.0) -> Population:
    """Videos of log-normal size and normal difficulty. A gain lowers the log-odds of each kind of error."""
    log_size, difficulty = rng.normal(size=(2, VIDEOS))
    sizes, trackers = 10_000 * np.exp(0.8 * log_size), []
    for gain in gains:
        level = 0.6 * difficulty + 0.2 * rng.normal(size=VIDEOS) - gain * (1 + with_size * log_size)
        odds = np.exp(level + 0.2 * rng.normal(size=(3, VIDEOS)) + np.array([[-1.2], [-3.0], [-0.8]]))
        missed, false, confused = sizes * odds / (1 + odds)
        found, held = sizes - missed, 1 - confused / sizes
        matches = found[:, None] * np.linspace(1, 0.2, 19)
        unmatched = {"HOTA_FN": sizes[:, None] - matches, "HOTA_FP": (found + false)[:, None] - matches}
        same_id = found * held
        trackers.append(
            {
                "tgospa": (0.04 * found + (missed + false) / 8 + 0.02 * confused)[:, None],
                "hota": as_totals("hota", HOTA_TP=matches, AssA=matches * held[:, None], **unmatched),
                "clear": as_totals("clear", CLR_TP=found, CLR_FN=missed, CLR_FP=false, IDSW=0.02 * confused),
                "identity": as_totals(
                    "identity", IDTP=same_id, IDFN=sizes - same_id, IDFP=found + false - same_id
                ),
            }
        )
    return sizes, trackers


def mot17() -> list[Population]:
    """The 21 sequences, for each pair of the trackers."""
    truth = mot_folders("MOT17-train", "")[0]
    scored = compare(truth, *(mot_folders("MOT17-train", name)[1] for name in TRACKERS)).trackers.values()
    singly = {name: [name] for name in next(iter(scored)).sequences}
    totals = [{key: group_totals(metric, one, singly) for key, metric in METRICS.items()} for one in scored]
    return [(group_sizes(next(iter(scored)), singly), pair) for pair in itertools.combinations(totals, 2)]


def intervals(metric, first, second, sizes, swaps, rng) -> Iterator[Sequence[float]]:
    """Ours, the jackknife's with Student's t, and the percentile bootstrap's."""

    def difference(weights):
        return metric.value(weights @ second) - metric.value(weights @ first)

    count = len(sizes)
    yield permutation_test(metric, first, second, sizes, swaps).interval
    others = 1 - np.eye(count)
    spread = difference(others * (sizes.sum() / (others @ sizes))[:, None]).std() * np.sqrt(count - 1)
    yield difference(np.ones(count)) + spread * stats.t.ppf([ALPHA / 2, 1 - ALPHA / 2], count - 1)
    drawn = rng.multinomial(count, np.full(count, 1 / count), SWAPS)
    yield np.quantile(
        difference(drawn * (sizes.sum() / (drawn @ sizes))[:, None]), [ALPHA / 2, 1 - ALPHA / 2]
    )


def coverage(populations: Sequence[Population], count: int, studies: int, rng) -> list[str]:
    """For each method, the least and the most over the four metrics."""
    covered = np.zeros((len(METRICS), 3))
    sums = [
        {key: np.array([one[key].sum(axis=0) for one in pair]) for key in METRICS} for _, pair in populations
    ]
    for study in range(studies):
        sizes, (first, second) = populations[study % len(populations)]
        drawn, swaps = rng.integers(len(sizes), size=count), swaps_for(count, study, SWAPS)
        scale = sizes[drawn].sum() / sizes.sum()
        for row, (key, metric) in enumerate(METRICS.items()):
            before, after = metric.value(scale * sums[study % len(populations)][key])
            found = intervals(metric, first[key][drawn], second[key][drawn], sizes[drawn], swaps, rng)
            covered[row] += [low <= after - before <= high for low, high in found]
    return [f"{column.min():.1%} to {column.max():.1%}" for column in covered.T / studies]


def false_alarms(count: int, others: int, studies: int, rng) -> list[str]:
    """Among equally good trackers: a single test, any test unadjusted, and any test adjusted."""
    sizes, (first, *rest) = simulated(rng, [0.0] * (1 + others))
    alarms = np.zeros(3)
    for study in range(studies):
        drawn, swaps = rng.integers(len(sizes), size=count), swaps_for(count, study, SWAPS)
        tests = [
            [
                permutation_test(metric, first[key][drawn], other[key][drawn], sizes[drawn], swaps)
                for key, metric in METRICS.items()
            ]
            for other in rest
        ]
        raw = np.array([[test.p_value for test in own] for own in tests]) <= ALPHA
        alarms += raw.mean(), raw.any(), (adjust_p_values(tests) <= ALPHA).any()
    return [f"{rate:.1%}" for rate in alarms / studies]


def timing(repeats: int) -> None:
    paths = [
        mot_folders("MOT17-train", "")[0],
        *(mot_folders("MOT17-train", name)[1] for name in TRACKERS[:2]),
    ]
    names = "rank", "compare", "compare --sweep"
    jobs = {name: partial(run, [*TGOSPA, *name.split(), *paths]) for name in names}
    medians(jobs, 1)  # fills numba's cache
    seconds = medians(jobs, repeats)
    rows = [(name, time, time / seconds["rank"]) for name, time in seconds.items()]
    print_table(["MOT17, two trackers", "Seconds", "Against rank"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("time", "alarms", "coverage"))
    parser.add_argument("--studies", type=int, default=2000)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.only in (None, "time"):
        timing(arguments.repeats)
    if arguments.only in (None, "alarms"):
        rng = np.random.default_rng(0)
        print_table(
            ["Groups", "Other trackers", "One test", "Any test, unadjusted", "Any test, adjusted"],
            (
                (count, others, *false_alarms(count, others, arguments.studies, rng))
                for count, others in itertools.product((7, 25), (1, 3))
            ),
        )
    if arguments.only in (None, "coverage"):
        rng = np.random.default_rng(1)
        populations = {
            "Simulated, no gain": [simulated(rng, (0, 0))],
            "Simulated, a gain": [simulated(rng, (0, 0.4))],
            "Simulated, a gain that grows with size": [simulated(rng, (0, 0.4), 0.5)],
            "MOT17's sequences, three pairs of trackers": mot17(),
        }
        print_table(
            ["Population", "Groups", "tgospa compare", "Jackknife with t", "Percentile bootstrap"],
            (
                (name, count, *coverage(populations[name], count, arguments.studies, rng))
                for name, count in itertools.product(populations, (7, 25))
            ),
        )


if __name__ == "__main__":
    main()
