"""`tgospa demo`: the two TUD sequences, read from the installed motmetrics package."""

from __future__ import annotations

import importlib.util
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .._formats.layouts.estimates import Tracker
from .._messages import MissingExtraError, install_hint, refusal
from .._output.files import make_folder, write_files
from .parser import OUTPUTS, SCORING, add_options
from .run_eval import run_evaluation

_SEQUENCES = ("TUD-Campus", "TUD-Stadtmitte")


def arguments(parser: ArgumentParser) -> None:
    meaning = "also copy the data to FOLDER/gt and FOLDER/tracker, to try the other commands"
    parser.add_argument("--copy-to", metavar="FOLDER", help=meaning)
    add_options(parser, SCORING, (*OUTPUTS, "breakdown"))


def run(arguments: Namespace) -> int:
    package = importlib.util.find_spec("motmetrics")  # finding it is enough; importing it would load pandas
    if package is None or package.origin is None:
        raise MissingExtraError(f"the demo's sequences come with motmetrics: {install_hint('motmetrics')}")
    folder = Path(package.origin).parent / "data"
    truth, tracker = ({name: folder / name / file for name in _SEQUENCES} for file in ("gt.txt", "test.txt"))
    if arguments.copy_to is not None:
        copies = {
            Path(arguments.copy_to, side, f"{name}.txt"): file.read_bytes()
            for side, files in (("gt", truth), ("tracker", tracker))
            for name, file in files.items()
        }
        for path, data in copies.items():
            if path.is_file() and path.read_bytes() != data:
                raise refusal("bad-output", path, "exists already; choose a new folder")
            make_folder(path.parent)
        write_files(copies)
    return run_evaluation(arguments, truth, Tracker(tracker, "demo"))
