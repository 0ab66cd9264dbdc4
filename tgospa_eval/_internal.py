"""All that the adapters use beyond the public names. It may change in any release."""

from ._arrays import (
    Flags,
    Floats,
    Ints,
    Labels,
    expand,
    frame_starts,
    repeated_rows,
    rows_by_number,
    stable_order,
)
from ._breakdown import Columns, charges_of
from ._cameras import CameraSteps
from ._causes import CAUSES, Charges
from ._columns import number_labels, real_array
from ._distances import DISTANCES, Edges, close_states, named_distance, rounding_slack
from ._distances.overlap import EPSILON, areas, corners_of, iou, iou_matrix, iou_of_corners
from ._hints import guess_meant, nearest
from ._masks import (
    MOST_PIXELS,
    CodeError,
    Masks,
    as_masks,
    common_pixels,
    mask_areas,
    mask_boxes,
    mask_sizes,
    masks_of_codes,
    masks_of_labels,
    masks_of_rectangles,
    moved_masks,
    outlines_of,
    union,
)
from ._metric import _checked_distance as chosen_distance
from ._metrics import (
    METRICS,
    Amota,
    Hota,
    Metric,
    MetricInput,
    Objects,
    Tgospa,
    TrackRows,
    named_metric,
    ratio,
)
from ._parameters import PRESETS, check_time_limit, resolve_parameters
from ._result import SCALAR_FIELDS, matches_of
from ._scene import Detections, Scene
from ._scipy import assignment
from ._solve import OPTIMALITY_TOLERANCE, evaluate
from ._study.runs import NamedRuns
from ._trajectories import Framed
from ._traps import are_corners
from .solvers._by_name import SOLVERS, resolve_solver
