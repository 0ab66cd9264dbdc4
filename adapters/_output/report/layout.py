"""The page, and what it is put together from."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any

from tgospa_eval import __version__

from ..._errors import require
from ..grids import Grid
from ..text import printable

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class Block:
    """A picture, a table or a paragraph under a title."""

    title: str
    picture: str | None = None
    grid: Grid | None = None
    text: str | None = None
    half: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def check_extras() -> None:
    for module in ("jinja2", "matplotlib"):
        require(module, "report", "--report")


def picture(drawing: Any) -> str:
    """As an image's address. In an image, unlike inline, nothing in an SVG can run or restyle the page."""
    import matplotlib

    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "tgospa"}), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # the browser draws the text, with its own fonts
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
    environment.filters["printable"] = printable
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = environment.from_string(source)
    return page.render(
        title=title, version=__version__, overview=overview_blocks, sections=sections, notes=notes
    )
