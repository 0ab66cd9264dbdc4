"""Results as JSON documents and as CSV, at full precision."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from tgospa_eval import Parameters, __version__

from .._run.settings import OPTIONS
from .text import for_spreadsheet

if TYPE_CHECKING:
    from .._api.evaluation import ClassScores, Evaluation
    from .._run.method import Method, Scores
    from ..leaderboard import Entry, Ranking

# Stored results must stay readable: add keys freely, but raise this for any other change.
FORMAT = 1
ALL_CLASSES, ALL_CAMERAS, COMBINED = "ALL", "ALL", "COMBINED"


def heading(parameters: Parameters, distance: str, solver: str) -> dict[str, Any]:
    stated = {name: "inf" if value == math.inf else value for name, value in asdict(parameters).items()}
    return {
        "format": FORMAT,
        "version": __version__,
        "parameters": stated | {"distance": distance, "solver": solver},
    }


def method_heading(method: Method, benchmarks: Mapping[str, str]) -> dict[str, Any]:
    reading = {
        known.keyword: getattr(method.settings, known.keyword) for known in OPTIONS.values() if known.stored
    }
    reading |= {"per_class": method.by_class, "columns": method.columns, "benchmarks": dict(benchmarks)}
    # Through JSON, so that tuples and numpy's numbers become what a stored result holds.
    reading = json.loads(json.dumps(reading, default=lambda value: value.tolist()))
    others = {"engine": method.settings.engine, "match_threshold": float(method.settings.match_threshold)}
    return heading(method.parameters, method.distance, method.solver) | others | {"input": reading}


def stored(messages: Iterable[str]) -> list[str]:
    """In the command's words, also where Python was shown keywords."""
    return [getattr(message, "original", message) for message in messages]


def _scores(found: Evaluation | Entry | ClassScores) -> dict[str, Any]:
    return {
        "sequences": {name: scores.to_dict() for name, scores in found.sequences.items()},
        "combined": found.combined.to_dict(),
    }


def tracker_document(found: Evaluation | Entry) -> dict[str, Any]:
    read = {
        name: {side: reading.to_dict() for side, reading in sides.items()} | {"frame_offset": offset}
        for name, (sides, offset) in found._readings.items()
    }
    classes = {name: _scores(scores) for name, scores in found.classes.items()}
    return {
        **_scores(found),
        **({"classes": classes} if classes else {}),
        "read": read,
        "removed_rows": {name: dict(counts) for name, counts in found.removed_rows.items()},
        "warnings": stored(found.warnings),
    }


def evaluation_document(evaluation: Evaluation) -> dict[str, Any]:
    document = method_heading(evaluation._run.method, evaluation._run.benchmarks) | tracker_document(
        evaluation
    )
    return document | ({"class_average": average} if (average := evaluation.class_average) else {})


def ranking_document(ranking: Ranking) -> dict[str, Any]:
    return {
        **method_heading(ranking._method, ranking._benchmarks),
        "ranking": [
            {"rank": entry.rank, "name": entry.name, "order_proven": entry.order_proven}
            | tracker_document(entry)
            for entry in ranking.entries
        ],
        "rejected": [{"name": each.name, "reason": stored([each.reason])[0]} for each in ranking.rejected],
        "order_proven": ranking.order_proven,
        "warnings": stored(ranking.warnings),
    }


def json_text(document: Mapping[str, Any]) -> str:
    # Piece by piece, since `json.dumps` first lists all pieces, at several times the size of the text.
    text = bytearray()
    for piece in json.JSONEncoder(indent=1, allow_nan=False).iterencode(document):
        text += piece.encode()
    return text.decode() + "\n"


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(for_spreadsheet, columns))
    for row in rows:
        writer.writerow(
            cell if cell is None or isinstance(cell, int | float) else for_spreadsheet(str(cell))
            for cell in row
        )
    return text.getvalue()


def records_csv(records: Sequence[Mapping[str, Any]]) -> str:
    columns = list(dict.fromkeys(name for record in records for name in record))
    return csv_text(columns, ([record.get(name) for name in columns] for record in records))


def _record(scores: Scores, method: Method) -> dict[str, Any]:
    record: dict[str, Any] = {}
    if scores.tgospa is not None:
        record = {
            "tgospa" if name == "value" else name: value for name, value in scores.tgospa.to_dict().items()
        }
    for fields in scores.others.values():
        record |= fields
    return record | heading(method.parameters, method.distance, method.solver)["parameters"]


def by_class(found: Evaluation | Entry) -> list[tuple[dict[str, str], Evaluation | Entry | ClassScores]]:
    """Each class and then the total, with the label that sets its rows apart, if one is needed."""
    total = {"class": ALL_CLASSES} if found.classes else {}
    return [*(({"class": name}, scores) for name, scores in found.classes.items()), (total, found)]


def has_cameras(evaluation: Evaluation) -> bool:
    return any(scores.cameras for scores in evaluation.sequences.values())


def by_camera(scores: Scores, labelled: bool) -> list[tuple[dict[str, str], Scores]]:
    """Each camera alone and then all together, with the label that sets its row apart, if one is needed."""
    total = {"camera": ALL_CAMERAS} if labelled else {}
    return [*(({"camera": name}, alone) for name, alone in scores.cameras.items()), (total, scores)]


def evaluation_records(evaluation: Evaluation) -> list[dict[str, Any]]:
    labelled = has_cameras(evaluation)
    return [
        label | {"sequence": name} | camera | _record(scores, evaluation._run.method)
        for label, group in by_class(evaluation)
        for name, together in (*group.sequences.items(), (COMBINED, group.combined))
        for camera, scores in by_camera(together, labelled)
    ]


def ranking_csv(ranking: Ranking) -> str:
    ranked = [
        {"rank": entry.rank, "name": entry.name, **label}
        | _record(group.combined, ranking._method)
        | {"order_proven": entry.order_proven, "reason": None}
        for entry in ranking.entries
        for label, group in by_class(entry)
    ]
    return records_csv(ranked + [{"rank": None, **asdict(rejection)} for rejection in ranking.rejected])


def breakdown_csv(evaluation: Evaluation) -> dict[str, str]:
    """A text per table, with the sequence as a column: a sequence's name never becomes a path."""
    breakdowns = [
        ({"sequence": name} | ({} if key is None else {"class": key}), evaluation.breakdown(name, key))
        for name, outcome in evaluation._outcomes.items()
        for key in outcome.parts
    ]
    if has_cameras(evaluation):  # a sequence with one camera gets that column too
        for _, tables in breakdowns:
            for kind in tables.keys() - {"causes"}:
                rows = len(next(iter(tables[kind].values())))
                tables[kind] = {"camera": np.full(rows, None), **tables[kind]}
    return {
        kind: csv_text(
            [*breakdowns[0][0], *first],
            (
                (*labels.values(), *row)
                for labels, tables in breakdowns
                for row in zip(*(column.tolist() for column in tables[kind].values()), strict=True)
            ),
        )
        for kind, first in (breakdowns[0][1].items() if breakdowns else ())
    }
