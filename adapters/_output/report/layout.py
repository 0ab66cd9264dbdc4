"""The page, and what it is put together from."""

from __future__ import annotations

import base64
import importlib.util
import io
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any

from tgospa_eval import Result, __version__

from ..._errors import require
from ..grids import Grid
from ..plots import COLOURS, parts_of
from ..text import figure, printable, with_gap

# Each after those that it imports.
_MODULES = (
    *("draw", "unpack", "scene", "marks", "camera", "labels"),
    *("stage", "costs", "timeline", "tables", "player", "page"),
)


@dataclass(frozen=True)
class Block:
    """A picture, a table, a paragraph or a bar of costs for each named result, under a title."""

    title: str
    picture: str | None = None
    grid: Grid | None = None
    text: str | None = None
    half: bool = False
    bars: Mapping[str, Result] | None = None


@dataclass(frozen=True)
class Section:
    """A part of the page that folds. `scene` is the packed data of its player."""

    title: str
    blocks: Sequence[Block] = ()
    caption: str = ""
    remarks: Sequence[str] = ()
    scene: str | None = None


def check_extras() -> None:
    require("jinja2", "report", "--report")
    if importlib.util.find_spec("matplotlib") is None:  # importing it takes longer than most reports
        require("matplotlib", "report", "--report")


def picture(drawing: Any) -> str:
    """As an image's address. In an image, unlike inline, nothing in an SVG can run or restyle the page."""
    import matplotlib

    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "tgospa"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has fonts of its own
        drawing.savefig(
            svg, format="svg", dpi=150, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def page(
    title: str, overview_blocks: Sequence[Block], sections: Sequence[Section], notes: Sequence[str]
) -> str:
    jinja2 = require("jinja2", "report", "--report")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"printable": printable, "figure": figure, "with_gap": with_gap, "parts": parts_of}
    return environment.from_string(_file("page.html")).render(
        title=title,
        version=__version__,
        overview=overview_blocks,
        sections=sections,
        opened=min(sections, key=lambda section: section.scene is None, default=None),
        notes=notes,
        colours=COLOURS,
        style=_file("style.css"),
        script=_script(),
    )


def _script() -> str:
    """The modules as one, since an inline script can import nothing. Their top-level names all differ."""
    sources = (_file(f"script/{name}.js") for name in _MODULES)
    return re.sub(r"^import [^;]*;\n|^export ", "", "".join(sources), flags=re.MULTILINE)


def _file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
