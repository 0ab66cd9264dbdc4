"""`tgospa align`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._files.sources import Content
from .._output import documents, terminal
from .._output.grids import Grid, aligned
from .._output.text import describe
from .._run.reading import Truth, moved, preprocess, read_estimate
from .._run.scoring import Method
from .._run.tracker import paired_files
from ..align import box_correspondences, find_translation
from .config import settings_from, stated_options
from .outputs import Outputs


def run(arguments: Namespace) -> int:
    settings = replace(settings_from(stated_options(arguments)), metrics=("tgospa",), shift=None)
    outputs = Outputs(arguments, (arguments.truth, arguments.tracker))
    notes: list[str] = []
    found: dict[str, dict[str, Any]] = {}
    with (
        paired_files(Path(arguments.truth), Path(arguments.tracker), settings, notes) as (pairs, count),
        terminal.progress("sequences") as advance,
    ):
        for truth, content in pairs:
            advance(len(found), count)
            if truth.distance != "iou":
                raise InputError(f"{truth.rows.label}: holds points, but aligning needs boxes")
            method = Method.for_truth(truth, settings, notes)
            found[truth.name] = _align(truth, content, method, arguments, notes)
    if all(entry["dx"] is None for entry in found.values()):
        raise InputError(f"{arguments.tracker}: {_NOTHING}")
    terminal.warn(notes)
    document = documents.heading(method.parameters, "iou", method.solver)
    search = {name: getattr(arguments, name) for name in ("threshold", "size_tolerance", "bound")}
    document |= {"search": search, "sequences": found, "warnings": notes}
    makers = {
        "json": lambda: documents.json_text(document),
        "csv": lambda: documents.records_csv([_record(name, entry) for name, entry in found.items()]),
    }
    outputs.deliver(_grid(found, method, arguments.threshold), makers)
    return 0


_NOTHING = (
    "no usable correspondences: no frame has a truth box and a tracker box of similar size; "
    "check the box format, the scale and the frame numbering, or raise --size-tolerance"
)


def _align(
    truth: Truth, content: Content, method: Method, arguments: Namespace, notes: list[str]
) -> dict[str, Any]:
    # Pairs come from all of the tracker's boxes, since which ones distractors excuse depends on the shift.
    rows, estimate = truth.scored, read_estimate(truth, content, method.settings, notes)
    sides = rows.trajectories(boxes=True), estimate.trajectories(boxes=True)
    source, target = box_correspondences(*sides, size_tolerance=arguments.size_tolerance)
    entry: dict[str, Any] = {
        "dx": None,
        "dy": None,
        "inliers": 0,
        "upper_bound": 0,
        "status": "no correspondences",
    }
    after = None
    if len(source):
        limit = method.settings.time_limit
        shift = find_translation(
            source, target, threshold=arguments.threshold, bound=arguments.bound, time_limit=limit
        )
        entry = {name: getattr(shift, name) for name in entry}
        after = method.tgospa(rows, preprocess(truth, moved(estimate, shift.dx, shift.dy), [])).to_dict()
    else:
        notes.append(f"{content.label}: {_NOTHING}")
    before = method.tgospa(rows, preprocess(truth, estimate, [])).to_dict()
    return entry | {"correspondences": len(source), "before": before, "after": after}


def _record(name: str, entry: dict[str, Any]) -> dict[str, Any]:
    record = {"sequence": name} | {
        key: value for key, value in entry.items() if key not in ("before", "after")
    }
    for when in ("before", "after"):
        record |= {
            f"{when}_{field}": entry[when] and entry[when][field] for field in ("value", "status", "gap")
        }
    return record


def _grid(found: dict[str, dict[str, Any]], method: Method, threshold: float) -> Grid:
    def value(result: dict[str, Any] | None) -> str:
        if result is None:
            return "-"
        caveat = "" if result["status"] == "optimal" else f" (approximate, gap {100 * result['gap']:.3g}%)"
        return aligned([result["value"]], 5)[0] + caveat

    rows = [
        [
            name,
            *("-" if entry[axis] is None else f"{entry[axis]:.2f}" for axis in ("dx", "dy")),
            *(str(entry[key]) for key in ("inliers", "upper_bound", "status")),
            *(value(entry[when]) for when in ("before", "after")),
        ]
        for name, entry in found.items()
    ]
    remarks = [
        f"Inliers lie within {threshold:g} pixels per axis; no shift has more than the bound.",
        f"Before and after are TGOSPA at {describe(method.parameters)}.",
        "To score with a shift added to the tracker's boxes: tgospa eval --shift DX DY",
    ]
    return Grid(
        ["Sequence", "dx", "dy", "Inliers", "Bound", "Status", "Before", "After"], rows, remarks=remarks
    )
