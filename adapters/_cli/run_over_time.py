"""`tgospa over-time`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from tgospa_eval._internal import DISTANCES

from .._fields import PARTS
from .._messages import Note, Notes, bad_option, counted
from .._output import documents, terminal
from .._output.grids import Grid, format_column
from .._output.plots import plot_over_time
from .._output.text import describe
from .._run.pool import cluster_pool
from .._run.study import Study, evaluate_study
from .outputs import Outputs
from .parser import READING, add_options, add_scheduler

_MOST_ROWS = 20


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "truth", metavar="TRUTH", help="the ground truth; with several sequences, one per run"
    )
    parser.add_argument(
        "runs", metavar="RUN", nargs="+", help="what `eval` takes, or a .mat with a cell array, runs by steps"
    )
    parser.add_argument(
        "--trajectories",
        type=str.lower,
        choices=("all", "alive"),
        default="all",
        help="at each step, score all tracks so far (default), or those still alive",
    )
    parser.add_argument("--first-frame", type=int, metavar="N", help="the frame that is step 1")
    add_scheduler(parser)
    add_options(parser, ("metric", "jobs", "notes", *READING), ("json", "csv", "plot"))


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments, (arguments.truth, *arguments.runs))
    settings = outputs.settings
    if settings.solver != "auto" or settings.time_limit is not None:
        raise bad_option("over-time is exact at every step, and takes no solver or time limit")
    notes: Notes = []
    with cluster_pool(arguments.scheduler) as pool, terminal.progress("runs") as advance:
        study = evaluate_study(
            *(arguments.truth, arguments.runs, settings, notes),
            mode=arguments.trajectories,
            first_frame=arguments.first_frame,
            executor=pool.executor if pool else None,
            advance=advance,
        )
    curve = study.curve
    if curve.status != "optimal":
        unproven = "the bounds did not meet at every step, so some figures may be slightly too high"
        notes.append(Note("not-proven", "", unproven))
    messages = documents.messages(outputs.warn(notes))
    figures = curve.to_dict()
    clock, own = ("frame", curve.frames.tolist()) if study.times is None else ("time", study.times.tolist())
    about = {"trajectories": arguments.trajectories, "runs": curve.num_runs, "status": curve.status}
    document = documents.heading(curve.parameters, study.distance, "auto") | about | figures
    columns = {"step": range(1, len(own) + 1), clock: own, **figures["steps"]}
    makers = {
        "json": lambda: documents.json_lines(document | {f"{clock}s": own} | messages),
        "csv": lambda: documents.csv_lines(list(columns), zip(*columns.values(), strict=True)),
        "plot": lambda: plot_over_time(curve),
    }
    return outputs.deliver([_grid(study, figures, arguments.trajectories)], makers)


def _grid(study: Study, figures: dict[str, Any], mode: str) -> Grid:
    curve, count = study.curve, len(study.curve.value)
    stride = -(-count // _MOST_ROWS)
    shown = sorted({0, *range(stride - 1, count, stride), count - 1})
    titles = PARTS | {"value": "TGOSPA"}
    columns = [
        format_column([*(values[step] for step in shown), figures["overall"][part]])
        for part, values in figures["steps"].items()
    ]
    *rows, total = map(list, zip([*(str(step + 1) for step in shown), "OVERALL"], *columns, strict=True))
    remarks = [
        f"{describe(curve.parameters)}; distance {DISTANCES[study.distance].label}; {mode} trajectories; "
        + ("proven optimal at every step." if curve.status == "optimal" else "approximate."),
        f"Each figure is the p-th root of the mean, over {counted(curve.num_runs, 'run')}, of the cost up to "
        "the step divided by the step.",
    ]
    if stride > 1:
        remarks.append(f"--csv and --json give all {count:,} steps.")
    return Grid(["Step", *map(titles.__getitem__, figures["steps"])], rows, 1, total, remarks)
