"""Summary tables for people: one grid of text for the terminal, Markdown, LaTeX and the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from tgospa_eval._internal import METRICS

from . import remarks
from .documents import ALL_CLASSES, COMBINED, by_class
from .text import figure, for_latex, for_markdown, gap, printable

if TYPE_CHECKING:
    from .._api.evaluation import Evaluation
    from .._run.method import Scores
    from ..leaderboard import Ranking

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


def score_cells(rows: Sequence[Scores]) -> tuple[list[str], list[list[str]]]:
    columns: dict[str, list[str]] = {}
    results = [scores.tgospa for scores in rows if scores.tgospa is not None]
    if results:
        columns["TGOSPA"] = aligned([result.value for result in results], 5)
        parts = PARTS | ({"Exist": "existence"} if "existence" in results[-1].to_dict() else {})
        costs = aligned([getattr(result, part) for result in results for part in parts.values()], 3)
        columns |= {title: costs[k :: len(parts)] for k, title in enumerate(parts)}
        if any(result.status != "optimal" for result in results):
            columns["Status"] = [result.status for result in results]
            columns["Gap"] = ["0%" if result.status == "optimal" else gap(result) for result in results]
    for name in rows[0].others if rows else ():
        columns[METRICS[name].headline] = [
            f"{100 * scores.others[name][METRICS[name].headline]:.2f}" for scores in rows
        ]
    return list(columns), [list(cells) for cells in zip(*columns.values(), strict=True)]


def evaluation_grid(evaluation: Evaluation, *, secret_truth: bool = False) -> Grid:
    """With classes apart and a single sequence, a row per class is all there is to show."""
    brief = bool(evaluation.classes) and len(evaluation.sequences) == 1
    named = [
        ([*label.values(), *([] if brief else [name])], scores)
        for label, group in by_class(evaluation)
        for name, scores in (*(() if brief else group.sequences.items()), (COMBINED, group.combined))
    ]
    scores = [scores for _, scores in named]
    columns, cells = score_cells(scores)
    rows = [[*labels, *row] for (labels, _), row in zip(named, cells, strict=True)]
    titles = ["Class"] * bool(evaluation.classes) + ["Sequence"] * (not brief)
    notes = remarks.on_method(evaluation._run.method, scores)
    notes += remarks.on_reading([evaluation._readings], secret_truth)
    notes += remarks.on_input(evaluation._run.method, evaluation._run.benchmarks)
    notes += [] if secret_truth else remarks.on_removed(evaluation.removed_rows)
    return Grid([*titles, *columns], rows[:-1], len(titles), rows[-1], notes)


def ranking_grid(ranking: Ranking) -> Grid:
    """Each entry's total, and below it its classes."""
    named = []
    for entry in ranking.entries:
        named.append(
            ([str(entry.rank), entry.name, *[ALL_CLASSES] * ranking._method.by_class], entry.combined)
        )
        named += [(["", entry.name, name], group.combined) for name, group in entry.classes.items()]
    scores = [scores for _, scores in named]
    columns, cells = score_cells(scores)
    rows = [[*labels, *row] for (labels, _), row in zip(named, cells, strict=True)]
    titles = ["Rank", "Name", *["Class"] * ranking._method.by_class]
    notes = remarks.on_method(ranking._method, scores)
    notes += remarks.on_reading([entry._readings for entry in ranking.entries])
    notes += remarks.on_input(ranking._method, ranking._benchmarks)
    if unproven := [entry.name for entry in ranking.entries if not entry.order_proven]:
        notes.append(f"The order is not proven, since bounds overlap, for: {', '.join(unproven)}.")
    notes += [f"Rejected {rejection.name}: {rejection.reason}" for rejection in ranking.rejected]
    return Grid([*titles, *columns], rows, labels=len(titles), remarks=notes)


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


def plain(grid: Grid) -> str:
    rows = [[*map(printable, row)] for row in (grid.columns, *_all_rows(grid))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(widths[k]) if k < grid.labels else cell.rjust(widths[k]) for k, cell in enumerate(row)
        )
        for row in rows
    ]
    return "\n".join([*lines, "", *map(printable, grid.remarks)])


def html(grid: Grid) -> str:
    """For a notebook, whose MathJax must leave a name with dollar signs alone."""

    def line(row: list[str], tag: str) -> str:
        sides = ["left" if k < grid.labels else "right" for k in range(len(row))]
        cells = (
            f'<{tag} style="text-align:{side}">{escape(printable(cell))}</{tag}>'
            for side, cell in zip(sides, row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "td") for row in grid.rows) + (line(grid.total, "th") if grid.total else "")
    notes = "<br>".join(escape(printable(remark)) for remark in grid.remarks)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><table><thead>{line(grid.columns, "th")}</thead>'
        f"<tbody>{body}</tbody></table><p><small>{notes}</small></p></div>"
    )
