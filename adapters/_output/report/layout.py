"""The page, and what it is put together from."""

from __future__ import annotations

import base64
import importlib.util
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any, NamedTuple

from tgospa_eval import Result, __version__

from ..._diagnosis.meanings import CAVEAT, MEANINGS
from ..._fields import parts_of
from ..._messages import require
from ..._results import cost_per_object
from ..diagnosis import PER_OBJECT, describe_place
from ..grids import Grid
from ..plots import COLOURS, render
from ..text import figure, printable, with_gap
from .opening import Opening

MOST_BARS = 25
_PATH_START = re.compile(r"""(?<![^\s"'(=])(?:[A-Za-z]:)?[/\\]""")
_MOST_PATH_LETTERS = 1024
# Each after those that it imports.
_MODULES = (
    *("draw", "unpack", "footage", "marks", "camera", "labels", "pictures", "story"),
    *("stage", "costs", "timeline", "tables", "player", "address", "page"),
)


class Change(NamedTuple):
    """A bar to either side of 0. `size` is from -1 to 1, and `hint` shows under the pointer."""

    title: str
    size: float
    text: str
    hint: str
    link: str


@dataclass(frozen=True)
class Block:
    """Under a title: a paragraph, a picture, a bar for each named result or for each change, or a table.

    `links` has an address, or None, for each of the `bars` or of the grid's rows. The bars show the cost, or
    that `per_object`.
    """

    title: str
    picture: str | None = None
    grid: Grid | None = None
    text: str | None = None
    half: bool = False
    bars: Mapping[str, Result] | None = None
    per_object: bool = False
    changes: Sequence[Change] = ()
    links: Sequence[str | None] = ()


@dataclass(frozen=True)
class Section:
    """A part of the page that folds."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Clip:
    """A sequence, class and camera that the player can show. `footage` is None if it has no detection."""

    sequence: str
    class_name: str | None
    caption: str
    cost: float = 0.0
    remarks: Sequence[str] = ()
    footage: str | None = None
    warning: str = ""
    camera: str | int | None = None


def check_extras() -> None:
    require("jinja2", "report", "--report")
    if importlib.util.find_spec("matplotlib") is None:  # importing it takes longer than most reports
        require("matplotlib", "report", "--report")


def picture(drawing: Any) -> str:
    """As an image's address. In an image, unlike inline, nothing in an SVG can run or restyle the page."""
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "tgospa"}):
        svg = render(drawing, "svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def page(
    title: str,
    notes: Sequence[str] = (),
    *,
    opening: Opening | None = None,
    above: Sequence[Block] = (),
    clips: Sequence[Clip] = (),
    beside: Sequence[Block] = (),
    below: Sequence[Block] = (),
    sections: Sequence[Section] = (),
) -> str:
    """The player shows the `clips`. The `opening` and the blocks `beside` share a column next to it."""
    jinja2 = require("jinja2", "report", "--report")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_file),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"printable": printable, "figure": figure, "with_gap": with_gap, "parts": parts_of}
    environment.filters |= {"per_object": cost_per_object, "without_folders": _without_folders}
    return environment.get_template("page.html").render(
        title=title,
        notes=notes,
        opening=opening,
        above=above,
        clips=clips,
        beside=beside,
        below=below,
        sections=sections,
        version=__version__,
        meanings=MEANINGS,
        caveat=CAVEAT,
        about_objects=PER_OBJECT,
        place=describe_place,
        colours=COLOURS,
        style=_file("style.css"),
        script=_script(),
    )


def _without_folders(text: str) -> str:
    """A page gets shared, so absolute paths lose their folders. Only the disk knows where those end."""
    for start in reversed([found.start() for found in _PATH_START.finditer(text)]):
        cuts = [
            start + found.end() for found in re.finditer(r"[/\\]", text[start : start + _MOST_PATH_LETTERS])
        ]
        folders = [cut for cut in cuts[1:] if os.path.isdir(text[start:cut])]
        if len(folders) > 2 and text[folders[-2] : folders[-1] - 1] == "gt":  # gt.txt alone names no sequence
            del folders[-2:]
        if folders:
            text = text[:start] + text[folders[-1] :]
    return text


def _script() -> str:
    """The modules as one, since an inline script can import nothing. Their top-level names all differ."""
    sources = (_file(f"script/{name}.js") for name in _MODULES)
    return re.sub(r"^import [^;]*;\n|^export ", "", "".join(sources), flags=re.MULTILINE)


def _file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
