"""Kept until the pipeline calls `evaluate` on a scene."""

from contextlib import nullcontext as general_way

__all__ = ["general_way"]
