"""The report: one HTML page that needs nothing but, if there are any, the sequences' images or videos."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from tgospa_eval import Result

from ..._comparison.contrast import ComparisonRecord
from ..._diagnosis.findings import DiagnosisRecord
from ..._results import EvaluationRecord, RankingRecord, worst_first
from ..diagnosis import details
from ..documents import ALL_CAMERAS
from ..grids import Grid, evaluation_grid, ranking_grid, score_columns
from ..text import with_gap
from .comparison import comparison_report
from .layout import MOST_BARS, Block, Section, page
from .opening import link_to_place, opening_of
from .playback import playback_clips

_SIGNS = {"↓": 1, "↑": -1}  # so that the best value is the least


def write_report(result: EvaluationRecord | RankingRecord | ComparisonRecord, destination: str) -> str:
    """The page, which links to images and videos from its `destination`."""
    if isinstance(result, RankingRecord):
        return _ranking_report(result)
    if isinstance(result, ComparisonRecord):
        return comparison_report(result, destination)
    return _evaluation_report(result, destination)


def _evaluation_report(evaluation: EvaluationRecord, destination: str) -> str:
    beside = []
    if len(evaluation.classes) > 1:
        results = {name: each.combined.tgospa for name, each in evaluation.classes.items()}
        beside.append(_costliest("Cost by class", results, lambda name: link_to_place(None, name)))
    if len(evaluation.sequences) > 1:
        results = {name: scores.tgospa for name, scores in evaluation.sequences.items()}
        beside.append(_costliest("Cost by sequence", results, link_to_place))
    grids = details(evaluation) if isinstance(evaluation, DiagnosisRecord) else {}
    grids["All figures"] = evaluation_grid(evaluation, whole=True)
    below = [
        Block(title, grid=grid, links=[_row_link(evaluation, grid, row) for row in grid.rows])
        for title, grid in grids.items()
    ]
    return page(
        evaluation._name,
        evaluation.warnings,
        opening=opening_of(evaluation),
        clips=playback_clips({evaluation._name: evaluation}, destination),
        beside=beside,
        below=below,
    )


def _costliest(title: str, results: Mapping[str, Result | None], link: Callable[[str], str]) -> Block:
    every = worst_first(results)
    bars = dict([*every.items()][:MOST_BARS])
    if len(bars) < len(every):
        title += f", the worst {len(bars)}"
    return Block(title, bars=bars, per_object=True, links=[*map(link, bars)])


def _row_link(evaluation: EvaluationRecord, grid: Grid, row: list[str]) -> str | None:
    labels = dict(zip(grid.columns, row, strict=True))
    sequence, key = labels.get("Sequence"), labels.get("Class")
    place = sequence if sequence in evaluation.sequences else None, key if key in evaluation.classes else None
    camera = None if labels.get("Camera") == ALL_CAMERAS else labels.get("Camera")
    return None if place == (None, None) and camera is None else link_to_place(*place, camera=camera)


def _ranking_report(ranking: RankingRecord) -> str:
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
    notes = [*map(ranking._run.method.settings.spell, ranking._notes)]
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
