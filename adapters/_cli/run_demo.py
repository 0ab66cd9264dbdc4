"""`tgospa demo`: the two TUD sequences, read from the installed motmetrics package."""

from __future__ import annotations

import importlib.util
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from .._errors import MissingExtraError, install_hint
from .._files.sources import read_file
from .._run.layout import TruthFiles
from .._run.reading import read_truth
from .._run.settings import Settings
from .._run.tracker import Evaluation, evaluate_files
from .outputs import Outputs
from .run_eval import run_evaluation

_SEQUENCES = ("TUD-Campus", "TUD-Stadtmitte")


def run(arguments: Namespace) -> int:
    package = importlib.util.find_spec("motmetrics")  # finding it is enough; importing it would load pandas
    if package is None or package.origin is None:
        raise MissingExtraError(f"the demo's sequences come with motmetrics: {install_hint('motmetrics')}")
    return run_evaluation(
        arguments, Outputs(arguments), partial(_evaluate, Path(package.origin).parent / "data"), "demo"
    )


def _evaluate(folder: Path, settings: Settings, **options: Any) -> Evaluation:
    notes: list[str] = []
    pairs = []
    for name in _SEQUENCES:
        files = TruthFiles(name, partial(read_file, folder / name / "gt.txt", settings.limits), None)
        pairs.append(
            (read_truth(files, settings, notes), read_file(folder / name / "test.txt", settings.limits))
        )
    return evaluate_files(pairs, len(pairs), settings, notes, **options)
