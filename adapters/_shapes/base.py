"""What a shape provides. It sees only states, of which there is one for each row."""

from __future__ import annotations

import sys

import numpy as np

from tgospa_eval._internal import Flags, Floats, Ints

from .._messages import Text


class Shape:
    name: str
    holds: str  # what messages and the JSON say that a file of it holds
    columns: tuple[str, ...] = ()  # of a state; none if it may have any number
    distances: tuple[str, ...]  # those that it takes; the first is the default
    in_image = False  # whether its states are pixels, or fractions of an image
    has_coordinates = True  # whether its states are numbers, as `Trajectories` need them
    noun: str  # what a file lacks, if it has not this shape
    way_in: Text = ""  # and how to give it
    invalid: Text = ""  # what is wrong with a row that is not valid
    size_limits: tuple[str, float, float] | None = None  # what is measured, and where medium and large begin

    def are_valid(self, states: Floats, distance: str) -> Flags:
        return np.ones(len(states), dtype=bool)

    def for_distance(self, states: Floats, distance: str) -> Floats:
        """What the distance is taken between."""
        return states

    def convert(self, shape: Shape, states: Floats) -> Floats | None:
        """Another shape's states as this one's, if they can stand in for it."""
        return None

    def bounding_boxes(self, states: Floats) -> Floats:
        """Left, top, width and height, for a shape that is `in_image`."""
        raise NotImplementedError

    def moved(self, states: Floats, dx: float, dy: float) -> Floats:
        """By so many pixels. A shape that is not in the image stays."""
        return states

    def scaled(self, states: Floats, across: float, down: float) -> Floats:
        """With the image stretched by these factors."""
        return states

    def change(self, before: Floats, after: Floats) -> Floats:
        """The shortest way from one state to the next, along which a track is interpolated."""
        return after - before

    def sizes(self, states: Floats) -> Floats:
        """What `size_limits` measure."""
        raise NotImplementedError

    def drawn(self, states: Floats) -> Floats:
        """What the report's player is given."""
        return states

    def outlines(self, states: Floats) -> list[list[Ints]] | None:
        """The polygons that the player draws for each row, if that is no box or point."""
        return None

    def __reduce__(self) -> str:
        """Shapes are compared by identity, so a worker process takes its own, by the name in its module."""
        return next(name for name, value in vars(sys.modules[self.__module__]).items() if value is self)
