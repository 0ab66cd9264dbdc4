"""Scores a nearest-neighbour Kalman tracker in Stone Soup, on a simulated scene with clutter."""

from datetime import datetime

import numpy as np
from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
from stonesoup.deleter.time import UpdateTimeStepsDeleter
from stonesoup.hypothesiser.distance import DistanceHypothesiser
from stonesoup.initiator.simple import MultiMeasurementInitiator
from stonesoup.measures import Euclidean, Mahalanobis
from stonesoup.metricgenerator.manager import MultiManager
from stonesoup.models.measurement.linear import LinearGaussian
from stonesoup.models.transition.linear import CombinedLinearGaussianTransitionModel, ConstantVelocity
from stonesoup.plotter import MetricPlotter
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.simulator.simple import MultiTargetGroundTruthSimulator, SimpleDetectionSimulator
from stonesoup.tracker.simple import MultiTargetTracker
from stonesoup.types.state import GaussianState
from stonesoup.updater.kalman import KalmanUpdater

from tgospa_adapters.stonesoup import TGOSPAMetric

motion = CombinedLinearGaussianTransitionModel([ConstantVelocity(0.05)] * 2, seed=1)
sensor = LinearGaussian(4, (0, 2), np.eye(2), seed=2)
prior = GaussianState([0, 0, 0, 0], np.diag([900, 2, 900, 2]), datetime(2025, 1, 1))
scene = MultiTargetGroundTruthSimulator(
    motion, prior, number_steps=30, initial_number_targets=3, birth_rate=0.1, death_probability=0.01, seed=3
)
detector = SimpleDetectionSimulator(scene, sensor, np.array([[-100, 100]] * 2), clutter_rate=1, seed=4)

updater, deleter = KalmanUpdater(sensor), UpdateTimeStepsDeleter(3)
associator = GNNWith2DAssignment(DistanceHypothesiser(KalmanPredictor(motion), updater, Mahalanobis(), 4))
initiator = MultiMeasurementInitiator(prior, deleter, associator, updater, sensor, min_points=3)
truths, tracks = set(), set()
for _, current in MultiTargetTracker(initiator, deleter, detector, associator, updater):
    truths.update(scene.groundtruth_paths)
    tracks.update(current)

manager = MultiManager([TGOSPAMetric(c=10, p=2, gamma=5, measure=Euclidean((0, 2)), generator_name="GNN")])
manager.add_data({"groundtruth_paths": truths, "tracks": tracks})
metrics = manager.generate_metrics()
print(metrics["GNN"]["TGOSPA"].value)
MetricPlotter().plot_metrics(metrics, metric_names=["TGOSPA cost at times"])
