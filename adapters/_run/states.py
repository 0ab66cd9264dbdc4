"""Rows in the shape that a distance is taken between, and as the metrics take them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tgospa_eval import Trajectories
from tgospa_eval._internal import TrackRows

from .._cameras import refuse_cameras
from .._errors import Flag, InputError, Remedy
from .._rows import Rows
from .._shapes import BOX, BOX_3D, POINT, shape_for


def choose_shape(rows: Rows, distance: str) -> Rows:
    """The rows with the states that the distance needs, checked."""
    shape = next((own for own in rows.shapes if distance in own.distances), shape_for(distance))
    if not len(rows):
        width = len(shape.columns) or rows.states.shape[1]
        return replace(rows, states=np.empty((0, width)), chosen_shape=shape, other_shapes={})
    if shape in rows.shapes:
        rows = rows.as_shape(shape)
    elif (converted := shape.convert(rows.shape, rows.states)) is not None:
        rows = replace(rows, states=converted, chosen_shape=shape)
    elif rows.shape is POINT and rows.states.shape[1] == len(shape.columns):  # a table's, named one by one
        rows = replace(rows, chosen_shape=shape)
    elif rows.shape.in_image and shape.in_image:
        seen = f"{rows.label}: holds {rows.shape.noun}, and has no {shape.noun}; "
        raise InputError(seen, Remedy(shape="box"), " scores both sides' bounding boxes", code="wrong-shape")
    elif rows.shape in (BOX, POINT):
        seen = f"{rows.label}: holds {rows.info.holds}, and has no {shape.noun}, which the distance "
        raise InputError(seen, f"{distance} needs. ", shape.way_in, code="wrong-shape")
    else:
        seen = f"{rows.label}: the distance {distance} does not suit its {rows.shape.noun}; "
        taken = " or ".join(rows.shape.distances)
        raise InputError(seen, Flag("distance"), f" takes {taken}", code="wrong-shape")
    # In other files a bad size may be a wrong column or a placeholder. On the ground, sizes play no part.
    is_exempt = rows.info.shape is BOX_3D and distance == "ground"
    if not is_exempt and (invalid := rows.is_scored & ~shape.are_valid(rows.states, distance)).any():
        raise rows.error(np.argmax(invalid), shape.invalid)
    states = shape.for_distance(rows.states, distance)
    return rows if states is rows.states else replace(rows, states=states)


def track_rows(rows: Rows) -> TrackRows:
    """What a metric is given."""
    corners = rows.corners if rows.far_corners is not None and rows.shape is BOX else None
    return TrackRows(
        rows.frames, rows.ids, rows.states, rows.existence, rows.covariances, rows.confidence, corners
    )


def trajectories(rows: Rows) -> Trajectories:
    refuse_cameras(rows)
    if not rows.shape.has_coordinates:
        seen = f"{rows.label}: holds {rows.shape.noun}, which cannot be used here; "
        raise InputError(seen, Remedy(shape="box"), " takes their bounding boxes", code="wrong-shape")
    uncertainty = {"existence": rows.existence, "covariances": rows.covariances}
    return Trajectories(rows.frames, rows.ids, rows.states, boxes=rows.shape is BOX, **uncertainty)
