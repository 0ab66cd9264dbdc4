"""A comparison's pictures, as matplotlib figures."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tgospa_eval._internal import METRICS

from ..._errors import require
from ..text import printable
from . import sentences, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..._api.comparison import Comparison

# Okabe and Ito's palette. Each cell names its winner too, so colours may repeat.
_COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#0072b2")
_VERDICTS = {"better": "#0072b2", "worse": "#d55e00", "inconclusive": "#666666"}
_AS_TYPED = {"parse_math": False, "usetex": False}
_SWEEP_HEIGHT = 4.6


def plot_comparison(found: Comparison, *, intervals: bool = True, sweep: bool = True) -> Figure:
    panels: list[tuple[Any, float]] = [(_intervals, min(1.3 + 0.35 * len(found.comparisons), 40))] * intervals
    panels += [(_sweep, _SWEEP_HEIGHT)] * (sweep and bool(found.sweep))
    heights = [height for _, height in panels]
    figure = require("matplotlib.figure", "report", "plotting").Figure(
        (10, sum(heights)), layout="constrained"
    )
    places = figure.subfigures(len(panels), squeeze=False, height_ratios=heights)
    for (draw, _), place in zip(panels, places.flat, strict=True):
        draw(place, found)
    return figure


def _intervals(place: Any, found: Comparison) -> None:
    metrics = found.comparisons[0].metrics
    row_of_axes = place.subplots(1, len(metrics), sharey=True, squeeze=False)[0]
    for key, axes in zip(metrics, row_of_axes, strict=True):
        axes.axvline(0, color="black", linewidth=0.8)
        for row, contrast in enumerate(found.comparisons):
            test = contrast.metrics[key]
            colour = _VERDICTS[test.verdict]
            if math.isinf(test.interval[0]):
                axes.axhline(row, color=colour, linestyle=":")
            else:
                axes.plot(
                    [sentences.in_points(key, limit) for limit in test.interval], [row, row], color=colour
                )
            for limit, capped, arrow in zip(test.interval, test.capped, "<>", strict=True):
                if capped:
                    axes.plot(sentences.in_points(key, limit), row, arrow, color=colour)
            face = "white" if test.verdict == "inconclusive" else colour
            axes.plot(sentences.in_points(key, test.difference), row, "o", color=colour, markerfacecolor=face)
        rough = any(contrast.costs and contrast.costs.status != "optimal" for contrast in found.comparisons)
        note = "approximate, " * (rough and key == "tgospa") + "points, " * METRICS[key].in_percent
        note += f"{'lower' if METRICS[key].lower_is_better else 'higher'} is better"
        axes.set_xlabel(f"{sentences.TITLES[key]} ({note})", fontsize=9)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
        axes.margins(x=0.08)
    names = [_short(contrast.name, 28) for contrast in found.comparisons]
    row_of_axes[0].set_yticks(range(len(names)), names, **_AS_TYPED)
    row_of_axes[0].set_ylim(len(names) - 0.4, -0.6)
    title = f"Difference from {_short(found.baseline, 28)}, with 95% intervals; filled where significant"
    if tables.is_capped(found):
        title += "; an arrow marks a capped limit"
    place.suptitle(title, fontsize=10, **_AS_TYPED)


def _sweep(place: Any, found: Comparison) -> None:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Rectangle

    cut_offs, penalties, cells = tables.sweep_axes(found)
    axes, names = place.subplots(), list(found.trackers)
    widest = max(cell.margin for cell in found.sweep) or 1.0
    for (c, gamma), cell in cells.items():
        x, y = cut_offs.index(c), penalties.index(gamma)
        face, text = np.full(3, 0.93), tables.lead(cell)
        if len(cell.winners) == 1:
            text = f"{_short(cell.winners[0], 22)}\n{text}"
            if cell.proven:
                colour = _COLOURS[names.index(cell.winners[0]) % len(_COLOURS)]
                strength = 0.25 + 0.6 * cell.margin / widest  # mixed with white, as EPS has no transparency
                face = 1 - strength * (1 - np.array(to_rgb(colour)))
        stated = cell.parameters == found._method.parameters
        edge = "black" if stated else "none"
        axes.add_patch(Rectangle((x - 0.49, y - 0.47), 0.98, 0.94, facecolor=face, edgecolor=edge))
        axes.text(x, y, text, ha="center", va="center", fontsize=8.5, **_AS_TYPED)
    axes.set_xticks(range(len(cut_offs)), [f"{c:.4g}" for c in cut_offs])
    axes.set_yticks(range(len(penalties)), [f"{gamma:.4g}" for gamma in penalties])
    axes.set(xlabel="c", ylabel="gamma", xlim=(-0.5, len(cut_offs) - 0.5), ylim=(len(penalties) - 0.5, -0.5))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    title = "The lowest TGOSPA, and its margin to the next; the stated parameters are framed"
    place.suptitle(f"{title}\n{tables.on_marks(found)}", fontsize=10, **_AS_TYPED)


def _short(name: str, most: int) -> str:
    """The end is kept, since that is where paths and versions differ."""
    text = printable(name)
    return text if len(text) <= most else f"…{text[1 - most :]}"
