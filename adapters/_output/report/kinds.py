"""The reports of an evaluation, of a diagnosis and of a ranking."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from tgospa_eval import Result

from ..diagnosis.tables import details
from ..grids import Grid, aligned, evaluation_grid, ranking_grid
from ..text import with_gap
from .layout import Block, Section, page
from .links import link_to_place
from .opening import opening_of
from .playback import playback_clips

if TYPE_CHECKING:
    from ..._api.diagnosis import Diagnosis
    from ..._api.evaluation import Evaluation
    from ...leaderboard import Ranking

_MOST_BARS = 25


def evaluation_report(
    evaluation: Evaluation, tracker: str, destination: str, more: Sequence[Block] = ()
) -> str:
    """`more` are further blocks, which go before the table of all figures."""
    beside = []
    if len(evaluation.classes) > 1:
        results = {name: each.combined.tgospa for name, each in evaluation.classes.items()}
        beside.append(_costliest("Cost by class", results, lambda name: link_to_place(None, name)))
    if len(evaluation.sequences) > 1:
        results = {name: scores.tgospa for name, scores in evaluation.sequences.items()}
        beside.append(_costliest("Cost by sequence", results, link_to_place))
    grid = evaluation_grid(evaluation, whole=True)
    table = Block("All figures", grid=grid, links=[_row_link(evaluation, grid, row) for row in grid.rows])
    return page(
        tracker,
        evaluation.warnings,
        opening=opening_of(evaluation),
        clips=playback_clips({tracker: evaluation}, destination),
        beside=beside,
        below=[*more, table],
    )


def diagnosis_report(diagnosis: Diagnosis, tracker: str, destination: str) -> str:
    more = [
        Block(title, grid=grid, links=[_row_link(diagnosis, grid, row) for row in grid.rows])
        for title, grid in details(diagnosis).items()
    ]
    return evaluation_report(diagnosis, tracker, destination, more)


def _costliest(title: str, results: Mapping[str, Result | None], link: Callable[[str], str]) -> Block:
    every = [(name, result) for name, result in results.items() if result]
    bars = dict(sorted(every, key=lambda item: -item[1].cost)[:_MOST_BARS])
    title += f", the worst {len(bars)}" * (len(bars) < len(every))
    return Block(title, bars=bars, links=[*map(link, bars)])


def _row_link(evaluation: Evaluation, grid: Grid, row: list[str]) -> str | None:
    labels = dict(zip(grid.columns, row, strict=True))
    sequence, key = labels.get("Sequence"), labels.get("Class")
    place = sequence if sequence in evaluation.sequences else None, key if key in evaluation.classes else None
    return None if place == (None, None) else link_to_place(*place)


def ranking_report(ranking: Ranking) -> str:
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
            best = dict(sorted(results.items(), key=lambda item: item[1].cost)[:_MOST_BARS])
            title = "Cost by tracker" + (f", the best {len(best)}" if len(best) < len(results) else "")
            sections.append(Section(sequence, [Block(title, bars=best)]))
    notes = [*ranking.warnings, *(note for entry in entries for note in entry.warnings)]
    return page("ranking", notes, above=overview, sections=sections)


def _marked_values(results: list[Result]) -> list[str]:
    return [
        with_gap(text, result)
        for text, result in zip(aligned([result.value for result in results], 5), results, strict=True)
    ]
