"""Addresses within the report, each of which takes the player somewhere. script/address.js reads them."""

from __future__ import annotations

from urllib.parse import urlencode

from ..._diagnosis.causes import Example
from ..text import printable


def link_to_place(sequence: str | None, class_name: str | None = None) -> str:
    """To the worst moment of a sequence, of a class, or of both."""
    return _link(("sequence", sequence), ("class", class_name))


def link_to_example(example: Example, tracker: str | None = None) -> str:
    """`tracker` says whose estimates are meant, where there are several."""
    return _link(
        *(("sequence", example.sequence), ("class", example.class_name), ("frame", example.worst_frame)),
        *(("tracker", tracker), ("truth", example.truth_id)),
        *(("estimate", example.old_estimate_id), ("estimate", example.estimate_id)),
    )


def _link(*fields: tuple[str, object]) -> str:
    return "#" + urlencode([(name, printable(value)) for name, value in fields if value is not None])
