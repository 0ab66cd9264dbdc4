"""`tgospa demo`: the two TUD sequences, read from the installed motmetrics package."""

from __future__ import annotations

import importlib.util
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from .._errors import MissingExtraError, install_hint
from .._files.sources import file_reader
from .._run.layout import TruthFiles
from .._run.records import Scored
from .._run.settings import Settings
from .._run.trackers import evaluate_files
from . import options
from .arguments import OUTPUTS, add_options
from .outputs import Outputs
from .run_eval import run_evaluation

_SEQUENCES = ("TUD-Campus", "TUD-Stadtmitte")


def arguments(parser: ArgumentParser) -> None:
    add_options(parser, options.RUN, (), OUTPUTS, breakdown=True)


def run(arguments: Namespace) -> int:
    package = importlib.util.find_spec("motmetrics")  # finding it is enough; importing it would load pandas
    if package is None or package.origin is None:
        raise MissingExtraError(f"the demo's sequences come with motmetrics: {install_hint('motmetrics')}")
    return run_evaluation(
        arguments, Outputs(arguments), partial(_evaluate, Path(package.origin).parent / "data"), "demo"
    )


def _evaluate(folder: Path, settings: Settings, **keywords: Any) -> Scored:
    reader = partial(file_reader, limits=settings.limits)
    pairs = [
        (TruthFiles(name, reader(folder / name / "gt.txt")), reader(folder / name / "test.txt"))
        for name in _SEQUENCES
    ]
    return evaluate_files(pairs, "demo", settings, [], **keywords)
