"""The reports of an evaluation and of a ranking."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tgospa_eval import Result
from tgospa_eval._internal import Table

from ..grids import Grid, aligned, evaluation_grid, ranking_grid
from ..plots import plot_costs, plot_costs_over_time, plot_timeline
from ..text import with_gap
from .layout import Block, Section, page, picture

if TYPE_CHECKING:
    from ..._run.records import Scored, Standings

_TRACK_ROWS = 20
_TRACKER_BARS = 20
_SWITCH_ROWS = 500
_TITLES = {"truth_id": "Truth", "estimate_id": "Estimate", "old_estimate_id": "From", "new_estimate_id": "To"}


def evaluation_report(evaluation: Scored, tracker: str, destination: str) -> str:
    results = {name: scores.tgospa for name, scores in evaluation.sequences.items() if scores.tgospa}
    overview = [
        Block("Summary", grid=evaluation_grid(evaluation)),
        Block("Cost by sequence", picture(plot_costs(results))),
    ]
    sections = playback_sections({tracker: evaluation}, destination)
    return page(tracker, overview, sections, evaluation.warnings)


def ranking_report(ranking: Standings) -> str:
    entries = ranking.entries
    overview, sections = [Block("Ranking", grid=ranking_grid(ranking))], []
    if entries:
        overview.append(
            Block("Cost by tracker", picture(plot_costs({entry.name: entry.tgospa for entry in entries})))
        )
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
            sections.append(Section(sequence, [Block(title, picture(plot_costs(best)))]))
    notes = [*ranking.warnings, *(note for entry in entries for note in entry.warnings)]
    return page("ranking", overview, sections, notes)


def _marked_values(results: list[Result]) -> list[str]:
    return [
        with_gap(text, result)
        for text, result in zip(aligned([result.value for result in results], 5), results, strict=True)
    ]


def _sequence_blocks(result: Result) -> list[Block]:
    breakdown = result.breakdown()
    switches = {name: column for name, column in breakdown.switches.items() if name != "switches"}
    return [
        Block("Cost over time", picture(plot_costs_over_time(result))),
        Block("Which estimate holds each truth track", picture(plot_timeline(result))),
        Block("Costliest truth tracks", grid=_costliest(breakdown.truth_tracks, "missed"), half=True),
        Block("Costliest estimate tracks", grid=_costliest(breakdown.estimate_tracks, "false"), half=True),
        Block("Switches", grid=_grid(switches, np.arange(len(switches["frame"])), _SWITCH_ROWS, labels=0)),
    ]


def _costliest(table: Table, unmatched: str) -> Grid:
    total = table["localisation"] + table[unmatched] + table["switching"]
    shown = {name: column for name, column in table.items() if name != "detections"} | {"total": total}
    return _grid(shown, np.argsort(-total, kind="stable"), _TRACK_ROWS, labels=1)


def _grid(table: Table, order: Any, most: int, labels: int) -> Grid:
    columns = []
    for name, column in table.items():
        values = column[order[:most]].tolist()
        is_amount = column.dtype.kind == "f" and not name.endswith("_id")
        columns.append(
            aligned(values, 3) if is_amount else ["–" if value is None else str(value) for value in values]
        )
    titles = [_TITLES.get(name, name.removesuffix("_frame").capitalize()) for name in table]
    remarks = [f"{most:,} of {len(order):,} rows; --breakdown writes them all."] if len(order) > most else []
    return Grid(
        titles,
        [list(row) for row in zip(*columns, strict=True)],
        labels,
        remarks=remarks if len(order) else ["None."],
    )


def playback_sections(trackers: Mapping[str, Scored], destination: str) -> list[Section]:
    """A section for each sequence and class. `destination` is the report's path, or "-"."""
    return [
        Section(name if key is None else f"{name}: {key}", _sequence_blocks(part.tgospa))
        for evaluation in trackers.values()
        for name, outcome in evaluation._outcomes.items()
        for key, part in outcome.parts.items()
        if part.tgospa
    ]
