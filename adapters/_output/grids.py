"""Summary tables for people: one grid of text for the terminal, Markdown, LaTeX and the report."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .._errors import counted
from .._run.host_metrics import HEADLINES
from .text import describe, figure, for_latex, for_markdown

if TYPE_CHECKING:
    from .._run.scoring import Method, Scores
    from .._run.standings import Standings
    from .._run.tracker import Evaluation

PARTS = {"Loc": "localisation", "Missed": "missed", "False": "false", "Switch": "switching"}


@dataclass
class Grid:
    """The first `labels` columns are text, and the others numbers. `total` is a closing row."""

    columns: list[str]
    rows: list[list[str]]
    labels: int = 1
    total: list[str] | None = None
    remarks: list[str] = field(default_factory=list)


def aligned(values: Sequence[float], digits: int = 4) -> list[str]:
    """With one number of decimals, enough for `digits` digits of a typical value."""
    sizes = sorted(abs(value) for value in values if value)
    typical = sizes[len(sizes) // 2] if sizes else 1.0
    if not 1e-4 <= typical < 1e9:
        return [figure(value, digits) for value in values]
    decimals = max(digits - 1 - math.floor(math.log10(typical)), 1)
    return [f"{value:.{decimals}f}" for value in values]


def _score_cells(rows: Sequence[Scores]) -> tuple[list[str], list[list[str]]]:
    columns: dict[str, list[str]] = {}
    results = [scores.tgospa for scores in rows if scores.tgospa is not None]
    if results:
        columns["TGOSPA"] = aligned([result.value for result in results], 5)
        costs = aligned([getattr(result, part) for result in results for part in PARTS.values()], 3)
        columns |= {title: costs[k :: len(PARTS)] for k, title in enumerate(PARTS)}
        if any(result.status != "optimal" for result in results):
            columns["Status"] = [result.status for result in results]
            columns["Gap"] = [
                "0%" if result.status == "optimal" else f"{100 * result.gap:.3g}%" for result in results
            ]
    for name in rows[0].others if rows else ():
        columns[HEADLINES[name]] = [f"{100 * scores.others[name][HEADLINES[name]]:.2f}" for scores in rows]
    return list(columns), [list(cells) for cells in zip(*columns.values(), strict=True)]


def _remarks(method: Method, benchmarks: Mapping[str, str], rows: Sequence[Scores]) -> list[str]:
    settings, remarks = method.settings, []
    if "tgospa" in method.metrics:
        distance = "1 - IoU" if method.distance == "iou" else method.distance
        over = f" over {', '.join(method.columns)}" if method.columns else ""
        remarks.append(f"{describe(method.parameters)}, distance {distance}{over}, solver {method.solver}")
        remarks.append("TGOSPA: lower is better; its four parts add up to its p-th power.")
        if any(scores.tgospa and scores.tgospa.status != "optimal" for scores in rows):
            remarks.append(
                "An approximate value is an upper bound; the true one is lower by at most the gap."
            )
        elif rows:
            remarks.append("Every value is proven optimal.")
    reading = [f"rules: {', '.join(sorted(set(benchmarks.values())))}"] if method.distance == "iou" else []
    if settings.class_id is not None:
        reading.append(f"class {settings.class_id}")
    if settings.frame_offset:
        reading.append(f"frame offset {settings.frame_offset}")
    if settings.shift is not None:
        reading.append("boxes shifted by ({:g}, {:g})".format(*settings.shift))
    return remarks + ([f"Input {'; '.join(reading)}."] if reading else [])


def evaluation_grid(evaluation: Evaluation) -> Grid:
    scores = [*evaluation.sequences.values(), evaluation.combined]
    columns, cells = _score_cells(scores)
    rows = [[name, *row] for name, row in zip([*evaluation.sequences, "COMBINED"], cells, strict=True)]
    remarks = _remarks(evaluation.method, evaluation.benchmarks, scores)
    truth, estimate = (
        sum(rows[side] for rows in evaluation.removed_rows.values()) for side in ("truth", "estimate")
    )
    if truth or estimate:
        remarks.append(
            f"The rules removed {counted(truth, 'ground truth row')} and {counted(estimate, 'tracker row')}."
        )
    return Grid(["Sequence", *columns], rows[:-1], total=rows[-1], remarks=remarks)


def ranking_grid(ranking: Standings) -> Grid:
    scores = [entry.combined for entry in ranking.entries]
    columns, cells = _score_cells(scores)
    rows = [[str(entry.rank), entry.name, *row] for entry, row in zip(ranking.entries, cells, strict=True)]
    remarks = _remarks(ranking._method, ranking._benchmarks, scores)
    if unproven := [entry.name for entry in ranking.entries if not entry.order_proven]:
        remarks.append(f"The order is not proven, since bounds overlap, for: {', '.join(unproven)}.")
    remarks += [f"Rejected {rejection.name}: {rejection.reason}" for rejection in ranking.rejected]
    return Grid(["Rank", "Name", *columns], rows, labels=2, remarks=remarks)


def _all_rows(grid: Grid) -> list[list[str]]:
    return grid.rows + ([grid.total] if grid.total else [])


def markdown(grid: Grid) -> str:
    rule = [":--" if k < grid.labels else "--:" for k in range(len(grid.columns))]
    rows = [grid.columns, rule, *([*map(for_markdown, row)] for row in _all_rows(grid))]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([table, *map(for_markdown, grid.remarks)]) + "\n"


def latex(grid: Grid) -> str:
    """A tabular and its remarks, which need no package."""

    def line(row: list[str]) -> str:
        cells = [
            for_latex(cell) if k < grid.labels else cell.replace("%", r"\%") for k, cell in enumerate(row)
        ]
        return " & ".join(cells) + r" \\"

    lines = [rf"\begin{{tabular}}{{{'l' * grid.labels}{'r' * (len(grid.columns) - grid.labels)}}}", r"\hline"]
    lines += [line(grid.columns), r"\hline", *map(line, _all_rows(grid)), r"\hline", r"\end{tabular}"]
    lines += [rf"\par{{\footnotesize {for_latex(remark)}}}" for remark in grid.remarks]
    return "\n".join(lines) + "\n"
