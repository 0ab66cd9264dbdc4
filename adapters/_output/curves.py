"""The plot of a study: TGOSPA and its parts against time, with a line per filter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from tgospa_eval import Curve

from .._errors import require
from .text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette; the dashes differ too, for print in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")


def plot_over_time(curves: Curve | Mapping[str, Curve], *, title: str | None = None) -> Figure:
    """The result of `over_time` above its parts. Several curves, by name, get a line each."""
    named = {"": curves} if isinstance(curves, Curve) else dict(curves)
    if len({curve.parameters for curve in named.values()}) != 1:
        raise ValueError("plot_over_time needs at least one curve, and the same parameters for all")
    parts = ["localisation", "missed", "false", "switching"]
    parts += ["existence"] * any(curve.existence.any() for curve in named.values())
    figure = require("matplotlib.figure", "report", "plotting").Figure((10, 5.6), layout="constrained")
    panels = figure.subplot_mosaic([["value"] * len(parts), parts], height_ratios=(3, 2))
    for part, axes in panels.items():
        for place, curve in enumerate(named.values()):
            figures = getattr(curve, part)
            style = {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
            axes.plot(np.arange(1, len(figures) + 1), figures, marker="o" * (len(figures) == 1), **style)
        axes.set(xlabel="step", ylabel="TGOSPA" if part == "value" else part, ylim=(0, None))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.margins(x=0)
        axes.spines[["top", "right"]].set_visible(False)
    labels = [_label(name, curve) for name, curve in named.items()]
    texts = panels["value"].legend(panels["value"].lines, labels, frameon=False, fontsize=9).get_texts()
    for text in [*texts, panels["value"].set_title(printable(title or "")[:100], loc="left")]:
        text.set(parse_math=False, usetex=False)
    return figure


def _label(name: str, curve: Curve) -> str:
    summary = f"overall {curve.overall:.4g}" + ("" if curve.status == "optimal" else ", approximate")
    return f"{printable(name)[:60]} ({summary})" if name != "" else summary
