"""The causes of the cost, against drawn faults and against their definition, taken a detection at a time."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest

from support.data import data_path
from support.faults import CERTAIN, FAULTS, OPTIONS, drawn, scored
from support.instances import fractional_instance, noisy_crowd, random_instance
from tgospa_eval import Trajectories, tgospa
from tgospa_eval._breakdown import charges_of


def charged(result):
    table = result.breakdown().causes
    rows = zip(table["cause"].tolist(), table["cost"], table["count"], strict=True)
    return {cause: (cost, count) for cause, cost, count in rows if cost}


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("cause", FAULTS)
def test_one_fault_is_charged_wholly_to_its_cause(cause):
    (*_, cost, count), result = FAULTS[cause], scored(cause)
    assert (result.cost, charged(result)) == (cost, {cause: (cost, count)})
    assert result.breakdown().causes["cause"][0] == cause


def test_errors_name_their_tracks_and_frames():
    truth = drawn(ann="aaaaaaaaaaaa", bob="bb..b.......")
    estimate = drawn(x=".aaAac.a....", y="........aaaa", z="dd.dd.......")
    table = tgospa(truth, estimate, **OPTIONS).breakdown().errors
    assert list(zip(*(column.tolist() for column in table.values()), strict=True)) == [
        ("ghost", "false", None, "z", None, 1, 5, 1, 4, 20),
        ("never_found", "missed", "bob", None, None, 1, 5, 1, 3, 15),
        ("fragment", "switching", "ann", "y", "x", 9, 9, 9, 1, 12),
        ("late_start", "missed", "ann", "x", None, 1, 1, 1, 1, 5),
        ("drift", "missed", "ann", "x", None, 6, 6, 6, 1, 5),
        ("gap", "missed", "ann", "x", None, 7, 7, 7, 1, 5),
        ("drift", "false", "ann", "x", None, 6, 6, 6, 1, 5),
        ("localisation", "localisation", "ann", "x", None, 2, 5, 4, 4, 3),
        ("localisation", "localisation", "ann", "x", None, 8, 8, 8, 1, 0),
        ("localisation", "localisation", "ann", "y", None, 9, 12, 9, 4, 0),
    ]


def by_definition(tensors, existence, result, options):
    """{cause: cost} and {cause: count} of the misses, false estimates and switches, in plain loops."""
    c, rho, breakdown = options["c"], options.get("rho", 0.5), result.breakdown()
    weights = options.get("time_weights", np.ones(len(tensors[0])))
    partners = [defaultdict(dict), defaultdict(dict)]  # by side, then (frame, track), then partner
    names = ("truth_id", "estimate_id", "first_frame", "last_frame", "share")
    for i, j, first, last, share in zip(*(breakdown.spans[name] for name in names), strict=True):
        for t in range(first, last + 1):
            partners[0][t, i][j] = partners[1][t, j][i] = share

    def left(side, t, track):
        return 1 - sum(partners[side][t, track].values())

    def cause_of(side, t, track):
        away = np.linalg.norm(tensors[1 - side][t] - tensors[side][t, track], axis=1)
        near = np.flatnonzero(away < c)
        frames = [u for u in range(len(weights)) if partners[side][u, track]]
        before, after = [u for u in frames if u < t], [u for u in frames if u > t]
        same = before and after and {*partners[side][before[-1], track]} & {*partners[side][after[0], track]}
        drift = any(away[other] >= c for other in same or ())
        if any(left(1 - side, t, other) > 1e-9 for other in near):
            return "wrong_id"
        if side == 1:
            return "duplicate" if len(near) else "ghost" if not frames else "drift" if drift else "overhang"
        if not frames:
            return "never_found"
        return (
            "late_start" if t < frames[0] else "early_end" if t > frames[-1] else "drift" if drift else "gap"
        )

    costs, counts = Counter(), Counter()
    for side, price in enumerate((1 - rho, rho)):
        for t, track in np.argwhere(np.isfinite(tensors[side][..., 0])):
            if (share := left(side, t, track)) > 1e-9:
                cause = cause_of(side, t, track)
                costs[cause] += share * price * c ** options["p"] * weights[t] * existence[side][t, track]
                counts[cause] += share
    names = ("truth_id", "old_estimate_id", "new_estimate_id", "switching", "switches")
    for i, old, new, cost, count in zip(*(breakdown.switches[name] for name in names), strict=True):
        truths = {k for (_, j), held in partners[1].items() if j in (old, new) for k in held}
        cause = "swap" if truths - {i} else "fragment"
        costs[cause] += cost
        counts[cause] += count
    return costs, counts


def instances():
    truth, estimate, options = fractional_instance()
    yield truth, estimate, options
    yield truth, estimate, options | {"rho": 0.3, "time_weights": [1, 1.01, 1, 1]}
    # The same knot, with holes before and after it.
    yield *(np.concatenate((x, x[:2] + 9 * k, x[::-1])) for k, x in enumerate((truth, estimate))), options
    yield np.zeros((0, 0, 1)), np.zeros((0, 0, 1)), options
    for seed in range(6):
        yield noisy_crowd(seed, 12, 9, side=0.5)
    for seed in range(120):
        truth, estimate, options = random_instance(seed, max_frames=12, weighted=seed % 3 > 0)
        options["gamma"] = {0: 0, 1: math.inf}.get(seed % 10, options["gamma"])
        yield truth, estimate, options


def as_trajectories(tensor, existence):
    frame, track = np.isfinite(tensor[..., 0]).nonzero()
    return Trajectories(frame, track, tensor[frame, track], existence=existence[frame, track])


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("uncertain", [False, True])
def test_causes_follow_their_definition_and_add_up(uncertain):
    rng, seen, fractional = np.random.default_rng(0), set(), 0
    for *tensors, options in instances():
        existence, sides = [np.ones(tensor.shape[:2]) for tensor in tensors], tensors
        if uncertain:
            if not all(np.isfinite(tensors[0][end]).any() for end in (slice(1), slice(-1, None))):
                continue  # rows cannot say that a sequence begins or ends with empty frames
            existence = [rng.choice([0.9, 0.95, 1], tensor.shape[:2]) for tensor in tensors]
            sides = [as_trajectories(*side) for side in zip(tensors, existence, strict=True)]
        result = tgospa(*sides, **options)
        fractional += not result.integral
        breakdown = result.breakdown()
        costs, counts = by_definition(tensors, existence, result, options)
        costs["localisation"], counts["localisation"] = result.localisation, result.num_matches
        costs["existence"] = result.existence
        for cause, cost, count in zip(*breakdown.causes.values(), strict=True):
            assert cost == pytest.approx(costs[cause], abs=1e-10), cause
            assert cause == "existence" or count == pytest.approx(counts[cause], abs=1e-10), cause
            seen |= {cause} if cost else set()
        assert breakdown.causes["cost"].sum() == pytest.approx(result.cost, rel=1e-9, abs=1e-12)
        for part in ("localisation", "missed", "false", "switching", "existence"):
            total = breakdown.errors["cost"][breakdown.errors["part"] == part].sum()
            assert total == pytest.approx(getattr(result, part), abs=1e-10)
        for charges, part in zip(charges_of(breakdown), ("missed", "false"), strict=True):
            expected = [result.num_matches, result.localisation, result.existence, getattr(result, part)]
            assert [column.sum() for column in charges] == pytest.approx(expected, abs=1e-10)
    assert seen == ({*CERTAIN, "existence"} if uncertain else CERTAIN)
    assert fractional >= 3


def test_the_causes_of_a_real_tracker_follow_their_definition():
    truth = np.loadtxt(data_path("data/gt/mot_challenge/MOT17-train/MOT17-09-DPM/gt/gt.txt"), delimiter=",")
    tracker = data_path("data/trackers/mot_challenge/MOT17-train/IOU/data/MOT17-09-DPM.txt")
    tensors, options = [], {"c": 30, "p": 2, "gamma": 60}
    for rows in (truth[truth[:, 6] == 1], np.loadtxt(tracker, delimiter=",")):
        ids, track = np.unique(rows[:, 1], return_inverse=True)
        tensors.append(np.full((525, len(ids), 2), np.nan))
        tensors[-1][rows[:, 0].astype(int) - 1, track] = rows[:, 2:4] + rows[:, 4:6] / 2
    result = tgospa(*tensors, **options)
    costs, _ = by_definition(tensors, [np.ones(tensor.shape[:2]) for tensor in tensors], result, options)
    assert {*costs, "localisation"} == CERTAIN
    expected = {**costs, "localisation": result.localisation}
    assert {cause: cost for cause, (cost, _) in charged(result).items()} == pytest.approx(expected, rel=1e-9)
