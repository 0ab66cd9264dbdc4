"""The options that both the command line and a configuration file can set."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields
from typing import Any

from tgospa_eval._internal import DISTANCES, PRESETS, SOLVERS

from .._formats import NAMES
from .._limits import Limits
from .._run.settings import BENCHMARKS, METRICS


def size(text: str) -> int:
    """A whole number, optionally with K, M or G for a power of 1024."""
    stated = re.fullmatch(r"([0-9]+) ?(?:([KMG])(?:i?B)?)?", text.strip(), re.IGNORECASE)
    if not stated:
        raise ValueError(text)
    return int(stated[1]) * 1024 ** " KMG".index((stated[2] or " ").upper())


@dataclass(frozen=True)
class Option:
    """`key` is its name in a configuration file, and `kind` its type there."""

    key: str
    kind: Any
    metavar: str
    help: str

    @property
    def flag(self) -> str:
        return f"-{self.key}" if len(self.key) == 1 else "--" + self.key.replace("_", "-")

    @property
    def flags(self) -> list[str]:
        return [self.flag, *(["--labeled-frames"] if self.key == "labelled_frames" else [])]


METRIC = (
    Option("preset", str, "NAME", f"{', '.join(PRESETS)}; for 1 - IoU. Explicit values override it"),
    Option("c", float, "X", "the cut-off: a pair this far apart is one missed and one false detection"),
    Option("p", float, "X", "the order, at least 1"),
    Option("gamma", float, "X", "the switch penalty, from 0 to inf"),
    Option("rho", float, "X", "a false detection's share of c**p (default 0.5)"),
    Option("solver", str, "NAME", f"{', '.join(SOLVERS)} (default auto)"),
    Option("time_limit", float, "SECONDS", "per sequence; then the best result so far, with its gap"),
)
RUN = (
    Option("metrics", list, "LIST", f"of {','.join(METRICS)} (default: all for 1 - IoU, else tgospa)"),
    Option("jobs", int, "N", "sequences scored at a time (default: the cores, if the input is large)"),
)
SEQMAP = (Option("seqmap", str, "FILE", "score only the sequences listed in this file"),)
FILES = (
    Option("format", str, "FORMAT", f"{', '.join(NAMES)}; or roles, as in frame,id,x,y or frame=T,id=N,x=X"),
    Option("truth_format", str, "FORMAT", "the same, for the ground truth alone"),
    Option("tracker_format", str, "FORMAT", "the same, for the tracker alone"),
    Option("truth_file", str, "NAME", "take SEQ/gt/NAME in place of gt.txt"),
    Option("image_size", tuple, "W H", "for normalised boxes, unless the ground truth gives it"),
    Option("benchmark", str, "NAME", f"whose rules apply: {', '.join(BENCHMARKS)} (default auto)"),
    Option("class", str, "CLASS", "score only this class"),
    Option("class_map", dict, "OLD=NEW,...", "rename classes on both sides, as in 0=person,2=car"),
    Option("labelled_frames", bool, "", "score only the frames in which the ground truth has a row"),
    Option("frame_offset", int, "N", "add this to the tracker's frame numbers"),
    Option("drop_negative_ids", bool, "", "drop rows with a negative id instead of refusing the file"),
)
STATES = (
    Option("per_class", bool, "", "score each class apart, and sum them"),
    Option("shift", tuple, "DX DY", "add this to the tracker's boxes; `tgospa align` finds it"),
    Option("distance", str, "NAME", f"{', '.join(DISTANCES)} (default: iou for boxes, else euclidean)"),
    Option("columns", list, "LIST", "the coordinate columns of point files, such as x,y"),
    Option("interpolate", float, "SECONDS", "bring tracks to the truth's times, between samples this close"),
    Option("existence", bool, "", "the tracker's confidence is the probability that the object exists"),
)
READING = (*SEQMAP, *FILES, *STATES)
COMPARING = (
    Option("groups", str, "FILE", "which sequences are not independent, in lines of SEQUENCE,GROUP"),
    Option("sweep", bool, "", "also show who has the lowest TGOSPA over a grid of c and gamma"),
    Option("seed", int, "N", "for the random swaps, where groups are too many to try all (default 0)"),
)
_LIMIT_HELP = {
    "file_size": "bytes in a file",
    "line_length": "bytes in a line",
    "unpacked_size": "bytes in a zip, unpacked",
    "zip_members": "members of a zip",
    "detections_per_frame": "detections in a frame",
    "tracks": "tracks in a sequence, for HOTA and IDF1",
}
LIMITS = tuple(
    Option(f"max_{field.name}", size, "N", f"{_LIMIT_HELP[field.name]} (default {field.default:,})")
    for field in fields(Limits)
)
BY_KEY = {option.key: option for option in (*METRIC, *RUN, *READING, *COMPARING, *LIMITS)}
