"""TGOSPA straight from its definition, with a dummy row and column. Shares no code with the package."""

import itertools

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_matrix


def frame_costs(truth, estimate, c, p, rho=0.5, time_weights=None, order=2):
    """D[t, i, j], where the last row and column stand for "unassigned"."""
    frames, m, n = len(truth), truth.shape[1], estimate.shape[1]
    missed, false = (1 - rho) * c**p, rho * c**p
    costs = np.zeros((frames, m + 1, n + 1))
    for t, i, j in np.ndindex(costs.shape):
        has_truth = i < m and not np.isnan(truth[t, i, 0])
        has_estimate = j < n and not np.isnan(estimate[t, j, 0])
        if has_truth and has_estimate:
            costs[t, i, j] = min(np.linalg.norm(truth[t, i] - estimate[t, j], order), c) ** p
        else:
            costs[t, i, j] = missed * has_truth + false * has_estimate
    return costs if time_weights is None else costs * np.asarray(time_weights)[:, None, None]


def wasserstein(mean, covariance, other_mean, other_covariance):
    """The trace of the formula's square root is the sum of the roots of the product's eigenvalues."""
    cross = np.sqrt(np.linalg.eigvals(covariance @ other_covariance).real.clip(0)).sum()
    return np.sqrt(
        max(((mean - other_mean) ** 2).sum() + np.trace(covariance + other_covariance) - 2 * cross, 0)
    )


def uncertain_costs(truth, estimate, existence, covariances, c, p, rho=0.5, time_weights=None):
    """As `frame_costs`. `existence` and `covariances` each hold the truth's tensor and the estimate's."""
    frames, m, n = len(truth), truth.shape[1], estimate.shape[1]
    costs = np.zeros((frames, m + 1, n + 1))
    for t, i, j in np.ndindex(costs.shape):
        r = existence[0][t, i] if i < m and not np.isnan(truth[t, i, 0]) else 0
        q = existence[1][t, j] if j < n and not np.isnan(estimate[t, j, 0]) else 0
        costs[t, i, j] = c**p * ((1 - rho) * max(r - q, 0) + rho * max(q - r, 0))
        if min(r, q):
            d = wasserstein(truth[t, i], covariances[0][t, i], estimate[t, j], covariances[1][t, j])
            costs[t, i, j] += min(r, q) * min(d, c) ** p
    return costs if time_weights is None else costs * np.asarray(time_weights)[:, None, None]


def switch_prices(frames, p, gamma, switch_weights=None):
    weights = np.ones(max(frames - 1, 0)) if switch_weights is None else switch_weights
    return [gamma**p / 2 * weight if weight else 0.0 for weight in weights]


def matrix(rows, width):
    """From each row's entries, by column."""
    entries = [(k, column, value) for k, row in enumerate(rows) for column, value in row.items()]
    row, column, value = np.array(entries, dtype=int).reshape(-1, 3).T
    return coo_matrix((value.astype(float), (row, column)), shape=(len(rows), width))


def dense_cost(
    truth,
    estimate,
    *,
    c,
    p,
    gamma,
    rho=0.5,
    time_weights=None,
    switch_weights=None,
    integer=False,
    uncertain=None,
):
    """The optimum of the dense programme: value**p. `uncertain` is (existence, covariances)."""
    if uncertain is None:
        costs = frame_costs(truth, estimate, c, p, rho, time_weights)
    else:
        costs = uncertain_costs(truth, estimate, *uncertain, c, p, rho, time_weights)
    return dense_optimum(costs, switch_prices(len(truth), p, gamma, switch_weights), integer)


def dense_optimum(costs, prices, integer=False):
    """For the costs D[t, i, j], and the price of each step's changes."""
    frames, m, n = len(costs), costs.shape[1] - 1, costs.shape[2] - 1
    if not frames or not m + n:
        return 0.0
    w = np.arange(costs.size).reshape(costs.shape)
    steps = list(np.ndindex(frames - 1, m, n))
    size = costs.size + len(steps)

    lines = [w[t, i, :] for t in range(frames) for i in range(m)]
    lines += [w[t, :, j] for t in range(frames) for j in range(n)]
    equal, below = matrix([dict.fromkeys(line, 1) for line in lines], size), [{}]
    objective, bounds = list(costs.ravel()), [(0, 1)] * costs.size
    for k, (t, i, j) in enumerate(steps):
        below += [{w[t, i, j]: sign, w[t + 1, i, j]: -sign, costs.size + k: -1} for sign in (1, -1)]
        objective.append(prices[t] if np.isfinite(prices[t]) else 0)
        bounds.append((0, 1 if np.isfinite(prices[t]) else 0))
    below = matrix(below, size)
    solution = linprog(
        objective,
        *(below.tocsr(), np.zeros(below.shape[0]), equal.tocsr(), np.ones(len(lines)), bounds),
        integrality=(np.arange(size) < costs.size) * int(integer),
        options={"dual_feasibility_tolerance": 1e-10, "mip_rel_gap": 0, "presolve": False},
    )
    assert solution.status == 0, solution.message
    return solution.fun


def brute_force_cost(truth, estimate, *, c, p, gamma, rho=0.5, time_weights=None, switch_weights=None):
    """The integer metric's cost, as a shortest path through every assignment of every frame."""
    costs = frame_costs(truth, estimate, c, p, rho, time_weights)
    m, n = truth.shape[1], estimate.shape[1]
    assignments = []
    for partners in itertools.product(range(n + 1), repeat=m):
        matrix = np.zeros((m + 1, n + 1))
        matrix[np.arange(m), np.array(partners, dtype=int)] = 1
        matrix[m, :n] = 1 - matrix[:m, :n].sum(axis=0)
        if matrix.min() >= 0:
            assignments.append(matrix)
    states = np.array(assignments)
    moves = np.abs(states[:, None, :m, :n] - states[None, :, :m, :n]).sum(axis=(2, 3))
    best = (states * costs[0]).sum(axis=(1, 2))
    for price, frame in zip(switch_prices(len(truth), p, gamma, switch_weights), costs[1:], strict=True):
        switching = np.multiply(moves, price, out=np.zeros_like(moves), where=moves > 0)
        best = (best[:, None] + switching).min(axis=0) + (states * frame).sum(axis=(1, 2))
    return best.min()
