"""Which files make up which sequence."""

from .estimates import find_estimates
from .truth import TruthFiles, find_truth

__all__ = ["TruthFiles", "find_estimates", "find_truth"]
