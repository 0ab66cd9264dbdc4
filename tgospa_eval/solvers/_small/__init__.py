"""Solver `auto` for small scenes, as in simulation studies, where fixed costs would take most of the time.

It may give up, so the general way is always there to fall back on.
"""

from .table import LONGEST_SECONDS, SmallSolution, is_small, solve_small

__all__ = ["LONGEST_SECONDS", "SmallSolution", "is_small", "solve_small"]
