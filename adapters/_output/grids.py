"""Summary tables for people: one grid of text for the terminal, Markdown, LaTeX and the report."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from tgospa_eval._internal import METRICS

from .._run.fields import Field, table_fields
from . import remarks
from .documents import ALL_CLASSES, COMBINED, by_camera, by_class, has_cameras
from .text import figure, for_latex, for_markdown, gap, printable

if TYPE_CHECKING:
    from .._api.evaluation import Evaluation
    from .._run.method import Method, Scores
    from ..leaderboard import Entry, Ranking

PARTS = {"Loc": "localisation", "Missed": "missed", "False": "false", "Switch": "switching"}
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


def aligned(values: Sequence[float], digits: int = 4) -> list[str]:
    """With one number of decimals, enough for `digits` digits of a typical value."""
    sizes = sorted(abs(value) for value in values if value)
    typical = sizes[len(sizes) // 2] if sizes else 1.0
    if not 1e-4 <= typical < 1e9:
        return [figure(value, digits) for value in values]
    decimals = max(digits - 1 - math.floor(math.log10(typical)), 1)
    return [f"{value:.{decimals}f}" for value in values]


def _fields(method: Method, rows: Sequence[Scores]) -> list[Field]:
    existence = any(scores.tgospa and "existence" in scores.tgospa.to_dict() for scores in rows)
    return table_fields(method.settings.fields, [*method.metrics], existence)


def _value(scores: Scores, shown: Field) -> float | None:
    return (
        getattr(scores.tgospa, shown.key)
        if shown.metric == "tgospa"
        else scores.others[shown.metric][shown.key]
    )


def score_columns(rows: Sequence[Scores], method: Method) -> dict[str, list[str]]:
    """Each column's cells, by its title. A value that is not proven never stands without its gap."""
    shown, columns = _fields(method, rows), {}
    costs = [_value(scores, each) or 0.0 for each in shown if "cost" in each.kind for scores in rows]
    cost_cells = iter(aligned(costs, 3))  # with the same decimals, since they add up
    for each in shown:
        values, title = [_value(scores, each) for scores in rows], each.title
        if "cost" in each.kind:
            cells, title = [next(cost_cells) for _ in rows], f"{title} cost"
        elif "." in each.kind:
            cells = aligned([value or 0.0 for value in values], 5 if each.metric == "tgospa" else 3)
        else:
            cells = [
                f"{100 * (value or 0):.2f}" if "%" in each.kind else f"{value or 0:.0f}" for value in values
            ]
        cells = ["-" if value is None else cell for value, cell in zip(values, cells, strict=True)]
        columns[title + _ARROWS.get(each.kind[-1], "")] = cells
    results = [scores.tgospa for scores in rows if scores.tgospa is not None]
    if any(each.metric == "tgospa" for each in shown) and any(
        result.status != "optimal" for result in results
    ):
        columns["Status"] = [result.status for result in results]
        columns["Gap"] = ["0%" if result.status == "optimal" else gap(result) for result in results]
    return columns


def _grid(
    titles: list[str],
    named: Sequence[tuple[list[str], Scores]],
    method: Method,
    benchmarks: Mapping[str, str],
) -> Grid:
    scores = [scores for _, scores in named]
    columns = score_columns(scores, method)
    rows = [[*labels, *cells] for (labels, _), *cells in zip(named, *columns.values(), strict=True)]
    shown = _fields(method, scores)
    notes, caption = (
        remarks.on_method(method, scores, shown),
        remarks.caption(method, benchmarks, scores, shown),
    )
    return Grid([*titles, *columns], rows, len(titles), remarks=notes, caption=caption)


def evaluation_grid(evaluation: Evaluation, *, secret_truth: bool = False, whole: bool = False) -> Grid:
    """With classes apart, a row per class is all that is shown for one sequence, or for very many."""
    count = len(evaluation.sequences)
    brief = bool(evaluation.classes) and (count == 1 or (count > _MOST_SEQUENCES_BY_CLASS and not whole))
    cameras = has_cameras(evaluation) and not (brief and count > 1)
    named = []
    for label, group in by_class(evaluation):
        shown = [*group.sequences.items(), (COMBINED, group.combined)]
        if brief:  # the combined scores have no cameras, but an only sequence's do
            shown = shown[:1] if cameras else shown[-1:]
        named += [
            ([*label.values(), *([] if brief else [name]), *camera.values()], scores)
            for name, together in shown
            for camera, scores in by_camera(together, cameras)
        ]
    method, benchmarks, _ = evaluation._run
    titles = {"Class": evaluation.classes, "Sequence": not brief, "Camera": cameras}
    grid = _grid([title for title, is_shown in titles.items() if is_shown], named, method, benchmarks)
    grid.total = grid.rows.pop()
    if has_cameras(evaluation):
        grid.remarks.append(_on_cameras_apart(evaluation))
    if brief and count > 1:
        grid.remarks.append(f"The figures combine {count} sequences. The JSON has those of each.")
    grid.remarks += remarks.on_classes(evaluation.class_average) if len(evaluation.classes) > 1 else []
    grid.remarks += remarks.on_reading([evaluation._readings], secret_truth)
    grid.remarks += remarks.on_input(method, benchmarks)
    grid.remarks += [] if secret_truth else remarks.on_removed(evaluation.removed_rows)
    return grid


def _on_cameras_apart(evaluation: Evaluation) -> str:
    """What the figures would be if ids did not have to agree between cameras."""
    method = evaluation._run.method
    totals = [outcome.total for outcome in evaluation._outcomes.values()]
    apart = method.added([alone for total in totals for alone in total.cameras.values() or [total]])
    cells = {
        title.partition(" ")[0]: cell
        for title, (cell,) in score_columns([method.scores(apart)], method).items()
    }
    headlines = [*(METRICS[name].headline for name in method.metrics), "Gap"]
    figures = ", ".join(f"{name} {cells[name]}" for name in headlines if name in cells)
    remark = "An object must keep its id across cameras."
    return f"{remark} With each camera scored alone, the totals would be {figures}." if figures else remark


def _of_trackers(
    titles: list[str],
    trackers: Sequence[tuple[list[str], Evaluation | Entry]],
    method: Method,
    benchmarks: Mapping[str, str],
) -> Grid:
    """Each tracker's total, and below it its classes. A tracker's last label is its name."""
    named = []
    for labels, found in trackers:
        named.append(([*labels, *[ALL_CLASSES] * method.by_class], found.combined))
        blank = [""] * (len(labels) - 1)
        named += [([*blank, labels[-1], name], group.combined) for name, group in found.classes.items()]
    grid = _grid([*titles, *["Class"] * method.by_class], named, method, benchmarks)
    grid.best = _best(grid, [labels[-1] if method.by_class else "" for labels, _ in named])
    grid.caption += " The best value of each column is bold." * bool(grid.best)
    grid.remarks += remarks.on_reading([found._readings for _, found in trackers])
    grid.remarks += remarks.on_input(method, benchmarks)
    return grid


def _best(grid: Grid, groups: Sequence[str]) -> frozenset[tuple[int, int]]:
    """Within each group of rows, by the numbers as printed, so that two which look equal are both bold."""
    best = set()
    for column, title in enumerate(grid.columns):
        choose = {"↑": max, "↓": min}.get(title[-1])
        for group in {*groups} if choose else ():
            cells = {k: row[column] for k, row in enumerate(grid.rows) if groups[k] == group}
            values = {k: float(cell) for k, cell in cells.items() if cell != "-"}
            if choose and len(cells) > 1:
                best |= {(k, column) for k, value in values.items() if value == choose(values.values())}
    return frozenset(best)


def trackers_grid(trackers: Mapping[str, Evaluation]) -> Grid:
    method, benchmarks, _ = next(iter(trackers.values()))._run
    return _of_trackers(["Name"], [([name], found) for name, found in trackers.items()], method, benchmarks)


def ranking_grid(ranking: Ranking) -> Grid:
    entries = [([str(entry.rank), entry.name], entry) for entry in ranking.entries]
    grid = _of_trackers(["Rank", "Name"], entries, ranking._method, ranking._benchmarks)
    caveats = [] if "TGOSPA ↓" in grid.columns else ["The ranks are by TGOSPA."]
    if unproven := [entry.name for entry in ranking.entries if not entry.order_proven]:
        caveats.append(f"The order is not proven, since bounds overlap, for: {', '.join(unproven)}.")
    caveats += [f"Rejected {rejection.name}: {rejection.reason}" for rejection in ranking.rejected]
    grid.remarks += caveats
    grid.caption = " ".join([grid.caption, *caveats])
    return grid


def _all_rows(grid: Grid) -> list[list[str]]:
    return grid.rows + ([grid.total] if grid.total else [])


def _cells(grid: Grid, escaped: Callable[[str], str], bold: str) -> list[list[str]]:
    return [
        [bold % escaped(cell) if (row, k) in grid.best else escaped(cell) for k, cell in enumerate(cells)]
        for row, cells in enumerate(_all_rows(grid))
    ]


def markdown(grid: Grid) -> str:
    rule = [":--" if k < grid.labels else "--:" for k in range(len(grid.columns))]
    rows = [grid.columns, rule, *_cells(grid, for_markdown, "**%s**")]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([table, *map(for_markdown, grid.remarks)]) + "\n"


def latex(grid: Grid) -> str:
    """A float that needs booktabs. With graphicx, one that is too wide shrinks to fit."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def signed(cell: str) -> str:
        return re.sub(r"(?<!\S)-(?=\d[\d.]*(?:e[+-]\d+)?(?!\S))", "$-$", for_latex(cell))

    body = [*map(line, _cells(grid, signed, r"\textbf{%s}"))]
    body[len(grid.rows) : len(grid.rows)] = [r"\midrule"] * bool(grid.total)
    kind = "table" + "*" * (len(grid.columns) > _MOST_COLUMNS_IN_HALF_A_PAGE)
    caption = for_latex(grid.caption or " ".join(grid.remarks))
    lines = [
        r"% Needs \usepackage{booktabs}. With \usepackage{graphicx}, a wide table shrinks to fit.",
        rf"\begin{{{kind}}}",
        r"\centering\small\setlength{\tabcolsep}{4pt}\providecommand{\resizebox}[3]{#3}",
        *[rf"\caption{{{caption}}}\medskip"] * bool(caption),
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


def plain(grid: Grid) -> str:
    rows = [[*map(printable, row)] for row in (*grid.header, *_all_rows(grid))]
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
