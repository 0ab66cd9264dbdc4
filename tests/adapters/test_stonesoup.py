"""The metric generator, in Stone Soup's own manager and plotter."""

import pickle
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest

from support.instances import noisy_crowd
from support.reference import dense_cost
from tgospa_adapters import InputError, InputWarning

pytest.importorskip("stonesoup")

from stonesoup.measures import Euclidean, EuclideanWeighted
from stonesoup.metricgenerator.manager import MultiManager
from stonesoup.metricgenerator.ospametric import GOSPAMetric
from stonesoup.serialise import YAML
from stonesoup.types.angle import Bearing
from stonesoup.types.array import StateVectors
from stonesoup.types.detection import Detection
from stonesoup.types.groundtruth import GroundTruthPath, GroundTruthState
from stonesoup.types.numeric import Probability
from stonesoup.types.state import (
    BernoulliParticleState,
    GaussianState,
    ParticleState,
    State,
    WeightedGaussianState,
)
from stonesoup.types.track import Track

from tgospa_adapters.stonesoup import TGOSPAMetric

pytestmark = pytest.mark.filterwarnings("error::tgospa_adapters.InputWarning")

START = datetime(2024, 5, 1)
TRUTH, ESTIMATE, OPTIONS = noisy_crowd(0, 8, 3)
OPTIONS |= {"p": 2, "gamma": 0.05}
ESTIMATE[4:] = ESTIMATE[4:, ::-1]


def at(step):
    return START + timedelta(seconds=step)


def paths(tensor, kind, state, late=0):
    """States are (x, vx, y, vy)."""
    return {
        kind([state([x, 9 * k, y, -k], at(k + late)) for k, (x, y) in enumerate(track) if not np.isnan(x)])
        for track in tensor.transpose(1, 0, 2)
    }


def managed(truths, tracks, *generators):
    manager = MultiManager(list(generators))
    manager.add_data({"groundtruth_paths": truths, "tracks": tracks})
    return manager


def metrics(truths, tracks, **options):
    generator = TGOSPAMetric(**({"c": 10, "p": 2, "gamma": 1} | options), generator_name="mine")
    found = managed(truths, tracks, generator).generate_metrics()["mine"]
    return {title: metric.value for title, metric in found.items()}


TRUTHS, TRACKS = paths(TRUTH, GroundTruthPath, GroundTruthState), paths(ESTIMATE, Track, State)
ORIGIN = [GroundTruthPath([GroundTruthState([0, 0], START)])]


@pytest.mark.parametrize("measure", [Euclidean((0, 2)), EuclideanWeighted([1, 1], mapping=(0, 2))])
def test_against_the_dense_programme(measure):
    found, cost = metrics(TRUTHS, TRACKS, measure=measure, **OPTIONS), dense_cost(TRUTH, ESTIMATE, **OPTIONS)
    assert type(found["TGOSPA"]) is float
    assert found["TGOSPA"] ** 2 == pytest.approx(cost)
    assert [metric.timestamp for metric in found["TGOSPA cost at times"]] == [at(k) for k in range(8)]
    assert sum(metric.value for metric in found["TGOSPA cost at times"]) == pytest.approx(cost)
    assert sum(m.value for m in found["TGOSPA switching at times"]) == pytest.approx(
        found["TGOSPA switching"]
    )
    assert found["TGOSPA switching"] > 0


def test_without_switches_it_is_stone_soups_gospa():
    options = {"c": 0.25, "p": 2, "measure": Euclidean((0, 2))}
    theirs = managed(TRUTHS, TRACKS, GOSPAMetric(**options)).generate_metrics()["gospa_generator"]
    expected = [metric.value["distance"] ** 2 for metric in theirs["GOSPA Metrics"].value]
    ours = metrics(TRUTHS, TRACKS, gamma=0, **options)["TGOSPA cost at times"]
    assert [metric.value for metric in ours] == pytest.approx(expected)


def test_the_plotter():
    import matplotlib

    matplotlib.use("agg")
    from stonesoup.plotter import MetricPlotter

    generator = TGOSPAMetric(measure=Euclidean((0, 2)), **OPTIONS)
    manager, plotter = managed(TRUTHS, TRACKS, generator), MetricPlotter()
    plotter.plot_metrics(manager.generate_metrics())
    lines = {axes.get_title(): axes.lines[0].get_ydata() for axes in plotter.axes}
    result = generator.result(manager)
    assert len(lines) == 5
    assert sum(lines["TGOSPA cost"]) == pytest.approx(result.cost)
    assert set(result.breakdown().truth_tracks["truth_id"]) == {path.id for path in TRUTHS}


RELOAD = """
import pickle, sys
from stonesoup.serialise import YAML
sys.stdout.buffer.write(pickle.dumps(YAML(typ=sys.argv[1]).load(sys.stdin.read())))
"""


@pytest.mark.parametrize("kind", ["rt", "safe"])
def test_yaml_loads_in_a_process_that_has_not_imported_the_generator(kind):
    generator = TGOSPAMetric(
        c=0.25, p=2, gamma=np.inf, rho=0.3, measure=Euclidean((0, 2)), generator_name="a"
    )
    stored = YAML(typ=kind).dumps(MultiManager([generator])).encode()
    manager = pickle.loads(subprocess.check_output([sys.executable, "-c", RELOAD, kind], input=stored))
    manager.add_data({"groundtruth_paths": TRUTHS, "tracks": TRACKS})
    assert type(manager.generators[0]) is TGOSPAMetric
    assert manager.generate_metrics()["a"]["TGOSPA"].value == generator.result(manager).value


def test_kinds_of_state():
    particles = ParticleState(StateVectors([[0, 4], [0, 0]]), weight=np.array([0.25, 0.75]), timestamp=START)
    assert metrics(ORIGIN, [Track([particles])])["TGOSPA"] == pytest.approx(3)
    assert metrics(ORIGIN, [Track([State([9, 0], START), State([2, 0], START)])])["TGOSPA"] == 2
    assert metrics(ORIGIN, [Detection([0, 1], START), Detection([0, 30], START)])[
        "TGOSPA"
    ] ** 2 == pytest.approx(51)
    assert (
        metrics(ORIGIN, [Track([State([7, 3, 4], START)])], measure=Euclidean((1, 2), (0, 1)))["TGOSPA"] == 5
    )
    west = [[Track([State([Bearing(angle)], START)])] for angle in (3.1, -3.1)]
    assert metrics(*west)["TGOSPA"] == pytest.approx(2 * np.pi - 6.2)
    assert metrics(ORIGIN, [], rho=0.36)["TGOSPA"] == pytest.approx(8)
    assert metrics([], [Track()])["TGOSPA"] == 0


def test_probabilities_and_covariances_only_on_request():
    state = WeightedGaussianState([3, 7, 0], np.diag([4.0, 99, 12]), START, weight=Probability(0.75))
    tracks, options = [Track([state])], {"measure": Euclidean((0, 2), (0, 1))}
    assert metrics(ORIGIN, tracks, **options)["TGOSPA"] == 3
    assert metrics(ORIGIN, tracks, covariances=True, **options)["TGOSPA"] == pytest.approx(5)
    found = metrics(ORIGIN, tracks, covariances=True, existence=True, **options)
    assert [found["TGOSPA localisation"], found["TGOSPA existence"]] == pytest.approx([0.75 * 25, 0.25 * 50])
    cloud = BernoulliParticleState(
        StateVectors(np.zeros((2, 2))),
        weight=np.array([0.5, 0.5]),
        existence_probability=0.6,
        timestamp=START,
    )
    assert metrics(ORIGIN, [Track([cloud])], existence=True)["TGOSPA existence"] == pytest.approx(20)


def test_times_that_do_not_meet():
    with pytest.warns(InputWarning, match="share only 0 of their 16 timestamps"):
        metrics(TRUTHS, paths(ESTIMATE, Track, State, late=0.01))


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        (State([0, 0]), {}, "has no timestamp"),
        (State([0, 0], START.astimezone()), {}, "cannot be put in order"),
        (State([0, 0], START), {"tracks_key": "mine"}, "no data under 'mine'"),
        (State([0, 0], START), {"existence": True}, "no state has an existence_probability"),
        (
            State([0, 0], START),
            {"covariances": True, "measure": EuclideanWeighted([1, 1])},
            "needs the measure",
        ),
        (WeightedGaussianState([0, 0], np.eye(2), START, weight=1.2), {"existence": True}, "tracks: .*1.2"),
        (GaussianState([0, 0], -np.eye(2), START), {"covariances": True}, "tracks: .*covariance"),
    ],
)
def test_refusals(state, options, message):
    with pytest.raises(InputError, match=message):
        metrics(ORIGIN, [Track([state])], **options)
