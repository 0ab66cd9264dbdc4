"""A comparison's tables. Names stand only in label cells, which every format escapes, or in the report."""

from __future__ import annotations

from dataclasses import replace

from tgospa_eval._internal import METRICS

from ..._comparison.contrast import Cell, ComparisonRecord, Contrast
from ..._comparison.permutation import tested_metrics
from ..._fields import Field, table_fields
from ..._messages import counted, listed
from .. import remarks
from ..documents import COMBINED
from ..grids import Grid, format_column, trackers_grid
from ..text import figure
from . import sentences

_CAPPED = "* marks a limit that was capped where the better tracker would be more than perfect."


def summary(found: ComparisonRecord) -> list[Grid]:
    """The scores if fields were chosen, the tests, the causes and the sweep, ending in the conclusions."""
    grids = [tests_grid(found)]
    if found._run.method.settings.fields:
        grids.insert(0, replace(trackers_grid(found.trackers), remarks=[]))
    if any(sentences.explanation(contrast) for contrast in found.comparisons):
        grids.append(causes_grid(found))
    if found.sweep:
        grids.append(sweep_grid(found))
    grids[-1].remarks += [sentences.conclusion(found, contrast) for contrast in found.comparisons]
    return grids


def causes_grid(found: ComparisonRecord) -> Grid:
    """Each tracker's cost less the baseline's, by cause, the largest difference first."""
    rows = []
    for contrast in found.comparisons:
        assert contrast.costs is not None
        changes = {name: change for name, change in contrast.costs.causes.items() if change}
        changes["TOTAL"] = contrast.costs.difference
        rows += [[contrast.name, name, sentences.signed(change)] for name, change in changes.items()]
    notes = [f"Each figure is the cost less that of {found.baseline}, by cause; a negative one is a gain."]
    return Grid(["Name", "Cause", "Cost difference"], rows, labels=2, remarks=notes, caption=notes[0])


def tests_grid(found: ComparisonRecord) -> Grid:
    rows = []
    for contrast in found.comparisons:
        for key, test in contrast.metrics.items():
            title, values = sentences.TITLES[key], [test.baseline, test.value]
            if key == "tgospa" and contrast.status != "optimal":
                title += " (approximate)"
            scores = [f"{100 * value:.2f}" for value in values]
            row = [contrast.name, title, *(scores if METRICS[key].in_percent else format_column(values, 5))]
            row += [sentences.change(key, test), sentences.limits(key, test)]
            row += [f"{test.groups_better}:{test.groups_worse}"]
            rows.append([*row, *map(sentences.p_text, (test.p_value, test.adjusted_p_value)), test.verdict])
    columns = ["Name", "Metric", "Baseline", "Value", "Difference", "95% interval", "Won:lost"]
    columns += ["p-value", "Adjusted", "Verdict"]
    return Grid(columns, rows, labels=2, remarks=_remarks(found), caption=_caption(found))


def verdicts_grid(found: ComparisonRecord, contrast: Contrast) -> Grid:
    """One tracker's rows of the tests, cut down to the scores and the verdicts."""
    grid = tests_grid(replace(found, comparisons=(contrast,)))
    kept = [grid.columns.index(title) for title in ("Metric", "Baseline", "Value", "Verdict")]
    rows = [[row[k] for k in kept] for row in grid.rows]
    for row, key in zip(rows, contrast.metrics, strict=True):
        row[0] += " ↓" if METRICS[key].lower_is_better else " ↑"
    return Grid(["Metric", found.baseline, contrast.name, "Verdict"], rows)


def _shown(found: ComparisonRecord) -> list[Field]:
    fields = table_fields(None, tested_metrics(found._run.method), False)
    return [each for each in fields if "cost" not in each.kind]


def _caption(found: ComparisonRecord) -> str:
    text = [
        remarks.caption(found._run, [scored.combined for scored in found.trackers.values()], _shown(found))
    ]
    if is_capped(found):
        text.append(_CAPPED)
    return " ".join([*text, *(sentences.conclusion(found, contrast) for contrast in found.comparisons)])


def is_capped(found: ComparisonRecord) -> bool:
    return any(any(test.capped) for contrast in found.comparisons for test in contrast.metrics.values())


def _remarks(found: ComparisonRecord) -> list[str]:
    method, trackers = found._run.method, found.trackers.values()
    notes = remarks.on_method(method, [scored.combined for scored in trackers], _shown(found))
    notes += remarks.on_input(found._run, [*trackers])
    if method.by_class:
        notes.append("The figures are totals over the classes.")
    others = (sentences.TITLES[name] for name in method.metrics if name not in tested_metrics(method))
    if untested := [*filter(None, others)]:
        notes.append(f"There is no test for {listed(untested)}, which does not add up over sequences.")
    for contrast in found.comparisons:
        if contrast.costs and contrast.costs.status != "optimal":
            low, high = map(sentences.signed, contrast.costs.bounds)
            notes.append(
                f"For {contrast.name}, upper bounds were compared; the exact difference is {low} to {high}."
            )
    if is_capped(found):
        notes.append(_CAPPED)
    if not found.exact:
        notes.append(f"The p-values are from {found.permutations:,} random swaps (seed {found.seed}).")
    is_grouped = any(len(names) > 1 for names in found.groups.values())
    units = counted(len(found.groups), "group") if is_grouped else "sequences"
    verdict = "A verdict needs an adjusted p-value of at most 0.05."
    return [*notes, f"The baseline is {found.baseline}. Won:lost counts the {units}. {verdict}"]


def sweep_axes(found: ComparisonRecord) -> tuple[list[float], list[float], dict[tuple[float, float], Cell]]:
    """The values of c, those of gamma, and the cells by both."""
    cells = {(cell.parameters.c, cell.parameters.gamma): cell for cell in found.sweep}
    return sorted({c for c, _ in cells}), sorted({gamma for _, gamma in cells}), cells


def lead(cell: Cell) -> str:
    """The winner's margin, with the marks that `on_marks` explains."""
    mark = "" if cell.status == "optimal" else " ~" if cell.proven else " ?"
    return (f"{figure(100 * cell.margin, 2)}%" if len(cell.winners) == 1 else "tie") + mark


def on_marks(found: ComparisonRecord) -> str:
    if all(cell.status == "optimal" for cell in found.sweep):
        return "Every TGOSPA value is exact, since its matching is proven optimal."
    return "~ marks approximate values whose bounds still prove the winner, and ? those whose bounds do not."


def sweep_grid(found: ComparisonRecord) -> Grid:
    cut_offs, penalties, cells = sweep_axes(found)

    def text(cell: Cell) -> str:
        everyone = len(cell.winners) == len(cell.results)
        return lead(cell) if everyone else f"{' = '.join(cell.winners)} {lead(cell)}"

    rows = [[f"{gamma:.4g}", *(text(cells[c, gamma]) for c in cut_offs)] for gamma in penalties]
    notes = [
        "Who has the lowest TGOSPA, and by how much it lies below the next; these margins are not tested.",
        sentences.on_sweep(found),
    ]
    if any(cell.status != "optimal" for cell in found.sweep):
        notes.insert(1, on_marks(found))
    columns = ["gamma", *(f"c={c:.4g}" for c in cut_offs)]
    return Grid(columns, rows, labels=len(columns), remarks=notes, caption=f"{notes[0]} {on_marks(found)}")


def costs_grid(found: ComparisonRecord, contrast: Contrast) -> Grid:
    """Each sequence's difference in cost and in its parts, the largest first."""
    costs = contrast.costs
    assert costs is not None
    sides = found.trackers[found.baseline].sequences, found.trackers[contrast.name].sequences
    names = sorted(costs.sequences, key=lambda name: -abs(costs.sequences[name]))
    values = []
    for name in names:
        first, second = (side[name].tgospa for side in sides)
        values += [
            costs.sequences[name],
            *(getattr(second, part) - getattr(first, part) for part in costs.parts),
        ]
    texts, width = format_column([*values, costs.difference, *costs.parts.values()], 3), 1 + len(costs.parts)
    *rows, total = ([name, *texts[k * width : (k + 1) * width]] for k, name in enumerate([*names, COMBINED]))
    columns = ["Sequence", "Cost", *(part.capitalize() for part in costs.parts)]
    return Grid(columns, rows, total=total, remarks=sentences.explanation(contrast))
