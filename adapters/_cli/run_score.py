"""`tgospa score`: a Codabench or CodaLab scoring program.

Participants read everything that this prints, so nothing about the ground truth is printed but the
sequences' names and lengths. Messages about a submission quote only the submission.
"""

from __future__ import annotations

import contextlib
import re
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from tgospa_eval._internal import METRICS

from .._api.evaluation import evaluate_tracker
from .._files.sources import as_path, is_tree
from .._formats.layouts.estimates import Tracker
from .._messages import InputError, refusal
from .._output import documents
from .._output.files import make_folder, write_files
from .._output.grids import evaluation_grid
from .._run.method import Scores
from .._run.scheduler import Reference, prepare
from .._settings import Settings
from ..trackeval._tgospa import SUMMARY
from .outputs import Outputs
from .parser import READING, SCORING, add_options

_FILES = ("scores.json", "scores.txt")


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="the folder with ref/ and res/")
    parser.add_argument("output", metavar="OUTPUT", help="the folder for scores.json and scores.txt")
    add_options(parser, (*SCORING, *READING), ())


def run(arguments: Namespace) -> int:
    outputs = Outputs(arguments)
    folder, output = as_path(arguments.input, "INPUT"), as_path(arguments.output, "OUTPUT")
    for name in ("ref", "res"):
        if not (folder / name).is_dir():
            raise refusal("file-missing", folder / name, "no such folder; INPUT must hold ref/ and res/")
    make_folder(output)
    for name in _FILES:  # an earlier run's scores must not pass for those of a rejected submission
        with contextlib.suppress(OSError):
            (output / name).unlink()

    reference = _reference(folder / "ref", outputs.settings)
    evaluation = evaluate_tracker(reference, Tracker(*_submission(folder / "res"), links=False))
    scores = _scores(evaluation.combined)
    for name, group in evaluation.classes.items():
        # A class's name comes from a file, and must not break the lines below.
        suffix = re.sub(r"[^A-Za-z0-9_]", lambda sign: f"-{ord(sign[0]):x}-", name)
        scores |= {f"{key}_{suffix}": value for key, value in _scores(group.combined).items()}
    # Codabench reads scores.txt as YAML, in which 1e-05 would be a word.
    lines = (f"{key}: {np.format_float_positional(value, trim='0')}\n" for key, value in scores.items())
    write_files({output / _FILES[0]: documents.json_lines(scores), output / _FILES[1]: lines})
    outputs.warn(evaluation._notes)
    outputs.deliver([evaluation_grid(evaluation, secret_truth=True)], {})
    return outputs.judge(evaluation)


def _reference(path: Path, settings: Settings) -> Reference:
    try:
        # A participant who could choose the sequences would leave out the hard ones.
        return replace(prepare(path, settings), notes=(), choose=False)
    except InputError:
        raise InputError(
            "the competition's reference data cannot be read. This is not your submission's fault; please "
            "tell the organisers, who can see the cause with `tgospa eval` on the reference data",
            code="bad-reference",
        ) from None


def _submission(folder: Path) -> tuple[Path, str]:
    """The platform unpacks one zip; a participant who zipped a zip leaves a second."""
    contents = [path for path in folder.iterdir() if path.name not in ("metadata", "__MACOSX", ".DS_Store")]
    if len(contents) == 1 and contents[0].is_file() and not contents[0].is_symlink() and is_tree(contents[0]):
        return contents[0], f"submission/{contents[0].name}"
    return folder, "submission"


def _scores(combined: Scores) -> dict[str, float]:
    scores, result = {}, combined.tgospa
    if result is not None:
        scores = {key: float(getattr(result, field)) for key, field in SUMMARY.items()}
        scores |= {"TG_Exist": result.existence} if "existence" in result.to_dict() else {}
        scores |= {"TG_Gap": result.gap, "TG_Optimal": float(result.status == "optimal")}
    headlines = {METRICS[name].headline: fields for name, fields in combined.others.items()}
    return scores | {
        key.upper(): fields[key] for key, fields in headlines.items() if fields.get(key) is not None
    }
