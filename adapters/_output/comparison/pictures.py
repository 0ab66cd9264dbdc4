"""A comparison's pictures, as matplotlib figures."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tgospa_eval._internal import METRICS

from ..._comparison.contrast import ComparisonRecord
from ..plots import AS_TYPED, new_figure, shorten
from . import sentences, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette. Each cell names its winner too, so colours may repeat.
_COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#0072b2")
_VERDICTS = {"better": "#0072b2", "worse": "#d55e00", "inconclusive": "#666666"}
_SWEEP_HEIGHT = 4.6


def plot_comparison(found: ComparisonRecord, *, intervals: bool = True, sweep: bool = True) -> Figure:
    heights = {}
    if intervals:
        heights[_draw_intervals] = min(1.3 + 0.35 * len(found.comparisons), 40)
    if sweep and found.sweep:
        heights[_draw_sweep] = _SWEEP_HEIGHT
    figure = new_figure(sum(heights.values()))
    places = figure.subfigures(len(heights), squeeze=False, height_ratios=[*heights.values()])
    for draw, place in zip(heights, places.flat, strict=True):
        draw(place, found)
    return figure


def _draw_intervals(place: Any, found: ComparisonRecord) -> None:
    metrics = found.comparisons[0].metrics
    row_of_axes = place.subplots(1, len(metrics), sharey=True, squeeze=False)[0]
    for key, axes in zip(metrics, row_of_axes, strict=True):
        axes.axvline(0, color="black", linewidth=0.8)
        for row, contrast in enumerate(found.comparisons):
            test = contrast.metrics[key]
            colour, ends = _VERDICTS[test.verdict], [sentences.in_points(key, end) for end in test.interval]
            if math.isinf(test.interval[0]):
                axes.axhline(row, color=colour, linestyle=":")
            else:
                axes.plot(ends, [row, row], color=colour)
            for end, capped, arrow in zip(ends, test.capped, "<>", strict=True):
                if capped:
                    axes.plot(end, row, arrow, color=colour)
            face = "white" if test.verdict == "inconclusive" else colour
            axes.plot(sentences.in_points(key, test.difference), row, "o", color=colour, markerfacecolor=face)
        note = "points, " if METRICS[key].in_percent else ""
        if key == "tgospa" and any(contrast.status != "optimal" for contrast in found.comparisons):
            note = "approximate, "
        note += f"{'lower' if METRICS[key].lower_is_better else 'higher'} is better"
        axes.set_xlabel(f"{sentences.TITLES[key]} ({note})", fontsize=9)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
        axes.margins(x=0.08)
    names = [shorten(contrast.name, 28) for contrast in found.comparisons]
    row_of_axes[0].set_yticks(range(len(names)), names, **AS_TYPED)
    row_of_axes[0].set_ylim(len(names) - 0.4, -0.6)
    title = f"Difference from {shorten(found.baseline, 28)}, with 95% intervals; filled where significant"
    if tables.is_capped(found):
        title += "; an arrow marks a capped limit"
    place.suptitle(title, fontsize=10, **AS_TYPED)


def _draw_sweep(place: Any, found: ComparisonRecord) -> None:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Rectangle

    cut_offs, penalties, cells = tables.sweep_axes(found)
    axes, names = place.subplots(), list(found.trackers)
    widest = max(cell.margin for cell in found.sweep) or 1.0
    for (c, gamma), cell in cells.items():
        x, y = cut_offs.index(c), penalties.index(gamma)
        face, text = np.full(3, 0.93), tables.lead(cell)
        if len(cell.winners) == 1:
            text = f"{shorten(cell.winners[0], 22)}\n{text}"
            if cell.proven:
                colour = _COLOURS[names.index(cell.winners[0]) % len(_COLOURS)]
                strength = 0.25 + 0.6 * cell.margin / widest  # mixed with white, as EPS has no transparency
                face = 1 - strength * (1 - np.array(to_rgb(colour)))
        stated = cell.parameters == found._run.method.parameters
        edge = "black" if stated else "none"
        axes.add_patch(Rectangle((x - 0.49, y - 0.47), 0.98, 0.94, facecolor=face, edgecolor=edge))
        axes.text(x, y, text, ha="center", va="center", fontsize=8.5, **AS_TYPED)
    axes.set_xticks(range(len(cut_offs)), [f"{c:.4g}" for c in cut_offs])
    axes.set_yticks(range(len(penalties)), [f"{gamma:.4g}" for gamma in penalties])
    axes.set(xlabel="c", ylabel="gamma", xlim=(-0.5, len(cut_offs) - 0.5), ylim=(len(penalties) - 0.5, -0.5))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    title = "The lowest TGOSPA, and its margin to the next; the stated parameters are framed"
    place.suptitle(f"{title}\n{tables.on_marks(found)}", fontsize=10, **AS_TYPED)
