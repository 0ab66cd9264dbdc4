"""The report: one self-contained HTML page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np

from tgospa_eval import Result, __version__
from tgospa_eval._internal import Table

from .._errors import require
from .grids import Grid, aligned, evaluation_grid, ranking_grid
from .plots import plot_costs, plot_costs_over_time, plot_timeline
from .text import printable, with_gap

if TYPE_CHECKING:
    from .._run.records import Scored, Standings

_TRACK_ROWS = 20
_TRACKER_BARS = 20
_SWITCH_ROWS = 500
_TITLES = {"truth_id": "Truth", "estimate_id": "Estimate", "old_estimate_id": "From", "new_estimate_id": "To"}


@dataclass(frozen=True)
class _Block:
    """A picture or a table under a title."""

    title: str
    picture: str | None = None
    grid: Grid | None = None
    half: bool = False


@dataclass(frozen=True)
class _Section:
    title: str
    blocks: Sequence[_Block]


def check_extras() -> None:
    for module in ("jinja2", "matplotlib"):
        require(module, "report", "--report")


def evaluation_report(evaluation: Scored, tracker: str) -> str:
    results = {name: scores.tgospa for name, scores in evaluation.sequences.items() if scores.tgospa}
    overview = [
        _Block("Summary", grid=evaluation_grid(evaluation)),
        _Block("Cost by sequence", _picture(plot_costs(results))),
    ]
    sections = [
        _Section(name if key is None else f"{name}: {key}", _sequence_blocks(part.tgospa))
        for name, outcome in evaluation._outcomes.items()
        for key, part in outcome.parts.items()
        if part.tgospa
    ]
    return _page(tracker, overview, sections, evaluation.warnings)


def ranking_report(ranking: Standings) -> str:
    entries = ranking.entries
    overview, sections = [_Block("Ranking", grid=ranking_grid(ranking))], []
    if entries:
        overview.append(
            _Block("Cost by tracker", _picture(plot_costs({entry.name: entry.tgospa for entry in entries})))
        )
        by_sequence = {
            sequence: {
                entry.name: result for entry in entries if (result := entry.sequences[sequence].tgospa)
            }
            for sequence in entries[0].sequences
        }
        columns = [_marked_values(list(results.values())) for results in by_sequence.values()]
        rows = [[entry.name, *cells] for entry, *cells in zip(entries, *columns, strict=True)]
        overview.append(_Block("TGOSPA by sequence", grid=Grid(["Name", *by_sequence], rows)))
        for sequence, results in by_sequence.items():
            best = dict(sorted(results.items(), key=lambda item: item[1].cost)[:_TRACKER_BARS])
            title = "Cost by tracker" + (f", the best {len(best)}" if len(best) < len(results) else "")
            sections.append(_Section(sequence, [_Block(title, _picture(plot_costs(best)))]))
    notes = [*ranking.warnings, *(note for entry in entries for note in entry.warnings)]
    return _page("ranking", overview, sections, notes)


def _marked_values(results: list[Result]) -> list[str]:
    return [
        with_gap(text, result)
        for text, result in zip(aligned([result.value for result in results], 5), results, strict=True)
    ]


def _sequence_blocks(result: Result) -> list[_Block]:
    breakdown = result.breakdown()
    switches = {name: column for name, column in breakdown.switches.items() if name != "switches"}
    return [
        _Block("Cost over time", _picture(plot_costs_over_time(result))),
        _Block("Which estimate holds each truth track", _picture(plot_timeline(result))),
        _Block("Costliest truth tracks", grid=_costliest(breakdown.truth_tracks, "missed"), half=True),
        _Block("Costliest estimate tracks", grid=_costliest(breakdown.estimate_tracks, "false"), half=True),
        _Block("Switches", grid=_grid(switches, np.arange(len(switches["frame"])), _SWITCH_ROWS, labels=0)),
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


def _picture(drawing: Any) -> str:
    """As an image's address. In an image, unlike inline, nothing in an SVG can run or restyle the page."""
    import matplotlib

    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "tgospa"}), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # the browser draws the text, with its own fonts
        drawing.savefig(
            svg, format="svg", dpi=150, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _page(title: str, overview: list[_Block], sections: list[_Section], notes: Sequence[str]) -> str:
    jinja2 = require("jinja2", "report", "--report")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["printable"] = printable
    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    page = environment.from_string(source)
    return page.render(title=title, version=__version__, overview=overview, sections=sections, notes=notes)
