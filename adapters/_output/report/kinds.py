"""The reports of an evaluation and of a diagnosis."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from tgospa_eval import Result

from ..._diagnosis.findings import DiagnosisRecord
from ..._results import EvaluationRecord, worst_first
from ..diagnosis import details
from ..documents import ALL_CAMERAS
from ..grids import Grid, evaluation_grid
from .layout import MOST_BARS, Block, page
from .links import link_to_place
from .opening import opening_of
from .playback import playback_clips


def evaluation_report(
    evaluation: EvaluationRecord, tracker: str, destination: str, more: Sequence[Block] = ()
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


def diagnosis_report(diagnosis: DiagnosisRecord, tracker: str, destination: str) -> str:
    more = [
        Block(title, grid=grid, links=[_row_link(diagnosis, grid, row) for row in grid.rows])
        for title, grid in details(diagnosis).items()
    ]
    return evaluation_report(diagnosis, tracker, destination, more)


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
