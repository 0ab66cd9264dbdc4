"""The flag `--plot`, whose file's name says the kind of picture."""

from __future__ import annotations

import io
import os
import warnings
from typing import Any

from .._errors import InputError, require

PICTURES = ("png", "pdf", "svg", "eps")


def picture_kind(path: str) -> str:
    """To be asked before a run, since it refuses what could not be drawn after it."""
    require("matplotlib", "report", "--plot")
    kind = os.path.splitext(path)[1][1:].lower() or "png"
    if kind not in PICTURES:
        raise InputError(f"--plot {path}: the name must end in .{', .'.join(PICTURES)}")
    return kind


def rendered(figure: Any, kind: str) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the picture shows as much
        figure.savefig(stream, format=kind, dpi=150)
    return stream.getvalue()
