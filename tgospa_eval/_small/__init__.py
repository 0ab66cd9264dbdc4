"""The short way for small scenes, as in simulation studies, where fixed costs would take most of the time.

It gives a proven optimum or nothing, so the general way is always there to fall back on.
"""

from .result import LONGEST_SECONDS, general_way, settle

__all__ = ["LONGEST_SECONDS", "general_way", "settle"]
