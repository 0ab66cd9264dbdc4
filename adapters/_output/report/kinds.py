"""The reports of an evaluation and of a ranking."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tgospa_eval import Result

from ..grids import Grid, aligned, evaluation_grid, ranking_grid
from ..text import with_gap
from .layout import Block, Section, page
from .playback import playback_sections

if TYPE_CHECKING:
    from ..._run.records import Scored, Standings

_TRACKER_BARS = 20


def evaluation_report(evaluation: Scored, tracker: str, destination: str) -> str:
    results = {name: scores.tgospa for name, scores in evaluation.sequences.items() if scores.tgospa}
    overview = [Block("Summary", grid=evaluation_grid(evaluation)), Block("Cost by sequence", bars=results)]
    return page(tracker, overview, playback_sections({tracker: evaluation}, destination), evaluation.warnings)


def ranking_report(ranking: Standings) -> str:
    entries = ranking.entries
    overview, sections = [Block("Ranking", grid=ranking_grid(ranking))], []
    if entries:
        overview.append(Block("Cost by tracker", bars={entry.name: entry.tgospa for entry in entries}))
        by_sequence = {
            sequence: {
                entry.name: result for entry in entries if (result := entry.sequences[sequence].tgospa)
            }
            for sequence in entries[0].sequences
        }
        columns = [_marked_values(list(results.values())) for results in by_sequence.values()]
        rows = [[entry.name, *cells] for entry, *cells in zip(entries, *columns, strict=True)]
        overview.append(Block("TGOSPA by sequence", grid=Grid(["Name", *by_sequence], rows)))
        for sequence, results in by_sequence.items():
            best = dict(sorted(results.items(), key=lambda item: item[1].cost)[:_TRACKER_BARS])
            title = "Cost by tracker" + (f", the best {len(best)}" if len(best) < len(results) else "")
            sections.append(Section(sequence, [Block(title, bars=best)]))
    notes = [*ranking.warnings, *(note for entry in entries for note in entry.warnings)]
    return page("ranking", overview, sections, notes)


def _marked_values(results: list[Result]) -> list[str]:
    return [
        with_gap(text, result)
        for text, result in zip(aligned([result.value for result in results], 5), results, strict=True)
    ]
