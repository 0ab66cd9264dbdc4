"""Seeded random instances, as tensors of shape (frames, tracks, dims)."""

import os

import numpy as np

# The slowest property tests try a number of cases in proportion to this.
EFFORT = int(os.environ.get("TGOSPA_SEEDS", "2"))


def random_tracks(rng, frames, tracks, *, grid=False):
    """Points on a short line, often absent. On a grid, ties and fractional optima are common."""
    shape = (frames, tracks, 1)
    states = rng.integers(0, 5, shape).astype(float) if grid else rng.uniform(0, 4, shape)
    if not grid and rng.random() < 0.5:
        states = states[:1] + np.cumsum(rng.normal(0, 0.3, shape), axis=0)
    states[rng.random((frames, tracks)) < rng.choice([0, 0.2, 0.6])] = np.nan
    return states


def random_instance(seed, *, max_frames=9, max_tracks=4, weighted=False):
    """(truth, estimate, options), where the options suit both `tgospa` and the references."""
    rng = np.random.default_rng(seed)
    frames, grid = rng.integers(1, max_frames + 1), seed % 2 == 0
    truth, estimate = (random_tracks(rng, frames, rng.integers(1, max_tracks + 1), grid=grid) for _ in "ab")
    options = {
        "c": float(rng.choice([0.7, 2, 3, 4])),
        "p": float(rng.choice([1, 1, 1.5, 2])),
        "gamma": float(rng.choice([0.3, 1, 2, 5])),
    }
    if weighted:
        options["rho"] = rng.uniform(0.1, 0.9)
        options["time_weights"] = rng.uniform(0, 2, frames) * (rng.random(frames) > 0.1)
        stepped = rng.choice([0, 0.5, 2], frames)[np.arange(frames - 1) // 3]
        options["switch_weights"] = stepped if seed % 3 == 0 else rng.uniform(0, 2, frames - 1)
    return truth, estimate, options


def fractional_instance():
    """Relaxed value 15 and integer value 16; found by a random search."""
    truth = np.array([[4, 0], [0, 2], [0, 0], [3, 2]], dtype=float)
    estimate = np.array([[3, 1, 3], [2, np.nan, np.nan], [np.nan, 1, 0], [2, 3, 1]])
    return truth[:, :, None], estimate[:, :, None], {"c": 4, "p": 1, "gamma": 2}


def noisy_crowd(seed, frames, tracks, *, side=1.0, noise=0.15):
    """Walkers whose estimates are about as far from them as their neighbours are: hard for every solver."""
    rng = np.random.default_rng(seed)
    truth = rng.uniform(0, side, (1, tracks, 2)) + np.cumsum(rng.normal(0, 0.05, (frames, tracks, 2)), axis=0)
    estimate = truth + rng.normal(0, noise, truth.shape)
    estimate[rng.random((frames, tracks)) < 0.1] = np.nan
    return truth, estimate, {"c": 0.25, "p": 1, "gamma": 0.2}
