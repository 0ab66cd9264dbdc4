"""A comparison's tables. Names stand only in label cells, which every format escapes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..._comparison.records import Cell, Contrast
from ..._errors import counted, listed
from .. import remarks
from ..documents import COMBINED
from ..grids import Grid, aligned
from ..text import figure
from . import sentences

if TYPE_CHECKING:
    from ..._api.comparison import Comparison


def summary(found: Comparison, warnings: Sequence[str] = ()) -> list[Grid]:
    """The tests and the sweep, ending in the conclusions."""
    grids = [tests_grid(found), *([sweep_grid(found)] if found.sweep else [])]
    grids[0].remarks += [f"Warning: {note}" for note in warnings]
    grids[-1].remarks += [line for contrast in found.comparisons for line in sentences.explanation(contrast)]
    grids[-1].remarks += [sentences.conclusion(found, contrast) for contrast in found.comparisons]
    return grids


def tests_grid(found: Comparison) -> Grid:
    rows = []
    for contrast in found.comparisons:
        for key, test in contrast.metrics.items():
            rough = key == "tgospa" and contrast.costs and contrast.costs.status != "optimal"
            values = (test.baseline, test.value)
            rows.append(
                [
                    contrast.name,
                    sentences.TITLES[key] + (" (approximate)" if rough else ""),
                    *(aligned(values, 5) if key == "tgospa" else (f"{100 * value:.2f}" for value in values)),
                    sentences.change(key, test),
                    sentences.limits(key, test),
                    f"{test.groups_better}:{test.groups_worse}",
                    *map(sentences.p_text, (test.p_value, test.adjusted_p_value)),
                    test.verdict,
                ]
            )
    columns = [
        "Name",
        "Metric",
        "Baseline",
        "Value",
        "Difference",
        "95% interval",
        "Won:lost",
        "p",
        "Adjusted",
    ]
    return Grid([*columns, "Verdict"], rows, labels=2, remarks=_remarks(found))


def _remarks(found: Comparison) -> list[str]:
    method, trackers = found._method, found.trackers.values()
    notes = remarks.on_method(method, [scored.combined for scored in trackers])
    notes += remarks.on_reading([scored._readings for scored in trackers])
    notes += remarks.on_input(method, found.trackers[found.baseline]._run.benchmarks)
    if method.by_class:
        notes.append("The figures are totals over the classes.")
    shared = [f"{group} ({len(names)})" for group, names in found.groups.items() if len(names) > 1]
    swaps = (
        f"all {found.permutations:,}" if found.exact else f"{found.permutations:,} random (seed {found.seed})"
    )
    return [
        *notes,
        f"The baseline is {found.baseline}. Won and lost count the {counted(len(found.groups), 'group')}"
        + (
            f"; those of several sequences are {listed(shared, 8)}." if shared else ", one for each sequence."
        ),
        f"p is two-sided, from {swaps} swaps of whole groups. The verdict goes by the adjusted p, which "
        f"holds over {sentences.family(found)}, at the 5% level.",
    ]


def sweep_axes(found: Comparison) -> tuple[list[float], list[float], dict[tuple[float, float], Cell]]:
    """The values of c, those of gamma, and the cells by both."""
    cells = {(cell.parameters.c, cell.parameters.gamma): cell for cell in found.sweep}
    return sorted({c for c, _ in cells}), sorted({gamma for _, gamma in cells}), cells


def lead(cell: Cell) -> str:
    """The winner's margin, with the marks that `on_marks` explains."""
    mark = "" if cell.status == "optimal" else " ~" if cell.proven else " ?"
    return (f"{figure(100 * cell.margin, 2)}%" if len(cell.winners) == 1 else "tie") + mark


def on_marks(found: Comparison) -> str:
    if all(cell.status == "optimal" for cell in found.sweep):
        return "Every value is proven optimal."
    return "~ marks approximate values whose bounds still prove the winner, and ? those whose bounds do not."


def sweep_grid(found: Comparison) -> Grid:
    cut_offs, penalties, cells = sweep_axes(found)

    def text(cell: Cell) -> str:
        everyone = len(cell.winners) == len(cell.results)
        return lead(cell) if everyone else f"{' = '.join(cell.winners)} {lead(cell)}"

    rows = [[f"{gamma:.4g}", *(text(cells[c, gamma]) for c in cut_offs)] for gamma in penalties]
    notes = [
        "Who has the lowest TGOSPA, and by how much it lies below the next; these margins are not tested.",
        on_marks(found),
        sentences.on_sweep(found),
    ]
    columns = ["gamma", *(f"c={c:.4g}" for c in cut_offs)]
    return Grid(columns, rows, labels=len(columns), remarks=notes)


def costs_grid(found: Comparison, contrast: Contrast) -> Grid:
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
    texts, width = aligned([*values, costs.difference, *costs.parts.values()], 3), 1 + len(costs.parts)
    *rows, total = ([name, *texts[k * width : (k + 1) * width]] for k, name in enumerate([*names, COMBINED]))
    columns = ["Sequence", "Cost", *(part.capitalize() for part in costs.parts)]
    return Grid(columns, rows, total=total, remarks=sentences.explanation(contrast))
