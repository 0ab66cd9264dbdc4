"""Results as JSON documents and as CSV, at full precision."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from tgospa_eval import Parameters, __version__

from .text import for_spreadsheet

if TYPE_CHECKING:
    from .._run.scoring import Method, Scores
    from .._run.standings import Standings
    from .._run.tracker import Evaluation

# Stored results must stay readable: add keys freely, but raise this for any other change.
FORMAT = 1


def heading(parameters: Parameters, distance: str, solver: str) -> dict[str, Any]:
    stated = {name: "inf" if value == math.inf else value for name, value in asdict(parameters).items()}
    return {
        "format": FORMAT,
        "version": __version__,
        "parameters": stated | {"distance": distance, "solver": solver},
    }


def method_heading(method: Method, benchmarks: Mapping[str, str]) -> dict[str, Any]:
    settings = method.settings
    reading = {
        name: getattr(settings, name) for name in ("frame_offset", "drop_negative_ids", "shift", "class_id")
    }
    reading |= {"columns": method.columns, "benchmarks": dict(benchmarks)}
    return heading(method.parameters, method.distance, method.solver) | {"input": reading}


def _scores(sequences: Mapping[str, Scores], combined: Scores) -> dict[str, Any]:
    return {
        "sequences": {name: scores.to_dict() for name, scores in sequences.items()},
        "combined": combined.to_dict(),
    }


def evaluation_document(evaluation: Evaluation) -> dict[str, Any]:
    return {
        **method_heading(evaluation.method, evaluation.benchmarks),
        **_scores(evaluation.sequences, evaluation.combined),
        "removed_rows": evaluation.removed_rows,
        "warnings": evaluation.notes,
    }


def ranking_document(ranking: Standings) -> dict[str, Any]:
    return {
        **method_heading(ranking._method, ranking._benchmarks),
        "ranking": [
            {"rank": entry.rank, "name": entry.name, "order_proven": entry.order_proven}
            | _scores(entry.sequences, entry.combined)
            | {"removed_rows": dict(entry.removed_rows), "warnings": list(entry.warnings)}
            for entry in ranking.entries
        ],
        "rejected": [asdict(rejection) for rejection in ranking.rejected],
        "order_proven": ranking.order_proven,
        "warnings": list(ranking.warnings),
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


def evaluation_csv(evaluation: Evaluation) -> str:
    rows = [*evaluation.sequences.items(), ("COMBINED", evaluation.combined)]
    return records_csv([{"sequence": name} | _record(scores, evaluation.method) for name, scores in rows])


def ranking_csv(ranking: Standings) -> str:
    ranked = [
        {"rank": entry.rank, "name": entry.name}
        | _record(entry.combined, ranking._method)
        | {"order_proven": entry.order_proven, "reason": None}
        for entry in ranking.entries
    ]
    return records_csv(ranked + [{"rank": None, **asdict(rejection)} for rejection in ranking.rejected])
