"""`tgospa rank`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext

from .._output import terminal
from .._run.pool import Pool
from ..leaderboard import _ranked
from .arguments import OUTPUTS, READING, SCORING, add_options
from .cluster import dask_cluster
from .config import settings_from, stated_options
from .outputs import Outputs

_SOME_REJECTED = 1


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a folder, a zip or a file")
    parser.add_argument("submissions", metavar="SUBMISSION", nargs="+", help="a folder or a zip")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="score on the Dask cluster with this scheduler"
    )
    add_options(parser, (*SCORING, *READING), OUTPUTS)


def run(arguments: Namespace) -> int:
    settings = settings_from(stated_options(arguments))
    outputs = Outputs(arguments, (arguments.truth, *arguments.submissions))
    cluster = dask_cluster(arguments.scheduler) if arguments.scheduler else nullcontext((None, 0))
    with cluster as (executor, window), terminal.progress("submissions") as advance:
        advance(0, len(arguments.submissions))
        pool = None if executor is None else Pool(executor, window)
        ranking = _ranked(arguments.truth, arguments.submissions, settings, pool, advance)
    for rejection in ranking.rejected:
        terminal.say("rejected", f"{rejection.name}: {rejection.reason}")
    outputs.present(ranking)
    return _SOME_REJECTED if ranking.rejected else 0
