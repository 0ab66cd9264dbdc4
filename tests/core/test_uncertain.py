"""Existence probabilities and covariances."""

import json
import math

import numpy as np
import pytest

from support.data import data_path
from support.instances import fractional_instance, random_instance, random_tracks
from support.reference import dense_cost, wasserstein
from tgospa_eval import Trajectories, combine, tgospa
from tgospa_eval._internal import SOLVERS

pytestmark = pytest.mark.usefixtures("either_way")

PARTS = ("localisation", "missed", "false", "switching", "existence")


def uncertain_side(rng, states):
    """(tensor, existence, covariances), and the same as Trajectories with its rows shuffled."""
    states = states + rng.normal(0, 0.3, (*states.shape[:2], 2))
    existence = rng.uniform(-0.1, 1.3, states.shape[:2]).clip(0, 1)
    factors = rng.normal(0, 0.3, (*states.shape, 2))
    covariances = factors @ factors.swapaxes(2, 3)
    given = {"existence": existence, "covariances": covariances}
    for name, plain in (("existence", 1), ("covariances", 0)):
        if rng.random() < 0.25:
            given.pop(name)[:] = plain
    side = Trajectories.from_tensor(states, **given)
    order = rng.permutation(len(side))
    rows = {name: getattr(side, name)[order] for name in ("frames", "ids", "states", *given)}
    return (states, existence, covariances), Trajectories(**rows)


def uncertain_instance(seed, **changes):
    """(truth, estimate, options, the dense programme's arguments)."""
    rng = np.random.default_rng(seed)
    *tensors, options = random_instance(seed, weighted=seed % 3 > 0)
    tensors[0][[0, -1], 0] = 1.0  # the weights of Trajectories run from the first frame to the last
    (first, truth), (second, estimate) = (uncertain_side(rng, tensor) for tensor in tensors)
    options |= {"gamma": {0: 0, 1: math.inf}.get(seed % 10, options["gamma"] / 2)} | changes
    (x, y), *uncertain = zip(first, second, strict=True)
    return truth, estimate, options, {"truth": x, "estimate": y, "uncertain": uncertain, **options}


def test_values_of_the_p_gospa_authors():
    for case in json.loads(data_path("cases/uncertain.json").read_text()):
        sides = [
            Trajectories([0] * len(side["states"]), range(len(side["states"])), **side)
            for side in (case["truth"], case["estimate"])
        ]
        result = tgospa(*sides, c=case["c"], p=case["p"], gamma=1, distance="wasserstein")
        for name in ("value", "localisation", "existence", "missed", "false"):
            assert getattr(result, name) == pytest.approx(case[name], abs=1e-6), name


def test_equals_the_dense_programme():
    switched = 0
    for seed in range(80):
        truth, estimate, options, dense = uncertain_instance(seed)
        result = tgospa(truth, estimate, **options)
        assert (result.cost, result.status) == (pytest.approx(dense_cost(**dense), rel=1e-7), "optimal")
        assert sum(getattr(result, part) for part in PARTS) == pytest.approx(result.cost)
        switched += result.switching > 0 and result.existence > 0
    assert switched > 10


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver(solver):
    for seed in range(2, 8):
        truth, estimate, options, dense = uncertain_instance(seed)
        result = tgospa(truth, estimate, solver=solver, **options)
        optimum = dense_cost(**dense, integer=solver == "milp")
        assert result.lower_bound ** options["p"] <= optimum * (1 + 1e-7)
        assert optimum * (1 - 1e-7) <= result.cost
        assert result.status == "optimal" or solver not in ("auto", "lp", "milp")


def test_axioms():
    for seed in range(80):
        rng = np.random.default_rng(seed)
        x, y, z = (uncertain_side(rng, random_tracks(rng, 6, rng.integers(1, 4)))[1] for _ in range(3))
        options = random_instance(seed)[2]
        xy, yx, yz, xz, xx = (tgospa(*pair, **options) for pair in ((x, y), (y, x), (y, z), (x, z), (x, x)))
        assert (xx.value, xx.status) == (0, "optimal")
        assert xy.value == pytest.approx(yx.value, rel=1e-9)
        assert xz.value <= xy.value + yz.value + 1e-9


def test_every_column_adds_up():
    truth, estimate, options = fractional_instance()
    likely = Trajectories.from_tensor(estimate, existence=np.full((4, 3), 0.99))
    results = [tgospa(truth, likely, **options)]
    assert not results[0].integral
    for seed in range(30):
        truth, estimate, options, _ = uncertain_instance(seed)
        results.append(tgospa(truth, estimate, **options))
    for result in results:
        for name in ("frames", "truth_tracks", "estimate_tracks", "spans"):
            table = getattr(result.breakdown(), name)
            assert ("existence" in table) == ("existence" in result.to_dict())
            for part in table.keys() & PARTS:
                assert table[part].sum() == pytest.approx(getattr(result, part), abs=1e-10), (name, part)


def test_costs_go_to_the_right_tracks():
    truth = Trajectories([1, 2, 2], ["ann", "ann", "bob"], [0, 0, 50], existence=[1, 0.5, 0.2])
    estimate = Trajectories([1, 2, 1], ["x", "x", "y"], [1, 2, 90], existence=[0.5, 1, 0.4])
    result = tgospa(truth, estimate, c=10, p=1, gamma=1, rho=0.25)
    breakdown = result.breakdown()
    assert breakdown.frames["existence"].tolist() == [3.75, 1.25]
    assert breakdown.truth_tracks["missed"].tolist() == [0, 1.5]
    assert breakdown.estimate_tracks["false"].tolist() == [0, 1]
    assert breakdown.estimate_tracks["existence"].tolist() == [5, 0]
    assert (result.localisation, result.num_missed, result.baseline) == (1.5, 1, pytest.approx(17.5))


def test_only_given_probabilities_show():
    truth, estimate, options = random_instance(3)
    plain = tgospa(truth, estimate, **options)
    certain, unsure = (
        tgospa(truth, Trajectories.from_tensor(estimate, existence=np.full(estimate.shape[:2], r)), **options)
        for r in (1, 0.5)
    )
    assert certain.to_dict() == pytest.approx(plain.to_dict() | {"existence": 0})
    assert "existence" not in {*combine([plain, plain]).to_dict(), *plain.breakdown().frames}
    assert combine([plain, unsure.totals(), unsure]).to_dict()["existence"] == 2 * unsure.existence > 0


@pytest.mark.parametrize("scale", [0, 1e-14])
def test_tiny_probabilities_only_scale_the_cost(scale):
    *tensors, options = fractional_instance()
    sides = (Trajectories.from_tensor(x, existence=np.full(x.shape[:2], scale)) for x in tensors)
    result = tgospa(*sides, **options | {"gamma": 2 * scale or 1})
    assert (result.cost, result.status) == (pytest.approx(15 * scale, rel=1e-9, abs=0), "optimal")


def test_empty_sets():
    nothing = Trajectories([], [], [], existence=[], covariances=[])
    one = Trajectories([1], [1], [[0, 0]], existence=[0.5], covariances=[np.eye(2)])
    assert [tgospa(nothing, other, c=2, gamma=1).cost for other in (nothing, one)] == [0, 1]


def test_wasserstein_for_singular_and_nearly_equal_covariances():
    def distance(first, second):
        sides = (Trajectories([0], [0], np.zeros((1, 4)), covariances=[matrix]) for matrix in (first, second))
        return tgospa(*sides, c=100, p=1, gamma=1).value

    for seed in range(20):
        rng = np.random.default_rng(seed)
        first, second = (f @ f.T for f in (rng.normal(size=(4, rng.integers(0, 6))) for _ in "ab"))
        assert distance(first, second) == pytest.approx(wasserstein(np.zeros(4), first, 0, second), abs=1e-6)
        full = first + np.eye(4)
        assert distance(full, full * (1 + 1e-9) ** 2) == pytest.approx(1e-9 * np.trace(full) ** 0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "bad", "message"),
    [
        ("existence", 1.0000001, "probability is 1.0000001, not from 0 to 1"),
        ("existence", -0.1, "probability is -0.1"),
        ("existence", math.nan, "probability is nan"),
        ("covariances", [[1, 0], [0.5, 1]], "not symmetric"),
        ("covariances", [[1, 2], [2, 1]], "negative eigenvalue"),
        ("covariances", [[0, 1], [1, 0]], "negative eigenvalue"),
        ("covariances", [[1e6, 0], [0, -1e-3]], "negative eigenvalue"),
        ("covariances", [[1, 0], [0, math.inf]], "not finite"),
    ],
)
def test_a_bad_row_is_named(name, bad, message):
    good = 1 if name == "existence" else np.eye(2)
    with pytest.raises(ValueError, match=rf"row 1 \(frame 4, id b\): .*{message}"):
        Trajectories([5, 4, 3], list("abc"), np.zeros((3, 2)), **{name: [good, bad, bad]})


@pytest.mark.parametrize("name", ["existence", "covariances"])
def test_bad_shapes(name):
    with pytest.raises(ValueError, match=rf"{name} must have shape \(2,"):
        Trajectories([1, 2], [1, 1], np.zeros((2, 2)), **{name: np.ones((2, 2))})
    with pytest.raises(ValueError, match=rf"{name} must have shape \(2, 3"):
        Trajectories.from_tensor(np.zeros((2, 3, 2)), **{name: np.ones((3, 2))})


def test_rounded_singular_covariances_are_accepted():
    factors = np.random.default_rng(0).normal(size=(500, 4, 2)) * np.array([1e3, 1, 1e-2, 1])[:, None]
    matrices = factors.astype(np.float32) @ factors.astype(np.float32).swapaxes(1, 2)
    assert len(Trajectories(range(500), range(500), np.zeros((500, 4)), covariances=matrices)) == 500
