"""`tgospa matlab`: the other half of tgospa.m. Without arguments, it prints that file's folder."""

from __future__ import annotations

import io
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .._files.matlab import matlab_variables
from .._files.sources import read_file
from .._formats.matlab import describe, is_cell, unpack, unpack_runs
from .._limits import Limits
from .._messages import InputError, refusal
from .._output.files import write_files
from .._run.study import score_study
from ..toolbox import TimeWeightedLPTrajMetric_Cluster

_LIMITS = Limits(file_size=2**36)  # the request comes from the user's own workspace
_WEIGHTS = ("time_weights", "switch_weights")


def arguments(parser: ArgumentParser) -> None:
    parser.description = "Print the folder of tgospa.m, for addpath. That function passes the two files."
    parser.add_argument("request", nargs="?", help="a .mat file with X, Y, c, p, gamma and the options")
    parser.add_argument("answer", nargs="?", help="the .mat file to write")


def run(arguments: Namespace) -> int:
    if arguments.request is None:
        print(Path(__file__).parents[1])
        return 0
    if arguments.answer is None:
        raise InputError("give both the request and the file for the answer, or neither")
    from scipy.io import savemat

    readers = matlab_variables(read_file(arguments.request, _LIMITS), _LIMITS)
    if absent := {"X", "Y", "c", "p", "gamma"} - readers.keys():
        raise refusal("bad-input", arguments.request, f"has no variable {min(absent)}")
    request = {name: read() for name, read in readers.items()}
    parameters: dict[str, Any] = {
        name: _scalar(name, request[name]) for name in ("c", "p", "gamma", "rho") if name in request
    }
    figures = (_study if is_cell(request["Y"]) else _single)(request, parameters)
    names = ("value", "localisation", "missed", "fa", "switching", "overall")
    stream = io.BytesIO()
    savemat(stream, {name: np.reshape(one, (-1, 1)) for name, one in zip(names, figures, strict=True)})
    write_files({arguments.answer: stream.getvalue()})
    return 0


def _single(request: dict[str, Any], parameters: dict[str, Any]) -> list[Any]:
    if "alive" in request:
        raise InputError("the option trajectories needs a cell array for Y")
    first, second = (_numbers(name, request[name]) if name in request else None for name in _WEIGHTS)
    figures = TimeWeightedLPTrajMetric_Cluster(
        request["X"], request["Y"], time_weights1=first, time_weights2=second, **parameters
    )
    return [*figures, figures[0]]


def _study(request: dict[str, Any], parameters: dict[str, Any]) -> list[Any]:
    if any(name in request for name in _WEIGHTS):
        raise InputError("weights need a single struct for Y, not a cell array")
    given = request["X"]
    if is_cell(given):
        truths = [unpack(one, f"X{{{place}}}") for place, one in enumerate(given.ravel(order="F"), 1)]
    else:
        truths = [unpack(given, "X")]
    lengths = {truth.length for truth in truths} - {None}
    if len(lengths) > 1:
        raise InputError(f"the structs in X have different numbers of steps: {sorted(map(str, lengths))}")
    runs, length = unpack_runs(request["Y"], "Y", next(iter(lengths), None), _LIMITS)
    curve = score_study(
        [truth.trajectories() for truth in truths] * (1 if len(truths) > 1 else len(runs)),
        runs,
        distance="minkowski",
        trajectories="alive" if "alive" in request and _scalar("alive", request["alive"]) else "all",
        first_frame=1,
        num_frames=length,
        **parameters,
    )
    if curve.status != "optimal":
        raise InputError("the bounds did not meet at every step; over_time in Python gives the figures")
    return [curve.value, curve.localisation, curve.missed, curve.false, curve.switching, curve.overall]


def _numbers(name: str, value: Any) -> Any:
    if np.asarray(value).dtype.kind not in "fiu":
        raise InputError(f"{name} must be numeric, but is {describe(value)}")
    return value


def _scalar(name: str, value: Any) -> float:
    if _numbers(name, value).size != 1:
        raise InputError(f"{name} must be one number, but has {value.size}")
    return float(value.item())
