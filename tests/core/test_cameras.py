"""TGOSPA with one plan for several cameras."""

import math

import numpy as np
import pytest

from support.cameras import drawn_cameras, scored_together
from support.faults import OPTIONS
from support.reference import dense_optimum, frame_costs, switch_prices, uncertain_costs
from tgospa_eval import tgospa


def scene(rng, sides=2, cameras=3, frames=6):
    """Each side's tracks wander among a few places, and each is seen by some cameras at some times."""
    found = []
    for tracks in rng.integers(1, 5, sides):
        places = rng.integers(0, 4, (cameras, 2, tracks, 1)).repeat(frames // 2, axis=1)
        tensor = 3.0 * places + rng.normal(0, 0.5, (cameras, frames, tracks, 2))
        tensor[rng.random(tensor.shape[:3]) < rng.uniform(0.1, 0.6)] = np.nan
        found.append(tensor)
    return found


def parameters(rng):
    return {"c": 2.5, "p": float(rng.choice([1, 2])), "gamma": float(rng.choice([0, 0.5, 1.5, 3, math.inf]))}


def defined_cost(truth, estimate, c, p, gamma, rho=0.5, integer=False):
    """A pair's cost at a time is the sum of its costs in each camera."""
    costs = sum(frame_costs(one, other, c, p, rho) for one, other in zip(truth, estimate, strict=True))
    return dense_optimum(costs, switch_prices(len(costs), p, gamma), integer)


@pytest.mark.parametrize("solver", ["auto", "lp", "milp"])
def test_it_equals_the_dense_programme(solver):
    rng = np.random.default_rng(0)
    for _ in range(60 if solver == "auto" else 15):
        sides, options = scene(rng), parameters(rng) | {"rho": rng.uniform(0.2, 0.8)}
        result = scored_together(*sides, solver=solver, **options)
        assert result.status == "optimal"
        assert result.cost == pytest.approx(
            defined_cost(*sides, **options, integer=solver == "milp"), rel=1e-9
        )


def test_with_probabilities_it_equals_the_dense_programme():
    rng = np.random.default_rng(1)
    for _ in range(10):
        sides = scene(rng)
        existence = [rng.random(side.shape[:3]) for side in sides]
        points = [np.zeros((*side.shape[1:], 2)) for side in sides]
        costs = sum(
            uncertain_costs(one, other, probabilities, points, 2.5, 2)
            for one, other, *probabilities in zip(*sides, *existence, strict=True)
        )
        result = scored_together(*sides, existence=existence, c=2.5, p=2, gamma=1)
        assert result.cost == pytest.approx(dense_optimum(costs, switch_prices(len(costs), 2, 1)), rel=1e-9)


def test_a_huge_cut_off_is_still_proven():
    truth = np.random.default_rng(2).normal(0, 5, (3, 4, 2, 2))
    result = scored_together(truth, truth + np.array([0.5, 0]), c=1e9, p=2, gamma=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(24 * 0.25))


def test_the_order_of_the_cameras_does_not_matter():
    rng = np.random.default_rng(3)
    for _ in range(30):
        (truth, estimate), options, order = scene(rng), parameters(rng), rng.permutation(3)
        cost = scored_together(truth, estimate, **options).cost
        assert scored_together(truth[order], estimate[order], **options).cost == pytest.approx(cost, rel=1e-9)


def test_it_is_a_metric():
    rng = np.random.default_rng(4)
    for _ in range(40):
        (x, y, z), options = scene(rng, sides=3), parameters(rng)
        xy, yx, yz, xz, xx = (
            scored_together(*sides, **options).value for sides in ((x, y), (y, x), (y, z), (x, z), (x, x))
        )
        assert (xx, xy) == (0, pytest.approx(yx))
        assert xz <= xy + yz + 1e-9


def test_one_camera_gives_the_usual_value():
    rng = np.random.default_rng(5)
    for _ in range(30):
        (truth, estimate), options = scene(rng, cameras=1), parameters(rng)
        usual = tgospa(truth[0], estimate[0], **options)
        assert scored_together(truth, estimate, **options).cost == pytest.approx(usual.cost, rel=1e-9)
        assert "handover" not in usual.breakdown().causes["cause"]


def test_every_table_adds_up_and_names_cameras_that_see_its_tracks():
    rng = np.random.default_rng(6)
    for _ in range(40):
        sides = scene(rng)
        result = scored_together(*sides, **parameters(rng))
        breakdown = result.breakdown()
        assert breakdown.causes["cost"].sum() == pytest.approx(result.cost)
        assert breakdown.errors["cost"].sum() == pytest.approx(result.cost)
        for name in ("frames", "truth_tracks", "estimate_tracks", "spans", "switches"):
            table = getattr(breakdown, name)
            for part in table.keys() & {"localisation", "missed", "false", "switching"}:
                assert table[part].sum() == pytest.approx(getattr(result, part), abs=1e-9)
        errors = breakdown.errors
        own = errors["part"] != "false"
        places = errors["camera"] - 1, errors["worst_frame"] - 1
        assert not np.isnan(
            sides[0][places[0][own], places[1][own], errors["truth_id"][own].astype(int)]
        ).any()


ACROSS = [["aaaa...."], ["....aaaa"]]
CASES = {
    "one id throughout": (ACROSS, ACROSS, {}),
    "a new id in the next camera": (
        ACROSS,
        [["aaaa....", "........"], ["........", "....aaaa"]],
        {"handover": 12},
    ),
    "two ids at once": ([["aaaa"], ["aa.."]], [["aaaa", "...."], ["....", "aa.."]], {"wrong_id": 20}),
    "a new id in both cameras at once": (
        [["aaaaaaaa"]] * 2,
        [["aaaa....", "....aaaa"]] * 2,
        {"fragment": 12},
    ),
    "an id that goes to another object in the next camera": (
        [["aaaa....", "........"], ["........", "....aaaa"]],
        ACROSS,
        {"handover": 12},
    ),
    "a swap in the second camera": (
        [["aaaa........", "bbbb........"], ["....aaaaaaaa", "....bbbbbbbb"]],
        [["aaaa........", "bbbb........"], ["....aaaabbbb", "....bbbbaaaa"]],
        {"swap": 24},
    ),
    "the wrong camera": ([["aa"], [".."]], [[".."], ["aa"]], {"never_found": 10, "ghost": 10}),
    "a late start in the next camera": (ACROSS, [["aaaa...."], ["......aa"]], {"late_start": 10}),
    "no estimate": (ACROSS, [["........"]] * 2, {"never_found": 40}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_causes_of_drawn_scenes(name):
    truth, estimate, expected = CASES[name]
    causes = scored_together(drawn_cameras(*truth), drawn_cameras(*estimate), **OPTIONS).breakdown().causes
    assert {
        cause: cost for cause, cost in zip(causes["cause"], causes["cost"], strict=True) if cost
    } == expected


def test_a_handover_is_shown_where_the_new_id_is_first_seen():
    truth = drawn_cameras(["aaaa......"], ["......aaaa"])
    estimate = drawn_cameras(["aaaa......", ".........."], ["..........", "......aaaa"])
    switches = scored_together(truth, estimate, **OPTIONS).breakdown().switches
    columns = "camera", "frame", "old_estimate_id", "new_estimate_id"
    assert [switches[name].tolist() for name in columns] == [[2], [7], [0], [1]]
