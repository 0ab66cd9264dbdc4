"""The chart of benchmarks/solvers.py."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

# Percent. The logarithmic axis has no 0, so smaller errors are drawn in a band below, in a lane per solver.
_FLOOR, _LANE = 1e-2, 0.35
_MARKERS = "osDX^v<>Ph*"


class Point(NamedTuple):
    size: int
    seconds: float
    error: float


def draw(series: Mapping[str, Mapping[str, Sequence[Point]]], titles: Mapping[str, str], path: Path) -> None:
    """A row for each quantity that grows: time against size, and error against time."""
    from matplotlib.figure import Figure
    from PIL import Image

    figure = Figure(figsize=(10.5, 7), dpi=100, layout="constrained")
    for (growth, trade), (axis, solvers) in zip(figure.subplots(2, 2), series.items(), strict=True):
        for lane, ((name, points), marker) in enumerate(zip(solvers.items(), _MARKERS, strict=True), 1):
            size, seconds, error = np.array(points).T
            colour = f"C{lane - 1}" if lane <= 10 else "black"  # the palette has ten
            style = "--" if name.startswith("Dense") else "-"
            growth.loglog(size, seconds, style, marker=marker, markersize=5, label=name, color=colour)
            error = np.where(100 * error < _FLOOR, _FLOOR * _LANE**lane, 100 * error)
            trade.loglog(seconds, error, style, color=colour, linewidth=0.8)
            areas = np.linspace(15, 110, len(size))
            trade.scatter(
                seconds, error, areas, marker=marker, facecolors="none", edgecolors=colour, zorder=3
            )
        growth.set(xlabel=axis, ylabel="CPU seconds", title=f"More {axis}, {titles[axis]}")
        growth.set_xticks(size, [f"{number:g}" for number in size])
        growth.set_xticks([], minor=True)
        trade.set(xlabel="CPU seconds", ylabel="error of value", title=f"Larger markers have more {axis}")
        bottom = _FLOOR * _LANE ** (len(solvers) + 1)
        trade.axhspan(bottom, _FLOOR, color="#e8f0f8", zorder=0)
        trade.set_ylim(bottom=bottom)
        trade.set_yticks(
            [(bottom * _FLOOR) ** 0.5, 0.1, 1, 10, 100], [f"0 to\n{_FLOOR:g}%", "0.1%", "1%", "10%", "100%"]
        )
        trade.set_yticks([], minor=True)
        for panel in (growth, trade):
            panel.grid(color="0.88", axis="both" if panel is growth else "x")
            panel.spines[["top", "right"]].set_visible(False)
    figure.legend(*growth.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png")
    Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
