"""`read`: one sequence as `Trajectories`."""

from __future__ import annotations

from typing import Any, Literal

from tgospa_eval import Trajectories

from .._advice.columns import review_file
from .._formats.layouts.truth import find_truth
from .._formats.memory import Tracks
from .._formats.source import FORMAT_OPTIONS, Source
from .._messages import InputError, InputWarning, Note, Notes, Remedy, bad_option, counted, listed
from .._rows import Rows
from .._rules import rules_for
from .._shapes import BOX
from .._stages.checking import choose_shape, trajectories
from .._stages.pairing import in_pixels
from .._stages.reading import read_side
from .calls import python_settings, taking_options, warn_of

_OPTIONS = ["columns", "distance", "class_id", "class_map", "image_size", "existence", "drop_negative_ids"]
_OPTIONS += ["shape", "frame_rate", "strict", "ignore"]


@taking_options(*_OPTIONS)
def read(
    path: Tracks, format: str = "auto", *, side: Literal["truth", "estimate"] | None = None, **options: Any
) -> Trajectories:
    """Read one sequence, with no benchmark's rules: a row marked 0 is kept.

    To score a benchmark, use `evaluate`. `tgospa(read(truth), read(tracker))` skips the benchmark's rules,
    so it gives another value, and warns where the truth shows that. Frames are the file's own. Times become
    whole microseconds, since 1970 for dates.

    Args:
        path: A file, or tracks in memory.
        format: A format's name, or the columns' roles.
        side: Which set to take from a file that holds both.
    """
    if unknown := [key for key in options if key not in {*_OPTIONS, "limits"} and not key.startswith("max_")]:
        raise TypeError(f"read takes no option {unknown[0]!r}")
    if side not in ("truth", "estimate", None):
        raise bad_option(f'side must be "truth" or "estimate", not {side!r}')
    settings = python_settings(options | {"format": format})
    notes: Notes = []
    with find_truth(path, settings, "the") as found:
        if len(found) > 1:
            raise bad_option(f"read takes one sequence, not {listed(files.name for files in found)}")
        rows = read_side(Source(found[0].read(), side or "either", settings, notes), settings)
    notes += review_file(rows, FORMAT_OPTIONS[side or "either"], notes)
    shape, is_asked = rows.shape, settings.shape is not None or settings.distance in rows.shape.distances
    if shape.in_image and shape.has_coordinates and shape is not BOX and not is_asked:
        seen = f"its {shape.noun} are given as their bounding boxes; to keep them as they are, pass "
        way_out = Remedy(distance=shape.distances[0]), " here and to tgospa"
        notes.append(Note("shape-changed", rows.label, seen, way_out))
        rows = choose_shape(rows, "iou")
    if settings.image_size is not None:
        rows = in_pixels(rows, tuple(settings.image_size))
    if rows.regions is not None and len(rows.regions):
        regions = counted(len(rows.regions), "ignore region")
        notes.append(Note("rules-not-applied", rows.label, f"left out {regions}; `evaluate` applies them"))
    warn_of(notes, settings)
    tracks = trajectories(rows)
    is_wanted = side != "estimate" and "rules-not-applied" not in (settings.ignore or ())
    if is_wanted and _needs_rules(found[0].name, rows):
        tracks._caveat = InputWarning(
            f"{rows.label}: this ground truth has rows that its benchmark does not count, but `read` applies "
            "no rules, so the value is not the benchmark's; use tgospa_adapters.evaluate(truth, tracker)",
            code="rules-not-applied",
        )
    return tracks


def _needs_rules(sequence: str, rows: Rows) -> bool:
    if rows.info.holds != "boxes":
        return False
    if rows.regions is not None:  # a tracker's file may have the same format, but no regions
        return bool(rows.regions)
    marks = rows.marks
    if marks is None or not ((marks == 0) | (marks == 1)).all():
        return False
    try:
        return not rules_for(sequence, rows, "auto").mark_truth(rows, []).is_scored.all()
    except InputError:  # named like a benchmark's sequence, but with other classes
        return not marks.all()
