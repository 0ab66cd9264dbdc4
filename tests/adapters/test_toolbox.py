"""The metric authors' Python calls."""

import numpy as np
import pytest
from scipy.io import loadmat

from support.instances import noisy_crowd, random_instance
from support.reference import dense_cost
from support.structs import PARTS, SINGLE_CASES, as_struct, check_costs, expected_struct, struct_file
from tgospa_adapters import InputError
from tgospa_adapters.toolbox import (
    LPTrajMetric_Cluster,
    TimeWeightedLPTrajMetric_Cluster,
    Trajectory,
    to_tensor,
)
from tgospa_eval import over_time


@pytest.mark.parametrize("name", [*SINGLE_CASES, "weights"])
def test_the_authors_values(name):
    case, file = expected_struct(name), loadmat(struct_file(name))
    arguments = file["X"], file["Y"], case["c"], case["p"], case["gamma"]
    if name == "weights":
        weights = case["time_weights"], np.reshape(case["switch_weights"], (-1, 1))
        value, *parts = TimeWeightedLPTrajMetric_Cluster(*arguments, *weights)
    else:
        value, *parts = LPTrajMetric_Cluster(*arguments, rho=case.get("rho", 0.5))
    check_costs(case, value, parts)


@pytest.mark.parametrize("mode", ["all", "alive"])
def test_the_authors_curves(mode):
    case, file = expected_struct(f"runs_{mode}"), loadmat(struct_file(f"runs_{mode}"))
    runs = [[to_tensor(struct) for struct in run] for run in file["Y"]]
    curve = over_time(to_tensor(file["X"]), runs, c=10, p=2, gamma=1, trajectories=mode)
    assert curve.overall == pytest.approx(case["overall"], rel=1e-8)
    for part in ("value", *PARTS):
        assert getattr(curve, part) == pytest.approx(case[part], abs=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_against_the_dense_programme(seed):
    truth, estimate, options = random_instance(seed, weighted=True)
    X, Y = (Trajectory(*as_struct(side).values()) for side in (truth, estimate))
    arguments = (options[name] for name in ("c", "p", "gamma", "time_weights", "switch_weights"))
    value, *parts = TimeWeightedLPTrajMetric_Cluster(X, Y, *arguments, rho=options["rho"])
    cost = dense_cost(truth, estimate, **options)
    assert [value ** options["p"], sum(part.sum() for part in parts)] == pytest.approx([cost, cost], abs=1e-8)
    assert [part.shape for part in parts] == [(len(truth), 1)] * 3 + [(len(truth) - 1, 1)]


def test_only_the_life_counts_and_the_distance_is_the_p_norm():
    X, Y = Trajectory(), Trajectory(np.full((2, 3, 1), [[[3]], [[4]]]), np.array([2]), np.array([1]))
    X.xState, X.tVec, X.iVec = np.zeros((2, 3, 1)), [1], [2]
    value, localisation, missed, false, _ = LPTrajMetric_Cluster(X, Y, 10, 1, 1)
    assert (value, localisation.ravel().tolist(), missed.ravel().tolist()) == (12, [0, 7, 0], [5, 0, 0])
    assert not false.any()
    assert LPTrajMetric_Cluster(Trajectory([], [], []), X, 10, 1, 1)[3].ravel().tolist() == [5, 5, 0]


GOOD = as_struct(np.nan_to_num(noisy_crowd(0, 4, 2)[0]))


@pytest.mark.parametrize(
    ("struct", "message"),
    [
        (GOOD["xState"], "Y: is an array of numbers, not a struct"),
        (Trajectory(), "Y: xState must hold real numbers, but is of type NoneType"),
        ({"xState": 1, "tvec": 1}, "needs the fields xState, tVec and iVec, but has: 'xState', 'tvec'"),
        (GOOD | {"tVec": [0, 1]}, "tVec is 0 for track 1, but must be a whole number from 1"),
        (GOOD | {"iVec": [4, 1.5]}, "iVec is 1.5 for track 2"),
        (GOOD | {"iVec": [4, np.nan]}, "iVec is nan for track 2"),
        (GOOD | {"iVec": [4]}, "an entry per track, but have 2 and 1"),
        (GOOD | {"iVec": np.ones((2, 2))}, "iVec must be a vector"),
        (GOOD | {"tVec": [1, 2]}, "track 2 starts at step 2 and lasts 4, but xState has only 4 steps"),
        (GOOD | {"xState": np.ones((2, 2, 4))}, r"shape \(2, 2, 4\), but needs \(dims, steps, 2\)"),
        (GOOD | {"xState": np.ones((2, 5, 2))}, "xState has 4 steps in X, but 5 in Y"),
        (GOOD | {"xState": GOOD["xState"] * [[[1]], [[np.nan]]]}, "track 1 at step 1 is infinite or partly"),
        (GOOD | {"xState": GOOD["xState"] * 1j}, "but is an array of complex128"),
    ],
)
def test_malformed_structs(struct, message):
    with pytest.raises(InputError, match=message):
        LPTrajMetric_Cluster(GOOD, struct, 1, 2, 1)
