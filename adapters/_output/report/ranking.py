"""The report of a ranking."""

from __future__ import annotations

from collections.abc import Iterator

from ..._results import RankingRecord
from ..grids import Grid, ranking_grid, score_columns
from ..text import with_gap
from .layout import MOST_BARS, Block, Section, page

_SIGNS = {"↓": 1, "↑": -1}  # so that the best value is the least


def ranking_report(ranking: RankingRecord) -> str:
    entries = ranking.entries
    overview, sections = [Block("Scores", grid=ranking_grid(ranking))], []
    if entries:
        power = f"A tracker's cost is its TGOSPA to the power p = {ranking._run.method.parameters.p:g}."
        overview.append(
            Block("Cost by tracker", text=power, bars={each.name: each.tgospa for each in entries})
        )
        overview += _by_sequence(ranking)
        for sequence in entries[0].sequences:
            results = [(each.name, result) for each in entries if (result := each.sequences[sequence].tgospa)]
            best = dict(sorted(results, key=lambda item: item[1].cost)[:MOST_BARS])
            title = "Cost by tracker" + (f", the best {len(best)}" if len(best) < len(results) else "")
            sections.append(Section(sequence, [Block(title, bars=best)]))
    notes = [*map(ranking._run.method.settings.worded, ranking._notes)]
    return page("Ranking", notes, above=overview, sections=sections)


def _by_sequence(ranking: RankingRecord) -> Iterator[Block]:
    """A table for each figure of the ranking, with the tracker that is best by that figure first."""
    entries = ranking.entries
    heads = ["All", *entries[0].sequences]
    width = len(heads)
    scores = [
        each for entry in entries for each in (entry.combined, *map(entry.sequences.__getitem__, heads[1:]))
    ]
    for title, cells in score_columns(scores, ranking._run.method).items():
        if title[-1] not in _SIGNS or " cost" in title:
            continue
        values = [float("inf") if cell == "-" else _SIGNS[title[-1]] * float(cell) for cell in cells]
        if title.startswith("TGOSPA"):
            cells = [
                with_gap(cell, each.tgospa) for cell, each in zip(cells, scores, strict=True) if each.tgospa
            ]
        starts = sorted(range(0, len(cells), width), key=values.__getitem__)
        rows = [[entries[start // width].name, *cells[start : start + width]] for start in starts]
        least = [min(values[column::width]) for column in range(width)]
        best = frozenset(
            (row, 1 + column)
            for row, start in enumerate(starts)
            for column in range(width)
            if len(rows) > 1 and values[start + column] == least[column]
        )
        yield Block(f"{title} by sequence", grid=Grid(["Name", *heads], rows, best=best))
