"""A source as a data set: which files, or which rows of a table, make up which sequence."""

from .estimates import find_estimates, sequences_covered
from .truth import TruthFiles, find_truth

__all__ = ["TruthFiles", "find_estimates", "find_truth", "sequences_covered"]
