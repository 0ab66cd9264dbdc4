"""A comparison's report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..report import Block, page, picture, playback_clips
from . import sentences, tables
from .pictures import plot_comparison

if TYPE_CHECKING:
    from ..._api.comparison import Comparison


def comparison_report(found: Comparison, destination: str) -> str:
    overview = [
        Block(f"{contrast.name} against {found.baseline}", text=sentences.conclusion(found, contrast))
        for contrast in found.comparisons
    ]
    overview.append(
        Block("Differences", picture(plot_comparison(found, sweep=False)), tables.tests_grid(found))
    )
    if found.sweep:
        drawing = picture(plot_comparison(found, intervals=False))
        overview.append(Block("Over c and gamma", drawing, tables.sweep_grid(found)))
    overview += [
        Block(
            f"The cost of {contrast.name} less that of {found.baseline}",
            grid=tables.costs_grid(found, contrast),
        )
        for contrast in found.comparisons
    ]
    title = f"{', '.join(contrast.name for contrast in found.comparisons)} against {found.baseline}"
    return page(title, found.warnings, above=overview, clips=playback_clips(found.trackers, destination))
