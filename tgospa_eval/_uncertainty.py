"""Checks on existence probabilities and covariances. Each gives the first bad row and its fault, if any."""

from __future__ import annotations

import numpy as np

from ._arrays import Floats

# In units of correlation: enough for matrices that were kept in single precision or printed to six digits.
_TOLERANCE = 1e-4


def existence_fault(existence: Floats) -> tuple[int, str] | None:
    bad = np.flatnonzero(~((existence >= 0) & (existence <= 1)))
    if not len(bad):
        return None
    return int(bad[0]), f"the existence probability is {float(existence[bad[0]])}, not from 0 to 1"


def covariance_fault(covariances: Floats) -> tuple[int, str] | None:
    if not covariances.size:
        return None
    finite = np.asarray(np.isfinite(covariances).all(axis=(1, 2)))
    matrices = np.where(finite[:, None, None], covariances, 0.0)
    # As correlations, so that a fault in metres is not hidden by a variance in square millimetres.
    variances = np.abs(np.diagonal(matrices, axis1=1, axis2=2))
    largest = np.abs(matrices).max(axis=(1, 2))[:, None]
    scale = np.sqrt(np.where(largest > 0, variances + 1e-8 * largest, 1.0))
    scale[scale == 0] = 1.0
    matrices = matrices / scale[:, :, None] / scale[:, None, :]
    faults = {
        "is not finite": ~finite,
        "is not symmetric": np.abs(matrices - matrices.swapaxes(1, 2)).max(axis=(1, 2)) > _TOLERANCE,
        "has a negative eigenvalue": np.linalg.eigvalsh(matrices)[:, 0] < -_TOLERANCE,
    }
    found = [(int(bad.argmax()), f"the covariance {fault}") for fault, bad in faults.items() if bad.any()]
    return min(found, key=lambda fault: fault[0], default=None)
