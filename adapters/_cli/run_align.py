"""`tgospa align`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

from tgospa_eval import Result

from .._cameras import lay_end_to_end
from .._files.sources import Content
from .._formats.layouts.estimates import Tracker
from .._messages import Note, Notes, refusal
from .._output import documents, terminal
from .._output.grids import Grid, format_column
from .._output.text import describe, with_gap
from .._run.method import Method
from .._run.scheduler import prepare
from .._run.scoring import score_sequence
from .._shapes import BOX, shape_for
from .._stages import pairing
from .._stages.reading import Truth
from ..align import _similar_boxes, find_translation
from .outputs import Outputs
from .parser import add_options, add_pair

_NOTHING = (
    "no usable correspondences: no frame has a truth box and a tracker box of similar size; "
    "check the box format, the scale and the frame numbering, or raise --size-tolerance"
)
_NO_SHIFT = {"dx": None, "dy": None, "inliers": 0, "upper_bound": 0, "status": "no correspondences"}


def arguments(parser: ArgumentParser) -> None:
    add_pair(parser)
    add = parser.add_argument
    add(
        "--threshold",
        type=float,
        default=3.0,
        metavar="PIXELS",
        help="an inlier's error per axis (default 3)",
    )
    add(
        "--size-tolerance",
        type=float,
        default=0.15,
        metavar="X",
        help="for paired boxes' sizes (default 0.15)",
    )
    add("--bound", type=str.lower, choices=("counting", "lp"), default="counting", help="(default counting)")
    add_options(parser, ("metric", "solver", "seqmap", "files", "limits", "notes"), ("json", "csv"))


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments, (arguments.truth, arguments.tracker))
    settings = replace(outputs.settings, metrics=("tgospa",), fields=None, require=None, shift=None)
    reference = prepare(arguments.truth, settings)
    notes = [*reference.notes]
    shape = shape_for(reference.method.distance)
    if shape.in_image and shape is not BOX:  # a shift moves their bounding boxes alike
        reference = prepare(arguments.truth, replace(settings, shape=BOX.name, distance=None))
        notes.append(
            Note("shape-changed", arguments.truth, f"its {shape.noun} count as their bounding boxes")
        )
    method = reference.method
    found: dict[str, dict[str, Any]] = {}
    with (
        reference.readers(Tracker(arguments.tracker), notes) as readers,
        terminal.progress("sequences") as advance,
    ):
        for truth, read in zip(reference.truths.values(), readers, strict=True):
            advance(len(found), len(readers))
            if truth.distance != "iou":
                needs = f"holds {truth.rows.shape.noun}, but aligning needs boxes and the distance iou"
                raise refusal("wrong-shape", truth.rows.label, needs)
            found[truth.name] = _align(truth, read(), method, arguments, notes)
    if all(entry["dx"] is None for entry in found.values()):
        raise refusal("no-correspondences", arguments.tracker, _NOTHING)
    document = documents.heading(method.parameters, "iou", method.solver)
    document["search"] = {name: getattr(arguments, name) for name in ("threshold", "size_tolerance", "bound")}
    document["sequences"] = {name: _describe(entry) for name, entry in found.items()}
    document |= documents.messages(outputs.warn(notes))
    makers = {
        "json": lambda: documents.json_lines(document),
        "csv": lambda: documents.records_csv([_record(name, entry) for name, entry in found.items()]),
    }
    return outputs.deliver([_grid(found, method, arguments.threshold)], makers)


def _align(
    truth: Truth, content: Content, method: Method, arguments: Namespace, notes: Notes
) -> dict[str, Any]:
    settings = method.settings
    # As a shift of nothing, so that normalised boxes are brought to pixels.
    before = score_sequence(
        truth, content, replace(method, settings=replace(settings, shift=(0, 0)), keep=True)
    )
    notes += [note for note in before.notes if note.code != "few-matches"]  # as a shift would cause
    whole = before.whole
    assert whole is not None

    def score(dx: float, dy: float) -> Result:
        moved = replace(whole, estimate=whole.estimate.moved(dx, dy))
        _, total = method.totals_by_class(pairing.apply_rules(truth, moved, settings, []))
        return total.by_metric["tgospa"]

    # Pairs come from all of the tracker's boxes, since which ones distractors excuse depends on the shift.
    rows, estimate, _ = lay_end_to_end(whole.truth.take(whole.truth.is_scored), whole.estimate)
    source, target = _similar_boxes(rows, estimate, arguments.size_tolerance)
    both = {"correspondences": len(source), "before": before.total.by_metric["tgospa"].totals()}
    if not len(source):
        notes.append(Note("no-correspondences", content.label, _NOTHING))
        return _NO_SHIFT | both | {"after": None}
    shift = find_translation(
        source, target, threshold=arguments.threshold, bound=arguments.bound, time_limit=settings.time_limit
    )
    return {name: getattr(shift, name) for name in _NO_SHIFT} | both | {"after": score(shift.dx, shift.dy)}


def _describe(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {when: entry[when] and entry[when].to_dict() for when in ("before", "after")}


def _record(name: str, entry: dict[str, Any]) -> dict[str, Any]:
    record = {"sequence": name} | entry
    for when in ("before", "after"):
        result = record.pop(when)
        record |= {f"{when}_{key}": result and getattr(result, key) for key in ("value", "status", "gap")}
    return record


def _grid(found: dict[str, dict[str, Any]], method: Method, threshold: float) -> Grid:
    def value(result: Result | None) -> str:
        return "-" if result is None else with_gap(format_column([result.value], 5)[0], result)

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
    columns = ["Sequence", "dx", "dy", "Inliers", "Bound", "Status", "Before", "After"]
    return Grid(columns, rows, remarks=remarks)
