"""The files that TrackEval leaves for each class."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tgospa_eval._internal import Floats

from .._messages import require
from .._output.files import make_folder, write_files
from .._output.text import printable
from ._metric import COMBINED, Fields, row_labels

# Detection is blue and association green; recall is dashed, and precision dotted.
_COLOURS = {"HOT": "#b2182b", "Det": "#0072b2", "Ass": "#009e73", "Loc": "#cc79a7", "OWT": "#e69f00"}
_DASHES = {"Re": "--", "Pr": ":"}


def summary_text(summaries: Iterable[Mapping[str, str]], leading: Sequence[str]) -> str:
    """Scripts read this file by position, so the `leading` fields come first whatever the metrics' order."""
    fields = {name: value for summary in summaries for name, value in summary.items()}
    names = [name for name in dict.fromkeys((*leading, *fields)) if name in fields]
    return _write_delimited([names, [fields[name] for name in names]], " ")


def detailed_text(details: Sequence[Mapping[str, Fields]]) -> str:
    header = ["seq", *(name for table in details for name in table[COMBINED])]
    rows = [
        [label, *(value for table in details for value in table[sequence].values())]
        for label, sequence in row_labels(details[0])
    ]
    return _write_delimited([header, *rows], ",")


def _write_delimited(rows: Iterable[Iterable[Any]], delimiter: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def save(folder: str, contents: Mapping[str, str | bytes]) -> None:
    if contents:
        make_folder(folder or os.curdir)
        write_files({os.path.join(folder, name): content for name, content in contents.items()})


def save_curves(alphas: Floats, curves: Mapping[str, Floats], tracker: str, cls: str, folder: str) -> None:
    figure = require("matplotlib.figure", "report", "PLOT_CURVES").Figure()
    axes = figure.subplots()
    for name, values in curves.items():
        style = {"color": _COLOURS.get(name[:3]), "linestyle": _DASHES.get(name[3:], "-")}
        axes.plot(alphas, values, label=f"{name} ({values.mean():.2f})", **style)
    axes.set(xlabel="alpha", ylabel="score", xlim=(0, 1), ylim=(0, 1))
    axes.set_title(printable(f"{tracker} - {cls}"), parse_math=False, usetex=False)
    axes.legend(loc="lower left")
    pictures = {kind: io.BytesIO() for kind in ("pdf", "png")}
    for kind, picture in pictures.items():
        figure.savefig(picture, format=kind)
    save(folder, {f"{cls}_plot.{kind}": picture.getvalue() for kind, picture in pictures.items()})
