"""A diagnosis as tables for people, and as JSON and CSV at full precision."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from .._diagnosis.causes import Cause, Example
from .._diagnosis.confidence import best_of
from .._diagnosis.findings import DiagnosisRecord, Findings, Slices
from .._diagnosis.meanings import CAVEAT, MEANINGS
from .._fields import PARTS, parts_of
from .._messages import Remedy
from .._results import EvaluationRecord, cost_per_object, worst_first
from .._run.method import Scores
from .._shapes import shape_for
from .documents import ALL_CLASSES, COMBINED, LongTable, evaluation_document
from .grids import Grid, evaluation_grid, format_column, score_columns
from .text import figure, with_gap

_CAUSES_EXPLAINED, _EXAMPLES_SHOWN, _MAIN_CAUSES, _SEQUENCES_SHOWN = 3, 2, 3, 5
_COUNTS = {"Matches": "num_matches", "Misses": "num_missed", "False detections": "num_false"}
_FIGURES = ("cost", "count", "share")
_TWO_IDS = (
    "  With several cameras, this is also an object that has different ids in two of them at once, or "
    "another id during a short visit to one. That is governed by re-identification between cameras."
)
PER_OBJECT = "The cost per object is the cost over the number of true objects, each counted in every frame."
CHOSEN_HERE = (
    "The best threshold was chosen on this very data, so its gain is optimistic; check it on other sequences."
)


def summary(diagnosis: DiagnosisRecord) -> list[Grid]:
    """The combined scores, the causes, and then the details."""
    scores = replace(evaluation_grid(diagnosis), rows=[])
    grids = [scores, causes_grid(diagnosis)]
    if len(diagnosis.sequences) > 1:
        grids.append(_worst_grid(diagnosis, "sequence", diagnosis.sequences, _SEQUENCES_SHOWN))
    return [*grids, *details(diagnosis).values()]


def details(diagnosis: DiagnosisRecord) -> dict[str, Grid]:
    """By title, those that the data allows."""
    grids = {}
    if len(diagnosis.classes) > 1:
        classes = {name: group.combined for name, group in diagnosis.classes.items()}
        grids["Causes by class"] = _worst_grid(diagnosis, "class", classes, len(classes))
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
    costs = format_column([*(cause.cost for cause in causes), sum(cause.cost for cause in causes)], 3)
    rows = [
        [cause.name, MEANINGS[cause.name].unit, format_amount(cause.count), cost, format_percent(cause.share)]
        for cause, cost in zip(causes, costs, strict=False)
    ]
    remarks = [CAVEAT] if causes else ["The tracks are perfect: nothing has any cost."]
    if (result := diagnosis.combined.tgospa) and result.status != "optimal":
        remarks.append(
            "These are the causes of the best matching that was found, which is not proven optimal."
        )
    caption = " ".join(["The causes of TGOSPA's cost.", *remarks])
    for cause in causes[:_CAUSES_EXPLAINED]:
        remarks += ["", f"{cause.name} ({format_percent(cause.share)}): {cause.meaning}"]
        remarks.append(f"  Usually governed by {cause.settings}.")
        if cause.name == "wrong_id" and "handover" in diagnosis.causes:
            remarks.append(_TWO_IDS)
        remarks += [
            f"  - {describe_place(each.sequence, each.class_name)}, "
            f"{describe_moment(diagnosis, cause.name, each)} (cost {figure(each.cost, 3)})"
            for each in cause.examples[:_EXAMPLES_SHOWN]
        ]
    if len(causes) > _CAUSES_EXPLAINED:
        remarks += ["", "The report and the JSON explain every cause, with more examples."]
    total = ["TOTAL", "", "", costs[-1], format_percent(bool(causes))]
    return Grid(["Cause", "What is counted", "Count", "Cost", "Share"], rows, 2, total, remarks, caption)


def _worst_grid(diagnosis: DiagnosisRecord, noun: str, scores: Mapping[str, Scores], most: int) -> Grid:
    """The classes or the sequences, by their cost per object."""
    worst = [*worst_first({name: each.tgospa for name, each in scores.items()}).items()][:most]
    whole = sum(cause.cost for cause in diagnosis.causes.values()) or 1.0
    per_object = [cost_per_object(result) for _, result in worst]
    columns = (
        format_column([value or 0.0 for value in per_object], 3),
        format_column([result.cost for _, result in worst], 3),
    )
    rows = []
    for (name, result), value, each, cost in zip(worst, per_object, *columns, strict=True):
        causes = diagnosis.causes_in(None, name) if noun == "class" else diagnosis.causes_in(name)
        main = [cause for cause in causes.values() if cause.cost][:_MAIN_CAUSES]
        text = ", ".join(
            f"{MEANINGS[cause.name].title.lower()} {format_percent(cause.share)}" for cause in main
        )
        rows.append([name, text, "-" if value is None else each, cost, format_percent(result.cost / whole)])
    remark = PER_OBJECT if len(worst) == len(scores) else f"The worst {most} of {len(scores):,}. {PER_OBJECT}"
    titles = [noun.capitalize(), "Its main causes", "Per object", "Cost", "Share"]
    return Grid(titles, rows, 2, remarks=[remark], caption=f"TGOSPA's cost by {noun}. {remark}")


def _slices_grid(diagnosis: DiagnosisRecord, title: str, slices: Slices, remark: str) -> Grid:
    result, first = diagnosis.combined.tgospa, next(iter(slices.values()))
    assert result is not None
    counts = {name: key for name, key in _COUNTS.items() if key in first}
    parts = {PARTS[key]: key for key in parts_of([result]) if key in first}
    costs = iter(format_column([figures[key] for figures in slices.values() for key in parts.values()], 3))
    rows = [
        [
            name,
            *(format_amount(round(figures[key], 1)) for key in counts.values()),
            *(next(costs) for _ in parts),
            format_percent(sum(figures[key] for key in parts.values()) / (result.cost or 1.0)),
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
        option = Remedy(min_confidence=best.min_confidence).spell(diagnosis._run.method.settings.in_python)
        remarks = [f"Of these, {option} is best: TGOSPA falls from {before} to {after}.", CHOSEN_HERE]
    caption = f"The scores when rows below a confidence are dropped. {CHOSEN_HERE}"
    return Grid(["Min confidence", "Rows dropped", *columns], rows, remarks=remarks, caption=caption)


def diagnosis_document(diagnosis: DiagnosisRecord) -> dict[str, Any]:
    """That of `eval`, with the findings beside each set of scores."""
    document = evaluation_document(diagnosis, partial(_findings, diagnosis))
    for name, cause in diagnosis.causes.items():
        document["combined"]["causes"][name] |= {"meaning": cause.meaning, "settings": cause.settings}
    if curve := diagnosis.confidence_curve:
        document["combined"]["confidence"] = {
            "curve": [
                {"min_confidence": point.min_confidence, "dropped_rows": point.dropped_rows}
                | point.scores.to_dict()
                for point in curve
            ],
            "best": best_of(curve).min_confidence,
            "note": CHOSEN_HERE,
        }
    return document


def _findings(diagnosis: DiagnosisRecord, sequence: str | None, key: str | None) -> dict[str, Any]:
    found = diagnosis._findings(sequence, key)
    causes = {
        name: _figures(cause) | ({"examples": [*map(_example, cause.examples)]} if sequence is None else {})
        for name, cause in found.causes.items()
    }
    slices = {"visibility": found.visibility, "sizes": found.sizes}
    return {"causes": causes} | {name: each for name, each in slices.items() if each}


def _example(example: Example) -> dict[str, Any]:
    """An id or a time that is no number is written as text."""
    return {
        name: value if value is None or isinstance(value, int | float) else str(value)
        for name, value in vars(example).items()
        if name != "camera" or value is not None
    }


def causes_table(diagnosis: DiagnosisRecord) -> LongTable:
    """The causes of each sequence and class, and of their totals."""

    def rows() -> Iterator[tuple[dict[str, str], Findings]]:
        for key, sequence in product((*diagnosis.classes, None), (*diagnosis.sequences, None)):
            label = {"class": ALL_CLASSES if key is None else key} if diagnosis.classes else {}
            labels = label | {"sequence": COMBINED if sequence is None else sequence}
            yield labels, diagnosis._findings(sequence, key)

    def records(found: Findings) -> list[dict[str, Any]]:
        return [{"cause": name} | _figures(cause) for name, cause in found.causes.items()]

    return LongTable(rows(), records, ["cause", *_FIGURES])


def _figures(cause: Cause) -> dict[str, Any]:
    return {name: getattr(cause, name) for name in _FIGURES}


def format_percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{100 * share:.1f}%"


def format_amount(count: float) -> str:
    """A count, which half switches and fractional plans can leave short of a whole number."""
    return f"{count:,.2f}".rstrip("0").rstrip(".")


def describe_place(sequence: str, class_name: str | None) -> str:
    return sequence if class_name is None else f"{sequence}: {class_name}"


def describe_moment(evaluation: EvaluationRecord, cause: str, example: Example) -> str:
    """When it happens, and to which tracks."""
    first, last = example.first_frame, example.last_frame
    noun = (
        "frame" if evaluation._outcomes[example.sequence].pairs[example.class_name].times is None else "time"
    )
    when = f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"
    if example.camera is not None:
        when = f"camera {example.camera}, {when}"
    if MEANINGS[cause].unit == "switches":
        old, new = ("none" if end is None else end for end in (example.old_estimate_id, example.estimate_id))
        return f"{when}, truth {example.truth_id}, estimate {old} to {new}"
    sides = {"truth": example.truth_id, "estimate": example.estimate_id}
    return ", ".join([when, *(f"{side} {name}" for side, name in sides.items() if name is not None)])
