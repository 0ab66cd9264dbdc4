"""Summary tables for people: one grid of text for the terminal, Markdown, LaTeX and the report."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

from rich.cells import cell_len

from tgospa_eval._internal import METRICS

from .._fields import Field, parts_of, table_fields
from .._results import EvaluationRecord, RankingRecord, value_of
from .._run.method import Method, Scores
from .._run.scheduler import Setup
from . import remarks
from .documents import ALL_CLASSES, COMBINED, Scored, by_class, has_cameras, labelled_rows
from .text import figure, for_latex, for_markdown, gap, printable

_ARROWS = {"+": " ↑", "-": " ↓"}
_MOST_COLUMNS_IN_HALF_A_PAGE = 9
_MOST_SEQUENCES_BY_CLASS = 30


@dataclass
class Grid:
    """The first `labels` columns are text, and the others numbers. `total` is a closing row.

    A paper has no room for the `remarks`, so LaTeX shows the `caption` instead, if there is one. `best` has
    the row and column of each cell that is to be bold.
    """

    columns: list[str]
    rows: list[list[str]]
    labels: int = 1
    total: list[str] | None = None
    remarks: list[str] = field(default_factory=list)
    caption: str = ""
    best: frozenset[tuple[int, int]] = frozenset()

    @property
    def header(self) -> list[list[str]]:
        """On two lines where titles have arrows, which keeps the columns narrow."""
        if not any(title.endswith((*_ARROWS.values(),)) for title in self.columns):
            return [self.columns]
        parts = [title.partition(" ") for title in self.columns]
        return [[part[0] for part in parts], [part[2] for part in parts]]


def format_column(values: Sequence[float], digits: int = 4) -> list[str]:
    """With one number of decimals, enough for `digits` digits of a typical value."""
    sizes = sorted(abs(value) for value in values if value)
    typical = sizes[len(sizes) // 2] if sizes else 1.0
    if not 1e-4 <= typical < 1e9:
        return [figure(value, digits) for value in values]
    decimals = max(digits - 1 - math.floor(math.log10(typical)), 1)
    return [f"{value:.{decimals}f}" for value in values]


def _fields(method: Method, rows: Sequence[Scores]) -> list[Field]:
    existence = "existence" in parts_of(scores.tgospa for scores in rows if scores.tgospa)
    return table_fields(method.settings.fields, [*method.metrics], existence, method.distance == "iou_mask")


def score_columns(rows: Sequence[Scores], method: Method) -> dict[str, list[str]]:
    """Each column's cells, by its title. A value that is not proven never stands without its gap."""
    shown, columns = _fields(method, rows), {}
    costs = [value_of(scores, each) or 0.0 for each in shown if "cost" in each.kind for scores in rows]
    cost_cells = iter(format_column(costs, 3))  # with the same decimals, since they add up
    for each in shown:
        values, title = [value_of(scores, each) for scores in rows], each.title
        if "cost" in each.kind:
            cells, title = [next(cost_cells) for _ in rows], f"{title} cost"
        elif "." in each.kind:
            cells = format_column([value or 0.0 for value in values], 5 if each.metric == "tgospa" else 3)
        else:
            cells = [f"{value or 0:.2f}" if "%" in each.kind else f"{value or 0:.0f}" for value in values]
        cells = ["-" if value is None else cell for value, cell in zip(values, cells, strict=True)]
        columns[title + _ARROWS.get(each.kind[-1], "")] = cells
    results = [scores.tgospa for scores in rows if scores.tgospa is not None]
    if any(each.metric == "tgospa" for each in shown) and remarks.is_approximate(rows):
        columns["Status"] = [result.status for result in results]
        columns["Gap"] = ["0%" if result.status == "optimal" else gap(result) for result in results]
    return columns


def _grid(titles: list[str], named: Sequence[tuple[list[str], Scores]], run: Setup) -> Grid:
    scores = [scores for _, scores in named]
    columns, shown = score_columns(scores, run.method), _fields(run.method, scores)
    rows = [[*labels, *cells] for (labels, _), *cells in zip(named, *columns.values(), strict=True)]
    notes, caption = remarks.on_method(run.method, scores, shown), remarks.caption(run, scores, shown)
    return Grid([*titles, *columns], rows, len(titles), remarks=notes, caption=caption)


def evaluation_grid(evaluation: EvaluationRecord, *, secret_truth: bool = False, whole: bool = False) -> Grid:
    """With classes apart, a row per class is all that is shown for one sequence, or for very many."""
    count = len(evaluation.sequences)
    are_many = count > _MOST_SEQUENCES_BY_CLASS
    if evaluation.classes and ((are_many and not whole) or (count == 1 and not has_cameras(evaluation))):
        rows = [(label, group.combined) for label, group in by_class(evaluation)]
    else:
        rows = [*labelled_rows(evaluation, absent=not are_many)]
    if evaluation.classes and count == 1 and has_cameras(evaluation):  # an only sequence is its own total
        rows = [(labels, scores) for labels, scores in rows if labels.pop("sequence") != COMBINED]
    titles = [key.capitalize() for key in rows[0][0]]
    grid = _grid(titles, [([*labels.values()], scores) for labels, scores in rows], evaluation._run)
    grid.total = grid.rows.pop()
    if has_cameras(evaluation):
        grid.remarks.append(_on_cameras_apart(evaluation))
    if "Sequence" not in titles and count > 1:
        grid.remarks.append(f"The figures combine {count} sequences. The JSON has those of each.")
    grid.remarks += remarks.on_classes(evaluation) + remarks.on_input(
        evaluation._run, [evaluation], secret_truth
    )
    if not secret_truth:
        grid.remarks += remarks.on_removed(evaluation.removed_rows)
    return grid


def _on_cameras_apart(evaluation: EvaluationRecord) -> str:
    """What the figures would be if ids did not have to agree between cameras."""
    method = evaluation._run.method
    totals = [outcome.total for outcome in evaluation._outcomes.values()]
    apart = method.add([alone for total in totals for alone in total.cameras.values() or [total]])
    cells = {
        title.partition(" ")[0]: cell
        for title, (cell,) in score_columns([method.scores(apart)], method).items()
    }
    headlines = [*(METRICS[name].headline for name in method.metrics), "Gap"]
    figures = ", ".join(f"{name} {cells[name]}" for name in headlines if name in cells)
    remark = "An object must keep its id across cameras."
    return f"{remark} With each camera scored alone, the totals would be {figures}." if figures else remark


def evaluation_grids(evaluation: EvaluationRecord) -> list[Grid]:
    return [evaluation_grid(evaluation)]


def _of_trackers(titles: list[str], trackers: Sequence[tuple[list[str], Scored]], run: Setup) -> Grid:
    """Each tracker's total, and below it its classes. A tracker's last label is its name."""
    named, are_apart = [], run.method.by_class
    for labels, found in trackers:
        named.append(([*labels, ALL_CLASSES] if are_apart else labels, found.combined))
        blank = [""] * (len(labels) - 1)
        named += [([*blank, labels[-1], name], group.combined) for name, group in found.classes.items()]
    grid = _grid([*titles, "Class"] if are_apart else titles, named, run)
    grid.best = _best(grid, [labels[-1] if are_apart else "" for labels, _ in named])
    if grid.best:
        grid.caption += " The best value of each column is bold."
    grid.remarks += remarks.on_input(run, [found for _, found in trackers])
    return grid


def _best(grid: Grid, groups: Sequence[str]) -> frozenset[tuple[int, int]]:
    """Within each group of rows, by the numbers as printed, so that two which look equal are both bold."""
    best, members = set(), defaultdict(list)
    for row, group in enumerate(groups):
        members[group].append(row)
    for column, title in enumerate(grid.columns):
        if choose := {"↑": max, "↓": min}.get(title[-1]):
            for rows in (rows for rows in members.values() if len(rows) > 1):
                values = {row: float(cell) for row in rows if (cell := grid.rows[row][column]) != "-"}
                top = choose(values.values(), default=None)
                best |= {(row, column) for row, value in values.items() if value == top}
    return frozenset(best)


def trackers_grid(trackers: Mapping[str, EvaluationRecord]) -> Grid:
    run = next(iter(trackers.values()))._run
    return _of_trackers(["Name"], [([name], found) for name, found in trackers.items()], run)


def ranking_grid(ranking: RankingRecord) -> Grid:
    sort, entries, caveats = ranking._sort, ranking.entries, []
    if sort is None:
        grid = _of_trackers(["Name"], [([each.name], each) for each in entries], ranking._run)
    else:
        grid = _of_trackers(
            ["Rank", "Name"], [([str(each.rank), each.name], each) for each in entries], ranking._run
        )
        if sort != _fields(ranking._run.method, [each.combined for each in entries])[0]:
            caveats.append(f"The ranks are by {sort.title}.")
    if unproven := [entry.name for entry in ranking.entries if not entry.order_proven]:
        caveats.append(f"The order is not proven, since bounds overlap, for: {', '.join(unproven)}.")
    caveats += [f"Rejected {rejection.name}: {rejection.reason}" for rejection in ranking.rejected]
    grid.remarks += caveats
    grid.caption = " ".join([grid.caption, *caveats])
    return grid


def ranking_grids(ranking: RankingRecord) -> list[Grid]:
    return [ranking_grid(ranking)]


def _cells(grid: Grid, escaped: Callable[[str], str], bold: str = "%s") -> list[list[str]]:
    return [
        [bold % escaped(cell) if (row, k) in grid.best else escaped(cell) for k, cell in enumerate(cells)]
        for row, cells in enumerate([*grid.rows, grid.total] if grid.total else grid.rows)
    ]


def markdown(grid: Grid) -> str:
    rule = [":--" if k < grid.labels else "--:" for k in range(len(grid.columns))]
    rows = [grid.columns, rule, *_cells(grid, for_markdown, "**%s**")]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([table, *map(for_markdown, grid.remarks)]) + "\n"


def latex(grid: Grid, label: str) -> str:
    """A float that needs booktabs. With graphicx, one that is too wide shrinks to fit."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def signed(cell: str) -> str:
        return re.sub(r"(?<!\S)-(?=\d[\d.]*(?:e[+-]\d+)?(?!\S))", "$-$", for_latex(cell))

    body = [*map(line, _cells(grid, signed, r"\textbf{%s}"))]
    if grid.total:
        body.insert(-1, r"\midrule")
    kind = "table*" if len(grid.columns) > _MOST_COLUMNS_IN_HALF_A_PAGE else "table"
    caption = for_latex(grid.caption or " ".join(grid.remarks))
    lines = [
        r"% Needs \usepackage{booktabs}. With \usepackage{graphicx}, a wide table shrinks to fit.",
        rf"\begin{{{kind}}}",
        r"\centering\small\setlength{\tabcolsep}{4pt}\providecommand{\resizebox}[3]{#3}",
        rf"\caption{{{caption}}}\label{{{label}}}\medskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * grid.labels}{'r' * (len(grid.columns) - grid.labels)}}}",
        r"\toprule",
        *(line(map(for_latex, titles)) for titles in grid.header),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines) + "\n"


def plain(grid: Grid, escape: Callable[[str], str] = printable) -> str:
    """A line is as wide as it needs to be: a wrapped line can still be read, but a cropped number cannot."""
    rows = [[*map(escape, titles)] for titles in grid.header] + _cells(grid, escape)
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def pad(column: int, cell: str) -> str:
        room = " " * (widths[column] - cell_len(cell))
        return cell + room if column < grid.labels else room + cell

    lines = ["  ".join(map(pad, range(len(row)), row)) for row in rows]
    lines.insert(len(grid.header), escape("─" * cell_len(lines[0])))
    return "\n".join([*lines, "", *map(escape, grid.remarks)])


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
