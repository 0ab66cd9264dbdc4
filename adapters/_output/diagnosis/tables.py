"""A diagnosis as tables, for the terminal, Markdown, LaTeX and the report."""

from __future__ import annotations

from dataclasses import replace

from ..._diagnosis.confidence import best_of
from ..._diagnosis.findings import DiagnosisRecord
from ..._diagnosis.meanings import CAVEAT, MEANINGS
from ..._diagnosis.slices import Slices
from ..._errors import Remedy
from ..._run.fields import PARTS, parts_of
from ..._shapes import shape_for
from ..costs import PER_OBJECT, cost_per_object, worst_first
from ..grids import Grid, aligned, evaluation_grid, score_columns
from ..text import figure, with_gap
from . import words

_EXAMPLES_SHOWN, _CAUSES_OF_A_CLASS = 3, 3
_COUNTS = {"Matches": "num_matches", "Misses": "num_missed", "False detections": "num_false"}
_TWO_IDS = (
    "  With several cameras, this is also an object that has different ids in two of them at once, or "
    "another id during a short visit to one. That is governed by re-identification between cameras."
)
_KINDS = {"localisation": "imprecise matches", "missed": "missed detections", "false": "false detections"}
_KINDS |= {"switching": "identity switches", "existence": "existence"}


def summary(diagnosis: DiagnosisRecord) -> list[Grid]:
    """The combined scores, the causes, and then the details."""
    scores = replace(evaluation_grid(diagnosis), rows=[])
    return [scores, causes_grid(diagnosis), *details(diagnosis).values()]


def details(diagnosis: DiagnosisRecord) -> dict[str, Grid]:
    """By title, those that the data allows."""
    grids = {}
    if len(diagnosis.classes) > 1:
        grids["Causes by class"] = _classes_grid(diagnosis)
    if diagnosis.visibility and any(diagnosis.visibility["occluded"].values()):
        remark = "A truth of visibility v counts v towards visible, and 1 - v towards occluded."
        grids["By visibility"] = _slices_grid(diagnosis, "Visibility", diagnosis.visibility, remark)
    if diagnosis.sizes and (limits := shape_for(diagnosis._run.method.distance).size_limits):
        measure, medium, large = limits
        remark = f"An object is medium if its {measure} is at least {medium:,}, and large from {large:,}."
        grids["By size"] = _slices_grid(diagnosis, "Size", diagnosis.sizes, remark)
    if diagnosis.confidence_curve:
        grids["By confidence threshold"] = _confidence_grid(diagnosis)
    return grids


def causes_grid(diagnosis: DiagnosisRecord) -> Grid:
    causes = [cause for cause in diagnosis.causes.values() if cause.cost]
    costs = aligned([*(cause.cost for cause in causes), sum(cause.cost for cause in causes)], 3)
    rows = [
        [cause.name, MEANINGS[cause.name].unit, words.amount(cause.count), cost, words.percent(cause.share)]
        for cause, cost in zip(causes, costs, strict=False)
    ]
    remarks = [CAVEAT] if causes else ["The tracks are perfect: nothing has any cost."]
    if (result := diagnosis.combined.tgospa) and result.status != "optimal":
        remarks.append(
            "These are the causes of the best matching that was found, which is not proven optimal."
        )
    caption = " ".join(["The causes of TGOSPA's cost.", *remarks])
    if result and causes:
        shares = {name: getattr(result, key) / result.cost for key, name in _KINDS.items()}
        ordered = sorted(filter(shares.get, shares), key=lambda name: -shares[name])
        remarks.insert(
            0, f"In all: {', '.join(f'{name} {words.percent(shares[name])}' for name in ordered)}."
        )
    for cause in causes:
        remarks += ["", f"{cause.name} ({words.percent(cause.share)}): {cause.meaning}"]
        remarks.append(f"  Usually governed by {cause.settings}.")
        if cause.name == "wrong_id" and "handover" in diagnosis.causes:
            remarks.append(_TWO_IDS)
        remarks += [
            f"  - {words.place(each.sequence, each.class_name)}, {words.moment(diagnosis, cause.name, each)} "
            f"(cost {figure(each.cost, 3)})"
            for each in cause.examples[:_EXAMPLES_SHOWN]
        ]
    total = ["TOTAL", "", "", costs[-1], words.percent(bool(causes))]
    return Grid(["Cause", "What is counted", "Count", "Cost", "Share"], rows, 2, total, remarks, caption)


def _classes_grid(diagnosis: DiagnosisRecord) -> Grid:
    results = worst_first({name: each.combined.tgospa for name, each in diagnosis.classes.items()})
    costs, each = [result.cost for result in results.values()], [*map(cost_per_object, results.values())]
    cells = zip(aligned([value or 0.0 for value in each], 3), aligned(costs, 3), strict=True)
    rows = []
    for (name, result), value, (per_object, cost) in zip(results.items(), each, cells, strict=True):
        main = [cause for cause in diagnosis.causes_in(None, name).values() if cause.cost][
            :_CAUSES_OF_A_CLASS
        ]
        listed = ", ".join(
            f"{MEANINGS[cause.name].title.lower()} {words.percent(cause.share)}" for cause in main
        )
        share = words.percent(result.cost / (sum(costs) or 1.0))
        rows.append([name, listed, "-" if value is None else per_object, cost, share])
    columns = ["Class", "Its main causes", "Per object", "Cost", "Share"]
    return Grid(columns, rows, 2, remarks=[PER_OBJECT], caption=f"TGOSPA's cost by class. {PER_OBJECT}")


def _slices_grid(diagnosis: DiagnosisRecord, title: str, slices: Slices, remark: str) -> Grid:
    result, first = diagnosis.combined.tgospa, next(iter(slices.values()))
    assert result is not None
    counts = {name: key for name, key in _COUNTS.items() if key in first}
    parts = {PARTS[key]: key for key in parts_of([result]) if key in first}
    costs = iter(aligned([figures[key] for figures in slices.values() for key in parts.values()], 3))
    rows = [
        [
            name,
            *(words.amount(round(figures[key], 1)) for key in counts.values()),
            *(next(costs) for _ in parts),
            words.percent(sum(figures[key] for key in parts.values()) / (result.cost or 1.0)),
        ]
        for name, figures in slices.items()
    ]
    rest = "switches" if "False" in parts else "false detections and switches"
    columns = [title, *counts, *(f"{name} cost" for name in parts), "Share"]
    remark += f" The rest of the cost is that of {rest}."
    return Grid(columns, rows, remarks=[remark], caption=f"TGOSPA's cost by {title.lower()}. {remark}")


def _confidence_grid(diagnosis: DiagnosisRecord) -> Grid:
    curve = diagnosis.confidence_curve
    columns = score_columns([point.scores for point in curve], diagnosis._run.method)
    rows = []
    for point, *cells in zip(curve, *columns.values(), strict=True):
        least = "none" if point.min_confidence is None else str(point.min_confidence)
        rows.append([least, f"{point.dropped_rows:,}", *cells])
    best, remarks = best_of(curve), ["None of these thresholds lowers TGOSPA."]
    if best is not curve[0]:
        results = (point.scores.tgospa for point in (curve[0], best))
        before, after = (with_gap(figure(result.value, 5), result) for result in results if result)
        option = Remedy(min_confidence=best.min_confidence).spelled(diagnosis._run.method.settings.in_python)
        remarks = [f"Of these, {option} is best: TGOSPA falls from {before} to {after}.", words.CHOSEN_HERE]
    caption = f"The scores when rows below a confidence are dropped. {words.CHOSEN_HERE}"
    return Grid(["Min confidence", "Rows dropped", *columns], rows, remarks=remarks, caption=caption)
