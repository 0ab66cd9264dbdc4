"""What a row can be. Each shape has its own module, and one line here."""

from __future__ import annotations

from .base import Shape
from .box import BOX
from .box3d import BOX_3D
from .mask import MASK
from .oriented import ORIENTED
from .point import POINT

__all__ = [
    "BOX",
    "BOX_3D",
    "IMAGE_IOUS",
    "IN_IMAGE",
    "MASK",
    "ORIENTED",
    "POINT",
    "SHAPES",
    "Shape",
    "shape_for",
]

SHAPES = {shape.name: shape for shape in (BOX, ORIENTED, MASK, BOX_3D, POINT)}
IN_IMAGE = {shape.name: shape for shape in SHAPES.values() if shape.in_image}
IMAGE_IOUS = {shape.distances[0] for shape in IN_IMAGE.values()}


def shape_for(distance: str) -> Shape:
    """The first shape that takes this distance."""
    return next(shape for shape in SHAPES.values() if distance in shape.distances)
