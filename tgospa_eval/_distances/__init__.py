"""From states or distance matrices to edges: the same-frame pairs closer than c."""

from .by_name import DISTANCES, Distance, NamedDistance, close_states, named_distance
from .edges import Edges
from .matrices import checked_matrix, close_by_function, close_similarities, rounding_slack

__all__ = [
    "DISTANCES",
    "Distance",
    "Edges",
    "NamedDistance",
    "checked_matrix",
    "close_by_function",
    "close_similarities",
    "close_states",
    "named_distance",
    "rounding_slack",
]
