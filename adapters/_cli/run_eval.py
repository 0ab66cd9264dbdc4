"""`tgospa eval`."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .._errors import InputError
from .._output import documents, terminal
from .._output.files import make_folder
from .._output.grids import evaluation_grid
from .._run.settings import Settings
from .._run.tracker import Evaluation, evaluate_paths
from .config import jobs_from, settings_from, stated_options
from .executors import local_pool
from .outputs import Outputs

_TABLES = ("frames", "truth_tracks", "estimate_tracks", "spans", "switches")


def run(arguments: Namespace) -> int:
    truth, tracker = Path(arguments.truth), Path(arguments.tracker)
    outputs = Outputs(arguments, (arguments.truth, arguments.tracker))
    return run_evaluation(
        arguments, outputs, partial(evaluate_paths, truth, tracker), Path(os.path.abspath(tracker)).name
    )


def run_evaluation(
    arguments: Namespace, outputs: Outputs, evaluate: Callable[..., Evaluation], tracker: str
) -> int:
    options = stated_options(arguments)
    settings: Settings = settings_from(options)
    keep_plans = bool(arguments.report or arguments.breakdown)
    if keep_plans and "tgospa" not in (settings.metrics or ("tgospa",)):
        raise InputError("--report and --breakdown need the metric tgospa")
    if arguments.breakdown:
        make_folder(arguments.breakdown)
    with (
        local_pool(jobs_from(options), settings) as (executor, window),
        terminal.progress("sequences") as advance,
    ):
        evaluation = evaluate(
            settings, keep_plans=keep_plans, executor=executor, window=window, advance=advance
        )
    terminal.warn(evaluation.notes)

    def report() -> str:
        from .._output.report import evaluation_report

        return evaluation_report(evaluation, tracker)

    makers = {
        "json": lambda: documents.json_text(documents.evaluation_document(evaluation)),
        "csv": lambda: documents.evaluation_csv(evaluation),
        "report": report,
    }
    tables = _breakdown_files(evaluation, arguments.breakdown) if arguments.breakdown else {}
    outputs.deliver(evaluation_grid(evaluation), makers, tables)
    return 0


def _breakdown_files(evaluation: Evaluation, folder: str) -> dict[str, str]:
    """One file per table, with the sequence as a column: a sequence's name never becomes a path."""
    breakdowns = {
        name: scores.tgospa.breakdown() for name, scores in evaluation.sequences.items() if scores.tgospa
    }
    files = {}
    for kind in _TABLES:
        tables = {name: getattr(breakdown, kind) for name, breakdown in breakdowns.items()}
        rows = (
            (name, *row)
            for name, table in tables.items()
            for row in zip(*(column.tolist() for column in table.values()), strict=True)
        )
        files[os.path.join(folder, f"{kind}.csv")] = documents.csv_text(
            ["sequence", *next(iter(tables.values()))], rows
        )
    return files
