"""Points, with any number of coordinates."""

from __future__ import annotations

from .._messages import Flag
from .base import Shape

_FOR_BOXES = "For boxes, ", Flag("distance"), " takes iou, centre, iou3d or ground"


class Point(Shape):
    name, holds, noun = "point", "points", "points"
    distances = ("euclidean", "manhattan", "minkowski", "wasserstein")
    way_in = _FOR_BOXES, ", and ", Flag("format"), " describes other layouts"


POINT = Point()
