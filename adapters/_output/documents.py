"""Results as JSON documents and as CSV, at full precision."""

from __future__ import annotations

import csv
import io
import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tgospa_eval import Parameters, __version__

from .._messages import Note
from .._results import ClassScores, Entry, EvaluationRecord, RankingRecord
from .._run.method import Method, Scores
from .._run.scheduler import Setup
from .._settings import OPTIONS
from .text import for_spreadsheet

# Stored results must stay readable: add keys freely, but raise this for any other change.
FORMAT = 1
ALL_CLASSES, ALL_CAMERAS, COMBINED = "ALL", "ALL", "COMBINED"
Record = dict[str, Any]
Scored = EvaluationRecord | Entry  # one tracker


def heading(parameters: Parameters, distance: str, solver: str) -> Record:
    stated = {name: "inf" if value == math.inf else value for name, value in asdict(parameters).items()}
    return {
        "format": FORMAT,
        "version": __version__,
        "parameters": stated | {"distance": distance, "solver": solver},
    }


def run_heading(run: Setup) -> Record:
    method = run.method
    reading = {
        known.keyword: getattr(method.settings, known.keyword) for known in OPTIONS.values() if known.stored
    }
    reading |= {"per_class": method.by_class, "columns": method.columns, "benchmarks": dict(run.benchmarks)}
    # Through JSON, so that tuples and numpy's numbers become what a stored result holds.
    reading = json.loads(json.dumps(reading, default=lambda value: value.tolist()))
    others = {"engine": method.settings.engine, "match_threshold": float(method.settings.match_threshold)}
    return heading(method.parameters, method.distance, method.solver) | others | {"input": reading}


def parameters_of(method: Method) -> Record:
    return heading(method.parameters, method.distance, method.solver)["parameters"]


def messages(notes: Sequence[Note]) -> Record:
    """In the command's words, also where Python was shown keywords."""
    return {
        "warnings": [str(note) for note in notes],
        "notes": [{"code": note.code, "text": str(note), "places": [*note.places]} for note in notes],
    }


def tracker_document(found: Scored, more: Callable[[str | None, str | None], Record] | None = None) -> Record:
    """`more` gives further keys for the scores of a sequence and a class, where None stands for all."""

    def scores_of(group: Scored | ClassScores, key: str | None) -> Record:
        def describe(sequence: str | None, scores: Scores) -> Record:
            return scores.to_dict() | (more(sequence, key) if more else {})

        # The sequences that lack a class share their scores, and so one description too.
        made, sequences = {}, {}
        for name, scores in group.sequences.items():
            if id(scores) not in made:
                made[id(scores)] = describe(name, scores)
            sequences[name] = made[id(scores)]
        return {"sequences": sequences, "combined": describe(None, group.combined)}

    document = scores_of(found, None)
    if found.classes:
        document["classes"] = {name: scores_of(group, name) for name, group in found.classes.items()}
    document["read"] = {
        name: {side: reading.to_dict() for side, reading in sides.items()} | {"frame_offset": offset}
        for name, (sides, offset) in found._readings.items()
    }
    document["removed_rows"] = {name: dict(counts) for name, counts in found.removed_rows.items()}
    return document | messages(found._notes)


def evaluation_document(evaluation: EvaluationRecord, more: Callable[..., Record] | None = None) -> Record:
    document = run_heading(evaluation._run) | tracker_document(evaluation, more)
    return document | ({"class_average": average} if (average := evaluation.class_average) else {})


def ranking_document(ranking: RankingRecord) -> Record:
    return {
        **run_heading(ranking._run),
        "ranking": [
            {"rank": entry.rank, "name": entry.name, "order_proven": entry.order_proven}
            | tracker_document(entry)
            for entry in ranking.entries
        ],
        "rejected": [
            {"name": each.name, "reason": str(each._note), "code": each._note.code}
            for each in ranking.rejected
        ],
        "sort": ranking._sort.title if ranking._sort else "given",
        "order_proven": ranking.order_proven,
        **messages(ranking._truth_notes),
    }


def json_lines(document: Mapping[str, Any]) -> Iterator[str]:
    """What `json.dumps` gives with an indent of 1, but in pieces, and several times as fast."""
    return chain(_json(document, "\n"), "\n")


def _json(value: Any, indent: str) -> Iterator[str]:
    inner, is_object = indent + " ", isinstance(value, dict)
    items = value.values() if is_object else value if isinstance(value, list | tuple) else ()
    nested = Counter(id(item) for item in items if isinstance(item, dict | list | tuple))
    if not nested:  # only without an indent does the library use its encoder in C
        text = json.dumps(value, allow_nan=False, separators=(f",{inner}", ": "))
        yield f"{text[0]}{inner}{text[1:-1]}{indent}{text[-1]}" if items else text
        return
    (opening, closing), shared = "{}" if is_object else "[]", {}
    for key, item in value.items() if is_object else enumerate(value):
        yield f"{opening}{inner}{json.dumps(str(key))}: " if is_object else opening + inner
        if nested[id(item)] > 1 and id(item) not in shared:
            shared[id(item)] = ["".join(_json(item, inner))]
        yield from shared.get(id(item)) or _json(item, inner)
        opening = ","
    yield indent + closing


def csv_lines(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    return (_csv_cells(row) + "\n" for row in chain([columns], rows))


def _csv_cells(row: Iterable[Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(
        cell if cell is None or isinstance(cell, int | float) else for_spreadsheet(str(cell)) for cell in row
    )
    return text.getvalue()


def records_csv(records: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    columns = list(dict.fromkeys(name for record in records for name in record))
    return csv_lines(columns, (map(record.get, columns) for record in records))


def _record(scores: Scores, method: Method) -> Record:
    own = scores.tgospa.to_dict() if scores.tgospa else {}
    record = {"tgospa" if name == "value" else name: value for name, value in own.items()}
    for figures in scores.others.values():
        record |= figures
    return record | parameters_of(method)


def by_class(found: Scored) -> list[tuple[dict[str, str], Scored | ClassScores]]:
    """Each class and then the total, with the label that sets its rows apart, if one is needed."""
    total = {"class": ALL_CLASSES} if found.classes else {}
    return [*(({"class": name}, scores) for name, scores in found.classes.items()), (total, found)]


def has_cameras(evaluation: EvaluationRecord) -> bool:
    return any(scores.cameras for scores in evaluation.sequences.values())


def labelled_rows(evaluation: EvaluationRecord, absent: bool = True) -> Iterator[tuple[Record, Scores]]:
    """Each class, sequence and camera, and their totals. `absent` is for the sequences that lack a class."""
    all_cameras = {"camera": ALL_CAMERAS} if has_cameras(evaluation) else {}
    for label, group in by_class(evaluation):
        for name, outcome in evaluation._outcomes.items():
            if absent or group is evaluation or label["class"] in outcome.parts:
                scores, labels = group.sequences[name], label | {"sequence": name}
                yield from ((labels | {"camera": camera}, alone) for camera, alone in scores.cameras.items())
                yield labels | all_cameras, scores
        yield label | {"sequence": COMBINED} | all_cameras, group.combined


class LongTable(NamedTuple):
    """Each of the `rows` is labels, and something that gives `records`, which many rows may share."""

    rows: Iterable[tuple[Record, Any]]
    records: Callable[[Any], list[Record]]
    columns: list[str]

    def to_frame(self, *index: str) -> Any:
        import pandas

        table = pandas.DataFrame(labels | one for labels, given in self.rows for one in self.records(given))
        return table.set_index([name for name in index if name in table])

    def to_csv(self) -> Iterator[str]:
        """What is shared is made text once."""
        made: dict[int, tuple[Any, list[str]]] = {}  # it is kept, so that no other gets its id
        for labels, given in self.rows:
            if not made:
                yield _csv_cells([*labels, *self.columns]) + "\n"
            if id(given) not in made:
                texts = [_csv_cells(map(one.get, self.columns)) for one in self.records(given)]
                made[id(given)] = given, texts
            start = _csv_cells(labels.values())
            yield "".join(f"{start},{text}\n" for text in made[id(given)][1])


def scores_table(evaluation: EvaluationRecord) -> LongTable:
    record = partial(_record, method=evaluation._run.method)
    return LongTable(labelled_rows(evaluation), lambda one: [record(one)], [*record(evaluation.combined)])


def ranking_csv(ranking: RankingRecord) -> Iterator[str]:
    ranked = [
        {"rank": entry.rank, "name": entry.name, **label}
        | _record(group.combined, ranking._run.method)
        | {"order_proven": entry.order_proven, "reason": None}
        for entry in ranking.entries
        for label, group in by_class(entry)
    ]
    rejected = [{"rank": None, "name": each.name, "reason": each.reason} for each in ranking.rejected]
    return records_csv(ranked + rejected)


def breakdown_csv(evaluation: EvaluationRecord) -> dict[str, str]:
    """A text per table, with the sequence as a column: a sequence's name never becomes a path."""
    breakdowns = [
        ({"sequence": name} | ({} if key is None else {"class": key}), evaluation.breakdown(name, key))
        for name, outcome in evaluation._outcomes.items()
        for key in outcome.parts
    ]
    if has_cameras(evaluation):  # a sequence with one camera gets that column too
        for _, tables in breakdowns:
            for kind in tables.keys() - {"causes"}:
                length = len(next(iter(tables[kind].values())))
                tables[kind] = {"camera": np.full(length, None), **tables[kind]}
    texts = {}
    for kind, first in breakdowns[0][1].items() if breakdowns else ():
        rows = (
            (*labels.values(), *row)
            for labels, tables in breakdowns
            for row in zip(*(column.tolist() for column in tables[kind].values()), strict=True)
        )
        texts[kind] = "".join(csv_lines([*breakdowns[0][0], *first], rows))
    return texts
