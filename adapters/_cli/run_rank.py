"""`tgospa rank`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._api.trackers import parse_tracker
from .._output import terminal
from .._run.pool import cluster_pool
from ..leaderboard import _rank_trackers
from .outputs import FAILED, Outputs
from .parser import OUTPUTS, READING, SCORING, add_options, add_scheduler


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("truth", metavar="GT", help="the ground truth: a folder, a zip or a file")
    parser.add_argument(
        "submissions", metavar="SUBMISSION", nargs="+", type=parse_tracker, help="PATH, or NAME=PATH"
    )
    add_scheduler(parser)
    add_options(parser, (*SCORING, "ranking", *READING), OUTPUTS)


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments, (arguments.truth, *arguments.submissions))
    with cluster_pool(arguments.scheduler) as pool, terminal.progress("submissions") as advance:
        advance(0, len(arguments.submissions))
        ranking = _rank_trackers(arguments.truth, arguments.submissions, outputs.settings, pool, advance)
    for rejection in ranking.rejected:
        terminal.say("rejected", f"{rejection.name}: {rejection.reason}", rejection._note.code)
        outputs.status = FAILED
    return outputs.present(ranking)
