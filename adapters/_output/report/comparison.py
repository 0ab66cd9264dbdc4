"""A comparison's report."""

from __future__ import annotations

from ..._comparison.contrast import ComparisonRecord, Contrast
from ..._diagnosis.causes import Cause, causes_by_place
from ..._diagnosis.meanings import MEANINGS
from ..._results import Place
from ..comparison import sentences, tables
from ..comparison.pictures import plot_comparison
from ..grids import trackers_grid
from .layout import Block, Change, page, picture
from .opening import link_to_example, link_to_place
from .playback import playback_clips


def comparison_report(found: ComparisonRecord, destination: str) -> str:
    """It opens on each conclusion and its causes. The player follows, and then the tests and the sweep."""
    causes = {name: causes_by_place(evaluation) for name, evaluation in found.trackers.items()}
    above: list[Block] = []
    below = [Block("Differences", picture(plot_comparison(found, sweep=False)), tables.tests_grid(found))]
    if found._run.method.settings.fields:
        below.insert(0, Block("Scores", grid=trackers_grid(found.trackers)))
    if found.sweep:
        words = f"{sentences.on_sweep(found)} The margins are not tested."
        below.append(Block("Over c and gamma", picture(plot_comparison(found, intervals=False)), text=words))
    for contrast in found.comparisons:
        title = f"Conclusion on {contrast.name}" if len(found.comparisons) > 1 else "Conclusion"
        words = sentences.conclusion(found, contrast)
        above.append(Block(title, text=words, grid=tables.verdicts_grid(found, contrast), half=True))
        difference = f"The cost of {contrast.name} less that of {found.baseline}"
        if changes := _changes(found.baseline, contrast, causes):
            key = (
                f"A tracker's cost is its TGOSPA to the power p = {found._run.method.parameters.p:g}. "
                f"A bar to the left is a gain for {contrast.name}. Click a cause to see it."
            )
            above.append(Block(f"{difference}, by cause", text=key, changes=changes, half=True))
        grid = tables.costs_grid(found, contrast)
        links = [link_to_place(row[0], tracker=contrast.name) for row in grid.rows]
        below.append(Block(f"{difference}, by sequence", grid=grid, links=links))
    title = f"{', '.join(contrast.name for contrast in found.comparisons)} against {found.baseline}"
    return page(
        title, found.warnings, above=above, clips=playback_clips(found.trackers, destination), below=below
    )


def _changes(
    baseline: str, contrast: Contrast, causes: dict[str, dict[Place, dict[str, Cause]]]
) -> list[Change]:
    """Each leads to the worse tracker's worst example, in the sequence where it is furthest behind."""
    assert contrast.costs is not None
    changes, widest = [], max(map(abs, contrast.costs.causes.values()), default=0.0)
    for name, change in contrast.costs.causes.items():
        if not change:
            continue
        worse, better = (contrast.name, baseline) if change > 0 else (baseline, contrast.name)
        own, other = (
            {place: found[name].cost for place, found in causes[tracker].items() if name in found}
            for tracker in (worse, better)
        )
        *_, place = sorted(own, key=lambda place: own[place] - other.get(place, 0.0))
        link = link_to_example(name, causes[worse][place][name].examples[0], contrast.name, worse == baseline)
        meaning = MEANINGS[name]
        changes.append(
            Change(meaning.title, change / widest, sentences.signed(change), meaning.sentence, link)
        )
    return changes
